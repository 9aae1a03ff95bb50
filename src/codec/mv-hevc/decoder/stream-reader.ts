/** Follows a stream from unit to unit, and gives its slices with their parameter sets and order counts (clause 8.3.1). */

import { Unsupported } from '../../../errors.js';
import { definedOnly } from '../../../objects.js';
import { BitReader } from '../../bits.js';
import { anchorsOrder, isIrap, isParameterSet, isSlice, NAL, type Unit, unpackUnit } from '../headers/nal-unit.js';
import { readMessages, type StreamMessages } from '../headers/sei.js';
import { BLANK_HEADER, codeSliceHeader, type Slice, type SliceHeader } from '../headers/slice-header.js';
import { MAX_LAYERS } from '../headers/vps.js';
import type { Vps } from '../headers/vps-reader.js';
import { type Activation, MissingSet, ParameterStore } from './parameter-store.js';
import type { PlacedUnit } from './unit-source.js';

export interface StreamSlice extends Slice {
  active: Activation;
  place: number;
  /** The picture is an IRAP that nothing before it counts for (NoRaslOutputFlag). */
  restarts: boolean;
}

/** The longest header has an entry point for every row of every tile. */
const HEADER_BYTES = 1 << 16;

export class StreamReader {
  readonly sets = new ParameterStore();
  /** The first that the stream has of each. */
  messages: StreamMessages = {};
  /** Pictures ahead of the first key, which cannot be decoded. */
  lost = 0;
  /** There are slices of a layer that no VPS describes. */
  strayLayers = false;
  /** Layers that came without their parameter sets, as after a remux that dropped `lhvC`. They are passed over. */
  readonly headless = new Set<number>();
  private readonly begun = new Set<number>();
  /** The order counts that the base layer keeps, and the greatest since the last restart. */
  private kept: number[] = [];
  private latest = 0;
  private vps?: Vps;
  private ended = true;
  private restarts = false;
  private anchor = 0;
  private order = 0;

  /** With `headersOnly`, it gives the first segment of each picture, and not all its data. */
  constructor(private readonly headersOnly: boolean) {}

  /** Every picture of an instant has the base picture's count. */
  private beginInstant(unit: Unit, { order: lsb, set }: SliceHeader, { sps, vps }: Activation): void {
    const cycle = 2 ** sps.log2MaxPocLsb;
    const following = lsb + cycle * Math.floor((this.anchor - lsb) / cycle + 1 / 2);
    // Programs that join two streams leave the second one's open keyframe as it is, with no mark of the seam.
    const isSeam = following <= this.latest || set.some(({ delta }) => !this.kept.includes(following + delta));
    this.restarts = isIrap(unit.type) && (this.ended || unit.type !== NAL.cra || isSeam);
    this.order = this.restarts ? lsb : following;
    this.latest = this.restarts ? this.order : Math.max(this.latest, this.order);
    this.kept = [this.order, ...set.map(({ delta }) => this.order + delta)];
    if (anchorsOrder(unit)) this.anchor = this.order;
    this.ended = false;
    this.vps = vps;
  }

  /** Layers that are no views are passed over, and so is all that comes before a key. */
  private wants({ type, layer }: Unit, first: boolean): boolean {
    if (layer)
      return (
        !this.ended && !this.headless.has(layer) && !!this.vps?.layers.some(({ id, other }) => id === layer && !other)
      );
    if (!this.ended || (isIrap(type) && first)) return true;
    this.lost += Number(first);
    return false;
  }

  private *sliceIfKnown(unit: Unit, place: number): Generator<StreamSlice> {
    try {
      yield this.readSlice(unit, place);
      this.begun.add(unit.layer);
    } catch (error) {
      if (!(error instanceof MissingSet) || !unit.layer || this.begun.has(unit.layer)) throw error;
      this.headless.add(unit.layer);
    }
  }

  private readSlice(unit: Unit, place: number): StreamSlice {
    const bits = new BitReader(unit.payload);
    let active!: Activation;
    const header = codeSliceHeader(bits, { ...BLANK_HEADER, nalType: unit.type, layer: unit.layer }, (id) => {
      active = this.sets.activate(id, unit);
      return active;
    });
    if (header.resetsOrder)
      throw new Unsupported("its layers reset their picture order counts, which mvdlab's decoder does not follow");
    if (!unit.layer && !header.address) this.beginInstant(unit, header, active);
    return { header: { ...header, order: this.order }, data: bits.rest, active, place, restarts: this.restarts };
  }

  *slices(units: Iterable<PlacedUnit>): Generator<StreamSlice> {
    for (const { bytes, place } of units) {
      const head = unpackUnit(bytes.subarray(0, 3));
      const { type, layer } = head;
      const first = bytes[2] >> 7 === 1;
      if (layer === MAX_LAYERS) continue;
      if (layer && !this.vps?.layers.some(({ id }) => id === layer)) this.strayLayers ||= isSlice(type) && !this.ended;
      if (isParameterSet(type)) this.sets.add(bytes);
      else if (type === NAL.endOfStream || (type === NAL.endOfSequence && !layer)) this.ended = true;
      else if (type === NAL.prefixSei && this.headersOnly)
        this.messages = { ...readMessages(unpackUnit(bytes).payload), ...definedOnly(this.messages) };
      else if (isSlice(type) && this.wants(head, first) && (first || !this.headersOnly))
        yield* this.sliceIfKnown(unpackUnit(this.headersOnly ? bytes.subarray(0, HEADER_BYTES) : bytes), place);
    }
  }
}
