import { InputError } from '../errors.js';
import { bitsOf, type Plane, peakOf, type Size, sizeText } from '../media/picture.js';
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

export function squaredErrorOf(a: Plane, b: Plane, space = sharedWorkspace()): number {
  if (a.width !== b.width || a.height !== b.height) {
    throw new InputError(`PSNR needs planes of one size, not ${sizeText(a)} and ${sizeText(b)}`);
  }
  if (bitsOf(a) !== bitsOf(b))
    throw new InputError(`PSNR needs planes of one bit depth, not ${bitsOf(a)} and ${bitsOf(b)}`);
  space.reset();
  const [first, second] = [space.putPlane(a), space.putPlane(b)];
  return space.kernelsFor(deepBits(a)).squaredError(first, second, a.width * a.height);
}
