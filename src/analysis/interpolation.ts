/** Curves through points with rising x, as the Bjøntegaard metrics use them. */
import { matrices } from '../libraries.js';
import { count, sum } from '../numbers.js';

export interface Curve {
  at(x: number): number;
  integral(from: number, to: number): number;
}

const secants = (x: number[], y: number[]) => x.slice(1).map((next, i) => (y[i + 1] - y[i]) / (next - x[i]));

/** Coefficients from the constant upwards. */
const polynomial = (c: number[], t: number) => c.reduceRight((value, coefficient) => value * t + coefficient, 0);
const antiderivative = (c: number[], t: number) =>
  t *
  polynomial(
    c.map((coefficient, i) => coefficient / (i + 1)),
    t,
  );

function hermite(x: number[], y: number[], slopes: number[]): Curve {
  const pieces = secants(x, y).map((secant, i) => {
    const step = x[i + 1] - x[i];
    const bend = (slopes[i] + slopes[i + 1] - 2 * secant) / step;
    return [y[i], slopes[i], (secant - slopes[i]) / step - bend, bend / step];
  });
  return {
    at(value) {
      const i = Math.max(
        0,
        pieces.findLastIndex((_, k) => x[k] <= value),
      );
      return polynomial(pieces[i], value - x[i]);
    },
    integral: (from, to) =>
      sum(
        pieces.map((piece, i) => {
          const [low, high] = [Math.max(from, x[i]), Math.min(to, x[i + 1])];
          return low < high ? antiderivative(piece, high - x[i]) - antiderivative(piece, low - x[i]) : 0;
        }),
      ),
  };
}

/** Piecewise cubic that keeps the data's shape (Fritsch and Butland), with three-point slopes at the ends. */
export function pchip(x: number[], y: number[]): Curve {
  const m = secants(x, y);
  if (m.length === 1) return hermite(x, y, [m[0], m[0]]);
  const h = m.map((_, i) => x[i + 1] - x[i]);
  const end = (outer: number, inner: number) => {
    const slope = ((2 * h[outer] + h[inner]) * m[outer] - h[outer] * m[inner]) / (h[outer] + h[inner]);
    if (Math.sign(slope) !== Math.sign(m[outer])) return 0;
    return Math.sign(m[outer]) !== Math.sign(m[inner]) && Math.abs(slope) > 3 * Math.abs(m[outer])
      ? 3 * m[outer]
      : slope;
  };
  const inner = m.slice(1).map((after, i) => {
    const [first, second] = [2 * h[i + 1] + h[i], h[i + 1] + 2 * h[i]];
    return m[i] * after > 0 ? (first + second) / (first / m[i] + second / after) : 0;
  });
  return hermite(x, y, [end(0, 1), ...inner, end(m.length - 1, m.length - 2)]);
}

/** Akima's piecewise cubic. */
export function akima(x: number[], y: number[]): Curve {
  const m = secants(x, y);
  if (m.length === 1) return hermite(x, y, [m[0], m[0]]);
  for (const _ of count(2)) {
    m.unshift(2 * m[0] - m[1]);
    m.push(2 * m[m.length - 1] - m[m.length - 2]);
  }
  const weights = x.map((_, i) => [Math.abs(m[i + 3] - m[i + 2]), Math.abs(m[i + 1] - m[i])]);
  const negligible = 1e-9 * Math.max(...weights.map(sum));
  const slopes = weights.map(([before, after], i) =>
    before + after > negligible ? (before * m[i + 1] + after * m[i + 2]) / (before + after) : (m[i] + m[i + 3]) / 2,
  );
  return hermite(x, y, slopes);
}

/** One least-squares cubic, as in the original VCEG-M33. It needs four points. */
export function cubic(x: number[], y: number[]): Curve {
  // Fitting on [-1, 1] keeps the powers well conditioned.
  const [centre, radius] = [(x[0] + x[x.length - 1]) / 2, (x[x.length - 1] - x[0]) / 2];
  const scaled = (value: number) => (value - centre) / radius;
  const { Matrix, solve } = matrices();
  const c = solve(
    new Matrix(x.map((value) => count(4).map((power) => scaled(value) ** power))),
    Matrix.columnVector(y),
  ).to1DArray();
  return {
    at: (value) => polynomial(c, scaled(value)),
    integral: (from, to) => radius * (antiderivative(c, scaled(to)) - antiderivative(c, scaled(from))),
  };
}
