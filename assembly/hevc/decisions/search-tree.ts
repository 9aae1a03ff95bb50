// The coding quadtree, from the top down, with early ends.
import { coder } from "../../common/cabac/bins";
import { bitsCost, INFINITE, meanWeight, rateCost } from "../../common/decisions/distortion";
import { rough, setRoughLambda } from "../../common/decisions/rough";
import { layout, quadrantX, quadrantY } from "../../common/picture";
import { LOG2_CTB, LOG2_MIN_CB } from "../reconstruction/block-sizes";
import { PART_2Nx2N, PART_NxN } from "../reconstruction/coding-unit";
import { isInPicture } from "../reconstruction/ctb-grid";
import { slice, SLICE_I } from "../reconstruction/slice";
import { codeSplitFlag } from "../syntax/coding-unit";
import { rankMerge, searchMerge, searchPartitions, searchWholeBlock } from "./search-inter";
import { searchIntra } from "./search-intra";
import { forgetMotion } from "./search-motion";
import {
  firstQuarterShare, largestSearched, lateMergeThreshold, mergeMargin, partitions, partitionThreshold, quarterIntraAlways, quarterIntraThreshold,
  quietSplitThreshold, searchedSkipThreshold, skipSplitThreshold, skipThreshold, smallestSearched, splitThreshold,
} from "./settings";
import { commitBest, Contest, openContest, trial } from "./trial";

/** A block too large for a search of its own is split untried if its best merge has this rough cost. */
const HOPELESS_MERGE: f32 = 40;

/** Whether a cost is small for a block of this size. `threshold` is in bits for each sample along a side. */
@inline function isBelow(cost: f32, threshold: f32, log2Size: i32): bool {
  return cost < bitsCost(threshold * <f32>(1 << log2Size));
}

/** False if a skip ends the search. */
function searchInter(contest: Contest): bool {
  const log2Size = trial.log2Size, best = contest.best, searched = log2Size >= smallestSearched && log2Size <= largestSearched;
  rankMerge(contest);
  // Where a skip is unlikely, the search comes first, as it may spare the trial of the merge.
  const mergesFirst = !searched || contest.roughCost < lateMergeThreshold * rough.bitCost * <f32>(1 << log2Size);
  if (mergesFirst) {
    if (log2Size > largestSearched && contest.roughCost > HOPELESS_MERGE * rough.bitCost * <f32>(1 << log2Size)) return true;
    searchMerge(contest, INFINITE);
    if (best.skip && isBelow(contest.distortion, skipThreshold, log2Size)) return false;
  }
  if (searched) searchWholeBlock(contest);
  if (!mergesFirst) searchMerge(contest, mergeMargin * contest.roughCost + 1);
  if (best.skip && isBelow(contest.distortion, searchedSkipThreshold, log2Size)) return false;
  if (partitions && !isBelow(contest.cost, partitionThreshold, log2Size)) searchPartitions(contest);
  return true;
}

function searchCodingUnit(contest: Contest): void {
  const log2Size = trial.log2Size;
  setRoughLambda(meanWeight(trial.x, trial.y, log2Size));
  if (slice.type != SLICE_I && !searchInter(contest)) return;
  if (log2Size < LOG2_CTB || layout.planes == 1) searchIntra(contest, PART_2Nx2N);
  if (log2Size == LOG2_MIN_CB && (contest.best.intra || quarterIntraAlways) && !isBelow(contest.cost, quarterIntraThreshold, log2Size)) searchIntra(contest, PART_NxN);
}

function isWorthSplitting(contest: Contest, log2Size: i32): bool {
  if (contest.cost == INFINITE) return true;
  if (log2Size == LOG2_MIN_CB) return false;
  return !isBelow(contest.cost, contest.best.skip ? skipSplitThreshold : contest.best.hasResidual ? splitThreshold : quietSplitThreshold, log2Size);
}

/** The rate of what `searchTree` decided last. */
export let treeRate = 0;

/** Decides a block, makes it part of the picture, and gives its cost. */
export function searchTree(x: i32, y: i32, log2Size: i32): f32 {
  treeRate = 0;
  if (!isInPicture(x, y)) return 0;
  const contest = openContest(x, y, log2Size), half = log2Size - 1;
  forgetMotion(log2Size);
  if (isInPicture(x + (1 << log2Size) - 1, y + (1 << log2Size) - 1)) searchCodingUnit(contest);
  if (isWorthSplitting(contest, log2Size)) {
    coder.rate = 0;
    codeSplitFlag(x, y, log2Size, true);
    let cost = rateCost(coder.rate), rate = coder.rate, done = 0;
    for (; done < 4 && cost < contest.cost * (done ? min<f32>(1, firstQuarterShare + <f32>(done - 1) / 4) : 1); done++) {
      cost += searchTree(quadrantX(x, done, half), quadrantY(y, done, half), half);
      rate += treeRate;
    }
    treeRate = rate;
    if (done == 4 && cost < contest.cost) return cost;
  }
  commitBest(contest);
  treeRate = contest.rate;
  return contest.cost;
}
