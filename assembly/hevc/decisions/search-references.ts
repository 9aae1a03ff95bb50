// What the search knows of each reference beyond what a decoder does.
import { weighPicture } from "../../block/hevc-scaling";
import { displacedStride, pairBlock, prepareHalfSamples, singleBlock } from "../../common/decisions/phases";
import { roughError } from "../../common/decisions/rough";
import { foreseenMv } from "../../common/decisions/seeds";
import { prepareWholeSamples, setQuarterSamples } from "../../common/phase-planes";
import { layout, MARGIN, Picture } from "../../common/picture";
import { Mv, scaleMv } from "../../common/vector";
import { extraBits } from "../../sample";
import { Motion } from "../reconstruction/motion";
import { LOG2_WEIGHT_UNIT, MAX_REFERENCES } from "../reconstruction/slice";

@unmanaged export class SearchReference {
  phases: usize;
  /** Which of the look-ahead's vectors points this way, and how to stretch it: from and to so many pictures or views. */
  guide: i32;
  guideDistance: i32;
  distance: i32;
}
const SEARCH_REFERENCE_BYTES = 16;
const table = memory.data(2 * MAX_REFERENCES * SEARCH_REFERENCE_BYTES, 16);

@inline export function searchReference(list: i32, ref: i32): SearchReference {
  return changetype<SearchReference>(table + (list * MAX_REFERENCES + ref) * SEARCH_REFERENCE_BYTES);
}

export function setSearchReference(list: i32, ref: i32, phases: usize, guide: i32, guideDistance: i32, distance: i32): void {
  const reference = searchReference(list, ref);
  reference.phases = phases;
  reference.guide = guide;
  reference.guideDistance = guideDistance;
  reference.distance = distance;
}

/** With the reference's luma weight, if it has one. */
export function prepareWeightedPhases(phases: usize, picture: Picture, weight: i32, offset: i32): void {
  const stride = layout.stride, corner = -MARGIN * (stride + 1), shift = LOG2_WEIGHT_UNIT + 6 - extraBits();
  setQuarterSamples(phases, 0);
  if (weight == 1 << LOG2_WEIGHT_UNIT && !offset) prepareWholeSamples(phases, picture);
  else weighPicture(picture.luma + corner, phases + corner, stride, stride, layout.planeSamples / stride, weight, 1 << (shift - 1), shift, offset << extraBits());
  prepareHalfSamples(phases);
}

/** The look-ahead's vector for the middle of the rough block. */
export function guideMv(list: i32, ref: i32): Mv {
  const reference = searchReference(list, ref);
  return scaleMv(foreseenMv(reference.guide), reference.guideDistance, reference.distance);
}

/** The rough block's prediction under any motion, at `displacedStride`. */
@inline export function motionBlock(motion: Motion): usize {
  const list = i32(motion.ref0 < 0), phases = searchReference(list, motion.ref(list)).phases;
  if (!motion.isBi()) return singleBlock(phases, motion.mv(list));
  return pairBlock(phases, motion.mv0, searchReference(1, motion.ref1).phases, motion.mv1);
}

export function motionError(motion: Motion): f32 {
  const samples = motionBlock(motion);
  return roughError(samples, displacedStride);
}
