// From levels to samples: scaling (clause 8.6.3), the inverse transform, and the sum with the prediction.
import { addResidual } from "../../block/blocks";
import { dequantizeHevc } from "../../block/hevc-scaling";
import { qpOffset } from "../../common/limits";
import { byteAt, clip3 } from "../../common/memory";
import { layout } from "../../common/picture";
import { extraBits, sampleUnit } from "../../sample";
import { LOG2_MIN_TB } from "./block-sizes";
import { CodingUnit } from "./coding-unit";
import { slice } from "./slice";
import { tools } from "./tools";
import { inverseTransform } from "./transform";
import { MAX_BLOCK_BYTES, TRANSFORM_DCT, TRANSFORM_DST, TRANSFORM_SKIP } from "./transform-matrices";

const LEVEL_SCALES = memory.data<u8>([40, 45, 51, 57, 64, 72]);
/** QpC for qPi from 30 to 43 (table 8-10). */
const CHROMA_QPS = memory.data<u8>([29, 30, 31, 32, 33, 33, 34, 34, 35, 35, 36, 36, 37, 37]);
const block = memory.data(MAX_BLOCK_BYTES, 16);

@inline export function mapChromaQp(qpi: i32): i32 {
  return qpi < 30 ? qpi : qpi > 43 ? qpi - 6 : byteAt(CHROMA_QPS, qpi - 30);
}

@inline function chromaQpOffset(plane: i32): i32 {
  return plane == 1 ? tools.cbQpOffset + slice.cbQpOffset : tools.crQpOffset + slice.crQpOffset;
}

@inline export function planeQp(qp: i32, plane: i32): i32 {
  return plane ? mapChromaQp(clip3(-qpOffset(), 57, qp - qpOffset() + chromaQpOffset(plane))) + qpOffset() : qp;
}

/** The quantizer's step, in 64ths. */
@inline export function levelScale(qp: i32): i32 {
  return byteAt(LEVEL_SCALES, qp % 6) << (qp / 6);
}

/** The quantizer's step, in levels of 8-bit samples. */
@inline export function stepOf(qp: i32): f32 {
  return (<f32>levelScale(qp) / 64) * sampleUnit();
}

@inline export function transformKind(cu: CodingUnit, plane: i32, log2Size: i32, skip: bool): i32 {
  return skip ? TRANSFORM_SKIP : cu.intra && plane == 0 && log2Size == 2 ? TRANSFORM_DST : TRANSFORM_DCT;
}

/** Three planes of intra blocks, then three of inter blocks. */
const MATRICES = 6;
const SMALLEST_AREA = 1 << (2 * LOG2_MIN_TB);

/** The scaling factors of a block, or 0 if they are flat. */
@inline function factorsOf(cu: CodingUnit, plane: i32, log2Size: i32): usize {
  const area = 1 << (2 * log2Size), smaller = (area - SMALLEST_AREA) / 3;
  return tools.scalingFactors ? tools.scalingFactors + MATRICES * smaller + ((cu.intra ? 0 : 3) + plane) * area : 0;
}

/** The step's power of two comes last, since the whole product would not fit 32 bits. */
function scaleByFactors(levels: usize, factors: usize, log2Size: i32, qp: i32): void {
  const scale = i16x8.splat(<i16>byteAt(LEVEL_SCALES, qp % 6)), shift = log2Size + 3 + extraBits() - qp / 6;
  const down = max(0, shift), up = max(0, -shift), half = i32x4.splat((1 << down) >> 1);
  for (let i = 0; i < 1 << (2 * log2Size); i += 8) {
    const values = v128.load(levels + 2 * i), steps = i16x8.mul(v128.load8x8_u(factors + i), scale);
    const low = i32x4.shr_s(i32x4.add(i32x4.extmul_low_i16x8_s(values, steps), half), down);
    const high = i32x4.shr_s(i32x4.add(i32x4.extmul_high_i16x8_s(values, steps), half), down);
    let scaled = i16x8.narrow_i32x4_s(low, high);
    for (let k = 0; k < up; k++) scaled = i16x8.add_sat_s(scaled, scaled);
    v128.store(block + 2 * i, scaled);
  }
}

/** Adds the residual that a block's levels stand for to a prediction. The size is the plane's own. */
export function addLevels(
  to: usize, prediction: usize, predictionStride: i32, cu: CodingUnit, plane: i32, z: i32, log2Size: i32, kind: i32,
): void {
  const size = 1 << log2Size, stride = layout.stride, levels = cu.levelsAt(plane, z), residual = cu.bypass ? levels : block;
  if (!cu.bypass) {
    const qp = planeQp(cu.qp, plane), factors = factorsOf(cu, plane, log2Size);
    // Doublings of the step that the shift would only undo are left out, so that products fit 32 bits.
    const spared = min(extraBits(), qp / 6);
    if (factors) scaleByFactors(levels, factors, log2Size, qp);
    else dequantizeHevc(levels, block, size * size, levelScale(qp) >> spared, log2Size - 1 + extraBits() - spared);
    inverseTransform(block, log2Size, kind);
  }
  if (size == 4) addResidual(to, stride, prediction, residual, predictionStride, 4, 4, 4);
  else for (let x = 0; x < size; x += 8) addResidual(to + x, stride, prediction + x, residual + 2 * x, predictionStride, size, 8, size);
}
