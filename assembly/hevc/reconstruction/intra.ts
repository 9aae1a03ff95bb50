// Intra sample prediction (clause 8.4.4.2).
import { predictAngular } from "../../block/hevc-intra";
import { byteAt } from "../../common/memory";
import {
  DEEP, extraBits, LANES, loadEight, loadLanes, lowMeanOf, meanOf, repeated, SAMPLE_SHIFT, sampleOf, setSample, storeEight,
  storeFirst, storeLanes,
} from "../../sample";
import { addDot } from "../../simd";
import { LOG2_MAX_TB, LOG2_MIN_TB } from "./block-sizes";
import { INTRA_DC, INTRA_HORIZONTAL, INTRA_PLANAR, INTRA_VERTICAL } from "./coding-unit";
import { fetchNeighbours, NEIGHBOURS, neighbours } from "./intra-neighbours";
import { tools } from "./tools";

const smoothed = memory.data(NEIGHBOURS << SAMPLE_SHIFT, 16) >> SAMPLE_SHIFT;
let isSmoothed = false;

/** Fetches the neighbours of a block from the picture, and substitutes for those that are missing. */
export function gatherNeighbours(plane: i32, x: i32, y: i32, log2Size: i32): void {
  isSmoothed = false;
  fetchNeighbours(plane, x, y, 1 << log2Size);
}

@inline function threeTaps(before: i32, here: i32, after: i32): void {
  setSample(smoothed + here, (sampleOf(neighbours + before) + 2 * sampleOf(neighbours + here) + sampleOf(neighbours + after) + 2) >> 2);
}

@inline function isStraight(side: i32): bool {
  return abs(sampleOf(neighbours) + sampleOf(neighbours + side + 64) - 2 * sampleOf(neighbours + side + 32)) < 8 << extraBits();
}

function smoothNeighbours(size: i32): void {
  isSmoothed = true;
  if (size == 32 && tools.strongSmoothing && isStraight(0) && isStraight(64)) {
    const corner = sampleOf(neighbours);
    setSample(smoothed, corner);
    for (let side = 0; side < 128; side += 64) {
      const end = sampleOf(neighbours + side + 64);
      for (let i = 1; i <= 64; i++) setSample(smoothed + side + i, ((64 - i) * corner + i * end + 32) >> 6);
    }
    return;
  }
  for (let i = 0; i < 4 * size; i += LANES) {
    // The outer mean is rounded down, which makes two averages equal to the [1 2 1] filter.
    const outer = lowMeanOf(loadLanes(neighbours + i), loadLanes(neighbours + i + 2), repeated(1));
    storeLanes(smoothed + i + 1, meanOf(outer, loadLanes(neighbours + i + 1)));
  }
  threeTaps(1, 0, 2 * size + 1);
  threeTaps(0, 2 * size + 1, 2 * size + 2);
  for (let end = 2 * size; end <= 4 * size; end += 2 * size) setSample(smoothed + end, sampleOf(neighbours + end));
}

/** For samples whose weighted sums do not fit 16 bits. */
function predictWidePlanar(to: usize, stride: i32, from: usize, log2Size: i32): void {
  const size = 1 << log2Size, left = from + 1 + 2 * size, bottomLeft = i32x4.splat(sampleOf(left + size));
  for (let x = 0; x < size; x += 4) {
    const column = i32x4.add(i32x4(1, 2, 3, 4), i32x4.splat(x)), sizes = i32x4.splat(size), leftShare = i32x4.sub(sizes, column);
    const above = i32x4.extend_low_i16x8_u(loadEight(from + x + 1)), step = i32x4.sub(bottomLeft, above);
    let sum = i32x4.add(addDot(sizes, column, i32x4.splat(sampleOf(from + 1 + size))), i32x4.shl(above, log2Size));
    for (let y = 0; y < size; y++) {
      sum = i32x4.add(sum, step);
      const row = i32x4.shr_u(addDot(sum, leftShare, i32x4.splat(sampleOf(left + y))), log2Size + 1);
      storeEight(to + y * stride + x, i16x8.narrow_i32x4_s(row, row), 4);
    }
  }
}

function predictPlanar(to: usize, stride: i32, from: usize, log2Size: i32): void {
  const size = 1 << log2Size, left = from + 1 + 2 * size;
  const topRight = i16x8.splat(<i16>sampleOf(from + 1 + size)), bottomLeft = i16x8.splat(<i16>sampleOf(left + size));
  for (let x = 0; x < size; x += 8) {
    const column = i16x8.add(i16x8(1, 2, 3, 4, 5, 6, 7, 8), i16x8.splat(<i16>x)), sizes = i16x8.splat(<i16>size);
    const above = loadEight(from + x + 1), leftShare = i16x8.sub(sizes, column), step = i16x8.sub(bottomLeft, above);
    let sum = i16x8.add(i16x8.add(i16x8.mul(column, topRight), sizes), i16x8.shl(above, log2Size));
    for (let y = 0; y < size; y++) {
      sum = i16x8.add(sum, step);
      const row = i16x8.add(sum, i16x8.mul(leftShare, i16x8.splat(<i16>sampleOf(left + y))));
      storeEight(to + y * stride + x, i16x8.shr_u(row, log2Size + 1), min(size, 8));
    }
  }
}

function predictDc(to: usize, stride: i32, log2Size: i32, smoothEdge: bool): void {
  const size = 1 << log2Size, above = neighbours + 1, left = above + 2 * size;
  let sum = size;
  for (let i = 0; i < size; i++) sum += sampleOf(above + i) + sampleOf(left + i);
  const dc = sum >> (log2Size + 1), row = repeated(dc);
  for (let y = 0; y < size; y++) {
    for (let x = 0; x < size; x += LANES) storeFirst(to + y * stride + x, row, size);
  }
  if (!smoothEdge) return;
  setSample(to, (sampleOf(above) + sampleOf(left) + 2 * dc + 2) >> 2);
  for (let i = 1; i < size; i++) {
    setSample(to + i, (sampleOf(above + i) + 3 * dc + 2) >> 2);
    setSample(to + i * stride, (sampleOf(left + i) + 3 * dc + 2) >> 2);
  }
}

/** intraHorVerDistThres, by the block's log2 size less two. No mode is further off than 10, so 4×4 is never smoothed. */
const SMOOTHING_THRESHOLDS = memory.data<u8>([10, 7, 1, 0]);

/** Predicts from the neighbours that were gathered last. */
export function predictIntra(to: usize, stride: i32, plane: i32, log2Size: i32, mode: i32): void {
  const offAxis = min(abs(mode - INTRA_VERTICAL), abs(mode - INTRA_HORIZONTAL));
  const smooth = plane == 0 && mode != INTRA_DC && offAxis > byteAt(SMOOTHING_THRESHOLDS, log2Size - LOG2_MIN_TB);
  if (smooth && !isSmoothed) smoothNeighbours(1 << log2Size);
  const from = smooth ? smoothed : neighbours, smoothEdge = plane == 0 && log2Size < LOG2_MAX_TB;
  if (DEEP && mode == INTRA_PLANAR && extraBits() + log2Size > 7) predictWidePlanar(to, stride, from, log2Size);
  else if (mode == INTRA_PLANAR) predictPlanar(to, stride, from, log2Size);
  else if (mode == INTRA_DC) predictDc(to, stride, log2Size, smoothEdge);
  else if (log2Size == 2) predictAngular(to, stride, from, mode, i32(smoothEdge), 4);
  else if (log2Size == 3) predictAngular(to, stride, from, mode, i32(smoothEdge), 8);
  else predictAngular(to, stride, from, mode, i32(smoothEdge), log2Size == 4 ? 16 : 32);
}
