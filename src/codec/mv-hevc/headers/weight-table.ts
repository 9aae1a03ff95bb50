/** pred_weight_table (clause 7.3.6.3). */
import { clamp, count } from '../../../numbers.js';
import type { Bits } from '../../bits.js';

export interface Weight {
  /** In units of `UNIT_WEIGHT`. */
  weight: number;
  offset: number;
}

/** By list and entry: a weight for each plane, or nothing if the entry is not weighted. */
export type WeightTable = (Weight[] | undefined)[][];

const LOG2_UNIT = 7;
export const UNIT_WEIGHT = 1 << LOG2_UNIT;
export const UNWEIGHTED: Weight = { weight: UNIT_WEIGHT, offset: 0 };
export const isWeighted = ({ weight, offset }: Weight): boolean => weight !== UNIT_WEIGHT || offset !== 0;

/** The smallest denominator that states all the weights. */
function log2Denominator(weights: Weight[]): number {
  return (
    count(LOG2_UNIT + 1).find((log2) => weights.every(({ weight }) => weight % (UNIT_WEIGHT >> log2) === 0)) ??
    LOG2_UNIT
  );
}

export function codeWeightTable(bits: Bits, given: WeightTable, lists: number[][], withChroma: boolean): WeightTable {
  const planesOf = (list: number, entry: number) => given[list][entry] ?? [UNWEIGHTED, UNWEIGHTED, UNWEIGHTED];
  const all = given.flat().filter((planes) => planes !== undefined);
  const luma = bits.ue(log2Denominator(all.map(([first]) => first)), LOG2_UNIT);
  const wanted = Math.max(0, log2Denominator(all.flatMap((planes) => planes.slice(1))) - luma);
  const chroma = luma + (withChroma ? bits.se(wanted, -luma, LOG2_UNIT - luma) : 0);

  function codePlane({ weight, offset }: Weight, plane: number): Weight {
    const step = UNIT_WEIGHT >> (plane ? chroma : luma);
    const coded = UNIT_WEIGHT + step * bits.se((weight - UNIT_WEIGHT) / step, -128, 127);
    if (!plane) return { weight: coded, offset: bits.se(offset, -128, 127) };
    // Chroma's offset is predicted as the one that keeps grey grey.
    const predicted = 128 - coded;
    return { weight: coded, offset: clamp(predicted + bits.se(offset - predicted, -512, 511), -128, 127) };
  }

  return lists.map((entries, list) => {
    const hasLuma = entries.map((_, i) => bits.flag(isWeighted(planesOf(list, i)[0])));
    const hasChroma = entries.map((_, i) => withChroma && bits.flag(planesOf(list, i).slice(1).some(isWeighted)));
    return entries.map((_, i) =>
      hasLuma[i] || hasChroma[i]
        ? planesOf(list, i).map((own, plane) => ((plane ? hasChroma : hasLuma)[i] ? codePlane(own, plane) : UNWEIGHTED))
        : undefined,
    );
  });
}
