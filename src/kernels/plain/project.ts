// Depth is carried forward into the target view, and samples are then fetched backward along it.
// `projection` is a 3×4 float matrix on (x, y, 1, inverse depth), and a fourth row that each function explains.
// `buffer` holds the target's inverse depth, 0 for a hole, inside a border one sample wide.
import { clamp, clipSample } from './arithmetic.js';
import {
  floatAt,
  type int,
  isDeep,
  type real,
  sampleOf,
  setByte,
  setFloat,
  setSample,
  single,
  truncate,
} from './machine.js';

/** Cubic taps for the four vertical phases. */
const TAPS: int[] = [0, 64, 0, 0, -4, 54, 16, -2, -4, 36, 36, -4, -2, 16, 54, -4];

function affine(row: int, x: int, y: int): real {
  return single(single(floatAt(row) * x) + single(single(floatAt(row + 4) * y) + floatAt(row + 8)));
}

function project(row: int, x: int, y: int, inverseDepth: real): real {
  return single(affine(row, x, y) + single(floatAt(row + 12) * inverseDepth));
}

/** Clamps (a NaN becomes `low`), then rounds half to even. */
function roundWithin(value: real, low: int, high: int): int {
  if (!(value > low)) return low;
  return value < high ? truncate(single(value + 12582912)) - 12582912 : high;
}

/** For deep depth the table has only a line, and for world depth the camera's place along the axis. */
function inverseOf(table: int, value: int): real {
  if (!isDeep()) return floatAt(table + 4 * value);
  const linear = single(single(floatAt(table + 4) * value) + floatAt(table));
  return single(linear / single(1.0 - single(linear * floatAt(table + 8))));
}

/** `table` gives each depth value's inverse depth, which the fourth row scales by position (for world depth). */
export function projectDepth(
  depth: int,
  width: int,
  height: int,
  table: int,
  projection: int,
  buffer: int,
  _row: int,
): void {
  for (let i = 0; i < (width + 2) * (height + 2); i++) setFloat(buffer + 4 * i, 0);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const inverse = single(inverseOf(table, sampleOf(depth + y * width + x)) * affine(projection + 48, x, y));
      const z = project(projection + 32, x, y, inverse);
      if (!(z > 0)) continue;
      const perspective = single(1.0 / z);
      const toX = roundWithin(single(project(projection, x, y, inverse) * perspective), -1, width);
      const toY = roundWithin(single(project(projection + 16, x, y, inverse) * perspective), -1, height);
      const at = buffer + 4 * ((toY + 1) * (width + 2) + toX + 1);
      const seen = single(inverse * perspective);
      setFloat(at, Math.max(floatAt(at), Math.max(seen, single(1e-30))));
    }
  }
}

/** Closes a crack: no sample is farther than both its neighbours. */
function closed(own: real, before: real, after: real): real {
  return Math.max(own, Math.min(before, after));
}

function closedAcross(buffer: int, x: int, y: int, width: int, height: int): real {
  const at = buffer + 4 * ((clamp(y, 0, height - 1) + 1) * (width + 2) + x + 1);
  return closed(floatAt(at), floatAt(at - 4), floatAt(at + 4));
}

/** `projection` leads from the target to the reference; its fourth row turns inverse depth into nearness. */
export function fetchProjected(
  phases: int,
  buffer: int,
  width: int,
  height: int,
  stride: int,
  projection: int,
  samples: int,
  nearness: int,
  _row: int,
): void {
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const inverse = closed(
        closedAcross(buffer, x, y, width, height),
        closedAcross(buffer, x, y - 1, width, height),
        closedAcross(buffer, x, y + 1, width, height),
      );
      const quarters = single(4.0 / project(projection + 32, x, y, inverse));
      const fromX = roundWithin(single(project(projection, x, y, inverse) * quarters), 0, 4 * width - 4) + 1;
      const fromY = roundWithin(single(project(projection + 16, x, y, inverse) * quarters), 0, 4 * height - 4);
      let sum = 32;
      for (let k = 0; k < 4; k++) {
        const row = 4 * ((fromY >> 2) + k) + (fromX & 3);
        sum += TAPS[4 * (fromY & 3) + k] * sampleOf(phases + row * stride + (fromX >> 2));
      }
      setSample(samples + y * stride + x, clipSample(sum >> 6));
      const near = single(single(inverse * floatAt(projection + 48)) + floatAt(projection + 52));
      setByte(nearness + y * stride + x, inverse > 0 ? roundWithin(near, 1, 255) : 0);
    }
  }
}
