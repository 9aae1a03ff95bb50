// Chooses a block's levels by the cheapest path through the states of their contexts. Errors are in squared steps, and
// every cost is against leaving the block empty.
import { binRate, ONE_BIT } from "../../common/cabac/probabilities";
import { INFINITE } from "../../common/decisions/distortion";
import { MAX_QP } from "../../common/limits";
import { byteAt, copyVectors, floatAt, intAt, setFloat, setInt } from "../../common/memory";
import { codedBit, Macroblock, quadrantBits } from "../reconstruction/macroblock";
import { frequencyClass, levelScale, SCAN_POSITIONS, TABLE_ENTRIES, tableStart, ZIGZAG } from "../reconstruction/scans";
import {
  CHROMA_DC, codedBlockContext, firstBinIncrement, firstPosition, lastContext, lastPosition, laterBinIncrement, LEVEL_PREFIX,
  LEVEL_STATES, levelContexts, LevelState, LUMA_8X8, LUMA_DC, nextLevelState, significanceContext,
} from "../syntax/residual-contexts";

/** A level below this share of a step is never worth its bits. */
const LEAST_MAGNITUDE: f32 = 0.55;
/** What the forward and the inverse transform together make of a frequency, by its class, in 64ths each way. */
const GAINS_4X4 = memory.data<f32>([4, 5, 4]);
const GAINS_8X8 = memory.data<f32>([8, 9.03125, 5]);

/** For each QP and place: the steps in a coefficient of 1, and the coefficient above which a level may pay. */
const perSteps = memory.data(4 * (MAX_QP + 1) * TABLE_ENTRIES, 16);
const thresholds = memory.data(2 * (MAX_QP + 1) * TABLE_ENTRIES, 16);
const squaredSteps = memory.data(4 * (MAX_QP + 1), 16);

export function buildQuantizerTables(): void {
  for (let qp = 0; qp <= MAX_QP; qp++) {
    const step = <f32>levelScale(qp, 0) / 16;
    setFloat(squaredSteps, qp, step * step);
    for (let entry = 0; entry < TABLE_ENTRIES; entry++) {
      const size = entry < tableStart(8) ? 4 : 8, place = entry - tableStart(size), gains = size == 4 ? GAINS_4X4 : GAINS_8X8;
      const gain = floatAt(gains, frequencyClass(place / size)) * floatAt(gains, frequencyClass(place % size));
      const perStep = <f32>(size == 4 ? 64 : 256) / (gain * <f32>levelScale(qp, entry));
      setFloat(perSteps, qp * TABLE_ENTRIES + entry, perStep);
      store<i16>(thresholds + 2 * (qp * TABLE_ENTRIES + entry), <i32>(LEAST_MAGNITUDE / perStep));
    }
  }
}

/** The block in hand. DC coefficients that are transformed together all have the scale of the first, halved. */
let category = 0;
let places: usize = 0;
let limits: usize = 0;

@inline function isDc(): bool {
  return category == LUMA_DC || category == CHROMA_DC;
}

@inline function placeOf(position: i32): i32 {
  return category == CHROMA_DC ? position : byteAt(places, position);
}

/** The scan positions that may have a level. */
function findCandidates(coefficients: usize): u64 {
  const count = lastPosition(category) + 1, dcLimit = i16x8.shl(v128.load16_splat(limits), 1);
  let found: u64 = 0, candidates: u64 = 0;
  for (let at = 0; at < 2 * count; at += 32) {
    const low = i16x8.gt_s(i16x8.abs(v128.load(coefficients + at)), isDc() ? dcLimit : v128.load(limits + at));
    const high = i16x8.gt_s(i16x8.abs(v128.load(coefficients + at, 16)), isDc() ? dcLimit : v128.load(limits + at, 16));
    found |= <u64>i8x16.bitmask(i8x16.narrow_i16x8_s(low, high)) << <u64>(at >> 1);
  }
  if (category == CHROMA_DC) return found & 15;
  const positions = SCAN_POSITIONS + (places - ZIGZAG);
  for (found &= ~(<u64>firstPosition(category)); found; found &= found - 1) candidates |= (<u64>1) << <u64>byteAt(positions, <i32>ctz(found));
  return candidates;
}

/** The rate of a level, its sign included. */
@inline function levelRate(offset: i32, state: LevelState, level: i32): i32 {
  const rate = ONE_BIT + binRate(offset + firstBinIncrement(state), i32(level > 1)), later = offset + laterBinIncrement(state);
  if (level == 1) return rate;
  if (level <= LEVEL_PREFIX) return rate + (level - 2) * binRate(later, 1) + binRate(later, 0);
  return rate + (LEVEL_PREFIX - 1) * binRate(later, 1) + ONE_BIT * (63 - 2 * clz(level - LEVEL_PREFIX));
}

/** The cost of the best path to each state, before and after a position. State 0 has no levels yet. */
const STATE_BYTES = 4 * LEVEL_STATES;
const costs = memory.data(2 * STATE_BYTES, 16);
const nextCosts = costs + STATE_BYTES;
/** For each position and state: the level there, times eight, plus the state before. */
const choices = memory.data(64 * STATE_BYTES, 16);

@inline function addToPaths(to: usize, cost: f32): void {
  v128.store(to, f32x4.add(v128.load(costs), f32x4.replace_lane(f32x4.splat(cost), 0, 0)));
  v128.store(to, f32x4.add(v128.load(costs, 16), f32x4.splat(cost)), 16);
}

/** Takes all paths past one position, whose coefficient is `exact` steps. Gives the states that have one now. */
@inline function extendPaths(reached: i32, position: i32, exact: f32, lambda: f32): i32 {
  const flagged = position < lastPosition(category), offset = levelContexts(category), chosen = choices + position * STATE_BYTES;
  const significance = significanceContext(category, flagged ? position : 1), last = lastContext(category, flagged ? position : 1);
  const lastRate = flagged ? binRate(significance, 1) + binRate(last, 1) : 0, innerRate = binRate(significance, 1) + binRate(last, 0);
  addToPaths(nextCosts, lambda * <f32>binRate(significance, 0));
  v128.store(chosen, i32x4(0, 1, 2, 3));
  v128.store(chosen, i32x4(4, 5, 6, 7), 16);
  const rounded = max(1, <i32>(exact + 0.5));
  let now = reached;
  for (let level = rounded; level >= max(1, rounded - 1); level--) {
    const error = <f32>level * (<f32>level - 2 * exact);
    for (let left = reached; left; left &= left - 1) {
      const state = ctz(left), next = nextLevelState(state, level);
      const cost = floatAt(costs, state) + error + lambda * <f32>((state ? innerRate : lastRate) + levelRate(offset, state, level));
      if (cost >= floatAt(nextCosts, next)) continue;
      setFloat(nextCosts, next, cost);
      setInt(chosen, next, LEVEL_STATES * level + state);
      now |= 1 << next;
    }
  }
  copyVectors(costs, nextCosts, STATE_BYTES);
  return now;
}

/** Of the block quantized last: the squared error that its levels remove, and their rate with the block's flag. */
export let errorRemoved: f32 = 0;
export let levelsRate: f32 = 0;

/** Gives the block its levels, and marks it as coded; or gives false. `rateLambda` is the squared error that a unit of rate is worth. */
export function quantize(mb: Macroblock, block: i32, blockCategory: i32, coefficients: usize, qp: i32, rateLambda: f32): bool {
  const start = tableStart(blockCategory == LUMA_8X8 ? 8 : 4), scales = perSteps + 4 * (qp * TABLE_ENTRIES + start);
  category = blockCategory;
  places = ZIGZAG + start;
  limits = thresholds + 2 * (qp * TABLE_ENTRIES + start);
  const flag = category == LUMA_8X8 ? -1 : codedBlockContext(mb, block, category), candidates = findCandidates(coefficients);
  errorRemoved = 0;
  levelsRate = flag < 0 ? 0 : <f32>binRate(flag, 0);
  if (!candidates) return false;

  const lambda = rateLambda / floatAt(squaredSteps, qp), dcScale = floatAt(scales, 0) / 2;
  v128.store(costs, f32x4(0, INFINITE, INFINITE, INFINITE));
  v128.store(costs, f32x4.splat(INFINITE), 16);
  let reached = 1, zerosRate = 0;
  for (let position = 63 - <i32>clz(candidates); position >= firstPosition(category); position--) {
    if (!((candidates >> <u64>position) & 1)) {
      zerosRate += binRate(significanceContext(category, position), 0);
      continue;
    }
    if (zerosRate) addToPaths(costs, lambda * <f32>zerosRate);
    zerosRate = 0;
    const place = placeOf(position), magnitude = <f32>abs(<i32>load<i16>(coefficients + 2 * place));
    reached = extendPaths(reached, position, magnitude * (isDc() ? dcScale : floatAt(scales, place)), lambda);
  }
  let state = 1;
  for (let other = 2; other < LEVEL_STATES; other++) if (floatAt(costs, other) < floatAt(costs, state)) state = other;
  const cost = floatAt(costs, state) + lambda * <f32>(zerosRate + (flag < 0 ? 0 : binRate(flag, 1)));
  if (cost >= lambda * levelsRate) return false;

  let mask: u64 = 0, removed: f32 = 0;
  for (let left = candidates; state; left &= left - 1) {
    const position = <i32>ctz(left), choice = intAt(choices + position * STATE_BYTES, state), level = choice / LEVEL_STATES;
    state = choice & (LEVEL_STATES - 1);
    if (!level) continue;
    const place = placeOf(position), coefficient: i32 = load<i16>(coefficients + 2 * place);
    store<i16>(mb.levels(block) + 2 * position, coefficient < 0 ? -level : level);
    mask |= (<u64>1) << <u64>position;
    removed += <f32>level * (2 * <f32>abs(coefficient) * (isDc() ? dcScale : floatAt(scales, place)) - <f32>level);
  }
  mb.setMask(block, mask);
  mb.coded |= category == LUMA_8X8 ? quadrantBits(block >> 2) : codedBit(block);
  errorRemoved = removed * floatAt(squaredSteps, qp);
  levelsRate = (cost + removed) / lambda;
  return true;
}
