/**
 * One view's reference frames as a decoder marks and lists them (clauses 8.2.1, 8.2.4, 8.2.5 and H.8.2). It turns a
 * picture's header into that of a slice at its place in a stream, and back.
 */
import { ascending } from '../../numbers.js';
import { damaged, written } from '../bits.js';
import type { ListEntry } from '../common/decoded-pictures.js';
import { NAL, packUnit, type ViewHeader } from './headers/nal-unit.js';
import { codeSliceHeader, MODIFY, type Modification, SLICE, type SliceHeader } from './headers/slice-header.js';
import { LOG2_MAX_FRAME_NUM, LOG2_MAX_POC_LSB } from './headers/sps.js';

/** What stays the same wherever a picture stands in a stream. */
export interface PictureHeader extends Pick<SliceHeader, 'type' | 'pps' | 'qp' | 'deblockingOffsets'> {
  order: number;
  /** It begins a period, and so is an anchor. */
  isKey: boolean;
  isReference: boolean;
  lists: ListEntry[][];
  /** In a stored period: the frames that this picture or a later one may refer to. */
  held: number[];
}

export interface Slice {
  header: PictureHeader;
  data: Uint8Array;
}

/** Order counts count fields. */
const POC_STEP = 2;
const [MAX_FRAME_NUM, MAX_POC_LSB] = [2 ** LOG2_MAX_FRAME_NUM, 2 ** LOG2_MAX_POC_LSB];

export class ReferenceFrames {
  /** Frame numbers by order count, the latest last. They do not wrap. */
  private readonly numbers = new Map<number, number>();
  private nextNumber = 0;
  private lastOrder = 0;

  get held(): number[] {
    return [...this.numbers.keys()];
  }

  /** A reference picture has been decoded. */
  add(order: number, released: number[] = []): void {
    for (const frame of released) this.numbers.delete(frame);
    this.numbers.set(order, this.nextNumber++);
    this.lastOrder = order;
  }

  /** Whether a reference picture is missing ahead of this slice. */
  hasGapBefore({ frameNum }: SliceHeader): boolean {
    return frameNum !== this.nextNumber % MAX_FRAME_NUM;
  }

  /** This view's part of them. */
  private initialLists(type: number, order: number): number[][] {
    if (type !== SLICE.b) return [this.held.reverse()];
    const sorted = this.held.sort(ascending);
    const [before, after] = [
      sorted.filter((frame) => frame < order).reverse(),
      sorted.filter((frame) => frame > order),
    ];
    // Our B pictures have references on both sides, so the lists are never equal, which would exchange two entries.
    return [
      [...before, ...after],
      [...after, ...before],
    ];
  }

  private numberOf(frame: number): number {
    const number = this.numbers.get(frame);
    if (number === undefined) throw damaged('a picture refers to one that is not there');
    return number;
  }

  private frameOf(number: number): number {
    const [frame] = [...this.numbers].find(([, own]) => own === number) ?? [];
    if (frame === undefined) throw damaged('a picture refers to one that is not there');
    return frame;
  }

  private spell(list: ListEntry[]): Modification[] {
    let [number, view] = [this.nextNumber, -1];
    return list.map(({ frame, interLayer }) => {
      const step = frame === undefined ? interLayer - view : this.numberOf(frame) - number;
      if (frame === undefined) view += step;
      else number += step;
      const earlier = frame === undefined ? MODIFY.earlierView : MODIFY.earlier;
      return { direction: earlier + Number(step > 0), distance: Math.abs(step) };
    });
  }

  private follow(modifications: Modification[]): ListEntry[] {
    let [number, view] = [this.nextNumber, -1];
    return modifications.map(({ direction, distance }) => {
      const step = direction % 2 ? distance : -distance;
      if (direction <= MODIFY.later) number += step;
      else view += step;
      return direction <= MODIFY.later ? { frame: this.frameOf(number) } : { interLayer: view };
    });
  }

  /** A reference picture releases the frames that are not `needed` after it. A list is either as it starts, or spelt out. */
  describe(header: PictureHeader, needed: (frame: number) => boolean): SliceHeader {
    const { type, pps, qp, deblockingOffsets, order, lists, isReference } = header;
    const initial = this.initialLists(type, order);
    const released = isReference ? this.held.filter((frame) => !needed(frame)) : [];
    const described: SliceHeader = {
      ...{ type, pps, qp, deblockingOffsets, active: lists.map(({ length }) => length) },
      frameNum: this.nextNumber % MAX_FRAME_NUM,
      pocLsb: (POC_STEP * order) % MAX_POC_LSB,
      modifications: lists.map((list, i) =>
        list.every(({ frame }, ref) => frame !== undefined && frame === initial[i][ref]) ? [] : this.spell(list),
      ),
      released: released.map((frame) => this.nextNumber - this.numberOf(frame)),
    };
    if (isReference) this.add(order, released);
    return described;
  }

  resolve(slice: SliceHeader, isKey: boolean, isReference: boolean): PictureHeader {
    const { type, pps, qp, deblockingOffsets, pocLsb, active, modifications } = slice;
    const order = (pocLsb + MAX_POC_LSB * Math.round((POC_STEP * this.lastOrder - pocLsb) / MAX_POC_LSB)) / POC_STEP;
    const [initial, held] = [this.initialLists(type, order), this.held];
    const lists = active.map((length, i) =>
      modifications[i].length ? this.follow(modifications[i]) : initial[i].slice(0, length).map((frame) => ({ frame })),
    );
    if (lists.some(({ length }, i) => length !== active[i])) throw damaged('a list of references has the wrong length');
    if (isReference)
      this.add(
        order,
        slice.released.map((back) => this.frameOf(this.nextNumber - back)),
      );
    return { type, pps, qp, deblockingOffsets, order, isKey, isReference, lists, held };
  }
}

/** `view` is absent for the base view. */
export function sliceUnit({ header, data }: Slice, described: SliceHeader, view?: ViewHeader): Buffer {
  const [idr, { isReference }] = [header.order === 0, header];
  const lead = written((bits) => codeSliceHeader(bits, described, { idr, isReference }, () => described.pps));
  const type = view ? NAL.sliceExtension : idr ? NAL.idr : NAL.slice;
  return packUnit({ type, isReference, view, payload: Buffer.concat([lead, data]) });
}

/** `interView` says whether other views are predicted from this one. */
export const viewHeaderOf = ({ order, isKey }: PictureHeader, viewId: number, interView = !viewId): ViewHeader => ({
  viewId,
  idr: order === 0,
  anchor: isKey,
  interView,
});
