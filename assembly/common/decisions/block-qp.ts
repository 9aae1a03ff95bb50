// From weights to quantizers. A block that counts twice as much is coded three steps finer.
import { ONE_BIT } from "../cabac/probabilities";
import { MAX_QP, qpOffset } from "../limits";
import { allocate, clip3, floatAt } from "../memory";
import { layout, Picture } from "../picture";
import { objective } from "./distortion";

const QP_PER_DOUBLING: f32 = 3;
/** Lambda for each bit is this times the square of the quantizer's step. */
const LAMBDA_PER_SQUARED_STEP: f32 = 0.095;
/** Of chroma's error against luma's, at one quantizer. */
const CHROMA_WEIGHT: f32 = 1.3;

/** With the offset for the bit depth. FFmpeg's tables end here, so it decodes QPs 50 and 51 wrongly at 12 bits. */
const COARSEST = 73;

/** The QP of a block of weight 1. It need not be whole, nor in range. */
let unitQp: f32 = 0;

@inline export function squaredStep(qp: f32): f32 {
  return Mathf.pow(2, (qp - 4) / QP_PER_DOUBLING);
}

export function allocateWeights(): void {
  objective.cellWeights = allocate(4 * layout.cellColumns * layout.cellRows);
  objective.amplitudes = 0;
}

@inline export function wantedQp(weight: f32): f32 {
  return clip3<f32>(<f32>-qpOffset(), <f32>min(MAX_QP, COARSEST - qpOffset()), unitQp - QP_PER_DOUBLING * Mathf.log2(weight));
}

/** Starts on a picture, with `importance` as its cells' weights. */
export function setObjective(source: Picture, importance: usize, qp: f32): void {
  objective.source = source;
  objective.lambda = (LAMBDA_PER_SQUARED_STEP * squaredStep(qp)) / <f32>ONE_BIT;
  objective.amplitudes = 0;
  memory.copy(objective.cellWeights, importance, 4 * layout.cellColumns * layout.cellRows);
  unitQp = qp;
}

/** The mean of what the cells want. Those that count more are more often coded, so they have more say. */
export function chooseSliceQp(): i32 {
  let sum: f32 = 0, total: f32 = 0;
  for (let cell = 0; cell < layout.cellColumns * layout.cellRows; cell++) {
    const weight = floatAt(objective.cellWeights, cell), say = objective.amplitudes ? weight : 1;
    sum += say * wantedQp(weight);
    total += say;
  }
  return <i32>nearest(sum / total);
}

/** Chroma's error counts as if it had luma's QP, so that one lambda suits both. */
export function balanceChroma(lumaQp: i32, chromaQp: i32): void {
  objective.chromaWeight = (CHROMA_WEIGHT * squaredStep(<f32>lumaQp)) / squaredStep(<f32>chromaQp);
}
