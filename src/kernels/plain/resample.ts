import { clipSample } from './arithmetic.js';
import { type int, intAt, sampleOf, setInt, setSample, shortAt } from './machine.js';

/**
 * Separable polyphase filtering, rounded once. For each direction, output sample i has the place of its first input
 * sample, and `length` taps of its own. Together, the two directions' taps sum to 2^shift. `sums` is room to work in.
 */
export function resample(
  from: int,
  width: int,
  to: int,
  toWidth: int,
  toHeight: int,
  firstColumns: int,
  columnTaps: int,
  columnLength: int,
  firstRows: int,
  rowTaps: int,
  rowLength: int,
  shift: int,
  sums: int,
): void {
  for (let y = 0; y < toHeight; y++) {
    const top = from + intAt(firstRows + 4 * y) * width;
    for (let x = 0; x < width; x++) {
      let sum = 0;
      for (let k = 0; k < rowLength; k++)
        sum += shortAt(rowTaps + 2 * (y * rowLength + k)) * sampleOf(top + k * width + x);
      setInt(sums + 4 * x, sum);
    }
    for (let x = 0; x < toWidth; x++) {
      const left = sums + 4 * intAt(firstColumns + 4 * x);
      let sum = 1 << (shift - 1);
      for (let k = 0; k < columnLength; k++)
        sum += shortAt(columnTaps + 2 * (x * columnLength + k)) * intAt(left + 4 * k);
      setSample(to + y * toWidth + x, clipSample(sum >> shift));
    }
  }
}
