// coding_unit (clause 7.3.8.5), and the flag that splits a coding block.
import { codeBypass, codeFlag, codeUnary, isReading } from "../../common/cabac/bins";
import { binRate, ONE_BIT } from "../../common/cabac/probabilities";
import { LOG2_MIN_CB } from "../reconstruction/block-sizes";
import {
  CHROMA_CODED, CHROMA_FROM_LUMA, CodingUnit, isSplitAcross, PART_2Nx2N, PART_2NxN, PART_2NxnU, PART_nLx2N, PART_Nx2N,
  PART_NxN, partition,
} from "../reconstruction/coding-unit";
import { hasAbove, hasLeft, isInPicture } from "../reconstruction/ctb-grid";
import { candidateIndex, candidateMode, mostProbableModes } from "../reconstruction/intra-modes";
import { slice, SLICE_I } from "../reconstruction/slice";
import { tools } from "../reconstruction/tools";
import { unitAt } from "../reconstruction/units";
import {
  CU_SKIP_FLAG, CU_TRANSQUANT_BYPASS_FLAG, INTRA_CHROMA_PRED_MODE, PART_MODE, PRED_MODE_FLAG, PREV_INTRA_LUMA_PRED_FLAG,
  quantizer, RQT_ROOT_CBF, SPLIT_CU_FLAG,
} from "./contexts";
import { readPcm } from "./pcm";
import { codeMergeIndex, codePredictionUnit } from "./prediction-unit";
import { codeTransformTree } from "./transform-tree";

export function codeSplitFlag(x: i32, y: i32, log2Size: i32, split: bool): bool {
  if (log2Size == tools.log2MinCb) return false;
  if (!isInPicture(x + (1 << log2Size) - 1, y + (1 << log2Size) - 1)) return true;
  const left = hasLeft(x) && <i32>unitAt(x - 1, y).log2CodingSize < log2Size;
  const above = hasAbove(y) && <i32>unitAt(x, y - 1).log2CodingSize < log2Size;
  return codeFlag(SPLIT_CU_FLAG + i32(left) + i32(above), split);
}

function codeInterPartMode(partMode: i32, log2Size: i32): i32 {
  if (codeFlag(PART_MODE, partMode == PART_2Nx2N)) return PART_2Nx2N;
  const across = codeFlag(PART_MODE + 1, isSplitAcross(partMode));
  const halves = across ? PART_2NxN : PART_Nx2N;
  if (log2Size == tools.log2MinCb) return across || log2Size == LOG2_MIN_CB || codeFlag(PART_MODE + 2, partMode == halves) ? halves : PART_NxN;
  if (!tools.asymmetricParts || codeFlag(PART_MODE + 3, partMode == halves)) return halves;
  return (across ? PART_2NxnU : PART_nLx2N) + codeBypass(partMode & 1, 1);
}

const REMAINING_MODE_BITS = 5;

/** rem_intra_luma_pred_mode counts the modes that are no candidates. */
function codeRemainingMode(candidates: i32, mode: i32): i32 {
  const a = candidateMode(candidates, 0), b = candidateMode(candidates, 1), c = candidateMode(candidates, 2);
  const least = min(a, min(b, c)), most = max(a, max(b, c));
  let coded = codeBypass(mode - i32(a < mode) - i32(b < mode) - i32(c < mode), REMAINING_MODE_BITS);
  coded += i32(coded >= least);
  coded += i32(coded >= a + b + c - least - most);
  return coded + i32(coded >= most);
}

/** What a luma mode would cost now. */
@inline export function lumaModeRate(candidates: i32, mode: i32): i32 {
  const index = candidateIndex(candidates, mode);
  return binRate(PREV_INTRA_LUMA_PRED_FLAG, i32(index >= 0)) + ONE_BIT * (index < 0 ? REMAINING_MODE_BITS : index ? 2 : 1);
}

function codeIntraModes(cu: CodingUnit): void {
  let probable = 0;
  for (let part = 0; part < cu.parts(); part++) {
    const isCandidate = !isReading() && candidateIndex(mostProbableModes(cu, part), cu.lumaMode(part)) >= 0;
    probable |= i32(codeFlag(PREV_INTRA_LUMA_PRED_FLAG, isCandidate)) << part;
  }
  for (let part = 0; part < cu.parts(); part++) {
    const candidates = mostProbableModes(cu, part), mode = cu.lumaMode(part);
    if ((probable >> part) & 1) cu.setLumaMode(part, candidateMode(candidates, codeUnary(candidateIndex(candidates, mode), 2, 0, 0)));
    else cu.setLumaMode(part, codeRemainingMode(candidates, mode));
  }
  const own = !tools.monochrome && codeFlag(INTRA_CHROMA_PRED_MODE, cu.chromaChoice != CHROMA_FROM_LUMA);
  cu.chromaChoice = <u8>(own ? codeBypass(cu.chromaChoice, 2) : CHROMA_FROM_LUMA);
}

/** All of a unit but its transform tree. Its place and size must be set. */
export function codePrediction(cu: CodingUnit): void {
  const x = cu.x, y = cu.y, interSlice = slice.type != SLICE_I;
  cu.bypass = tools.transquantBypass && codeFlag(CU_TRANSQUANT_BYPASS_FLAG, cu.bypass);
  cu.pcm = false;
  cu.skip = interSlice && codeFlag(CU_SKIP_FLAG + i32(hasLeft(x) && unitAt(x - 1, y).skip) + i32(hasAbove(y) && unitAt(x, y - 1).skip), cu.skip);
  cu.intra = !cu.skip && (!interSlice || codeFlag(PRED_MODE_FLAG, cu.intra));
  if (cu.intra) {
    const whole = cu.log2Size > tools.log2MinCb || codeFlag(PART_MODE, cu.partMode == PART_2Nx2N);
    cu.partMode = <u8>(whole ? PART_2Nx2N : PART_NxN);
    cu.pcm = whole && readPcm(cu);
    cu.hasResidual = !cu.pcm;
    if (!cu.pcm) codeIntraModes(cu);
  } else {
    const partMode = cu.skip ? PART_2Nx2N : codeInterPartMode(cu.partMode, cu.log2Size);
    if (isReading()) partition(cu, partMode);
    if (cu.skip) codeMergeIndex(cu.unit(0));
    else for (let part = 0; part < cu.parts(); part++) codePredictionUnit(cu, cu.unit(part));
    cu.hasResidual = !cu.skip && ((partMode == PART_2Nx2N && cu.unit(0).merge) || codeFlag(RQT_ROOT_CBF, cu.hasResidual));
  }
}

/** The unit's QP becomes the one that a decoder derives. */
export function codeCodingUnit(cu: CodingUnit): void {
  codePrediction(cu);
  if (cu.hasResidual) codeTransformTree(cu, 0, cu.log2Size, tools.monochrome ? 0 : CHROMA_CODED);
  cu.qp = quantizer.previousQp = quantizer.qp;
}
