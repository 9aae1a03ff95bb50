import { sum } from '../numbers.js';
import type { Pair, Range } from './points.js';

/** QD = alpha · QP + beta. */
export interface Line {
  alpha: number;
  beta: number;
}

/** The least-squares line through pairs, or null if they all have one QP. */
export function fitLine(pairs: readonly { qp: number; qd: number; weight?: number }[]): Line | null {
  if (new Set(pairs.map(({ qp }) => qp)).size < 2) return null;
  const average = (value: (pair: (typeof pairs)[number]) => number) =>
    sum(pairs.map((pair) => (pair.weight ?? 1) * value(pair))) / sum(pairs.map(({ weight }) => weight ?? 1));
  const [qp, qd] = [average((pair) => pair.qp), average((pair) => pair.qd)];
  const alpha = average((pair) => (pair.qp - qp) * (pair.qd - qd)) / average((pair) => (pair.qp - qp) ** 2);
  return { alpha, beta: qd - alpha * qp };
}

/**
 * One line for several curves, each with the same weight. A pair at the end of a searched range shows where the
 * search stopped, not where the optimum is, so such pairs are left out of any curve that has enough others.
 */
export function fitCurves(curves: { curve: Pair[]; qpRange: Range; qdRange: Range }[]): Line | null {
  const inside = (value: number, [low, high]: Range) => value > low && value < high;
  return fitLine(
    curves.flatMap(({ curve, qpRange, qdRange }) => {
      const free = curve.filter(({ qp, qd }) => inside(qp, qpRange) && inside(qd, qdRange));
      const pairs = fitLine(free) ? free : curve;
      return pairs.map(({ qp, qd }) => ({ qp, qd, weight: 1 / pairs.length }));
    }),
  );
}

export const lineText = ({ alpha, beta }: Line): string =>
  `QD = ${alpha.toFixed(3)}·QP ${beta < 0 ? '−' : '+'} ${Math.abs(beta).toFixed(2)}`;
