/** The decoded picture buffer and the reference lists (clauses 8.3.2 and F.8.3.4), for encoder and decoder alike. */
import { count } from '../../numbers.js';
import type { EncodeJob, NextKey, PictureReader } from '../codec.js';
import { damaged } from './bits.js';
import { type Core, Slots } from './core.js';
import { readSlices } from './segment-stream.js';
import { SLICE, type Slice, type SliceHeader } from './slice-header.js';

/** A picture of this view by its frame, or one of the base view's by its number. */
export type ListEntry = { frame: number; interLayer?: undefined } | { interLayer: number; frame?: undefined };

/** The lists before any modification. The base view is always in RefPicSetInterLayer0, on whichever side it stands. */
export function initialLists({ set, order, interLayer }: SliceHeader, interLayerPictures: number): ListEntry[][] {
  const [before, after] = [-1, 1].map((sign) =>
    set.filter(({ delta, used }) => used && Math.sign(delta) === sign).map(({ delta }) => ({ frame: order + delta })),
  );
  const base = count(interLayer ? interLayerPictures : 0).map((number) => ({ interLayer: number }));
  return [
    [...before, ...base, ...after],
    [...after, ...before, ...base],
  ];
}

/** The readers of the base view's pictures, in the order of the lists. */
export const interLayerReaders = ({ references, warped }: Pick<EncodeJob, 'references' | 'warped'>): PictureReader[] =>
  [references, warped].filter((read) => read !== undefined);

export class PictureBuffer {
  readonly pictures: Slots;
  readonly interLayer: number[];
  private room = { at: 0, bytes: 0 };

  constructor(
    private readonly core: Core,
    interLayerPictures: number,
  ) {
    this.pictures = new Slots(() => core.calls.newPicture());
    this.interLayer = count(interLayerPictures).map(() => core.calls.newPicture());
  }

  loadInterLayer(readers: PictureReader[], frame: number): void {
    for (const [i, read] of readers.entries()) this.core.load(this.interLayer[i], read(frame));
  }

  /** Drops what a picture's set does not keep, and gives the picture its place. The next period's key always stays. */
  admit({ order, set }: SliceHeader): number {
    this.pictures.keepOnly([this.core.format.frames, ...set.map(({ delta }) => order + delta)]);
    return this.pictures.add(order);
  }

  pictureOf({ frame, interLayer }: ListEntry): number {
    const picture = frame === undefined ? this.interLayer[interLayer] : this.pictures.get(frame);
    if (picture === undefined) throw damaged('a picture refers to one that is not there');
    return picture;
  }

  listsOf(header: SliceHeader): ListEntry[][] {
    const initial = initialLists(header, this.interLayer.length);
    return header.lists.map((entries, list) => entries.map((entry) => initial[list][entry]));
  }

  /** Tells the core all that a header says. */
  activate(header: SliceHeader): void {
    const { calls } = this.core;
    const { pps, temporalMvp, collocatedList, collocatedIndex } = header;
    const lists = this.listsOf(header);
    const collocated = temporalMvp && header.type !== SLICE.i;
    if (collocated && lists[collocatedList][collocatedIndex].frame === undefined)
      throw damaged('a picture takes its motion from another view');
    calls.setTools(pps.signHiding, pps.transformSkip, pps.qpDeltaDepth, pps.chromaQpOffsets[0], pps.chromaQpOffsets[1]);
    calls.setLoopFilters(header.saoLuma, header.saoChroma, pps.deblockingOffsets[0], pps.deblockingOffsets[1]);
    calls.setSlice(
      header.type,
      header.qp,
      header.cabacInit,
      header.mergeCandidates,
      collocated ? collocatedList : -1,
      collocatedIndex,
      header.mvdL1Zero,
    );
    for (const [list, references] of lists.entries()) {
      for (const [i, reference] of references.entries()) {
        const added = calls.addReference(
          list,
          this.pictureOf(reference),
          header.order - (reference.frame ?? header.order),
        );
        for (const [plane, { weight, offset }] of header.weights[list][i]?.entries() ?? [])
          calls.setWeight(added, plane, weight, offset);
      }
    }
  }

  /** Decodes a slice, whose base view's pictures have been loaded, and gives its picture. */
  decode({ header, data }: Slice): number {
    const picture = this.admit(header);
    this.activate(header);
    if (data.length > this.room.bytes)
      this.room = { at: this.core.calls.allocate(2 * data.length), bytes: 2 * data.length };
    this.core.bytes(this.room.at, data.length).set(data);
    if (!this.core.calls.decodePicture(this.room.at, data.length, picture))
      throw damaged(`frame ${header.order} does not decode`);
    return picture;
  }

  /** Decodes the next period's key, which the last pictures of this one are predicted from. */
  decodeNextKey(next: NextKey): void {
    const [key] = readSlices(next.stream, this.core.format, this.interLayer.length);
    this.loadInterLayer(interLayerReaders(next), 0);
    this.decode({ ...key, header: { ...key.header, order: this.core.format.frames } });
  }
}
