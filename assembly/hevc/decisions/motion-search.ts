// Finds the vector of the rough block in one reference: from seeds, by whole samples, then by halves and quarters.
import { clip3, intAt, setInt } from "../memory";
import { Mv, mvOf, mvX, mvY } from "../reconstruction/motion";
import { CTB_SIZE, layout } from "../reconstruction/picture";
import { INFINITE } from "./distortion";
import { singleError } from "./phases";
import { coarseError, rough } from "./rough";

@unmanaged class MotionSearch {
  phases: usize;
  predictor0: Mv;
  predictor1: Mv;
  /** The share of the error that counts. It is less while one half of a bi-prediction is searched. */
  errorShare: f32;
  mv: Mv;
  cost: f32;
}
export const search = changetype<MotionSearch>(memory.data(offsetof<MotionSearch>(), 16));

/** Vectors stay well inside the 16 bits that their differences have. */
const MAX_DISPLACEMENT = 4000;
const MAX_STEPS = 32;
/** Four sides, then four corners. */
const AROUND = memory.data<i8>([-1, 0, 1, 0, 0, -1, 0, 1, -1, -1, 1, -1, -1, 1, 1, 1]);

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

/** Vectors already tried in this search, by a hash. */
const TRIED_SLOTS = 64;
const tried = memory.data(4 * TRIED_SLOTS, 16);

@inline function isNew(mv: Mv): bool {
  const slot = <i32>((<u32>mv * 0x9e3779b1) >> 26), fresh = intAt(tried, slot) != mv;
  setInt(tried, slot, mv);
  return fresh;
}

@inline function forgetTried(): void {
  for (let at = 0; at < 4 * TRIED_SLOTS; at += 16) v128.store(tried + at, i32x4.splat(i32.MIN_VALUE));
}

export function beginSearch(phases: usize, predictor0: Mv, predictor1: Mv, errorShare: f32): void {
  search.phases = phases;
  search.predictor0 = predictor0;
  search.predictor1 = predictor1;
  search.errorShare = errorShare;
  search.cost = INFINITE;
  forgetTried();
}

/** Tries the whole-sample vector nearest to `seed`. */
export function tryWhole(seed: Mv): void {
  const x = clip3(max(-MAX_DISPLACEMENT, -CTB_SIZE - rough.x), min(MAX_DISPLACEMENT, layout.width - rough.x), (mvX(seed) + 2) >> 2);
  const y = clip3(max(-MAX_DISPLACEMENT, -CTB_SIZE - rough.y), min(MAX_DISPLACEMENT, layout.height - rough.y), (mvY(seed) + 2) >> 2);
  const mv = mvOf(4 * x, 4 * y), cost = vectorCost(mv);
  if (cost >= search.cost || !isNew(mv)) return;
  keepIfBetter(mv, cost + search.errorShare * coarseError(search.phases + (rough.y + y) * layout.stride + rough.x + x, layout.stride));
}

function descend(): void {
  for (let steps = 0; steps < MAX_STEPS; steps++) {
    const centre = search.mv;
    for (let direction = 0; direction < 4; direction++) tryWhole(stepped(centre, direction, 4));
    if (search.mv == centre) return;
  }
}

/** Goes downhill from the best seed, then looks in rings up to `range` samples for a better valley. */
export function searchWhole(range: i32): void {
  descend();
  const centre = search.mv;
  for (let radius = 1; radius <= range; radius *= 2) {
    for (let direction = radius > 1 ? 0 : 4; direction < 8; direction++) tryWhole(stepped(centre, direction, 4 * radius));
  }
  if (search.mv != centre) descend();
}

/** Changes to the finer measure of error, from `mv`. */
export function beginFine(mv: Mv): void {
  search.cost = INFINITE;
  forgetTried();
  tryFine(mv);
}

export function tryFine(mv: Mv): void {
  const cost = vectorCost(mv);
  if (cost < search.cost && isNew(mv)) keepIfBetter(mv, cost + search.errorShare * singleError(search.phases, mv));
}

/** Up to `rounds` steps of `distance` quarter samples. */
export function refine(distance: i32, rounds: i32, directions: i32): void {
  for (let round = 0; round < rounds; round++) {
    const centre = search.mv;
    for (let direction = 0; direction < directions; direction++) tryFine(stepped(centre, direction, distance));
    if (search.mv == centre) return;
  }
}
