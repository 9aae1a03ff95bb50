/** Pairs of quantizers, and what was measured at them. */

export interface Pair {
  qp: number;
  qd: number;
}

export interface Point extends Pair {
  kbps: number;
  /** By the chosen quality measure. */
  psnr: number;
  psnrCoded: number;
  psnrSynth: number;
}

export type Range = [low: number, high: number];

export const pairKey = ({ qp, qd }: Pair): string => `${qp}/${qd}`;
export const distinctPairs = (pairs: Pair[]): Pair[] => [
  ...new Map(pairs.map((pair) => [pairKey(pair), pair])).values(),
];

export const byRate = <P extends Point>(points: P[]): P[] =>
  points.toSorted((a, b) => a.kbps - b.kbps || b.qp - a.qp || b.qd - a.qd);
