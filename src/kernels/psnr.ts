import { InputError } from '../errors.js';
import type { Latitudes } from '../geometry/lens.js';
import { rowWeights } from '../geometry/lens.js';
import { bitsOf, type Plane, peakOf, type Size, sizeText } from '../media/picture.js';
import { mean, sum } from '../numbers.js';
import { deepBits, sharedWorkspace } from './workspace.js';

/** The PSNR of identical pictures, which keeps means finite. */
const MAX_PSNR = 100;

export function psnrOfError(squaredError: number, { width, height }: Size, peak = 255): number {
  return Math.min(MAX_PSNR, 10 * Math.log10((peak * peak * width * height) / squaredError));
}

/** PSNR in dB between two planes of one bit depth. */
export function planePsnr(a: Plane, b: Plane, space = sharedWorkspace()): number {
  return psnrOfError(squaredErrorOf(a, b, space), a, peakOf(a));
}

export function requireAlike(a: Plane, b: Plane, metric = 'PSNR'): void {
  if (a.width !== b.width || a.height !== b.height) {
    throw new InputError(`${metric} needs planes of one size, not ${sizeText(a)} and ${sizeText(b)}`);
  }
  if (bitsOf(a) !== bitsOf(b))
    throw new InputError(`${metric} needs planes of one bit depth, not ${bitsOf(a)} and ${bitsOf(b)}`);
}

/** WS-PSNR: each row of an equirectangular picture counts by its area on the sphere. Without `latitudes` it is PSNR. */
export function wsPsnr(a: Plane, b: Plane, latitudes?: Latitudes, space = sharedWorkspace()): number {
  if (!latitudes) return planePsnr(a, b, space);
  requireAlike(a, b, 'WS-PSNR');
  space.reset();
  const [{ width, height }, first, second] = [a, space.putPlane(a), space.putPlane(b)];
  const [weights, kernels] = [rowWeights(height, latitudes), space.kernelsFor(deepBits(a))];
  const error = sum(
    weights.map((weight, y) => weight * kernels.squaredError(first + y * width, second + y * width, width)),
  );
  return psnrOfError(error / mean(weights), a, peakOf(a));
}

export function squaredErrorOf(a: Plane, b: Plane, space = sharedWorkspace()): number {
  requireAlike(a, b);
  space.reset();
  const [first, second] = [space.putPlane(a), space.putPlane(b)];
  return space.kernelsFor(deepBits(a)).squaredError(first, second, a.width * a.height);
}
