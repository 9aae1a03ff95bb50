import { InputError } from '../errors.js';
import { type Plane, type Size, sizeText } from '../media/picture.js';
import { sharedWorkspace } from './workspace.js';

/** The PSNR of identical pictures, which keeps means finite. */
const MAX_PSNR = 100;

export function psnrOfError(squaredError: number, { width, height }: Size, peak = 255): number {
  return Math.min(MAX_PSNR, 10 * Math.log10((peak * peak * width * height) / squaredError));
}

/** PSNR in dB between two 8-bit planes. */
export function planePsnr(a: Plane, b: Plane, space = sharedWorkspace()): number {
  if (a.width !== b.width || a.height !== b.height) {
    throw new InputError(`PSNR needs planes of one size, not ${sizeText(a)} and ${sizeText(b)}`);
  }
  space.reset();
  const [first, second] = [space.put(a.data), space.put(b.data)];
  return psnrOfError(space.kernels.squaredError(first, second, a.width * a.height), a);
}

/** The same for deeper samples, which come as their bytes. */
export function deepPlanePsnr(a: Plane, b: Plane, bits: number): number {
  const [first, second] = [a, b].map(({ data }) => new Uint16Array(data.buffer, data.byteOffset, data.length / 2));
  let error = 0;
  for (let i = 0; i < first.length; i++) error += (first[i] - second[i]) ** 2;
  return psnrOfError(error, a, 2 ** bits - 1);
}
