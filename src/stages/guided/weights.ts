/**
 * The guided filter's weights, and how an encoder fits and stores them. A class's weight for a feature is a sum of
 * terms: one that all classes share, and one for each way in which the class differs from the middle one.
 */

import { BitReader, type Bits, written } from '../../codec/bits.js';
import { MOST_FEATURES } from '../../kernels/plain/detail.js';
import { matrices } from '../../libraries.js';
import { clamp, count, leastBy, sum } from '../../numbers.js';
import { CLASSES, FEATURES, SIDE } from './evidence.js';

/** For each term, whether it counts in a class. */
const TERMS: ((kind: number) => boolean)[] = [
  () => true,
  (kind) => kind < 3,
  (kind) => kind >= 6,
  (kind) => kind % 3 === 0,
  (kind) => kind % 3 === 2,
];

/** For each feature, in 256ths: a step of its weight that changes a picture about as much as the others' steps do. */
const UNITS = [2, 1, 1, 4, 2, 3, 2, 3, 12, 10, 8, 8, 1, 4, 5, 5, 5, 3];
/** What a stream may multiply those by. */
const STEPS = [1, 2, 3, 5];
const MOST_STEPS = 127;
/** Keeps the equations solvable where a class or a feature is empty. */
const RIDGE = 1e-3;

/** Term by term and feature by feature, in units of `step`. Those at the end that are 0 are left out. */
interface Terms {
  step: number;
  amounts: number[];
}

function weightsOf(guides: number, { step, amounts }: Terms): Int16Array {
  const features = FEATURES[guides];
  return Int16Array.from(count(CLASSES * MOST_FEATURES), (i) => {
    const [kind, k] = [Math.floor(i / MOST_FEATURES), i % MOST_FEATURES];
    const termOf = (t: number) => step * UNITS[k] * (amounts[t * features + k] ?? 0);
    return k < features ? sum(TERMS.map((counts, t) => (counts(kind) ? termOf(t) : 0))) : 0;
  });
}

/** The step, how many amounts follow, and those as Exp-Golomb codes. */
function codeTerms(bits: Bits, given: Terms = { step: 1, amounts: [] }): Terms {
  const step = STEPS[bits.u(2, STEPS.indexOf(given.step))];
  const amounts = count(bits.u(7, given.amounts.length)).map((i) =>
    bits.se(given.amounts[i] ?? 0, -MOST_STEPS, MOST_STEPS),
  );
  return { step, amounts };
}

/** Where nothing was worth fitting, there are no bytes, and all weights are 0. */
export const readWeights = (guides: number, parameters: Uint8Array): Int16Array =>
  weightsOf(guides, parameters.length ? codeTerms(new BitReader(parameters)) : { step: 1, amounts: [] });

/** The error as a function of the amounts p, less its value at none: pᵀ·`square`·p − 2·`linear`·p. */
function quadraticOf(equations: Float64Array, guides: number) {
  const features = FEATURES[guides];
  const product = (kind: number, i: number, j: number) =>
    equations[SIDE * (SIDE * kind + Math.max(i, j)) + Math.min(i, j)];
  const unknowns = TERMS.flatMap((counts) => count(features).map((k) => ({ k, kinds: count(CLASSES).filter(counts) })));
  return {
    square: unknowns.map((a) =>
      unknowns.map(
        (b) =>
          (sum(a.kinds.map((kind) => (b.kinds.includes(kind) ? product(kind, a.k, b.k) : 0))) *
            UNITS[a.k] *
            UNITS[b.k]) /
          256 ** 2,
      ),
    ),
    linear: unknowns.map(({ k, kinds }) => (sum(kinds.map((kind) => product(kind, features, k))) * UNITS[k]) / 256),
    error: sum(count(CLASSES).map((kind) => product(kind, features, features))),
  };
}

const bitsOf = (amount: number) => 1 + 2 * (32 - Math.clz32(Math.abs(amount)));

/**
 * Gives the parameters that leave the least error, where a bit is worth the share `worth` of the picture's error. They
 * are empty if no filter pays. Only the basic operations and the square root are used, so that all machines choose alike.
 */
export function fitWeights(equations: Float64Array, guides: number, worth: number): Uint8Array {
  const { square, linear, error } = quadraticOf(equations, guides);
  const price = worth * error;
  if (!error) return new Uint8Array(0);
  const { CholeskyDecomposition, Matrix } = matrices();
  const lifted = square.map((row, i) => row.with(i, row[i] * (1 + 1e-6) + RIDGE * price));
  const factored = new CholeskyDecomposition(new Matrix(lifted));
  const lower = factored.lowerTriangularMatrix.to2DArray();
  const best = factored.solve(Matrix.columnVector(linear)).getColumn(0);
  const cheapest = (wanted: number, curvature: number) =>
    leastBy(
      [0, Math.trunc(wanted), Math.trunc(wanted) + Math.sign(wanted)].map((amount) =>
        clamp(amount, -MOST_STEPS, MOST_STEPS),
      ),
      (amount) => curvature * (amount - wanted) * (amount - wanted) + price * bitsOf(amount),
    );

  const offers = STEPS.map((step) => {
    // From the last on, so that the shared terms come last and make up for how the others were rounded.
    const amounts = best.map(() => 0);
    for (const i of count(best.length).reverse()) {
      const drift = sum(best.map((own, j) => (j > i ? lower[j][i] * (step * amounts[j] - own) : 0)));
      amounts[i] = cheapest((best[i] - drift / lower[i][i]) / step, lower[i][i] * lower[i][i] * step * step);
    }
    const slope = (i: number) => linear[i] - step * sum(amounts.map((amount, j) => amount * square[i][j]));
    for (const i of [...amounts.keys(), ...amounts.keys()])
      amounts[i] = cheapest(amounts[i] + slope(i) / lifted[i][i] / step, lifted[i][i] * step * step);
    const parameters = written((bits) =>
      codeTerms(bits, { step, amounts: amounts.slice(0, amounts.findLastIndex(Boolean) + 1) }),
    );
    const saved = step * sum(amounts.map((amount, i) => amount * (linear[i] + slope(i))));
    return { parameters, cost: 8 * price * parameters.length - saved };
  });
  return leastBy([{ parameters: new Uint8Array(0), cost: 0 }, ...offers], ({ cost }) => cost).parameters;
}
