import { InputError } from '../errors.js';
import { sum } from '../numbers.js';

/** The mixed-resolution paper's low-pass filter, over 128. */
export const DOWN_TAPS: readonly number[] = [2, -3, -9, 6, 39, 58, 39, 6, -9, -3, 2, 0];
/** The H.264 half-sample filter, over 32. */
export const UP_TAPS: readonly number[] = [1, -5, 20, 20, -5, 1];

const MAX_TAPS = 32;
const MAX_SHIFT = 10;
/** Keeps two passes over 8-bit samples within 32 bits. */
export const MAX_GAIN = 2.8;
const MAX_OFFSET = 0.125;

/** How far a filter's centre of gravity lies past tap ⌊(n − 1) / 2⌋. */
const offsetOf = (taps: readonly number[]) => sum(taps.map((tap, i) => tap * i)) / sum(taps) - ((taps.length - 1) >> 1);

/** Whether a filter's output lies midway between two input samples, as that of an even, symmetric one does. */
export const liesBetween = (taps: readonly number[]): boolean => taps.length % 2 === 0 && offsetOf(taps) > 0.25;

/**
 * Checks a user's taps, and makes them integers that sum to a power of two (at most 1024). A filter is centred on tap
 * ⌊(n − 1) / 2⌋, or midway between its two middle taps. An upsampling filter must be the latter.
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
  const offset = offsetOf(taps) - (direction === 'up' || liesBetween(taps) ? 0.5 : 0);
  if (Math.abs(offset) > MAX_OFFSET)
    throw fail(`the filter would shift the picture by ${offset.toFixed(2)} samples; use symmetric taps`);
  const shift = Math.log2(whole);
  if (taps.every(Number.isInteger) && Number.isInteger(shift) && shift <= MAX_SHIFT) return [...taps];
  const scaled = taps.map((tap) => Math.round((tap * 2 ** MAX_SHIFT) / whole));
  scaled[middle] += 2 ** MAX_SHIFT - sum(scaled);
  return scaled;
}
