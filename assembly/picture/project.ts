// Warping between any two perspective cameras. The twin in src/kernels/plain defines the results.
import { DEEP, loadEight, storeEight } from "../sample";
import { clipToBytes, opaqueZero, zipLow16, zipLow64 } from "../simd";
import { clampIndex, extendRow } from "./rows";

/** The part of a row of the projection that is the same along a picture row. */
@inline function rowTerm(row: usize, y: i32): v128 {
  return f32x4.splat(load<f32>(row, 4) * <f32>y + load<f32>(row, 8));
}

@inline function floats(value: i32, nil: i32): v128 {
  return f32x4.splat(<f32>(value + nil));
}

@inline function project(row: usize, term: v128, xs: v128, inverseDepth: v128): v128 {
  return f32x4.add(
    f32x4.add(f32x4.mul(v128.load32_splat(row), xs), term), f32x4.mul(v128.load32_splat(row, 12), inverseDepth),
  );
}

/** Clamps (a NaN becomes `low`), then rounds to even: adding 1.5 · 2^23 leaves the integer in the mantissa. */
@inline function roundWithin(v: v128, low: v128, high: v128, nil: i32): v128 {
  const magic = floats(12582912, nil);
  return i32x4.sub(f32x4.add(f32x4.pmin(high, f32x4.pmax(low, v)), magic), magic);
}

/** Of four depth values. */
@inline function inversesOf(depth: usize, table: usize, nil: i32): v128 {
  if (DEEP) {
    const values = f32x4.convert_i32x4_s(v128.load16x4_u(depth << 1));
    const linear = f32x4.add(f32x4.mul(v128.load32_splat(table, 4), values), v128.load32_splat(table));
    return load<f32>(table, 8) ? f32x4.div(linear, f32x4.sub(floats(1, nil), f32x4.mul(linear, v128.load32_splat(table, 8)))) : linear;
  }
  let level = v128.load32_zero(table + (<usize>load<u8>(depth) << 2));
  level = v128.load32_lane(table + (<usize>load<u8>(depth, 1) << 2), level, 1);
  level = v128.load32_lane(table + (<usize>load<u8>(depth, 2) << 2), level, 2);
  return v128.load32_lane(table + (<usize>load<u8>(depth, 3) << 2), level, 3);
}

export function projectDepth(
  depth: usize, width: i32, height: i32, table: usize, projection: usize, buffer: usize, row: usize,
): void {
  // The buffer has a border one sample wide, which takes whatever falls outside.
  const nil = opaqueZero(width), stride = width + 2, zero = f32x4.splat(0), outside = floats(-1, nil);
  const right = f32x4.splat(<f32>width), bottom = f32x4.splat(<f32>height), values = row + 4 * (width + 4);
  memory.fill(buffer, 0, 4 * stride * (height + 2));
  const origin = buffer + 4 * (stride + 1);
  for (let y = 0; y < height; y++, depth += width) {
    const termX = rowTerm(projection, y), termY = rowTerm(projection + 16, y);
    const termZ = rowTerm(projection + 32, y), termScale = rowTerm(projection + 48, y);
    let xs = f32x4(0, 1, 2, 3);
    let x = 0;
    do {
      const level = inversesOf(depth + x, table, nil);
      const inverse = f32x4.mul(level, f32x4.add(f32x4.mul(v128.load32_splat(projection, 48), xs), termScale));
      const z = project(projection + 32, termZ, xs, inverse), perspective = f32x4.div(floats(1, nil), z);
      const toX = roundWithin(f32x4.mul(project(projection, termX, xs, inverse), perspective), outside, right, nil);
      const toY = roundWithin(f32x4.mul(project(projection + 16, termY, xs, inverse), perspective), outside, bottom, nil);
      v128.store(row + 4 * x, i32x4.add(i32x4.mul(toY, i32x4.splat(stride)), toX));
      // A point at infinity is given the least inverse depth, because 0 marks a hole.
      const seen = f32x4.pmax(f32x4.splat(1e-30), f32x4.mul(inverse, perspective));
      v128.store(values + 4 * x, v128.and(seen, f32x4.gt(z, zero)));
      x += 4;
      xs = f32x4.add(xs, floats(4, nil));
    } while (x < width);
    // Positive floats order as their bits do.
    for (let x = 0; x < width; x++) {
      const at = origin + 4 * load<i32>(row + 4 * x);
      store<i32>(at, max(load<i32>(at), load<i32>(values + 4 * x)));
    }
  }
}

@inline function closed(own: v128, before: v128, after: v128): v128 {
  return i32x4.max_s(own, i32x4.min_s(before, after));
}

@inline function closedAcross(at: usize): v128 {
  return closed(v128.load(at), v128.load(at - 4), v128.load(at + 4));
}

/** The four vertical taps for each quarter phase, a byte each. */
@inline function verticalTaps(phase: i32): i32 {
  return phase == 0 ? 0x00004000 : phase == 1 ? 0xfe1036fc : phase == 2 ? 0xfc2424fc : 0xfc3610fe;
}

/** The four samples of a column, a byte each. */
@inline function column(at: usize, stride: i32): i32 {
  return <i32>load<u8>(at) | (<i32>load<u8>(at + 4 * stride) << 8) |
    (<i32>load<u8>(at + 8 * stride) << 16) | (<i32>load<u8>(at + 12 * stride) << 24);
}

/** Two columns of deep samples, one after the other. */
@inline function deepColumns(first: usize, second: usize, step: i32): v128 {
  let samples = v128.load16_lane(first + step, v128.load16_splat(first), 1);
  samples = v128.load16_lane(first + 3 * step, v128.load16_lane(first + 2 * step, samples, 2), 3);
  samples = v128.load16_lane(second + step, v128.load16_lane(second, samples, 4), 5);
  return v128.load16_lane(second + 3 * step, v128.load16_lane(second + 2 * step, samples, 6), 7);
}

/** Two half sums for each of two samples. */
@inline function verticalSums(phases: usize, offsets: usize, fractions: usize, taps: usize, stride: i32): v128 {
  const first = phases + load<i32>(offsets), second = phases + load<i32>(offsets, 4);
  const factors = zipLow64(v128.load8x8_s(taps + 4 * load<i32>(fractions)), v128.load8x8_s(taps + 4 * load<i32>(fractions, 4)));
  if (DEEP) return i32x4.dot_i16x8_s(deepColumns(first << 1, second << 1, 8 * stride), factors);
  return i32x4.dot_i16x8_s(i16x8.extend_low_i8x16_u(i32x4.replace_lane(i32x4.splat(column(first, stride)), 1, column(second, stride))), factors);
}

export function fetchProjected(
  phases: usize, buffer: usize, width: i32, height: i32, stride: i32, projection: usize,
  samples: usize, nearness: usize, row: usize,
): void {
  const nil = opaqueZero(width), bufferRow = 4 * (width + 2), zero = f32x4.splat(0), four = floats(4, nil), one = i32x4.splat(1 + nil);
  const right = f32x4.splat(<f32>((width << 2) - 4)), bottom = f32x4.splat(<f32>((height << 2) - 4));
  const fractions = row + 4 * (width + 4), taps = fractions + 4 * (width + 4);
  const lanes = i32x4.add(i32x4(0, 1, 2, 3), i32x4.splat(nil));
  for (let phase = 0; phase < 4; phase++) store<i32>(taps + 4 * phase, verticalTaps(phase));
  for (let y = 0; y < height; y++, samples += stride, nearness += stride) {
    const own = buffer + (y + 1) * bufferRow + 4;
    const above = own + (clampIndex(y - 1, height) - y) * bufferRow, below = own + (clampIndex(y + 1, height) - y) * bufferRow;
    const termX = rowTerm(projection, y), termY = rowTerm(projection + 16, y), termZ = rowTerm(projection + 32, y);
    let xs = f32x4(0, 1, 2, 3);
    let x = 0;
    do {
      const inverse = closed(closedAcross(own + 4 * x), closedAcross(above + 4 * x), closedAcross(below + 4 * x));
      const quarters = f32x4.div(four, project(projection + 32, termZ, xs, inverse));
      const fromX = i32x4.add(roundWithin(f32x4.mul(project(projection, termX, xs, inverse), quarters), zero, right, nil), one);
      const fromY = roundWithin(f32x4.mul(project(projection + 16, termY, xs, inverse), quarters), zero, bottom, nil);
      const three = i32x4.splat(3 + nil), phaseRow = i32x4.add(v128.andnot(fromY, three), v128.and(fromX, three));
      v128.store(row + 4 * x, i32x4.add(i32x4.mul(phaseRow, i32x4.splat(stride)), i32x4.shr_s(fromX, 2)));
      v128.store(fractions + 4 * x, v128.and(fromY, three));
      const scaled = f32x4.add(f32x4.mul(inverse, v128.load32_splat(projection, 48)), v128.load32_splat(projection, 52));
      const near = v128.and(roundWithin(scaled, floats(1, nil), floats(255, nil), nil), i32x4.gt_s(inverse, zero));
      v128.store32_lane(nearness + x, clipToBytes(i16x8.narrow_i32x4_s(near, near)), 0);
      x += 4;
      xs = f32x4.add(xs, four);
    } while (x < width);
    for (let x = 0; x < width; x += 4) {
      const offsets = row + 4 * x, phase = fractions + 4 * x;
      const irregular = v128.or(
        v128.xor(v128.load(offsets), i32x4.add(v128.load32_splat(offsets), lanes)),
        v128.xor(v128.load(phase), v128.load32_splat(phase)),
      );
      let sums: v128;
      if (v128.any_true(irregular)) {
        const low = verticalSums(phases, offsets, phase, taps, stride), high = verticalSums(phases, offsets + 8, phase + 8, taps, stride);
        sums = i32x4.add(v128.shuffle<u32>(low, high, 0, 2, 4, 6), v128.shuffle<u32>(low, high, 1, 3, 5, 7));
      } else {
        // Four neighbours with one phase, as on any smooth surface, are filtered together.
        const at = phases + load<i32>(offsets), factors = v128.load8x8_s(taps + 4 * load<i32>(phase));
        sums = i32x4.add(
          i32x4.dot_i16x8_s(zipLow16(loadEight(at), loadEight(at + 4 * stride)), v128.shuffle<u32>(factors, factors, 0, 0, 0, 0)),
          i32x4.dot_i16x8_s(zipLow16(loadEight(at + 8 * stride), loadEight(at + 12 * stride)), v128.shuffle<u32>(factors, factors, 1, 1, 1, 1)),
        );
      }
      const rounded = i32x4.shr_s(i32x4.add(sums, i32x4.splat(32 + nil)), 6);
      storeEight(samples + x, i16x8.narrow_i32x4_s(rounded, rounded), 4);
    }
    extendRow(nearness, width);
  }
}
