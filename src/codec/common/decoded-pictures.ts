/** The decoded pictures of one view's stored period, for encoder and decoder alike. */

import { count } from '../../numbers.js';
import { damaged } from '../bits.js';
import type { EncodeJob, InterViewReference, NextKey } from '../codec.js';
import type { CommonCore } from './core.js';
import { Slots } from './slots.js';

/** A picture of this view by its frame, or another view's by its place among the job's references. */
export type ListEntry = { frame: number; interLayer?: undefined } | { interLayer: number; frame?: undefined };

/** The other views' pictures that a frame may be predicted from. */
export const referencesAt = (
  { references = [], keysOnly }: Pick<EncodeJob, 'references' | 'keysOnly'>,
  frame: number,
): InterViewReference[] => (keysOnly && frame ? [] : references);

/** Those as entries of lists: the first view's, and any second view's. */
export function interLayerEntries(job: EncodeJob, frame: number): [first: ListEntry[], second: ListEntry[]] {
  const entries = (second: boolean) =>
    referencesAt(job, frame).flatMap((own, interLayer) => (Boolean(own.second) === second ? { interLayer } : []));
  return [entries(false), entries(true)];
}

/** A whole picture. Its order count is its frame. */
export interface CodedSlice {
  header: { order: number };
  data: Uint8Array;
}

export abstract class DecodedPictures<Slice extends CodedSlice, Core extends CommonCore = CommonCore> {
  readonly interLayer: number[];
  private readonly pictures: Slots;

  constructor(
    readonly core: Core,
    interLayerPictures: number,
  ) {
    this.pictures = new Slots(() => core.calls.newPicture());
    this.interLayer = count(interLayerPictures).map(() => core.calls.newPicture());
  }

  /** Of a stored period. Each frame comes once. */
  abstract slicesOf(stream: Uint8Array): Iterable<Slice>;

  /** Decodes a slice, once the other views' pictures are loaded, and gives its picture. */
  abstract decode(slice: Slice): number;

  loadInterLayer(references: InterViewReference[], frame: number): void {
    for (const [i, { read, quarterSamples }] of references.entries()) {
      this.core.load(this.interLayer[i], read(frame));
      if (quarterSamples) this.core.loadQuarterSamples(this.interLayer[i], quarterSamples());
    }
  }

  /** Drops all but the frames that are `kept`, and gives a picture its place. The next period's key always stays. */
  protected place(frame: number, kept: number[]): number {
    this.pictures.keepOnly([this.core.format.frames, ...kept]);
    return this.pictures.add(frame);
  }

  pictureOf({ frame, interLayer }: ListEntry): number {
    const picture = frame === undefined ? this.interLayer[interLayer] : this.pictures.get(frame);
    if (picture === undefined) throw damaged('a picture refers to one that is not there');
    return picture;
  }

  /** Decodes the next period's key, which the last pictures of this one are predicted from. */
  decodeNextKey(next: NextKey): void {
    const [key] = this.slicesOf(next.stream);
    this.loadInterLayer(referencesAt(next, 0), 0);
    this.decode({ ...key, header: { ...key.header, order: this.core.format.frames } });
  }
}
