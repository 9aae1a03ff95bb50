/** IV-PSNR, with the defaults of MPEG's QMIV. */

import { InputError } from '../errors.js';
import { bitsOf, type Picture, sizeText } from '../media/picture.js';
import { clamp, sum } from '../numbers.js';
import { sharedWorkspace } from './workspace.js';

/** Beyond this, an error and its place in the window do not fit 32 bits. */
export const MAX_IV_PSNR_BITS = 12;
const WEIGHTS = [4, 1, 1];
/** The share of the largest value that a whole picture's colour may shift without being noticed. */
const UNNOTICEABLE = 0.01;
/** Pixels around each packed plane. The window needs two, and four keep rows aligned. */
const MARGIN = 4;

const roundAway = (value: number) => Math.sign(value) * Math.round(Math.abs(value));

/** In dB, between two pictures of one size and chroma format. `bits` is for deep samples that come as their bytes. */
export function ivPsnr(a: Picture, b: Picture, bits = bitsOf(a[0] ?? {}), space = sharedWorkspace()): number {
  const shapes = [a, b].map((picture) => picture.map(sizeText).join(', '));
  if (a.length !== WEIGHTS.length || shapes[0] !== shapes[1])
    throw new InputError(`IV-PSNR needs Y, U and V planes of the same sizes, not ${shapes.join(' against ')}`);
  if (bitsOf(a[0]) !== bitsOf(b[0]))
    throw new InputError(`IV-PSNR needs pictures of one bit depth, not ${bitsOf(a[0])} and ${bitsOf(b[0])}`);
  if (bits > MAX_IV_PSNR_BITS) throw new InputError(`IV-PSNR takes up to ${MAX_IV_PSNR_BITS} bits, not ${bits}`);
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
  const oneWay = (test: typeof first, reference: typeof first) => {
    const [y, u, v] = reference.sums.map((total, i) =>
      clamp(roundAway((total - test.sums[i]) / pixels), -limit, limit),
    );
    space.kernels.matchedError(test.at, reference.at, width, height, stride, second, y, u, v, totalsAt);
    return (
      sum(totals().map((error, i) => WEIGHTS[i] * 10 * Math.log10((peak * peak * pixels) / (error || 1)))) /
      sum(WEIGHTS)
    );
  };
  return Math.min(oneWay(first, other), oneWay(other, first));
}
