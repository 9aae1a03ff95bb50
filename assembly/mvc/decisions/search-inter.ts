// Inter trials: skipped, and the few partitions whose rough costs are best.
import { RECON_STRIDE } from "../../block/common";
import { INFINITE, sumOfLanes } from "../../common/decisions/distortion";
import { rough, roughError, setRoughBlock, takeCheapest } from "../../common/decisions/rough";
import { floatAt, setFloat } from "../../common/memory";
import { layout } from "../../common/picture";
import { predictInter } from "../reconstruction/inter";
import {
  DIRECT, LOG2_MB, Macroblock, MB_SIZE, PART_16X16, PART_16X8, PART_8X16, PART_8X8, SUMMARY_BYTES,
} from "../reconstruction/macroblock";
import { here } from "../reconstruction/macroblock-grid";
import { inferMotion, inferred, takeInferred } from "../reconstruction/mv-prediction";
import { partCount } from "../reconstruction/partitions";
import { slice, SLICE_B } from "../reconstruction/slice";
import { motionError, searchPart } from "./search-motion";
import { codeChroma, codeInterLuma } from "./search-residual";
import {
  alwaysSmallTransforms, chromaThreshold, halvesBits, interMargin, interTrials, intraThreshold, partitionThreshold,
  skipThreshold, smallTransformMargin,
} from "./settings";
import { chromaError, contest, isBelow, judgeTrial, lumaError, trial, trialCanvas } from "./trial";

/** One candidate of each kind from DIRECT on, with its rough cost. */
const CANDIDATES = PART_8X8 - DIRECT + 1;
const candidates = memory.data(CANDIDATES * SUMMARY_BYTES, 16);
const roughCosts = memory.data(4 * CANDIDATES, 16);
/** About what each kind's mb_type takes, in bits. */
const TYPE_BITS = memory.data<f32>([1, 3, 6, 6, 6]);
/** About what sub_mb_type takes for a direct quadrant in a B slice, in bits. */
const DIRECT_QUADRANT_BITS: f32 = 1;
const OWN_QUADRANT_BITS: f32 = 3;

@inline function candidateAt(index: i32): Macroblock {
  return changetype<Macroblock>(candidates + index * SUMMARY_BYTES);
}

/** Of the trial's prediction: luma's quadrants, and both chroma planes. */
const quadrantErrors = memory.data(16, 16);
let chromaErrors: f32 = 0;

/** Makes `mb` the trial, with no residual, and gives its distortion. */
function predictTrial(mb: Macroblock): f32 {
  trial.copy(mb);
  trial.qp = <u8>contest.qp;
  predictInter(trialCanvas, trial);
  for (let quadrant = 0; quadrant < 4; quadrant++) setFloat(quadrantErrors, quadrant, lumaError(trialCanvas, 4 * quadrant, LOG2_MB - 1));
  chromaErrors = layout.planes > 1 ? chromaError(1) + chromaError(2) : 0;
  return sumOfLanes(v128.load(quadrantErrors)) + chromaErrors;
}

function tryCandidate(mb: Macroblock): void {
  let cost = predictTrial(mb);
  if (mb.kind != DIRECT) judgeTrial(cost);
  if (!isBelow(chromaErrors, chromaThreshold)) cost += codeChroma();
  const withLarge = cost + codeInterLuma(true, quadrantErrors);
  if (trial.hasResidual()) judgeTrial(withLarge);
  if (withLarge / smallTransformMargin > contest.cost || (!trial.cbpLuma && !alwaysSmallTransforms)) return;
  const withSmall = cost + codeInterLuma(false, quadrantErrors);
  if (trial.cbpLuma) judgeTrial(withSmall);
}

/** A quadrant of a B macroblock may take the inferred motion in place of its own. The rough block must be the quadrant. */
function offerDirect(mb: Macroblock, quadrant: i32, ownCost: f32): f32 {
  const own = ownCost + OWN_QUADRANT_BITS * rough.bitCost, direct = motionError(inferred, quadrant) + DIRECT_QUADRANT_BITS * rough.bitCost;
  if (direct < own) takeInferred(mb, quadrant);
  return min(own, direct);
}

/** Gives the rough cost. It gives up once that has reached `limit`. */
function searchKind(kind: i32, limit: f32): f32 {
  const mb = candidateAt(kind - DIRECT);
  let cost = rough.bitCost * floatAt(TYPE_BITS, kind - DIRECT);
  mb.reset(kind);
  for (let part = 0; part < partCount(kind); part++) {
    if (cost >= limit) return INFINITE;
    const own = searchPart(mb, part);
    cost += kind == PART_8X8 && slice.type == SLICE_B ? offerDirect(mb, part, own) : own;
  }
  setFloat(roughCosts, kind - DIRECT, cost);
  contest.roughCost = min(contest.roughCost, cost);
  return cost;
}

/** False if the skip is so good that nothing else need be tried. */
export function searchInter(): bool {
  inferMotion();
  const skipError = predictTrial(inferred);
  judgeTrial(skipError);
  if (isBelow(skipError, skipThreshold)) return false;

  for (let i = 0; i < CANDIDATES; i++) setFloat(roughCosts, i, INFINITE);
  if (slice.type == SLICE_B) {
    setRoughBlock(here.x, here.y, MB_SIZE, MB_SIZE);
    contest.roughCost = roughError(trialCanvas, RECON_STRIDE) + rough.bitCost * floatAt(TYPE_BITS, 0);
    setFloat(roughCosts, 0, contest.roughCost);
    candidateAt(0).copy(inferred);
    candidateAt(0).skip = false;
  }
  searchKind(PART_16X16, INFINITE);
  if (contest.roughCost > partitionThreshold * rough.bitCost) {
    const whole = contest.roughCost, extra = halvesBits * rough.bitCost;
    if (searchKind(PART_8X8, whole + extra) < whole + extra) for (let kind = PART_16X8; kind <= PART_8X16; kind++) searchKind(kind, contest.roughCost);
  }
  const limit = interMargin * contest.roughCost + rough.bitCost;
  for (let i = 0; i < interTrials; i++) {
    const index = takeCheapest(roughCosts, CANDIDATES, limit);
    if (index < 0) break;
    tryCandidate(candidateAt(index));
  }
  return !isBelow(contest.cost, intraThreshold);
}
