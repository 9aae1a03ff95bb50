// The context variables (clause 9.3.2.2), and with them all else that one coding unit's syntax leaves for the next.
import { contexts, initializeContext } from "../../common/cabac/probabilities";
import { qpOffset } from "../../common/limits";
import { byteAt, copyVectors } from "../../common/memory";
import { slice, SLICE_B, SLICE_I } from "../reconstruction/slice";

// Where each syntax element's contexts begin.
export const SAO_MERGE_FLAG = 0;
export const SAO_TYPE_IDX = 1;
export const SPLIT_CU_FLAG = 2;
export const CU_SKIP_FLAG = 5;
export const PRED_MODE_FLAG = 8;
export const PART_MODE = 9;
export const PREV_INTRA_LUMA_PRED_FLAG = 13;
export const INTRA_CHROMA_PRED_MODE = 14;
export const RQT_ROOT_CBF = 15;
export const MERGE_FLAG = 16;
export const MERGE_IDX = 17;
export const INTER_PRED_IDC = 18;
export const REF_IDX = 23;
export const MVP_FLAG = 25;
export const ABS_MVD_GREATER0_FLAG = 26;
export const ABS_MVD_GREATER1_FLAG = 27;
export const SPLIT_TRANSFORM_FLAG = 28;
export const CBF_LUMA = 31;
export const CBF_CHROMA = 33;
export const CU_QP_DELTA_ABS = 37;
export const TRANSFORM_SKIP_FLAG = 39;
export const LAST_SIG_COEFF_X_PREFIX = 41;
export const LAST_SIG_COEFF_Y_PREFIX = 59;
export const CODED_SUB_BLOCK_FLAG = 77;
export const SIG_COEFF_FLAG = 81;
export const GREATER1_FLAG = 123;
export const GREATER2_FLAG = 147;
export const CU_TRANSQUANT_BYPASS_FLAG = 153;
const CONTEXT_COUNT = 154;

/** initValue of tables 9-5 to 9-37, for each initType in the order above. I slices have 154 for what they never use. */
const INIT_VALUES = memory.data<u8>([
  153, 200, 139, 141, 157, 154, 154, 154, 154, 184, 154, 154, 154, 184, 63,
  154, 154, 154, 154, 154, 154, 154, 154, 154, 154, 154, 154, 154,
  153, 138, 138, 111, 141, 94, 138, 182, 154, 154, 154, 139, 139,
  110, 110, 124, 125, 140, 153, 125, 127, 140, 109, 111, 143, 127, 111, 79, 108, 123, 63,
  110, 110, 124, 125, 140, 153, 125, 127, 140, 109, 111, 143, 127, 111, 79, 108, 123, 63,
  91, 171, 134, 141,
  111, 111, 125, 110, 110, 94, 124, 108, 124, 107, 125, 141, 179, 153, 125, 107, 125, 141, 179, 153, 125,
  107, 125, 141, 179, 153, 125, 140, 139, 182, 182, 152, 136, 152, 136, 153, 136, 139, 111, 136, 139, 111,
  140, 92, 137, 138, 140, 152, 138, 139, 153, 74, 149, 92, 139, 107, 122, 152, 140, 179, 166, 182, 140, 227, 122, 197,
  138, 153, 136, 167, 152, 152,
  154,

  153, 185, 107, 139, 126, 197, 185, 201, 149, 154, 139, 154, 154, 154, 152,
  79, 110, 122, 95, 79, 63, 31, 31, 153, 153, 168, 140, 198,
  124, 138, 94, 153, 111, 149, 107, 167, 154, 154, 154, 139, 139,
  125, 110, 94, 110, 95, 79, 125, 111, 110, 78, 110, 111, 111, 95, 94, 108, 123, 108,
  125, 110, 94, 110, 95, 79, 125, 111, 110, 78, 110, 111, 111, 95, 94, 108, 123, 108,
  121, 140, 61, 154,
  155, 154, 139, 153, 139, 123, 123, 63, 153, 166, 183, 140, 136, 153, 154, 166, 183, 140, 136, 153, 154,
  166, 183, 140, 136, 153, 154, 170, 153, 123, 123, 107, 121, 107, 121, 167, 151, 183, 140, 151, 183, 140,
  154, 196, 196, 167, 154, 152, 167, 182, 182, 134, 149, 136, 153, 121, 136, 137, 169, 194, 166, 167, 154, 167, 137, 182,
  107, 167, 91, 122, 107, 167,
  154,

  153, 160, 107, 139, 126, 197, 185, 201, 134, 154, 139, 154, 154, 183, 152,
  79, 154, 137, 95, 79, 63, 31, 31, 153, 153, 168, 169, 198,
  224, 167, 122, 153, 111, 149, 92, 167, 154, 154, 154, 139, 139,
  125, 110, 124, 110, 95, 94, 125, 111, 111, 79, 125, 126, 111, 111, 79, 108, 123, 93,
  125, 110, 124, 110, 95, 94, 125, 111, 111, 79, 125, 126, 111, 111, 79, 108, 123, 93,
  121, 140, 61, 154,
  170, 154, 139, 153, 139, 123, 123, 63, 124, 166, 183, 140, 136, 153, 154, 166, 183, 140, 136, 153, 154,
  166, 183, 140, 136, 153, 154, 170, 153, 138, 138, 122, 121, 122, 121, 167, 151, 183, 140, 151, 183, 140,
  154, 196, 167, 167, 154, 152, 167, 182, 182, 134, 149, 136, 153, 121, 136, 122, 169, 208, 166, 167, 154, 152, 167, 182,
  107, 167, 91, 107, 107, 167,
  154,
]);

export const ENTROPY_STATE_BYTES = 160;

@unmanaged class QuantizerState {
  /** The predicted QP of the quantization group until a delta is coded, and its true one after. */
  qp: u8;
  /** The QP of the last coding unit. */
  previousQp: u8;
  deltaCoded: bool;
}
export const quantizer = changetype<QuantizerState>(contexts + CONTEXT_COUNT);

export function initializeContexts(): void {
  const initType = slice.type == SLICE_I ? 0 : (slice.type == SLICE_B) != slice.cabacInit ? 2 : 1;
  for (let i = 0; i < CONTEXT_COUNT; i++) {
    const value = byteAt(INIT_VALUES, initType * CONTEXT_COUNT + i);
    const slope = (value >> 4) * 5 - 45, offset = ((value & 15) << 3) - 16;
    initializeContext(i, slope, offset, max(0, slice.qp - qpOffset()));
  }
  quantizer.previousQp = <u8>slice.qp;
}

/** A checkpoint, to which a trial is rolled back. */
export function saveEntropyState(to: usize): void {
  copyVectors(to, contexts, ENTROPY_STATE_BYTES);
}

export function restoreEntropyState(from: usize): void {
  copyVectors(contexts, from, ENTROPY_STATE_BYTES);
}
