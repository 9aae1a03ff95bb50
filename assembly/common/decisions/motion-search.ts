// Finds the vector of the rough block in one reference: from seeds, by whole samples, then by halves and quarters.
import { clip3, floatAt, intAt, setInt } from "../memory";
import { layout, MAX_BLOCK } from "../picture";
import { addMv, Mv, mvOf, mvX, mvY } from "../vector";
import { INFINITE } from "./distortion";
import { singleError } from "./phases";
import { coarseError, coarseErrors, rough } from "./rough";

@unmanaged class MotionSearch {
  phases: usize;
  predictor0: Mv;
  predictor1: Mv;
  /** The share of the error that counts. It is less while one half of a bi-prediction is searched. */
  errorShare: f32;
  /** The bounds of whole vectors, each way. */
  lowest: Mv;
  highest: Mv;
  /** The best so far, and what it was rounded from. */
  mv: Mv;
  seed: Mv;
  cost: f32;
}
export const search = changetype<MotionSearch>(memory.data(offsetof<MotionSearch>(), 16));

/** Vectors stay well inside the 16 bits that their differences have. */
const MAX_DISPLACEMENT = 4000;
const MAX_STEPS = 32;
/** Four sides, then four corners. */
const AROUND = memory.data<i8>([-1, 0, 1, 0, 0, -1, 0, 1, -1, -1, 1, -1, -1, 1, 1, 1]);
const SIDES = AROUND;
const CORNERS = AROUND + 8;

@inline function stepped(mv: Mv, direction: i32, distance: i32): Mv {
  return mvOf(mvX(mv) + distance * load<i8>(AROUND + 2 * direction), mvY(mv) + distance * load<i8>(AROUND + 2 * direction, 1));
}

@inline function componentBits(difference: i32): i32 {
  return 2 * (32 - clz(abs(difference))) + 1;
}

@inline export function differenceBits(mv: Mv, predictor: Mv): i32 {
  return componentBits(mvX(mv) - mvX(predictor)) + componentBits(mvY(mv) - mvY(predictor));
}

@inline export function vectorCost(mv: Mv): f32 {
  return rough.bitCost * <f32>min(differenceBits(mv, search.predictor0), differenceBits(mv, search.predictor1));
}

@inline function keepIfBetter(mv: Mv, cost: f32): void {
  if (cost < search.cost) {
    search.cost = cost;
    search.mv = mv;
  }
}

/** The vectors tried last in this search, by a hash. */
const TRIED_SLOTS = 32;
const tried = memory.data(4 * TRIED_SLOTS, 16);

@inline function isNew(mv: Mv): bool {
  const slot = <i32>((<u32>mv * 0x9e3779b1) >> 27), fresh = intAt(tried, slot) != mv;
  setInt(tried, slot, mv);
  return fresh;
}

@inline function forgetTried(): void {
  const none = i32x4.splat(i32.MIN_VALUE);
  for (let at = 0; at < 4 * TRIED_SLOTS; at += 32) {
    v128.store(tried + at, none);
    v128.store(tried + at, none, 16);
  }
}

export function beginSearch(phases: usize, predictor0: Mv, predictor1: Mv, errorShare: f32): void {
  search.phases = phases;
  search.predictor0 = predictor0;
  search.predictor1 = predictor1;
  search.errorShare = errorShare;
  search.lowest = mvOf(4 * max(-MAX_DISPLACEMENT, -MAX_BLOCK - rough.x), 4 * max(-MAX_DISPLACEMENT, -MAX_BLOCK - rough.y));
  search.highest = mvOf(4 * min(MAX_DISPLACEMENT, layout.width - rough.x), 4 * min(MAX_DISPLACEMENT, layout.height - rough.y));
  search.cost = INFINITE;
  forgetTried();
}

@inline function bounded(mvs: v128): v128 {
  return i16x8.min_s(i32x4.splat(search.highest), i16x8.max_s(i32x4.splat(search.lowest), mvs));
}

@inline function wholeBlock(mv: Mv): usize {
  return search.phases + (rough.y + (mvY(mv) >> 2)) * layout.stride + rough.x + (mvX(mv) >> 2);
}

/** Tries the whole-sample vector nearest to `seed`. */
export function tryWhole(seed: Mv): void {
  const mv = i32x4.extract_lane(bounded(i32x4.splat(addMv(seed, mvOf(2, 2)))), 0) & ~mvOf(3, 3);
  if (!isNew(mv)) return;
  const cost = vectorCost(mv) + search.errorShare * coarseError(wholeBlock(mv), layout.stride);
  if (cost < search.cost) search.seed = seed;
  keepIfBetter(mv, cost);
}

/** The lengths in bits of four magnitudes, from their exponents as floats. */
@inline function bitLengths(values: v128): v128 {
  const exponents = i32x4.shr_u(f32x4.convert_i32x4_s(i32x4.add(i32x4.add(values, values), i32x4.splat(1))), 23);
  return i32x4.sub(exponents, i32x4.splat(127));
}

@inline function differenceLengths(mvs: v128, predictor: Mv): v128 {
  const magnitudes = i16x8.abs(i16x8.sub(mvs, i32x4.splat(predictor)));
  return i32x4.add(bitLengths(i32x4.shr_u(i32x4.shl(magnitudes, 16), 16)), bitLengths(i32x4.shr_u(magnitudes, 16)));
}

/** The vectors, the costs and the errors of the last four tried together. */
const fourMvs = memory.data(16, 16);
const fourCosts = memory.data(16, 16);
const fourErrors = memory.data(16, 16);

/** Tries the four whole vectors that lie `distance` samples from `centre`, as `pattern` has them. */
export function tryFour(centre: Mv, pattern: usize, distance: i32): void {
  const mvs = bounded(i16x8.add(i32x4.splat(centre), i16x8.mul(v128.load8x8_s(pattern), i16x8.splat(<i16>(4 * distance)))));
  v128.store(fourMvs, mvs);
  const errors = coarseErrors(
    wholeBlock(intAt(fourMvs, 0)), wholeBlock(intAt(fourMvs, 1)), wholeBlock(intAt(fourMvs, 2)), wholeBlock(intAt(fourMvs, 3)), layout.stride,
  );
  const lengths = i32x4.min_s(differenceLengths(mvs, search.predictor0), differenceLengths(mvs, search.predictor1));
  const bitCosts = f32x4.mul(f32x4.convert_i32x4_s(i32x4.add(lengths, i32x4.splat(1))), f32x4.splat(2 * rough.bitCost));
  const costs = f32x4.add(bitCosts, f32x4.mul(errors, f32x4.splat(search.errorShare)));
  v128.store(fourErrors, errors);
  v128.store(fourCosts, costs);
  for (let better = i32x4.bitmask(f32x4.lt(costs, f32x4.splat(search.cost))); better; better &= better - 1) {
    keepIfBetter(intAt(fourMvs, ctz(better)), floatAt(fourCosts, ctz(better)));
    search.seed = search.mv;
  }
}

/** The errors of the four vectors beside the one at which the last descent ended. */
const sideErrors = memory.data(16, 16);

function descend(): void {
  for (let steps = 0; steps < MAX_STEPS; steps++) {
    const centre = search.mv;
    tryFour(centre, SIDES, 1);
    if (search.mv == centre) break;
  }
  v128.store(sideErrors, v128.load(fourErrors));
}

/** Goes downhill from the best seed. If the cost stays above `enough`, it looks in rings up to `range` for a better valley. */
export function searchWhole(range: i32, enough: f32): void {
  descend();
  const centre = search.mv;
  if (search.cost <= enough) return;
  for (let radius = 1; radius <= range; radius *= 2) {
    if (radius > 1) tryFour(centre, SIDES, radius);
    tryFour(centre, CORNERS, radius);
  }
  if (search.mv != centre) descend();
}

/** In quarter samples, where a V through three errors has its tip. */
@inline function tipOffset(before: f32, here: f32, after: f32): i32 {
  return <i32>nearest(clip3<f32>(-2, 2, (2 * (before - after)) / max<f32>(1, max(before, after) - here)));
}

/** After `searchWhole`: where between samples the least error should lie. */
export function guessFraction(): Mv {
  const mv = search.mv, here = (search.cost - vectorCost(mv)) / search.errorShare;
  const x = tipOffset(floatAt(sideErrors, 0), here, floatAt(sideErrors, 1));
  return mvOf(mvX(mv) + x, mvY(mv) + tipOffset(floatAt(sideErrors, 2), here, floatAt(sideErrors, 3)));
}

/** Changes to the finer measure of error, from `mv`. */
export function beginFine(mv: Mv): void {
  search.cost = INFINITE;
  forgetTried();
  tryFine(mv);
}

export function tryFine(mv: Mv): void {
  if (!isNew(mv)) return;
  const cost = vectorCost(mv);
  if (cost < search.cost) keepIfBetter(mv, cost + search.errorShare * singleError(search.phases, mv));
}

/** Up to `rounds` steps of `distance` quarter samples. */
export function refine(distance: i32, rounds: i32, directions: i32): void {
  for (let round = 0; round < rounds; round++) {
    const centre = search.mv;
    for (let direction = 0; direction < directions; direction++) tryFine(stepped(centre, direction, distance));
    if (search.mv == centre) return;
  }
}

/** Once the fine search has begun. `steps`, from 0 to 4, says how far it goes beyond the predictors. */
export function finishFine(steps: i32): void {
  tryFine(search.predictor0);
  tryFine(search.predictor1);
  const directions = steps > 3 ? 8 : 4;
  if (steps > 2) refine(2, 2, directions);
  if (steps) refine(1, steps > 1 ? 4 : 1, directions);
}
