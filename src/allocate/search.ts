/** A search is a plain function of an evaluator. It knows no codec, file or thread. */
import type { Pair, Point, Range } from '../analysis/points.js';
import { count, distinct } from '../numbers.js';

export type Evaluator<P extends Point = Point> = (pair: Pair) => Promise<P>;

export interface SearchSpace {
  qpRange: Range;
  qdRange: Range;
  /** The grid's spacing. */
  step?: number;
  /** Quantizers at which the encoder is known to do worse than at their neighbours. `fast` passes them by. */
  weakQuantizers?: readonly number[];
  /** The sequence has one frame. `fast` then spends more where the surface is rough. */
  still?: boolean;
  /** How many evaluations are worth having under way. It never changes the result. */
  concurrency?: number;
  /** Told how many evaluations the search expects to make in all, whenever that changes. */
  onExpected?: (evaluations: number) => void;
}

export interface SearchResult<P extends Point = Point> {
  /** The best points found, by rising rate. */
  curve: P[];
  /** The points with QP = QD, by rising rate. */
  equal: P[];
}

export type Search = <P extends Point>(evaluate: Evaluator<P>, space: SearchSpace) => Promise<SearchResult<P>>;

/** From the top of a range down in `step`s, with both ends. */
export function steps([low, high]: Range, step = 1): number[] {
  return high < low
    ? []
    : distinct([low, ...count(Math.floor((high - low) / step) + 1).map((i) => high - i * step)]).reverse();
}

/** Where QP = QD is possible. The low end is above the high end if it is nowhere. */
export function commonRange({ qpRange, qdRange }: SearchSpace): Range {
  return [Math.max(qpRange[0], qdRange[0]), Math.min(qpRange[1], qdRange[1])];
}

export const equalPairs = (quantizers: number[]): Pair[] => quantizers.map((q) => ({ qp: q, qd: q }));
