// Intra modes: all are ranked roughly, from coarse to fine, and the best few are coded.
import { binRate, ONE_BIT } from "../../common/cabac/probabilities";
import { bitsCost, INFINITE, objective, rateCost } from "../../common/decisions/distortion";
import { rough, roughError, roughRate, setRoughBlock, takeCheapest, transformedError } from "../../common/decisions/rough";
import { floatAt, setFloat } from "../../common/memory";
import { layout, quadrantX, quadrantY, sampleAt } from "../../common/picture";
import { LOG2_MAX_TB, LOG2_MIN_CB, LOG2_MIN_TB } from "../reconstruction/block-sizes";
import { CHROMA_FROM_LUMA, INTRA_DC, INTRA_MODES, INTRA_PLANAR, PART_2Nx2N } from "../reconstruction/coding-unit";
import { gatherNeighbours, predictIntra } from "../reconstruction/intra";
import { candidateMode, chromaMode, mostProbableModes } from "../reconstruction/intra-modes";
import { tools } from "../reconstruction/tools";
import { lumaModeRate } from "../syntax/coding-unit";
import { INTRA_CHROMA_PRED_MODE } from "../syntax/contexts";
import { modeAlongEdges } from "./edge-direction";
import { codeChromaTree, PREDICTION_STRIDE, predictionAt, searchLumaTree } from "./search-residual";
import {
  chromaTrials, intraGuessMargin, intraMargin, intraPenalty, intraRefinement, intraStep, intraTransformSplits, intraTrials,
} from "./settings";
import { Contest, judgeTrial, trial } from "./trial";

const roughCosts = memory.data(4 * (INTRA_MODES + 1), 16);
const FIRST_ANGULAR = 2;
/** A mode whose rough cost is this many times the best one's is not coded. */
const ROUGH_MARGIN: f32 = 1.25;
/** `ROUGH_MARGIN` for the most probable mode, whose rough cost flatters it least. */
const PROBABLE_MARGIN: f32 = 1.5;

let candidates = 0;
let bestAngular = 0;
let leastRough: f32 = 0;

function rankMode(mode: i32, log2Size: i32): void {
  if (mode >= INTRA_MODES || floatAt(roughCosts, mode) != INFINITE) return;
  const predicted = predictionAt(0, rough.x, rough.y);
  predictIntra(predicted, PREDICTION_STRIDE, 0, log2Size, mode);
  const cost = roughError(predicted, PREDICTION_STRIDE) + roughRate(lumaModeRate(candidates, mode));
  setFloat(roughCosts, mode, cost);
  leastRough = min(leastRough, cost);
  if (mode >= FIRST_ANGULAR && cost < floatAt(roughCosts, bestAngular)) bestAngular = mode;
}

/** False if the block is plainly worse than `rival`, the rough cost of an inter prediction. */
function rankModes(x: i32, y: i32, log2Size: i32, rival: f32): bool {
  setRoughBlock(x, y, 1 << log2Size, 1 << log2Size);
  gatherNeighbours(0, x, y, log2Size);
  for (let mode = 0; mode < INTRA_MODES; mode += 4) v128.store(roughCosts + 4 * mode, f32x4.splat(INFINITE));
  bestAngular = FIRST_ANGULAR;
  leastRough = INFINITE;
  rankMode(INTRA_PLANAR, log2Size);
  rankMode(candidateMode(candidates, 0), log2Size);
  rankMode(modeAlongEdges(rough.target, 1 << log2Size), log2Size);
  if (leastRough / intraGuessMargin > rival) return false;
  rankMode(candidateMode(candidates, 1), log2Size);
  if (intraRefinement) {
    rankMode(candidateMode(candidates, 2), log2Size);
    rankMode(INTRA_DC, log2Size);
  }
  for (let mode = FIRST_ANGULAR; intraStep && mode < INTRA_MODES; mode += intraStep) rankMode(mode, log2Size);
  for (let step = intraRefinement; step > 0; step >>= 1) {
    const centre = bestAngular;
    rankMode(max(FIRST_ANGULAR, centre - step), log2Size);
    rankMode(centre + step, log2Size);
  }
  return leastRough / intraMargin <= rival;
}

function codeLuma(part: i32, x: i32, y: i32, log2Size: i32, mode: i32, splits: i32): f32 {
  trial.setLumaMode(part, mode);
  return searchLumaTree(trial, x, y, part, log2Size, splits) + rateCost(lumaModeRate(candidates, mode));
}

/** Chooses and codes the luma of one part. Gives its cost, which is infinite if it was not worth trying. */
function searchPart(part: i32, log2Size: i32, rival: f32): f32 {
  const x = quadrantX(trial.x, part, log2Size), y = quadrantY(trial.y, part, log2Size);
  candidates = mostProbableModes(trial, part);
  // The largest block is predicted in four pieces, and ranked by the first.
  const log2Ranked = min(log2Size, LOG2_MAX_TB);
  if (!rankModes(x, y, log2Ranked, log2Ranked < log2Size ? rival / 4 : rival)) return INFINITE;
  const trials = log2Size > LOG2_MIN_CB ? (intraTrials + 1) >> 1 : intraTrials;
  let best = takeCheapest(roughCosts, INTRA_MODES, INFINITE), least = INFINITE, last = -1;
  for (let i = 0, mode = best; trials > 1 && mode >= 0; i++) {
    // The first candidate is so cheap to name that it is always worth a trial.
    const first = candidateMode(candidates, 0);
    let next = i + 1 < trials ? takeCheapest(roughCosts, INTRA_MODES, ROUGH_MARGIN * leastRough) : -1;
    if (next < 0 && floatAt(roughCosts, first) < PROBABLE_MARGIN * leastRough) {
      next = first;
      setFloat(roughCosts, first, INFINITE);
    }
    if (i == 0 && next < 0) break;
    const cost = codeLuma(part, x, y, log2Size, mode, -1);
    if (cost < least) {
      least = cost;
      best = mode;
    }
    last = mode;
    mode = next;
  }
  const refinable = log2Size == LOG2_MIN_TB ? tools.transformSkip : intraTransformSplits > 0;
  return best == last && !refinable ? least : codeLuma(part, x, y, log2Size, best, intraTransformSplits);
}

@inline function chromaChoiceRate(choice: i32): i32 {
  return choice == CHROMA_FROM_LUMA ? binRate(INTRA_CHROMA_PRED_MODE, 0) : binRate(INTRA_CHROMA_PRED_MODE, 1) + 2 * ONE_BIT;
}

function codeChroma(choice: i32): f32 {
  trial.chromaChoice = <u8>choice;
  return codeChromaTree(trial, trial.x, trial.y, 0, trial.log2Size) + rateCost(chromaChoiceRate(choice));
}

/** Gives the cost of the residual. */
function searchChroma(): f32 {
  const x = trial.x >> 1, y = trial.y >> 1, log2Size = trial.log2Size - 1, size = 1 << log2Size, choices = CHROMA_FROM_LUMA + 1;
  if (!chromaTrials) return codeChroma(CHROMA_FROM_LUMA) - rateCost(chromaChoiceRate(CHROMA_FROM_LUMA));
  for (let choice = 0; choice < choices; choice++) setFloat(roughCosts, choice, roughRate(chromaChoiceRate(choice)));
  for (let plane = 1; plane < 3; plane++) {
    const predicted = predictionAt(plane, x, y), source = sampleAt(objective.source, plane, x, y);
    gatherNeighbours(plane, x, y, log2Size);
    for (let choice = 0; choice < choices; choice++) {
      trial.chromaChoice = <u8>choice;
      predictIntra(predicted, PREDICTION_STRIDE, plane, log2Size, chromaMode(trial));
      const error = transformedError(source, layout.stride, predicted, PREDICTION_STRIDE, size, size);
      setFloat(roughCosts, choice, floatAt(roughCosts, choice) + error * sqrt<f32>(objective.chromaWeight));
    }
  }
  let best = 0, least = INFINITE, choice = 0;
  for (let i = 0; i < chromaTrials; i++) {
    choice = takeCheapest(roughCosts, choices, INFINITE);
    const cost = codeChroma(choice);
    if (cost >= least) continue;
    least = cost;
    best = choice;
  }
  if (best != choice) codeChroma(best);
  return least - rateCost(chromaChoiceRate(best));
}

/** Tries the block as intra, whole or as four parts. */
export function searchIntra(contest: Contest, partMode: i32): void {
  trial.intra = trial.hasResidual = true;
  trial.skip = false;
  trial.partMode = <u8>partMode;
  trial.chromaChoice = <u8>CHROMA_FROM_LUMA;
  const whole = partMode == PART_2Nx2N;
  let cost: f32 = 0, modeRate = 0;
  for (let part = 0; part < trial.parts(); part++) {
    cost += searchPart(part, trial.log2Size - i32(!whole), whole ? contest.roughCost : INFINITE);
    if (cost >= contest.cost) return;
    modeRate += lumaModeRate(candidates, trial.lumaMode(part));
  }
  if (objective.planes > 1) cost += searchChroma();
  judgeTrial(cost - rateCost(modeRate) + bitsCost(intraPenalty));
}
