// The coding unit being tried, and the best so far at each size of the coding tree.
import { coder } from "../../common/cabac/bins";
import { distortion, INFINITE, objective, rateCost } from "../../common/decisions/distortion";
import { allocate, allocateSamples } from "../../common/memory";
import { copySamples, layout, sampleAt, subsampling } from "../../common/picture";
import { CTB_SIZE, LOG2_CTB, LOG2_MIN_CB } from "../reconstruction/block-sizes";
import { CodingUnit, copyCodingUnit, newCodingUnit } from "../reconstruction/coding-unit";
import { slice } from "../reconstruction/slice";
import { tools } from "../reconstruction/tools";
import { recordCodingUnit } from "../reconstruction/units";
import { codeCodingUnit, codePrediction, codeSplitFlag } from "../syntax/coding-unit";
import { ENTROPY_STATE_BYTES, restoreEntropyState, saveEntropyState } from "../syntax/contexts";
import { keptCodingUnit } from "../syntax/slice-data";
import { beginQuantizationGroup } from "../syntax/transform-tree";
import { chooseGroupQp } from "./group-qp";
import { offsetInCtb, PREDICTION_STRIDE, predictionAt } from "./search-residual";

@unmanaged export class Contest {
  best: CodingUnit;
  cost: f32;
  distortion: f32;
  rate: i32;
  /** The least rough cost of any prediction so far. */
  roughCost: f32;
  /** The best one's samples, laid out like the prediction. */
  samples: usize;
  /** The entropy state ahead of the block, and after the best. */
  before: usize;
  after: usize;
}
const CONTEST_BYTES = 32;
const contests = memory.data((LOG2_CTB - LOG2_MIN_CB + 1) * CONTEST_BYTES, 16);

@inline export function contestAt(log2Size: i32): Contest {
  return changetype<Contest>(contests + (log2Size - LOG2_MIN_CB) * CONTEST_BYTES);
}

export let trial = changetype<CodingUnit>(0);
let groupQp = 0;

export function allocateTrials(): void {
  trial = newCodingUnit();
  for (let log2Size = LOG2_MIN_CB; log2Size <= LOG2_CTB; log2Size++) {
    const contest = contestAt(log2Size);
    contest.best = newCodingUnit();
    contest.samples = allocateSamples(offsetInCtb(2, CTB_SIZE - 1, CTB_SIZE - 1) + 1);
    contest.before = allocate(ENTROPY_STATE_BYTES);
    contest.after = allocate(ENTROPY_STATE_BYTES);
  }
}

/** Opens the contest for a block, with the entropy state as it is now. */
export function openContest(x: i32, y: i32, log2Size: i32): Contest {
  if (log2Size >= tools.log2QuantizationGroup) {
    beginQuantizationGroup(x, y);
    groupQp = chooseGroupQp(x, y, log2Size);
  }
  const contest = contestAt(log2Size);
  contest.cost = contest.roughCost = INFINITE;
  saveEntropyState(contest.before);
  trial.x = x;
  trial.y = y;
  trial.log2Size = log2Size;
  trial.qp = <u8>groupQp;
  return contest;
}

@inline function trialSamples(plane: i32, x: i32, y: i32): usize {
  return trial.hasResidual ? sampleAt(slice.work, plane, x, y) : predictionAt(plane, x, y);
}
@inline function trialStride(): i32 {
  return trial.hasResidual ? layout.stride : PREDICTION_STRIDE;
}

function trialError(): f32 {
  let error: f32 = 0;
  for (let plane = 0; plane < objective.planes; plane++) {
    const shift = subsampling(plane), x = trial.x >> shift, y = trial.y >> shift;
    error += distortion(plane, x, y, trial.log2Size - shift, trialSamples(plane, x, y), trialStride());
  }
  return error;
}

/**
 * Costs the trial by the syntax itself, and keeps it if it is the best so far. Gives its distortion. An estimated
 * residual has no syntax, and counts by `treeCost`.
 */
export function judgeTrial(treeCost: f32): f32 {
  const log2Size = trial.log2Size, contest = contestAt(log2Size), estimated = objective.estimated && trial.hasResidual;
  const error = estimated ? treeCost : trialError();
  if (error >= contest.cost) return error;
  coder.rate = 0;
  codeSplitFlag(trial.x, trial.y, log2Size, false);
  if (estimated) codePrediction(trial);
  else codeCodingUnit(trial);
  const cost = error + rateCost(coder.rate);
  if (cost < contest.cost) {
    contest.cost = cost;
    contest.distortion = error;
    contest.rate = coder.rate;
    copyCodingUnit(contest.best, trial, !objective.estimated);
    saveEntropyState(contest.after);
    for (let plane = 0; plane < objective.planes; plane++) {
      const shift = subsampling(plane), x = trial.x >> shift, y = trial.y >> shift, size = 1 << (log2Size - shift);
      copySamples(contest.samples + offsetInCtb(plane, x, y), PREDICTION_STRIDE, trialSamples(plane, x, y), trialStride(), size, size);
    }
  }
  restoreEntropyState(contest.before);
  trial.qp = <u8>groupQp;
  return error;
}

/** Makes the best of a contest part of the picture. */
export function commitBest(contest: Contest): void {
  const cu = contest.best;
  copyCodingUnit(keptCodingUnit(cu.x, cu.y), cu, !objective.estimated);
  recordCodingUnit(cu);
  restoreEntropyState(contest.after);
  for (let plane = 0; plane < objective.planes; plane++) {
    const shift = subsampling(plane), x = cu.x >> shift, y = cu.y >> shift, size = 1 << (cu.log2Size - shift);
    copySamples(sampleAt(slice.work, plane, x, y), layout.stride, contest.samples + offsetInCtb(plane, x, y), PREDICTION_STRIDE, size, size);
  }
}
