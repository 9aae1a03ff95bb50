// Intra trials. Modes are ranked roughly, and the best few are coded.
import { RECON_STRIDE, SOURCE_STRIDE } from "../../block/common";
import { INFINITE, objective, rateCost } from "../../common/decisions/distortion";
import { rough, roughError, roughRate, setRoughBlock, takeCheapest, transformedError } from "../../common/decisions/rough";
import { floatAt, setFloat } from "../../common/memory";
import { layout } from "../../common/picture";
import { blockOffset, loadBorders, planeIn } from "../reconstruction/canvas";
import { allowedModes, BLOCK_MODES, gatherNeighbours, predictBlock, probableMode } from "../reconstruction/intra";
import { asLumaMode, isWholeModeAllowed, predictWhole, WHOLE_MODES } from "../reconstruction/intra-whole";
import {
  blocksOfSize, CHROMA_AC_BLOCKS, codedBit, I_16X16, I_4X4, I_8X8, LOG2_MB, LUMA_BITS, MB_SIZE, MODE_DC, QUADRANT,
  quadrantBits, rasterOf,
} from "../reconstruction/macroblock";
import { here } from "../reconstruction/macroblock-grid";
import { addBlock, addPlane } from "../reconstruction/residual";
import { blockModeRate } from "../syntax/prediction";
import { clearLevelsCost, codeChroma, codeLumaBlock, codeWholeLuma, levelsCost } from "./search-residual";
import { intraLead, intraMargin, intraTrials, quarterIntraMargin, quarterIntraThreshold, wholeIntraMargin } from "./settings";
import { best, chromaError, contest, isBelow, judgeTrial, lumaError, sourceOf, trial, trialCanvas } from "./trial";

const roughCosts = memory.data(4 * BLOCK_MODES, 16);
/** A mode whose rough cost is this many times the best one's is not coded. */
const ROUGH_MARGIN: f32 = 1.25;
/** About what Intra_16x16 takes in its header, in bits. */
const WHOLE_BITS: f32 = 6;

/** Gives the best mode of Intra_16x16, and leaves its rough cost in `roughCosts`. */
function rankWholeModes(): i32 {
  setRoughBlock(here.x, here.y, MB_SIZE, MB_SIZE);
  let chosen = 0, least = INFINITE;
  for (let mode = 0; mode < WHOLE_MODES; mode++) {
    if (!isWholeModeAllowed(mode)) continue;
    predictWhole(trialCanvas, MB_SIZE, mode);
    const error = roughError(trialCanvas, RECON_STRIDE);
    if (error >= least) continue;
    least = error;
    chosen = mode;
  }
  setFloat(roughCosts, 0, least + WHOLE_BITS * rough.bitCost);
  return chosen;
}

function predictChromaPlanes(chromaMode: i32): void {
  for (let plane = 1; plane < layout.planes; plane++) predictWhole(planeIn(trialCanvas, plane), QUADRANT, asLumaMode(chromaMode));
}

/** Chooses and codes chroma, which serves every kind of luma. Gives its cost. */
function searchChroma(): f32 {
  let least = INFINITE;
  for (let mode = 0; mode < WHOLE_MODES; mode++) {
    if (!isWholeModeAllowed(asLumaMode(mode))) continue;
    predictChromaPlanes(mode);
    let error: f32 = 0;
    for (let plane = 1; plane < layout.planes; plane++) {
      error += transformedError(sourceOf(plane), SOURCE_STRIDE, planeIn(trialCanvas, plane), RECON_STRIDE, QUADRANT, QUADRANT);
    }
    const cost = error * sqrt<f32>(objective.chromaWeight) + rough.bitCost * <f32>min(mode, 2);
    if (cost >= least) continue;
    least = cost;
    trial.chromaMode = <u8>mode;
  }
  predictChromaPlanes(trial.chromaMode);
  return chromaError(1) + chromaError(2) + codeChroma();
}

function beginLuma(kind: i32): void {
  trial.kind = <u8>kind;
  trial.transform8x8 = kind == I_8X8;
  trial.cbpLuma = 0;
  trial.coded &= ~LUMA_BITS;
  trial.fillModes(MODE_DC);
}

function tryWholeMode(mode: i32, chromaCost: f32): void {
  beginLuma(I_16X16);
  trial.wholeMode = <u8>mode;
  predictWhole(trialCanvas, MB_SIZE, mode);
  clearLevelsCost();
  const estimate = lumaError(trialCanvas, 0, LOG2_MB) + codeWholeLuma();
  if (objective.amplitudes) addPlane(trialCanvas, trial, 0);
  judgeTrial(chromaCost + (objective.amplitudes ? lumaError(trialCanvas, 0, LOG2_MB) + levelsCost : estimate));
}

/** Leaves the block's samples on the canvas, and gives its cost without that of the mode. */
function codeMode(block: i32, size: i32, mode: i32): f32 {
  const at = trialCanvas + blockOffset(block, RECON_STRIDE);
  trial.coded &= ~(size == 4 ? codedBit(block) : quadrantBits(block >> 2));
  trial.setMode(rasterOf(block), mode);
  predictBlock(at, size, mode);
  clearLevelsCost();
  codeLumaBlock(block, size);
  addBlock(at, trial, block, size);
  return lumaError(trialCanvas, block, ctz(size)) + levelsCost;
}

/** Finds a block's best mode, leaves its samples on the canvas, and gives its cost. */
function searchBlock(block: i32, size: i32): f32 {
  const raster = rasterOf(block), at = trialCanvas + blockOffset(block, RECON_STRIDE), probable = probableMode(trial, raster);
  setRoughBlock(here.x + 4 * (raster & 3), here.y + 4 * (raster >> 2), size, size);
  gatherNeighbours(at, block, size);
  let leastRough = INFINITE;
  for (let mode = 0, allowed = allowedModes(); mode < BLOCK_MODES; mode++) {
    setFloat(roughCosts, mode, INFINITE);
    if (!((allowed >> mode) & 1)) continue;
    predictBlock(at, size, mode);
    setFloat(roughCosts, mode, roughError(at, RECON_STRIDE) + roughRate(blockModeRate(mode == probable)));
    leastRough = min(leastRough, floatAt(roughCosts, mode));
  }
  let chosen = 0, least = INFINITE, last = 0, cost: f32 = 0;
  for (let i = 0; i < intraTrials; i++) {
    const mode = takeCheapest(roughCosts, BLOCK_MODES, i ? ROUGH_MARGIN * leastRough : INFINITE);
    if (mode < 0) break;
    cost = codeMode(block, size, (last = mode));
    const withMode = cost + rateCost(blockModeRate(mode == probable));
    if (withMode >= least) continue;
    least = withMode;
    chosen = mode;
  }
  return chosen == last ? cost : codeMode(block, size, chosen);
}

/** Gives the cost without the header's, which is infinite if the trial was given up. */
function tryBlocks(size: i32, chromaCost: f32): f32 {
  beginLuma(size == 4 ? I_4X4 : I_8X8);
  let cost = chromaCost;
  for (let block = 0; block < CHROMA_AC_BLOCKS; block += blocksOfSize(size)) {
    cost += searchBlock(block, size);
    // The blocks to come are unlikely to cost much less than those so far.
    const done = <f32>(block + blocksOfSize(size)) / <f32>CHROMA_AC_BLOCKS;
    if (cost >= contest.cost * min<f32>(1, done + intraLead)) return INFINITE;
    if (trial.coded & quadrantBits(block >> 2)) trial.cbpLuma |= <u8>(<i32>1 << (block >> 2));
  }
  judgeTrial(cost);
  return cost;
}

export function searchIntra(): void {
  trial.reset(I_16X16);
  trial.qp = <u8>contest.qp;
  loadBorders(trialCanvas);
  const wholeMode = rankWholeModes(), wholeCost = floatAt(roughCosts, 0);
  if (wholeCost / intraMargin > contest.roughCost) return;
  const chromaCost = layout.planes > 1 ? searchChroma() : 0;
  if (wholeCost / wholeIntraMargin <= contest.roughCost) tryWholeMode(wholeMode, chromaCost);
  const cost = tryBlocks(8, chromaCost);
  if ((best.isIntra() || cost < quarterIntraMargin * contest.cost) && !isBelow(contest.cost, quarterIntraThreshold)) tryBlocks(4, chromaCost);
}
