// Sample i of the small picture lies on sample 2i of the large one, both going down and coming up.
// The `count` taps sum to 2^shift. `sums` is room for one row of 32-bit values.
import { clamp, sampleAt } from './arithmetic.js';
import { type int, intAt, setByte, setInt } from './machine.js';

function filterColumn(from: int, x: int, firstRow: int, width: int, height: int, taps: int, count: int): int {
  let sum = 0;
  for (let k = 0; k < count; k++) sum += intAt(taps + 4 * k) * sampleAt(from, x, firstRow + k, width, height, width);
  return sum;
}

function filterRow(sums: int, firstColumn: int, width: int, taps: int, count: int): int {
  let sum = 0;
  for (let k = 0; k < count; k++) sum += intAt(taps + 4 * k) * intAt(sums + 4 * clamp(firstColumn + k, 0, width - 1));
  return sum;
}

function rounded(sum: int, shift: int): int {
  return clamp((sum + ((1 << (2 * shift)) >> 1)) >> (2 * shift), 0, 255);
}

export function downsample(
  from: int,
  width: int,
  height: int,
  to: int,
  taps: int,
  count: int,
  shift: int,
  sums: int,
): void {
  const centre = (count - 1) >> 1;
  let out = to;
  for (let y = 0; y < height; y += 2) {
    for (let x = 0; x < width; x++) setInt(sums + 4 * x, filterColumn(from, x, y - centre, width, height, taps, count));
    for (let x = 0; x < width; x += 2) setByte(out++, rounded(filterRow(sums, x - centre, width, taps, count), shift));
  }
}

/** Even samples are copied; the taps give the ones halfway between. */
export function upsample(
  from: int,
  toWidth: int,
  toHeight: int,
  to: int,
  taps: int,
  count: int,
  shift: int,
  sums: int,
): void {
  const width = (toWidth + 1) >> 1;
  const height = (toHeight + 1) >> 1;
  const before = (count >> 1) - 1;
  for (let y = 0; y < toHeight; y++) {
    for (let x = 0; x < width; x++) {
      const sum =
        y & 1
          ? filterColumn(from, x, (y >> 1) - before, width, height, taps, count)
          : sampleAt(from, x, y >> 1, width, height, width) << shift;
      setInt(sums + 4 * x, sum);
    }
    for (let x = 0; x < toWidth; x++) {
      const sum = x & 1 ? filterRow(sums, (x >> 1) - before, width, taps, count) : intAt(sums + 2 * x) << shift;
      setByte(to + y * toWidth + x, rounded(sum, shift));
    }
  }
}
