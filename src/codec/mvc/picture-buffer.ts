/** The decoded pictures of one view's stored period, and the references that the core makes of them. */
import { damaged } from '../bits.js';
import { DecodedPictures, type ListEntry } from '../common/decoded-pictures.js';
import { Slots } from '../common/slots.js';
import type { Core } from './core.js';
import type { PictureHeader, Slice } from './reference-frames.js';
import { readSlices } from './segment-stream.js';

export class PictureBuffer extends DecodedPictures<Slice, Core> {
  private readonly references = new Slots(() => this.core.calls.newReference());
  private readonly interLayerReferences = this.interLayer.map(() => this.core.calls.newReference());

  slicesOf(stream: Uint8Array): Iterable<Slice> {
    return readSlices(stream, this.core.format, this.interLayer.length);
  }

  /** One of this view's is made when it is first used. */
  private referenceOf(entry: ListEntry): number {
    if (entry.frame === undefined) return this.interLayerReferences[entry.interLayer];
    let reference = this.references.get(entry.frame);
    if (reference === undefined) {
      reference = this.references.add(entry.frame);
      this.core.calls.prepareReference(reference, this.pictureOf(entry));
    }
    return reference;
  }

  /** Starts the core on a picture, and gives that. */
  activate({ order, held, type, qp, pps, deblockingOffsets, lists }: PictureHeader): number {
    const { calls } = this.core;
    const picture = this.place(order, held);
    this.references.keepOnly(held);
    for (const i of new Set(lists.flat().flatMap(({ interLayer }) => interLayer ?? [])))
      calls.prepareReference(this.interLayerReferences[i], this.interLayer[i]);
    calls.beginSlice(picture, type, qp, pps.chromaQpOffset, deblockingOffsets[0], deblockingOffsets[1]);
    for (const [list, entries] of lists.entries())
      for (const entry of entries) calls.addReference(list, this.referenceOf(entry));
    return picture;
  }

  decode({ header, data }: Slice): number {
    const picture = this.activate(header);
    if (!this.core.calls.decodeSlice(this.core.stage(data), data.length))
      throw damaged(`frame ${header.order} does not decode`);
    return picture;
  }
}
