/** Writes the sequence parameter set (clause 7.3.2.1), and the subset one that the other views have (clause H.7.3.2.1.4). */
import type { Size } from '../../../media/picture.js';
import { count } from '../../../numbers.js';
import type { Bits } from '../../bits.js';
import { codedSize } from '../../common/standard.js';
import { codeSignal, type Vui } from '../../common/vui.js';
import { CHROMA_420 } from '../../mv-hevc/headers/picture-format.js';
import { MACROBLOCK, MVC_STANDARD } from '../presets.js';
import { NAL, parameterSetUnit } from './nal-unit.js';

/** Stored streams have no SPS, and depend on these. They span the references of groups of up to 16 pictures. */
export const LOG2_MAX_FRAME_NUM = 6;
export const LOG2_MAX_POC_LSB = 7;

export interface Buffering {
  /** The frames that are references or wait to be shown, and the latter alone. */
  bufferedFrames: number;
  reorderedFrames: number;
}

export interface Sps extends Size {
  level: number;
  /** In each view. */
  referenceFrames: number;
  /** Without this, a decoder takes all that the level allows. */
  buffering?: Buffering;
  vui?: Vui;
}

const PROFILE = { high: 100, multiviewHigh: 118, stereoHigh: 128 };
/** Vectors stay below 2 to these powers, in quarter samples: across and down. */
const LOG2_MAX_MV_LENGTHS = [13, 10];

function writeVui(bits: Bits, vui: Vui, buffering?: Buffering): void {
  codeSignal(bits, vui);
  if (bits.flag(vui.rate !== undefined) && vui.rate) {
    // A tick is a field.
    bits.u(32, vui.rate[1]);
    bits.u(32, 2 * vui.rate[0]);
    bits.flag(true); // fixed_frame_rate_flag
  }
  bits.u(3); // no HRD parameters of either kind, and no picture structure
  if (!bits.flag(buffering !== undefined) || !buffering) return;
  const { reorderedFrames, bufferedFrames } = buffering;
  bits.flag(true); // motion_vectors_over_pic_boundaries_flag
  for (const value of [0, 0, ...LOG2_MAX_MV_LENGTHS, reorderedFrames, bufferedFrames]) bits.ue(value);
}

function writeSequenceData(bits: Bits, profile: number, sps: Sps): void {
  const coded = codedSize(MVC_STANDARD, sps);
  bits.u(8, profile);
  bits.u(8); // no constraint flags
  bits.u(8, sps.level);
  for (const value of [0, CHROMA_420, 0, 0]) bits.ue(value); // the id, the chroma format and the bit depths
  bits.u(2); // no lossless blocks, and flat scaling matrices
  for (const value of [LOG2_MAX_FRAME_NUM - 4, 0, LOG2_MAX_POC_LSB - 4, sps.referenceFrames]) bits.ue(value);
  bits.flag(); // gaps_in_frame_num_value_allowed_flag
  for (const side of [coded.width, coded.height]) bits.ue(side / MACROBLOCK - 1);
  bits.u(2, 0b11); // frame_mbs_only_flag and direct_8x8_inference_flag
  // Cropping counts chroma samples, so an odd size comes out one larger.
  const crop = [0, (coded.width - sps.width) >> 1, 0, (coded.height - sps.height) >> 1];
  if (bits.flag(crop.some(Boolean))) for (const offset of crop) bits.ue(offset);
  if (bits.flag(sps.vui !== undefined) && sps.vui) writeVui(bits, sps.vui, sps.buffering);
}

export const spsUnit = (sps: Sps): Buffer =>
  parameterSetUnit(NAL.sps, (bits) => writeSequenceData(bits, PROFILE.high, sps));

/** `views` are all but the base. A view's id is its place in the stream. */
export function subsetSpsUnit(sps: Sps, views: { references: number[]; keysOnly?: boolean }[]): Buffer {
  const others = views.length;
  return parameterSetUnit(NAL.subsetSps, (bits) => {
    const writeIds = () => {
      bits.ue(others);
      for (const id of count(others + 1)) bits.ue(id);
    };
    writeSequenceData(bits, others > 1 ? PROFILE.multiviewHigh : PROFILE.stereoHigh, sps);
    bits.flag(true); // bit_equal_to_one
    writeIds();
    // For anchors and then for the other pictures: the number of views in each list, and their ids.
    const anchors = views.map(({ references }) => references);
    for (const ids of [...anchors, ...views.map(({ references, keysOnly }) => (keysOnly ? [] : references))])
      for (const value of [ids.length, ...ids, ids.length, ...ids]) bits.ue(value);
    // One level, for the one operation point at which all views are shown.
    bits.ue(0);
    bits.u(8, sps.level);
    bits.ue(0);
    bits.u(3); // applicable_op_temporal_id
    writeIds();
    bits.ue(others);
    bits.u(2); // no MVC VUI, and no further extension
  });
}
