// From levels to samples: scaling (clause 8.6.3), the inverse transform, and the sum with the prediction.
import { addResidual } from "../../block/blocks";
import { dequantizeHevc } from "../../block/hevc-transform";
import { byteAt, clip3 } from "../memory";
import { CodingUnit } from "./coding-unit";
import { slice } from "./slice";
import { inverseTransform, MAX_BLOCK_BYTES, TRANSFORM_DCT, TRANSFORM_DST, TRANSFORM_SKIP } from "./transform";

const LEVEL_SCALES = memory.data<u8>([40, 45, 51, 57, 64, 72]);
/** QpC for qPi from 30 to 43 (table 8-10). */
const CHROMA_QPS = memory.data<u8>([29, 30, 31, 32, 33, 33, 34, 34, 35, 35, 36, 36, 37, 37]);
const block = memory.data(MAX_BLOCK_BYTES, 16);

@inline export function mapChromaQp(qpi: i32): i32 {
  return qpi < 30 ? qpi : qpi > 43 ? qpi - 6 : byteAt(CHROMA_QPS, qpi - 30);
}

@inline export function chromaQpOffset(plane: i32): i32 {
  return plane == 1 ? slice.cbQpOffset : slice.crQpOffset;
}

@inline export function planeQp(qp: i32, plane: i32): i32 {
  return plane ? mapChromaQp(clip3(0, 57, qp + chromaQpOffset(plane))) : qp;
}

/** The quantizer's step, in 64ths. */
@inline export function levelScale(qp: i32): i32 {
  return byteAt(LEVEL_SCALES, qp % 6) << (qp / 6);
}

@inline export function transformKind(cu: CodingUnit, plane: i32, log2Size: i32, skip: bool): i32 {
  return skip ? TRANSFORM_SKIP : cu.intra && plane == 0 && log2Size == 2 ? TRANSFORM_DST : TRANSFORM_DCT;
}

/** Adds the residual that `levels` stand for to a prediction. */
export function addLevels(
  to: usize, stride: i32, prediction: usize, predictionStride: i32, levels: usize, log2Size: i32, qp: i32, kind: i32,
): void {
  const size = 1 << log2Size;
  dequantizeHevc(levels, block, size * size, levelScale(qp), log2Size - 1);
  inverseTransform(block, log2Size, kind);
  if (size == 4) addResidual(to, stride, prediction, block, predictionStride, 4, 4, 4);
  else for (let x = 0; x < size; x += 8) addResidual(to + x, stride, prediction + x, block + 2 * x, predictionStride, size, 8, size);
}
