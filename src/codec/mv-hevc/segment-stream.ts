/**
 * One view's intra period as it is stored: picture parameter sets and slices, with order counts from 0. The first
 * picture is the key. Those after the last whole group lead up to the next period's key, and are marked as RASL.
 */

import { BitReader, damaged } from '../bits.js';
import type { StreamFormat } from '../codec.js';
import { UnitCollector } from '../common/unit-collector.js';
import { NAL, unpackUnits } from './headers/nal-unit.js';
import { samplesIn } from './headers/picture-format.js';
import { BLANK_PPS, codePps, type Pps, ppsUnit } from './headers/pps.js';
import { BLANK_HEADER, codeSliceHeader, type HeaderContext, type Slice, sliceUnit } from './headers/slice-header.js';
import { OWN_SPS } from './headers/sps.js';
import { storedRules } from './headers/vps.js';
import { ctbGrid } from './slice-coder.js';
import { usualSets } from './usual-sets.js';

/** What stored headers are read by. */
export function storedContext(format: StreamFormat, interLayerPictures: number): Omit<HeaderContext, 'pps'> {
  const sps = { ...OWN_SPS, referenceSets: usualSets(format) };
  const [columns, rows] = ctbGrid(format, sps);
  return { sps, format: samplesIn(format), ctbs: columns * rows, rules: storedRules(interLayerPictures) };
}

/** The slices with their whole order counts (clause 8.3.1). Each frame comes once. */
export function* readSlices(stream: Uint8Array, format: StreamFormat, interLayerPictures: number): Generator<Slice> {
  const sets = new Map<number, Pps>();
  const context = storedContext(format, interLayerPictures);
  const [seen, cycle] = [new Set<number>(), 2 ** OWN_SPS.log2MaxPocLsb];
  let previous = 0;
  for (const { type, layer, payload } of unpackUnits(stream)) {
    const bits = new BitReader(payload);
    if (type === NAL.pps) {
      const pps = codePps(bits, BLANK_PPS);
      sets.set(pps.id, pps);
      continue;
    }
    const expected = seen.size ? type === NAL.trail || type === NAL.rasl : type === NAL.idr;
    if (!expected || layer !== Math.min(1, interLayerPictures)) throw damaged('a NAL unit has the wrong type or layer');
    const header = codeSliceHeader(bits, { ...BLANK_HEADER, nalType: type, layer }, (id) => {
      const pps = sets.get(id);
      if (!pps) throw damaged('a slice names a picture parameter set that does not exist');
      return { ...context, pps };
    });
    header.order += cycle * Math.round((previous - header.order) / cycle);
    if (header.order < 0 || header.order >= (seen.size ? format.frames : 1) || seen.has(header.order))
      throw damaged('its pictures are out of order');
    seen.add(header.order);
    if (type !== NAL.rasl) previous = header.order;
    yield { header, data: bits.rest };
  }
  if (seen.size < format.frames) throw damaged(`it has ${seen.size} of ${format.frames} pictures`);
}

export class SegmentWriter extends UnitCollector {
  constructor(private readonly context: Omit<HeaderContext, 'pps'>) {
    super();
  }

  /** Gives the bytes that the slice adds. */
  add(slice: Slice): number {
    const { pps } = slice.header;
    return this.collect(pps.id, ppsUnit(pps), sliceUnit(slice, this.context));
  }
}
