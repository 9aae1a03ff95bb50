/** What a Matroska video track says of its pictures and ffmpeg.wasm does not pass on (RFC 9559). */

import type { FileRef } from '../files/file-ref.js';
import { type FileReader, withReader } from '../files/reader.js';
import { clamp, count } from '../numbers.js';
import { googleProjection } from './mp4/projection-boxes.js';
import { type Region, regionIn, type Size } from './picture.js';
import type { Projection } from './presentation.js';

const ID = {
  ...{ header: 0x1a45dfa3, segment: 0x18538067, tracks: 0x1654ae6b, entry: 0xae, video: 0xe0 },
  ...{
    cropBottom: 0x54aa,
    cropTop: 0x54bb,
    cropLeft: 0x54cc,
    cropRight: 0x54dd,
    displayWidth: 0x54b0,
    displayHeight: 0x54ba,
  },
  ...{ displayUnit: 0x54b2, projection: 0x7670, projectionType: 0x7671, projectionPrivate: 0x7672, yaw: 0x7673 },
};
const PROJECTION_TYPES = [undefined, 'equirectangular', 'cubemap', 'mesh'] as const;
const UNKNOWN_UNIT = 4;
/** A mesh is the largest thing in a track's header. */
const MAX_VALUE_BYTES = 1 << 20;

interface Element {
  id: number;
  start: number;
  end: number;
}

/** Ids and sizes are as many bytes long as their first has zeros ahead of a one, and one more. */
function* childrenIn(reader: FileReader, parent?: Omit<Element, 'id'>): Generator<Element> {
  for (let at = parent?.start ?? 0; parent && at < parent.end; ) {
    const head = reader.peek(at, 12);
    const idBytes = Math.clz32(head[0]) - 23;
    const sizeBytes = Math.clz32(head[idBytes]) - 23;
    if (idBytes > 4 || sizeBytes > 8 || idBytes + sizeBytes > head.length) return;
    const size = head
      .subarray(idBytes + 1, idBytes + sizeBytes)
      .reduce((total, byte) => 256 * total + byte, head[idBytes] & (255 >> sizeBytes));
    const start = at + idBytes + sizeBytes;
    // All ones stand for a size that is not known, as in a live stream.
    at = size >= 2 ** (7 * sizeBytes) - 1 ? parent.end : Math.min(parent.end, start + size);
    yield { id: head.readUIntBE(0, idBytes), start, end: at };
  }
}

export interface MatroskaVideo {
  crop?: Region;
  /** The width by the height, if the track states a size to be shown at. */
  displayShape?: number;
  projection?: Projection;
}

/** `size` is that of the stored pictures. Undefined if the file is no Matroska file. */
export function matroskaVideo({ path, bytes }: FileRef, track: number, size: Size): Promise<MatroskaVideo | undefined> {
  return withReader(path, (reader) => {
    function find(parent: Omit<Element, 'id'> | undefined, id: number): Element | undefined {
      for (const child of childrenIn(reader, parent)) if (child.id === id) return child;
    }
    function bytesIn(parent: Element | undefined, id: number): Buffer | undefined {
      const found = find(parent, id);
      return found && reader.peek(found.start, clamp(found.end - found.start, 0, MAX_VALUE_BYTES));
    }
    const numberIn = (parent: Element | undefined, id: number) =>
      bytesIn(parent, id)?.reduce((total, byte) => 256 * total + byte, 0) ?? 0;
    const file = { start: 0, end: bytes };
    if (childrenIn(reader, file).next().value?.id !== ID.header) return undefined;
    const entries = [...childrenIn(reader, find(find(file, ID.segment), ID.tracks))].filter(
      ({ id }) => id === ID.entry,
    );
    const video = entries.flatMap((entry) => find(entry, ID.video) ?? [])[track];
    const [left, top, right, bottom, across, down] = [
      ID.cropLeft,
      ID.cropTop,
      ID.cropRight,
      ID.cropBottom,
      ID.displayWidth,
      ID.displayHeight,
    ].map((id) => numberIn(video, id));
    const projection = find(video, ID.projection);
    const kind = PROJECTION_TYPES[numberIn(projection, ID.projectionType)];
    const pose = count(3).map((i) => {
      const angle = bytesIn(projection, ID.yaw + i);
      return angle?.length === 8 ? angle.readDoubleBE() : angle?.length === 4 ? angle.readFloatBE() : 0;
    });
    return {
      crop: regionIn(size, { left, top, width: size.width - left - right, height: size.height - top - bottom }),
      displayShape: across && down && numberIn(video, ID.displayUnit) !== UNKNOWN_UNIT ? across / down : undefined,
      projection: kind && googleProjection(kind, bytesIn(projection, ID.projectionPrivate), pose),
    };
  });
}
