import { InputError } from '../errors.js';
import { sum } from '../numbers.js';

/** The mixed-resolution paper's low-pass filter, over 128. */
export const DOWN_TAPS: readonly number[] = [2, -3, -9, 6, 39, 58, 39, 6, -9, -3, 2, 0];
/** The H.264 half-sample filter, over 32. */
export const UP_TAPS: readonly number[] = [1, -5, 20, 20, -5, 1];

const MAX_TAPS = 32;
const MAX_SHIFT = 10;
/** Keeps two passes over 8-bit samples within 32 bits. */
const MAX_GAIN = 2.8;

/**
 * Checks a user's taps, and makes them integers that sum to a power of two (at most 1024). A downsampling filter
 * is centred on tap ⌊(n − 1) / 2⌋, and an upsampling filter midway between its two middle taps.
 */
export function normalizeTaps(
  taps: readonly number[],
  direction: 'down' | 'up',
  label = `--${direction}-taps`,
): number[] {
  const fail = (rule: string) => new InputError(`${label} ${taps.join(',')}: ${rule}`);
  const whole = sum(taps);
  if (!taps.length || taps.length > MAX_TAPS || !taps.every(Number.isFinite))
    throw fail(`give 1 to ${MAX_TAPS} numbers`);
  if (!(whole > 0)) throw fail('the taps must have a positive sum');
  if (sum(taps.map(Math.abs)) > MAX_GAIN * whole)
    throw fail(`the taps' magnitudes may add up to ${MAX_GAIN} times their sum at most`);
  if (direction === 'up' && taps.length % 2) throw fail('a half-sample filter has an even number of taps');
  const middle = (taps.length - 1) >> 1;
  const offset = sum(taps.map((tap, i) => tap * i)) / whole - middle - (direction === 'up' ? 0.5 : 0);
  if (Math.abs(offset) > 0.125) {
    const fix = direction === 'up' ? 'use symmetric taps' : 'use an odd number of symmetric taps';
    throw fail(`the filter would shift the picture by ${offset.toFixed(2)} samples; ${fix}`);
  }
  const shift = Math.log2(whole);
  if (taps.every(Number.isInteger) && Number.isInteger(shift) && shift <= MAX_SHIFT) return [...taps];
  const scaled = taps.map((tap) => Math.round((tap * 2 ** MAX_SHIFT) / whole));
  scaled[middle] += 2 ** MAX_SHIFT - sum(scaled);
  return scaled;
}
