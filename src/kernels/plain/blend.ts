// From warped references to the finished view. Weights and "doubt" run from 0 to 64.
import { byteNear, clamp, clipSample, distance, least, most, sampleNear, scaleQ15 } from './arithmetic.js';
import { byteAt, extraBits, type int, quotient, type real, sampleOf, setByte, setSample } from './machine.js';
import { AGREEMENT, DOUBT_FROM, EDGE_SOFTNESS, FULL_DOUBT, OBJECT_EDGE, SAME_SURFACE } from './tuning.js';

/** Samples (up to 3) before the next hole on `side`. Background just beside a hole may carry foreground colour. */
function trust(row: int, x: int, side: int, width: int): int {
  let count = 0;
  while (count < 3 && byteAt(row + clamp(x + (count + 1) * side, 0, width - 1)) > 0) count++;
  return count;
}

/**
 * `weights` holds A's share for each pair of trusts. It gives way to the nearer reference as far as the two
 * disagree in both depth and colour: with estimated depth, a gap in depth alone is mostly an error of estimation.
 */
export function blend(
  samplesA: int,
  nearnessA: int,
  sideA: int,
  samplesB: int,
  nearnessB: int,
  sideB: int,
  weights: int,
  width: int,
  height: int,
  stride: int,
  samples: int,
  nearness: int,
  doubt: int,
): void {
  for (let row = 0; row < height * stride; row += stride) {
    for (let x = 0; x < width; x++) {
      const a = sampleOf(samplesA + row + x);
      const b = sampleOf(samplesB + row + x);
      const nearA = byteAt(nearnessA + row + x);
      const nearB = byteAt(nearnessB + row + x);
      let weight = byteAt(
        weights + 4 * trust(nearnessA + row, x, sideA, width) + trust(nearnessB + row, x, sideB, width),
      );
      const gap = distance(a, b) >> extraBits();
      const pull = 16 * clamp(distance(nearA, nearB) - AGREEMENT, 0, 32) * least(gap, 63);
      weight += scaleQ15((nearA > nearB ? 64 : 0) - weight, pull);
      if (nearA === 0) weight = 0;
      if (nearB === 0) weight = 64;
      setSample(samples + row + x, b + scaleQ15(a - b, weight << 9));
      setByte(nearness + row + x, nearB + scaleQ15(nearA - nearB, weight << 9));
      setByte(doubt + row + x, nearA > 0 && nearB > 0 ? 2 * clamp(gap - DOUBT_FROM, 0, 32) : 0);
    }
  }
}

/**
 * A hole takes its background end, or runs from end to end if both are one surface. An empty row repeats the last.
 * The distance from the end that was taken is added to the doubt, up to `marks`.
 */
export function fillHoles(
  samples: int,
  nearness: int,
  doubt: int,
  width: int,
  height: int,
  stride: int,
  marks: int,
): void {
  for (let row = 0; row < height * stride; row += stride) {
    for (let start = 0; start < width; start++) {
      let end = start;
      while (end < width && byteAt(nearness + row + end) === 0) end++;
      const length = end - start;
      const left = row + (start > 0 ? start - 1 : end);
      const right = row + (end < width ? end : start - 1);
      const nearLeft = length < width ? byteAt(nearness + left) : 1;
      const nearRight = length < width ? byteAt(nearness + right) : 1;
      const first = sampleOf(samples + (nearLeft > nearRight + SAME_SURFACE ? right : left));
      const last = sampleOf(samples + (nearRight > nearLeft + SAME_SURFACE ? left : right));
      for (let i = 1; i <= length; i++) {
        const at = row + start + i - 1;
        const between = quotient(first * (length + 1 - i) + last * i + ((length + 1) >> 1), length + 1);
        setSample(
          samples + at,
          length < width ? between : row > 0 ? sampleOf(samples + at - stride) : 128 << extraBits(),
        );
        setByte(nearness + at, least(nearLeft, nearRight));
        const fromLeft = start > 0 && nearLeft <= nearRight + SAME_SURFACE ? i : marks;
        const fromRight = end < width && nearRight <= nearLeft + SAME_SURFACE ? length + 1 - i : marks;
        setByte(doubt + at, FULL_DOUBT + least(least(fromLeft, fromRight), marks));
      }
      start = end;
    }
  }
}

/**
 * Smooths across object edges, as a lens does, and wherever a sample is in doubt. Given a `truth` plane, returns
 * the squared error against it and keeps no picture.
 */
export function soften(
  samples: int,
  nearness: int,
  doubt: int,
  width: int,
  height: int,
  stride: int,
  to: int,
  truth: int,
): real {
  let error: real = 0;
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const own = sampleOf(samples + y * stride + x);
      const near = byteAt(nearness + y * stride + x);
      const beside =
        byteNear(doubt, x - 1, y, width, height, stride) + byteNear(doubt, x + 1, y, width, height, stride);
      const unsure = most(byteAt(doubt + y * stride + x), (beside + 1) >> 1);
      let change = 0;
      for (let dy = 0; dy <= 1; dy++) {
        const dx = 1 - dy;
        const step = most(
          distance(near, byteNear(nearness, x - dx, y - dy, width, height, stride)),
          distance(near, byteNear(nearness, x + dx, y + dy, width, height, stride)),
        );
        const before = sampleNear(samples, x - dx, y - dy, width, height, stride);
        const after = sampleNear(samples, x + dx, y + dy, width, height, stride);
        change += scaleQ15(4 * (before + after - 2 * own), most(unsure, step > OBJECT_EDGE ? EDGE_SOFTNESS : 0) << 8);
      }
      const value = clipSample(own + ((change + 4) >> 3));
      if (truth) {
        const gap = value - sampleOf(truth + y * width + x);
        error += gap * gap;
      } else {
        setSample(to + y * width + x, value);
      }
    }
  }
  return error;
}

/** `knownA` and `knownB` are warped masks. A sample that is dark there becomes a hole if the other reference has a sound one. */
export function preferKnown(
  knownA: int,
  nearnessA: int,
  knownB: int,
  nearnessB: int,
  width: int,
  height: int,
  stride: int,
): void {
  for (let y = 0; y < height; y++) {
    for (let at = y * stride; at < y * stride + width; at++) {
      const soundA = sampleOf(knownA + at) >> extraBits() >= 128 && byteAt(nearnessA + at) > 0;
      const soundB = sampleOf(knownB + at) >> extraBits() >= 128 && byteAt(nearnessB + at) > 0;
      if (soundA !== soundB) setByte((soundA ? nearnessB : nearnessA) + at, 0);
    }
  }
}
