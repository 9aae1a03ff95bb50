/** The decoded pictures and the reference lists of one view's stored period, for encoder and decoder alike. */

import { LIMITS } from '../../limits.js';
import { count } from '../../numbers.js';
import { damaged } from '../bits.js';
import type { InterViewReference } from '../codec.js';
import { DecodedPictures, type ListEntry } from '../common/decoded-pictures.js';
import type { Core } from './core.js';
import { SLICE, type Slice, type SliceHeader } from './headers/slice-header.js';
import { OWN_SPS } from './headers/sps.js';
import { readSlices } from './segment-stream.js';
import { finalLists, initialLists, type ReferencePicture, SliceCoder } from './slice-coder.js';

/** The lists before any modification, with the other views' pictures in their two sets. */
export function candidateLists({ set, order }: SliceHeader, interLayer: ListEntry[][]): ListEntry[][] {
  const [before, after] = [-1, 1].map((sign) =>
    set.filter(({ delta, used }) => used && Math.sign(delta) === sign).map(({ delta }) => ({ frame: order + delta })),
  );
  return initialLists<ListEntry>({ before, after, longTerm: [], interLayer });
}

/** In a stored period, all other views' pictures are in RefPicSetInterLayer0, on whichever side they stand. */
export const storedLists = (header: SliceHeader, interLayerPictures: number): ListEntry[][] =>
  candidateLists(header, [count(header.interLayer.length * interLayerPictures).map((interLayer) => ({ interLayer }))]);

/** Vector prediction tells references apart by their order counts, so the warped picture gets one that no other has. */
const WARPED_ORDER = -2 * LIMITS.intraPeriod;

export class PictureBuffer extends DecodedPictures<Slice, Core> {
  private readonly coder = new SliceCoder(this.core);

  constructor(
    core: Core,
    private readonly references: InterViewReference[],
  ) {
    super(core, references.length);
  }

  slicesOf(stream: Uint8Array): Iterable<Slice> {
    return readSlices(stream, this.core.format, this.interLayer.length);
  }

  admit({ order, set }: SliceHeader): number {
    return this.place(
      order,
      set.map(({ delta }) => order + delta),
    );
  }

  listsOf(header: SliceHeader): ListEntry[][] {
    return finalLists(header, storedLists(header, this.interLayer.length));
  }

  /** Starts the core on a picture. */
  activate(header: SliceHeader): void {
    const { temporalMvp, collocatedList, collocatedIndex } = header;
    const lists = this.listsOf(header);
    if (temporalMvp && header.type !== SLICE.i && lists[collocatedList][collocatedIndex].frame === undefined)
      throw damaged('a picture takes its motion from another view');
    const referenceOf = (entry: ListEntry): ReferencePicture => ({
      picture: this.pictureOf(entry),
      order:
        entry.frame === undefined
          ? this.references[entry.interLayer].warped
            ? WARPED_ORDER
            : 0
          : entry.frame - header.order,
      longTerm: entry.frame === undefined,
    });
    this.coder.beginPicture(OWN_SPS, header.pps);
    this.coder.beginSlice(
      header,
      lists.map((list) => list.map(referenceOf)),
    );
  }

  decode(slice: Slice): number {
    const picture = this.admit(slice.header);
    this.activate(slice.header);
    if (!this.coder.decodeSegment(slice) || !this.coder.endPicture(picture))
      throw damaged(`frame ${slice.header.order} does not decode`);
    return picture;
  }
}
