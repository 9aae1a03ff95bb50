/** Decodes any run of frames of a stream, in all its views. */

import { Unsupported } from '../../../errors.js';
import type { Component, Picture, PlaneFormat } from '../../../media/picture.js';
import { damaged } from '../../bits.js';
import { Slots } from '../../common/slots.js';
import { Core } from '../core.js';
import { isIrap } from '../headers/nal-unit.js';
import { MONOCHROME, type PictureFormat, shownRegion } from '../headers/picture-format.js';
import { MAX_BUFFERED_PICTURES } from '../headers/profile.js';
import type { SliceHeader } from '../headers/slice-header.js';
import {
  type Candidates,
  finalLists,
  initialLists,
  type ReferencePicture,
  SliceCoder,
  sideOf,
} from '../slice-coder.js';
import { type DecodedPicture, ReferencePictures } from './reference-pictures.js';
import type { StreamIndex } from './stream-index.js';
import { StreamReader, type StreamSlice } from './stream-reader.js';
import type { ByteSource } from './unit-source.js';

/** `picture` is lent for the call. `view` is a place among the index's views. */
export type ViewFrameHandler = (index: number, picture: Picture, view: number) => void;

/** Level 6.2's limit. */
const MAX_SLICES = 600;

/** The picture whose slices are being decoded. */
interface Current {
  decoded: DecodedPicture;
  first: StreamSlice;
  own: Omit<Candidates<ReferencePicture>, 'interLayer'>;
  slices: number;
}

class StreamDecoder {
  readonly core: Core<PictureFormat & PlaneFormat & { component: Component }>;
  /** Frames that are decoded, and wait for their turn. Each has a picture for each view. */
  readonly waiting = new Map<number, DecodedPicture[]>();
  private readonly coder: SliceCoder;
  private readonly slots: Slots;
  private readonly references = new Map<number, ReferencePictures>();
  /** The pictures of the instant in hand, by layer. */
  private readonly instant = new Map<number, DecodedPicture>();
  private current?: Current;
  private serial = 0;

  constructor(format: PictureFormat) {
    const component: Component = format.chromaFormat === MONOCHROME ? 'depth' : 'texture';
    this.core = new Core({ ...format, bits: format.bitDepths[0], component }, false);
    this.coder = new SliceCoder(this.core);
    this.slots = new Slots(() => this.core.calls.newPicture());
  }

  private beginPicture(first: StreamSlice): Current {
    const { header, active, restarts } = first;
    const references = this.references.get(header.layer) ?? new ReferencePictures();
    this.references.set(header.layer, references);
    if (restarts && isIrap(header.nalType)) references.held = [];
    const own = references.apply(header, active.sps);
    const kept = [[...this.references.values()].map(({ held }) => held), [...this.waiting.values()]].flat(2);
    this.slots.keepOnly(kept.map(({ serial }) => serial));
    const decoded = {
      serial: ++this.serial,
      picture: this.slots.add(this.serial),
      order: header.order,
      longTerm: false,
    };
    references.held.push(decoded);
    this.coder.beginPicture(active.sps, active.pps, active.scaling);
    return { decoded, first, own, slices: 0 };
  }

  /** Other views count as long-term pictures, in two sets by the side on which they stand (clause G.8.1.3). */
  private interLayerOf({ header, active: { layer, vps } }: StreamSlice): ReferencePicture[][] {
    const sets: ReferencePicture[][] = [[], []];
    for (const place of header.interLayer) {
      const other = layer.references[place].layer;
      if (other.other) throw new Unsupported(`a view is predicted from a layer that holds ${other.other}`);
      const decoded = this.instant.get(other.id);
      if (!decoded) throw damaged('a picture refers to a view that is not there');
      sets[sideOf(layer.viewId, vps.layers[0].viewId, other.viewId)].push({
        picture: decoded.picture,
        order: 0,
        longTerm: true,
      });
    }
    return sets;
  }

  /** False if the segment is damaged, or does not belong to the picture. */
  private addSegment(current: Current, slice: StreamSlice): boolean {
    const { header, active } = slice;
    const { header: first, active: firstActive } = current.first;
    if (header.layer !== first.layer || active.sps !== firstActive.sps) return false;
    if (!header.dependent) {
      const counted = ({ set, longTerm }: SliceHeader) => JSON.stringify([set, longTerm]);
      if (counted(header) !== counted(first) || ++current.slices > MAX_SLICES) return false;
      const initial = initialLists({ ...current.own, interLayer: this.interLayerOf(slice) });
      this.coder.beginSlice(header, finalLists(header, initial));
    }
    return this.coder.decodeSegment(slice);
  }

  /** Gives the pictures of an instant when its last slice has been added. */
  add(slice: StreamSlice, views: number, name: string): DecodedPicture[] | undefined {
    const begins = slice.header.address === 0;
    if (begins && !slice.header.layer) this.instant.clear();
    // A picture that is still open has lost a slice.
    const current = begins === !this.current ? (this.current ?? this.beginPicture(slice)) : undefined;
    if (!current || !this.addSegment(current, slice)) throw damaged(`${name} does not decode`);
    this.current = this.coder.endPicture(current.decoded.picture) ? undefined : current;
    if (this.current) return undefined;
    this.instant.set(slice.header.layer, current.decoded);
    return this.instant.size === views ? [...this.instant.values()] : undefined;
  }
}

/** The last key from which all that is needed of the frames decodes. */
function startOf({ instants, frames }: StreamIndex, from: number, length: number): number {
  const earliest = frames.slice(from, from + length).reduce((a, b) => Math.min(a, b));
  const keyBefore = (end: number) => instants.findLastIndex(({ sets, skipped }, i) => i <= end && sets && !skipped);
  const key = keyBefore(earliest);
  const nextKey = instants.findIndex(({ sets }, i) => i > key && sets);
  const leads = (i: number) => instants[i].leading && (nextKey < 0 || i < nextKey);
  return frames.slice(from, from + length).some(leads) ? keyBefore(key - 1) : key;
}

/** Gives the pictures of each frame's views in turn. They are lent until the next are asked for. */
export function* decodeFrames(
  reader: ByteSource,
  index: StreamIndex,
  { start: from, frames: length }: { start: number; frames: number },
  pulse: () => void,
): Generator<Picture[]> {
  const { instants, source, views, active } = index;
  const start = startOf(index, from, length);
  const [stream, decoder, region] = [
    new StreamReader(false),
    new StreamDecoder(active.format),
    shownRegion(active.format),
  ];
  const rooms = views.map(() => decoder.core.newStaging());
  for (const set of instants[start].sets ?? []) stream.sets.add(set);
  for (const layer of index.headless) stream.headless.add(layer);
  let [at, keys, next] = [start - 1, 0, from];
  for (const slice of stream.slices(source.units(reader, instants[start].place))) {
    pulse();
    const begins = !slice.header.address && !slice.header.layer;
    const { sets, frame = -1, leading, skipped } = instants[begins ? ++at : at] ?? { skipped: true };
    keys += Number(begins && sets !== undefined);
    if (skipped || (leading && keys === 1)) continue;
    const pictures = decoder.add(slice, views.length, frame < 0 ? 'a hidden picture' : `frame ${frame}`);
    if (pictures && frame >= from && frame < from + length) decoder.waiting.set(frame, pictures);
    for (let due = decoder.waiting.get(next); due; due = decoder.waiting.get(next)) {
      yield due.map(({ picture }, view) => decoder.core.view(picture, region, rooms[view]));
      decoder.waiting.delete(next++);
    }
    if (next === from + length) return;
    if (decoder.waiting.size > MAX_BUFFERED_PICTURES) throw damaged('its pictures are too far out of order');
  }
  throw damaged(`it ends in frame ${next}`);
}
