// HEVC angular intra prediction (clause 8.4.4.2.6).
import { clipSample, DEEP, LANES, loadLanes, SAMPLE_SHIFT, sampleOf, setSample, storeFirst, storeLanes } from "../sample";
import { clipToBytes, transpose8x8, zipHigh16, zipHigh32, zipLow16, zipLow32, zipLow8 } from "../simd";
import { scratch } from "./common";

/** The displacements 2, 5, 9, 13, 17, 21, 26 and 32, a byte each. */
const ANGLES: u64 = (<u64>0x201a1511 << 32) | 0x0d090502;

/** Eight samples of the line `distance` from the reference. */
@inline function line(reference: usize, angle: i32, distance: i32): v128 {
  const position = distance * angle, at = reference + (position >> 5);
  const near = DEEP ? v128.load(at << 1, 2) : v128.load8x8_u(at, 1), far = DEEP ? v128.load(at << 1, 4) : v128.load8x8_u(at, 2);
  // The rounding multiply gives (difference · fraction + 16) >> 5.
  const words = i16x8.add(near, i16x8.q15mulr_sat_s(i16x8.sub(far, near), i16x8.splat(<i16>((position & 31) << 10))));
  return DEEP ? words : clipToBytes(words);
}

@inline function twoLines(reference: usize, angle: i32, distance: i32): v128 {
  return zipLow8(line(reference, angle, distance), line(reference, angle, distance + 1));
}

@inline function storeTwoRows(to: usize, stride: i32, rows: v128): void {
  v128.store64_lane(to, rows, 0);
  v128.store64_lane(to + stride, rows, 1);
}

@inline function predictDeepColumns(to: usize, stride: i32, reference: usize, angle: i32, size: i32): void {
  if (size == 4) {
    const left = zipLow16(line(reference, angle, 1), line(reference, angle, 2));
    const right = zipLow16(line(reference, angle, 3), line(reference, angle, 4));
    storeTwoRows(to << 1, 2 * stride, zipLow32(left, right));
    storeTwoRows((to + 2 * stride) << 1, 2 * stride, zipHigh32(left, right));
    return;
  }
  const tile = scratch(1024);
  for (let y = 0; y < size; y += 8) {
    for (let x = 0; x < size; x += 8) {
      for (let i = 0; i < 8; i++) v128.store(tile + 16 * i, line(reference + y, angle, x + i + 1));
      transpose8x8((to + y * stride + x) << 1, 2 * stride, tile, 16);
    }
  }
}

/** Horizontal modes predict columns, which are transposed in tiles on their way out. */
@inline function predictColumns(to: usize, stride: i32, reference: usize, angle: i32, size: i32): void {
  if (size == 4) {
    const rows = zipLow16(twoLines(reference, angle, 1), twoLines(reference, angle, 3));
    v128.store32_lane(to, rows, 0);
    v128.store32_lane(to + stride, rows, 1);
    v128.store32_lane(to + 2 * stride, rows, 2);
    v128.store32_lane(to + 3 * stride, rows, 3);
    return;
  }
  for (let y = 0; y < size; y += 8) {
    for (let x = 0; x < size; x += 8) {
      const c01 = twoLines(reference + y, angle, x + 1), c23 = twoLines(reference + y, angle, x + 3);
      const c45 = twoLines(reference + y, angle, x + 5), c67 = twoLines(reference + y, angle, x + 7);
      const topLeft = zipLow16(c01, c23), topRight = zipLow16(c45, c67);
      const bottomLeft = zipHigh16(c01, c23), bottomRight = zipHigh16(c45, c67);
      const at = to + y * stride + x;
      storeTwoRows(at, stride, zipLow32(topLeft, topRight));
      storeTwoRows(at + 2 * stride, stride, zipHigh32(topLeft, topRight));
      storeTwoRows(at + 4 * stride, stride, zipLow32(bottomLeft, bottomRight));
      storeTwoRows(at + 6 * stride, stride, zipHigh32(bottomLeft, bottomRight));
    }
  }
}

/** `neighbours` holds the corner, then 2·size samples above, then 2·size to the left. */
@inline export function predictAngular(
  to: usize, stride: i32, neighbours: usize, mode: i32, smoothEdge: i32, /* fixed */ size: i32,
): void {
  const horizontal = mode < 18, slope = horizontal ? 10 - mode : mode - 26;
  const magnitude = slope ? <i32>(ANGLES >> (8 * (abs(slope) - 1))) & 255 : 0, angle = slope < 0 ? -magnitude : magnitude;
  // Index 1 is the first sample of both: the side that is extended, and the one that is projected onto it.
  const main = neighbours + (horizontal ? 2 * size : 0), side = neighbours + (horizontal ? 0 : 2 * size);
  const corner = sampleOf(neighbours);
  let reference = main;
  if (angle < 0) {
    reference = (scratch((3 * size + 32) << SAMPLE_SHIFT) >> SAMPLE_SHIFT) + size;
    for (let x = 0; x < size; x += LANES) storeLanes(reference + x + 1, loadLanes(main + x + 1));
    setSample(reference, corner);
    const inverse = (8192 + (magnitude >> 1)) / magnitude;
    for (let k = 1; k < -((size * angle) >> 5); k++) setSample(reference - k, sampleOf(side + ((k * inverse + 128) >> 8)));
  }
  if (horizontal && DEEP) {
    predictDeepColumns(to, stride, reference, angle, size);
  } else if (horizontal) {
    predictColumns(to, stride, reference, angle, size);
  } else {
    for (let y = 0; y < size; y++) {
      for (let x = 0; x < size; x += 8) storeFirst(to + y * stride + x, line(reference + x, angle, y + 1), min(size, 8));
    }
  }
  if (angle == 0 && smoothEdge) {
    const first = sampleOf(main + 1), step = horizontal ? 1 : stride;
    for (let k = 0; k < size; k++) setSample(to + k * step, clipSample(first + ((sampleOf(side + k + 1) - corner) >> 1)));
  }
}
