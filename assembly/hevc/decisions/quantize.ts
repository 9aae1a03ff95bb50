// Rate-distortion optimized quantization. Errors are in squared steps, and every cost is against leaving a value zero.
import { binRate, ONE_BIT } from "../../common/cabac/probabilities";
import { byteAt, clearVectors, floatAt, intAt, setFloat, setInt } from "../../common/memory";
import { DEEP } from "../../sample";
import { unitsIn } from "../reconstruction/coding-unit";
import { stepOf } from "../reconstruction/residual";
import {
  codedNeighbours, isSignHidden, levelContextSet, levelX, levelY, prepareSignificance, significanceContext, subBlockContext,
} from "../syntax/residual-contexts";
import { maskInScanOrder, rasterIndices, rowPair, scanOrder, SUB_BLOCK, subBlockAt, valueAt } from "../syntax/scans";
import { choiceAt, levelCost, MAX_SUB_BLOCKS } from "./level-choice";
import { firstLevelState, lastRate, LevelState, nextLevelState, prepareLastRates, sawGreater1 } from "./level-rates";
import { changedPosition, hideSign } from "./sign-hiding";

/** For each sub-block: a bit for each position that may have a level, and later for each that has. */
const masks = memory.data(4 * MAX_SUB_BLOCKS, 4);
/** The cost of each sub-block's own flag. */
const subBlockCosts = memory.data(4 * MAX_SUB_BLOCKS, 4);

/** The block in hand. */
let coefficients: usize = 0;
let plane = 0;
let log2Size = 0;
let scan = 0;
let perStep: f32 = 0;
/** In squared steps, for each unit of rate. */
let lambda: f32 = 0;

/** A level below this share of a step is never worth its bits. */
const LEAST_MAGNITUDE: f32 = 0.55;

/** Gives the last sub-block that may have a level, or -1. */
function findCandidates(): i32 {
  const threshold = i16x8.splat(<i16>(LEAST_MAGNITUDE / perStep)), indices = rasterIndices(scan);
  let last = -1;
  for (let i = 0; i < unitsIn(log2Size); i++) {
    const origin = subBlockAt(coefficients, byteAt(scanOrder(scan, log2Size - 2), i), log2Size);
    const top = i16x8.gt_s(i16x8.abs(rowPair(origin, 0, log2Size)), threshold);
    const mask = maskInScanOrder(top, i16x8.gt_s(i16x8.abs(rowPair(origin, 1, log2Size)), threshold), indices);
    setInt(masks, i, mask);
    if (mask) last = i;
  }
  return last;
}

let state: LevelState = 0;

/** Chooses each level of a sub-block, going on from `state`, and gives their cost. */
function chooseLevels(subBlock: i32, place: i32, isLast: bool): f32 {
  const origin = subBlockAt(coefficients, place, log2Size), order = scanOrder(scan, 2), candidates = intAt(masks, subBlock);
  let total: f32 = 0, significant = 0, now = state;
  for (let position = isLast ? 31 - clz(candidates) : SUB_BLOCK - 1; position >= 0; position--) {
    const choice = choiceAt(subBlock, position), context = significanceContext(position);
    let exact = <f32>abs(<i32>load<i16>(valueAt(origin, byteAt(order, position), log2Size))) * perStep;
    // At QPs below 0 a level could outgrow its 16 bits. Hiding a sign may add one more.
    if (DEEP) exact = min<f32>(exact, <f32>(i16.MAX_VALUE - 2));
    let cost = lambda * <f32>binRate(context, 0), flagCost = cost, chosen = 0;
    choice.state = now;
    if ((candidates >> position) & 1) {
      const rounded = max(1, <i32>(exact + 0.5)), setCost = lambda * <f32>binRate(context, 1);
      for (let level = rounded; level >= max(1, rounded - 1); level--) {
        const own = setCost + levelCost(exact, now, level, lambda);
        if (own >= cost) continue;
        cost = own;
        chosen = level;
      }
      if (chosen) {
        flagCost = setCost;
        significant |= 1 << position;
        now = nextLevelState(now, chosen);
      }
    }
    choice.exact = exact;
    choice.level = chosen;
    choice.significanceContext = context;
    choice.cost = cost;
    choice.flagCost = flagCost;
    // Zeros ahead of the block's last level are not coded.
    if (significant || !isLast) total += cost;
  }
  state = now;
  setInt(masks, subBlock, significant);
  return total;
}

/** Chooses all levels and drops sub-blocks that do not pay. Gives the cost, but for that of the last position. */
function chooseSubBlocks(last: i32): f32 {
  let total: f32 = 0, coded: u64 = 0, afterGreater1 = false;
  for (let i = last; i >= 0; i--) {
    const place = byteAt(scanOrder(scan, log2Size - 2), i), neighbours = codedNeighbours(coded, place);
    const context = subBlockContext(plane, neighbours), flagged = i > 0 && coded != 0, implied = i == 0 && coded != 0;
    const emptyCost = flagged ? lambda * <f32>binRate(context, 0) : 0, flagCost = flagged ? lambda * <f32>binRate(context, 1) : 0;
    let cost = flagCost;
    if (intAt(masks, i) || implied) {
      prepareSignificance(plane, log2Size, scan, place, neighbours);
      state = firstLevelState(levelContextSet(plane, i, afterGreater1));
      cost += chooseLevels(i, place, !coded);
    }
    const kept = implied || (intAt(masks, i) != 0 && (!flagged || cost < emptyCost));
    setFloat(subBlockCosts, i, kept ? flagCost : emptyCost);
    total += kept ? cost : emptyCost;
    if (kept) {
      coded |= (<u64>1) << <u64>place;
      afterGreater1 = sawGreater1(state);
    } else {
      setInt(masks, i, 0);
    }
  }
  return total;
}

let bestCost: f32 = 0;

/** Tries each level as the last, from the end back to the first above 1. Gives its scan position, or -1 for no levels. */
function chooseLast(last: i32, total: f32): i32 {
  let best = -1, begun = false;
  bestCost = 0;
  prepareLastRates(plane, log2Size);
  for (let i = last; i >= 0; i--) {
    const significant = intAt(masks, i), place = byteAt(scanOrder(scan, log2Size - 2), i);
    total -= floatAt(subBlockCosts, i);
    if (!significant) continue;
    for (let position = begun ? SUB_BLOCK - 1 : 31 - clz(significant); position >= 0; position--) {
      const choice = choiceAt(i, position), inner = byteAt(scanOrder(scan, 2), position);
      if (choice.level) {
        const cost = total - choice.flagCost + lambda * <f32>lastRate(scan, levelX(place, inner), levelY(place, inner));
        if (cost < bestCost) {
          bestCost = cost;
          best = i * SUB_BLOCK + position;
        }
        if (choice.level > 1 && best >= 0) return best;
      }
      total -= choice.cost;
    }
    begun = true;
  }
  return best;
}

/**
 * Quantizes a block into `levels`, and gives about their rate; or 0, and no levels, if none are worth it.
 * `rateLambda` is the squared error that one unit of rate is worth.
 */
export function quantize(levels: usize, block: usize, blockPlane: i32, log2BlockSize: i32, blockScan: i32, qp: i32, rateLambda: f32): i32 {
  const step = stepOf(qp);
  coefficients = block;
  plane = blockPlane;
  log2Size = log2BlockSize;
  scan = blockScan;
  // The forward transform leaves its results larger than an orthonormal one would.
  perStep = 1 / (step * <f32>(128 >> log2Size));
  lambda = rateLambda / (step * step);
  const lastCandidate = findCandidates();
  if (lastCandidate < 0) return 0;
  const last = chooseLast(lastCandidate, chooseSubBlocks(lastCandidate));
  if (last < 0) return 0;

  clearVectors(levels, 2 << (2 * log2Size));
  let cost = bestCost, saved: f32 = 0;
  for (let i = last >> 4, end = last & 15; i >= 0; i--, end = SUB_BLOCK - 1) {
    const significant = intAt(masks, i) & ((2 << end) - 1), place = byteAt(scanOrder(scan, log2Size - 2), i);
    if (!significant) continue;
    const from = subBlockAt(block, place, log2Size), to = subBlockAt(levels, place, log2Size);
    let left = significant;
    if (isSignHidden(significant)) {
      cost += hideSign(i, significant, end, i == last >> 4, from, log2Size, scan, lambda) - lambda * <f32>ONE_BIT;
      left |= 1 << changedPosition;
    }
    for (; left; left &= left - 1) {
      const choice = choiceAt(i, ctz(left)), inner = byteAt(scanOrder(scan, 2), ctz(left));
      store<i16>(valueAt(to, inner, log2Size), load<i16>(valueAt(from, inner, log2Size)) < 0 ? -choice.level : choice.level);
      saved += <f32>choice.level * (2 * choice.exact - <f32>choice.level);
    }
  }
  return max(ONE_BIT, <i32>min<f32>((cost + saved) / lambda, 1e9));
}
