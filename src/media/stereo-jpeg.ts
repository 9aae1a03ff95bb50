/** Stereo photos as JPEG: several pictures in one file (MPO, by CIPA DC-007), or both eyes in one picture (JPS). */

import { InputError } from '../errors.js';
import type { FileRef } from '../files/file-ref.js';
import { type FileReader, withReader } from '../files/reader.js';
import { LIMITS } from '../limits.js';
import { ascending, count } from '../numbers.js';
import { EYES } from './eyes.js';
import { packNumbers } from './mp4/boxes.js';
import type { PackingTag } from './presentation.js';
import type { VideoFacts } from './video.js';

const MARKER = { start: 0xffd8, scan: 0xffda, app2: 0xffe2, app3: 0xffe3 };
const TAG = { entries: 0xb002, viewpoint: 0xb101, baseline: 0xb206 };
const ENTRY_BYTES = 16;
/** The types of picture that are views: none stated, of a stereo camera, and from several angles. */
const VIEW_TYPES = [0, 0x020002, 0x020003];
const JPS = {
  stereo: 1,
  layouts: { 2: 'sbs', 3: 'tb' } as Record<number, PackingTag['layout']>,
  halved: 3,
  leftFirst: 4,
};

/** The body of the segment that begins with `name`, and where that lies, in the JPEG picture at `start`. */
function segmentOf(
  reader: FileReader,
  start: number,
  marker: number,
  name: string,
): { at: number; body: Buffer } | undefined {
  if (!reader.peek(start, 2).equals(packNumbers(2, MARKER.start))) return undefined;
  for (let at = start + 2; ; ) {
    const head = reader.peek(at, 4 + name.length);
    if (head.length < 4 || head[0] !== 0xff || head.readUInt16BE() === MARKER.scan) return undefined;
    const length = head.readUInt16BE(2);
    if (head.readUInt16BE() === marker && head.toString('latin1', 4) === name)
      return { at: at + head.length, body: reader.peek(at + head.length, Math.max(0, length - 2 - name.length)) };
    at += 2 + length;
  }
}

/** A picture's MP extension, which is laid out as TIFF is: each tag's value or the place of that, and its length. */
function readExtension(reader: FileReader, start: number) {
  const segment = segmentOf(reader, start, MARKER.app2, 'MPF\0');
  if (!segment) return undefined;
  const { at, body } = segment;
  const read = (place: number, bytes = 4) =>
    place + bytes > body.length ? 0 : body[0] === 0x49 ? body.readUIntLE(place, bytes) : body.readUIntBE(place, bytes);
  const tags = new Map<number, { length: number; value: number }>();
  // The first picture has two directories: the index of all pictures, and its own attributes.
  for (let directory = read(4), i = 0; directory && i < 2; i++) {
    const entries = count(read(directory, 2)).map((k) => directory + 2 + 12 * k);
    for (const entry of entries) tags.set(read(entry, 2), { length: read(entry + 4), value: read(entry + 8) });
    directory = read(directory + 2 + 12 * entries.length);
  }
  return { at, tags, read };
}

function mpoFacts(
  reader: FileReader,
  { path, bytes }: FileRef,
): Pick<VideoFacts, 'layers' | 'parts' | 'presentation' | 'remarks'> {
  const first = readExtension(reader, 0);
  const index = first?.tags.get(TAG.entries);
  if (!first || !index) return {};
  const entries = count(Math.min(Math.floor(index.length / ENTRY_BYTES), LIMITS.views)).map((i) => {
    const [attributes, length, offset] = [0, 4, 8].map((field) => first.read(index.value + ENTRY_BYTES * i + field));
    return { type: attributes & 0xffffff, length, offset: i ? first.at + offset : 0 };
  });
  // Phones put thumbnails and gain maps of no stated type behind an ordinary photo.
  const views = entries.filter(
    ({ type }, i) => (i === 0 || VIEW_TYPES.includes(type)) && (i === 0 || type > 0 || /\.mpo$/i.test(path)),
  );
  if (views.length < 2) return {};
  if (views.some(({ offset }) => offset >= bytes))
    return {
      remarks: [
        `${path}: its index names ${views.length} pictures, but it holds only the first, as after saving in a program that knows only JPEG`,
      ],
    };
  const own = views.map(({ offset }) => readExtension(reader, offset));
  const numbers = own.map((extension, i) => extension?.tags.get(TAG.viewpoint)?.value ?? i + 1);
  // Viewpoints are numbered from the left.
  const places =
    new Set(numbers).size < numbers.length
      ? [...numbers.keys()]
      : numbers.map((number) => numbers.toSorted(ascending).indexOf(number));
  const metres = own.flatMap((extension) => {
    const at = extension?.tags.get(TAG.baseline)?.value;
    return extension && at ? extension.read(at) / extension.read(at + 4) : [];
  });
  // A length that is not known is all ones, above and below.
  const baseline =
    views.length === 2 ? metres.find((length) => length > 0 && length !== 1 && length < 4000) : undefined;
  return {
    layers: places.map((place) => (views.length === 2 ? EYES[place] : String(place + 1))),
    parts: views.map(({ offset, length }) => [offset, Math.min(length || bytes, bytes - offset)]),
    presentation: baseline ? { baseline: Math.round(1e6 * baseline) / 1000 } : undefined,
  };
}

/** Without a descriptor, a JPS or PNS file is made for crossed eyes: side by side, with the right eye first. */
function jpsPacking(reader: FileReader, { path }: FileRef): PackingTag | undefined {
  const body = segmentOf(reader, 0, MARKER.app3, '_JPSJPS_')?.body;
  if (!body || body.length < 6)
    return /\.(jps|pns)$/i.test(path) ? { layout: 'sbs', rightFirst: true, squeezed: false } : undefined;
  const [flags, layout, type] = body.subarray(3, 6);
  if (type !== JPS.stereo) return undefined;
  if (!JPS.layouts[layout])
    throw new InputError(
      `${path}: its eyes are interleaved or mixed as an anaglyph; only those side by side or one above the other are read`,
    );
  return { layout: JPS.layouts[layout], rightFirst: !(flags & JPS.leftFirst), squeezed: (flags & JPS.halved) > 0 };
}

export const stereoJpegFacts = (file: FileRef): Promise<ReturnType<typeof mpoFacts> & Pick<VideoFacts, 'packing'>> =>
  withReader(file.path, (reader) => ({ ...mpoFacts(reader, file), packing: jpsPacking(reader, file) }));
