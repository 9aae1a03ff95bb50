/** Lens distortion as OpenCV, COLMAP and nerfstudio state it. The renderer has none, so it must be too small to see. */
import type { Size } from '../../media/picture.js';
import { count } from '../../numbers.js';

/** In the order of OpenCV's vector: radial, tangential, thin prism, and the sensor's tilt. */
export const OPENCV_TERMS = [
  'k1',
  'k2',
  'p1',
  'p2',
  'k3',
  'k4',
  'k5',
  'k6',
  's1',
  's2',
  's3',
  's4',
  'tauX',
  'tauY',
] as const;

/** The others are COLMAP's: `k` of its division models, `omega` of FOV, and `alpha` and `beta` of EUCM. */
export type Distortion = Partial<Record<(typeof OPENCV_TERMS)[number] | 'k' | 'omega' | 'alpha' | 'beta', number>>;

/** In pixels. Distortion that shifts a sample further puts it on another pixel. */
const MAX_SHIFT = 0.5;
const GRID = 8;

/** How much farther from the axis a point is seen, at the squared distance `r2`. */
function radialFactor(terms: Distortion, r2: number, series: boolean): number {
  const { k1 = 0, k2 = 0, k3 = 0, k4 = 0, k5 = 0, k6 = 0, k, omega, alpha, beta = 1 } = terms;
  if (k) return 1 + k * r2;
  if (omega) return r2 ? Math.atan(2 * Math.sqrt(r2) * Math.tan(omega / 2)) / (omega * Math.sqrt(r2)) : 1;
  if (alpha) return 1 / (alpha * Math.sqrt(beta * r2 + 1) + 1 - alpha);
  const cubic = 1 + r2 * (k1 + r2 * (k2 + r2 * k3));
  return series ? cubic + k4 * r2 ** 4 : cubic / (1 + r2 * (k4 + r2 * (k5 + r2 * k6)));
}

function distorted(terms: Distortion, x: number, y: number, series: boolean): number[] {
  const { p1 = 0, p2 = 0, s1 = 0, s2 = 0, s3 = 0, s4 = 0, tauX = 0, tauY = 0 } = terms;
  const r2 = x * x + y * y;
  const radial = radialFactor(terms, r2, series);
  const u = x * radial + 2 * p1 * x * y + p2 * (r2 + 2 * x * x) + r2 * (s1 + r2 * s2);
  const v = y * radial + p1 * (r2 + 2 * y * y) + 2 * p2 * x * y + r2 * (s3 + r2 * s4);
  const [sinX, cosX, sinY, cosY] = [Math.sin(tauX), Math.cos(tauX), Math.sin(tauY), Math.cos(tauY)];
  const depth = sinY * u - cosY * sinX * v + cosY * cosX;
  return [(cosX * u) / depth, (cosY * v - sinX * sinY * u) / depth];
}

/** Why a camera cannot be taken for a pinhole, if it cannot. */
export function lensFault(
  model: string,
  terms: Distortion,
  size: Size,
  [fx, fy]: number[],
  [cx, cy]: number[],
  /** k4 goes on the radial series, as in nerfstudio, where OpenCV divides by it. */
  series = false,
): string | undefined {
  const shifts = count((GRID + 1) ** 2).map((i) => {
    const x = (((i % (GRID + 1)) * size.width) / GRID - cx) / fx;
    const y = ((Math.floor(i / (GRID + 1)) * size.height) / GRID - cy) / fy;
    const [u, v] = distorted(terms, x, y, series);
    return Math.hypot(fx * (u - x), fy * (v - y));
  });
  const shift = Math.max(...shifts);
  if (shift < MAX_SHIFT) return undefined;
  const named = Object.entries(terms).flatMap(([name, value]) => (value ? `${name} ${value}` : []));
  return `has lens distortion (${model}: ${named.join(', ')}) that shifts pixels by up to ${shift.toFixed(1)}; undistort the pictures first`;
}
