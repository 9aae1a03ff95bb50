/** IV-PSNR, with the defaults of MPEG's QMIV. */

import { InputError } from '../errors.js';
import type { Latitudes } from '../geometry/lens.js';
import { rowWeights } from '../geometry/lens.js';
import { bitsOf, type Picture, sizeText } from '../media/picture.js';
import { clamp, sum } from '../numbers.js';
import { sharedWorkspace, type Workspace } from './workspace.js';

/** Beyond this, an error and its place in the window do not fit 32 bits. */
export const MAX_IV_PSNR_BITS = 12;
const WEIGHTS = [4, 1, 1];
/** The share of the largest value that a whole picture's colour may shift without being noticed. */
const UNNOTICEABLE = 0.01;
/** Pixels around each packed plane. The window needs two, and four keep rows aligned. */
const MARGIN = 4;

const roundAway = (value: number) => Math.sign(value) * Math.round(Math.abs(value));

/** The two pictures in a workspace, for both ways in which the IV metrics match one to the other. */
export function packForMatching(a: Picture, b: Picture, bits: number, space: Workspace, metric: string) {
  const shapes = [a, b].map((picture) => picture.map(sizeText).join(', '));
  if (a.length !== WEIGHTS.length || shapes[0] !== shapes[1])
    throw new InputError(`${metric} needs Y, U and V planes of the same sizes, not ${shapes.join(' against ')}`);
  if (bitsOf(a[0]) !== bitsOf(b[0]))
    throw new InputError(`${metric} needs pictures of one bit depth, not ${bitsOf(a[0])} and ${bitsOf(b[0])}`);
  if (bits > MAX_IV_PSNR_BITS) throw new InputError(`${metric} takes up to ${MAX_IV_PSNR_BITS} bits, not ${bits}`);
  const [{ width, height }, chroma] = a;
  const [peak, pixels] = [2 ** bits - 1, width * height];
  const stride = 4 * (((width + 3) & ~3) + 2 * MARGIN);
  const second = stride * (height + 2 * MARGIN);
  space.reset();
  const totalsAt = space.allocate(8 * WEIGHTS.length);
  const totals = () => {
    const parts = new Int32Array(space.bytes.buffer, totalsAt, 2 * WEIGHTS.length);
    return WEIGHTS.map((_, i) => parts[2 * i] * 2 ** 24 + parts[2 * i + 1]);
  };
  const [first, other] = [a, b].map((picture) => {
    const [luma, blue, red] = picture.map(({ data }) => space.put(data));
    const at = space.allocate(2 * second) + MARGIN * (stride + 4);
    const [across, down, deep] = [chroma.width < width, chroma.height < height, bits > 8].map(Number);
    space.kernels.packColours(luma, blue, red, width, height, across, down, deep, at, stride, second, totalsAt);
    return { at, sums: totals() };
  });
  const limit = Math.round(UNNOTICEABLE * peak);
  const ways = [
    [first, other],
    [other, first],
  ].map(([test, reference]) => {
    const [y, u, v] = reference.sums.map((total, i) =>
      clamp(roundAway((total - test.sums[i]) / pixels), -limit, limit),
    );
    return { test: test.at, reference: reference.at, layout: [stride, second, y, u, v] as const };
  });
  return { ways, totalsAt, totals };
}

/** The figures of Y, U and V as one. */
export const overComponents = (figures: number[]): number =>
  sum(figures.map((figure, i) => WEIGHTS[i] * figure)) / sum(WEIGHTS);

/**
 * In dB, between two pictures of one size and chroma format. `bits` is for deep samples that come as their bytes. With
 * `latitudes`, rows are weighed as in QMIV, which does not make up for weights below 1.
 */
export function ivPsnr(
  a: Picture,
  b: Picture,
  bits = bitsOf(a[0] ?? {}),
  space = sharedWorkspace(),
  latitudes?: Latitudes,
): number {
  const { ways, totalsAt, totals } = packForMatching(a, b, bits, space, 'IV-PSNR');
  const [[{ width, height }], peak] = [a, 2 ** bits - 1];
  const [weights, rows] = latitudes ? [rowWeights(height, latitudes), 1] : [[1], height];
  const figures = ways.map(({ test, reference, layout }) => {
    const errors = weights.map((weight, y) => {
      space.kernels.matchedError(test + y * layout[0], reference + y * layout[0], width, rows, ...layout, totalsAt);
      return totals().map((error) => weight * error);
    });
    return overComponents(
      WEIGHTS.map((_, i) => 10 * Math.log10((peak * peak * width * height) / (sum(errors.map((row) => row[i])) || 1))),
    );
  });
  return Math.min(...figures);
}
