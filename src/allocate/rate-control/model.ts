/** The models of Hu, Kwong, Zhang and Kuo (IEEE Trans. Image Processing, 2013). Numbers are their equations. */
import type { Line } from '../../analysis/line-fit.js';
import type { Component } from '../../media/picture.js';
import { sum } from '../../numbers.js';

/** Step size is exp(C1 · Q + C2) (3). */
export const C1 = Math.LN2 / 6;
const C2 = (-2 * Math.LN2) / 3;
const stepSize = (q: number) => Math.exp(C1 * q + C2);

/** Rate in kbit/s is rho · stepSize^tau (2). */
export interface RateModel {
  rho: number;
  tau: number;
}

/** From two pre-encodes (27, 28). */
export function fitRateModel([qA, qB]: number[], [rateA, rateB]: number[]): RateModel {
  // A stream that is all headers hardly shrinks, and a tau near 0 would claim the whole budget.
  const tau = Math.min(-0.05, Math.log(rateA / rateB) / Math.log(stepSize(qA) / stepSize(qB)));
  const rho = (rateA - rateB) / (stepSize(qA) ** tau - stepSize(qB) ** tau);
  return { tau, rho: tau < -0.05 ? rho : rateA / stepSize(qA) ** tau };
}

/** (31) */
export const quantizerFor = ({ rho, tau }: RateModel, kbps: number): number =>
  (Math.log(kbps / rho) - C2 * tau) / (C1 * tau);
export const rateAt = ({ rho, tau }: RateModel, q: number): number => rho * stepSize(q) ** tau;

/** One component of one coded view. */
export interface StreamId {
  view: number;
  component: Component;
}

export interface StreamModel extends StreamId, RateModel {
  /** The slope of the summed PSNR of all views over this stream's quantizer (18, 21). */
  k: number;
}

export const RATE_CONTROL_MODES = ['cq', 'frame'] as const;
export const ALLOCATIONS = ['rdo', 'fixed', 'line', 'together'] as const;
export type Allocation = (typeof ALLOCATIONS)[number];

/** The argument at which the rising `total` is `kbps`. */
function solve(total: (x: number) => number, kbps: number): number {
  let [low, high] = [1e-9, 1e15];
  for (let i = 0; i < 100; i++) {
    const middle = Math.sqrt(low * high);
    if (total(middle) < kbps) low = middle;
    else high = middle;
  }
  return low;
}

/**
 * Each stream's share of `kbps`: by (22); or equal views with texture to depth 4:1; or, given a line, as under one QP
 * for all views and that line's QD. A stream that would fall outside what its quantizers can reach is held at that
 * limit, and the others share the rest.
 */
export function allocate(
  streams: StreamModel[],
  kbps: number,
  rule: 'rdo' | 'fixed' | Line,
  [minQ, maxQ]: number[],
): number[] {
  function wanted(stream: StreamModel, scale: number): number {
    const texture = stream.component === 'texture';
    if (rule === 'rdo') return scale * Math.max(1e-6, stream.k / stream.tau);
    if (rule === 'fixed') return scale * (texture ? 4 : 1);
    // The scale is 1 at the coarsest QP, and doubles every two steps.
    const qp = maxQ - 2 * Math.log2(scale);
    return rateAt(stream, texture ? qp : rule.alpha * qp + rule.beta);
  }
  const shares = (scale: number) =>
    streams.map((stream) => Math.min(rateAt(stream, minQ), Math.max(rateAt(stream, maxQ), wanted(stream, scale))));
  return shares(solve((scale) => sum(shares(scale)), kbps)).map((share, _, all) => (share * kbps) / sum(all));
}
