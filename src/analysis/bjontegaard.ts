import { InputError } from '../errors.js';
import { count } from '../numbers.js';
import { akima, type Curve, cubic, pchip } from './interpolation.js';

export interface RatePoint {
  kbps: number;
  psnr: number;
}

const METHODS = { pchip, cubic, akima };
export type BdMethod = keyof typeof METHODS;
export const BD_METHODS = ['pchip', 'cubic', 'akima'] as const;

export interface BdResult {
  /** Percent more rate that the test needs at equal quality; negative saves. */
  bdRate: number | null;
  /** dB more quality that the test has at equal rate. */
  bdPsnr: number | null;
  /** Why a number is missing. */
  reason?: string;
  /** The share of the two curves' joint PSNR range that `bdRate` covers. */
  overlap?: number;
  /** Why the numbers are not to be trusted. */
  warning?: string;
}

/** By rising rate, with repeated points dropped. */
function ordered(points: readonly RatePoint[]): RatePoint[] {
  return points
    .toSorted((a, b) => a.kbps - b.kbps || a.psnr - b.psnr)
    .filter((point, i, all) => !i || point.kbps !== all[i - 1].kbps || point.psnr !== all[i - 1].psnr);
}

function faultOf(points: RatePoint[], name: string, method: BdMethod): string | undefined {
  const needed = method === 'cubic' ? 4 : 2;
  if (points.length < needed)
    return `the ${name} curve has ${points.length} of the ${needed} points that ${method} needs`;
  const turn = points.findIndex(
    (point, i) => i > 0 && !(point.kbps > points[i - 1].kbps && point.psnr > points[i - 1].psnr),
  );
  if (turn < 0) return undefined;
  const [a, b] = [points[turn - 1], points[turn]].map(
    ({ kbps, psnr }) => `${+psnr.toFixed(3)} dB at ${+kbps.toFixed(2)} kbit/s`,
  );
  return `the ${name} curve is not monotonic: ${a} is followed by ${b}`;
}

/** At how many places a fitted curve is checked to rise. */
const CHECKS = 256;

/** The mean of test minus anchor over the x that both cover. */
function meanGap(
  curves: RatePoint[][],
  x: (point: RatePoint) => number,
  y: (point: RatePoint) => number,
  method: BdMethod,
) {
  const [starts, ends] = [curves.map((points) => x(points[0])), curves.map((points) => x(points[points.length - 1]))];
  const [from, to] = [Math.max(...starts), Math.min(...ends)];
  if (from >= to) return undefined;
  const fitted = curves.map((points) => METHODS[method](points.map(x), points.map(y)));
  const [anchor, test] = fitted.map((curve) => curve.integral(from, to));
  const falls = (curve: Curve) =>
    count(CHECKS).some(
      (i) => curve.at(from + ((i + 1) * (to - from)) / CHECKS) < curve.at(from + (i * (to - from)) / CHECKS),
    );
  return {
    turning: fitted.map(falls),
    gap: (test - anchor) / (to - from),
    overlap: (to - from) / (Math.max(...ends) - Math.min(...starts)),
  };
}

/** Bjøntegaard deltas over log rate, for any number of points in any order. */
export function bjontegaard(
  anchor: readonly RatePoint[],
  test: readonly RatePoint[],
  method: BdMethod = 'pchip',
): BdResult {
  if (!BD_METHODS.includes(method)) throw new InputError(`--method: choose ${BD_METHODS.join(', ')}`);
  if (![...anchor, ...test].every(({ kbps, psnr }) => kbps > 0 && Number.isFinite(kbps + psnr))) {
    throw new InputError('each point of a curve needs a positive kbps and a finite psnr');
  }
  const curves = [ordered(anchor), ordered(test)];
  const fault = faultOf(curves[0], 'anchor', method) ?? faultOf(curves[1], 'test', method);
  if (fault) return { bdRate: null, bdPsnr: null, reason: fault };
  const logRate = ({ kbps }: RatePoint) => Math.log10(kbps);
  const quality = ({ psnr }: RatePoint) => psnr;
  const [rate, psnr] = [meanGap(curves, quality, logRate, method), meanGap(curves, logRate, quality, method)];
  const apart = [rate ? [] : 'PSNR', psnr ? [] : 'rate'].flat();
  const turning = method === 'cubic' ? ['anchor', 'test'].filter((_, i) => rate?.turning[i] || psnr?.turning[i]) : [];
  return {
    bdRate: rate ? 100 * (10 ** rate.gap - 1) : null,
    bdPsnr: psnr?.gap ?? null,
    ...(rate && { overlap: rate.overlap }),
    ...(turning.length > 0 && {
      warning: `the cubic fitted to the ${turning.join(' and the ')} curve is not monotonic, so these figures may be far off; use --method pchip`,
    }),
    ...(apart.length > 0 && { reason: `the curves do not overlap in ${apart.join(' or in ')}` }),
  };
}
