import { clamp } from './arithmetic.js';
import { byteAt, type int, type real, setByte, setShort, shortAt, single, truncate } from './machine.js';

/** Samples of one byte or two to another bit depth, by a line that is rounded down. Addresses are in bytes. */
export function rescale(
  from: int,
  fromBytes: int,
  to: int,
  toBytes: int,
  count: int,
  gain: real,
  offset: real,
  top: int,
): void {
  for (let i = 0; i < count; i++) {
    const value = fromBytes > 1 ? shortAt(from + 2 * i) & 0xffff : byteAt(from + i);
    const result = clamp(truncate(single(single(single(gain) * value) + single(offset))), 0, top);
    if (toBytes > 1) setShort(to + 2 * i, result);
    else setByte(to + i, result);
  }
}
