// What the slice header and the parameter sets say about the picture in hand. A picture is one slice.
import { intAt, setInt } from "../memory";
import { LOG2_CTB, Picture } from "./picture";

export const SLICE_B = 0;
export const SLICE_I = 2;
export const MAX_REFERENCES = 8;
export const MAX_QP = 51;

@unmanaged class Slice {
  type: i32;
  qp: i32;
  cbQpOffset: i32;
  crQpOffset: i32;
  cabacInit: bool;
  signHiding: bool;
  transformSkip: bool;
  cuQpDelta: bool;
  log2QuantizationGroup: i32;
  maxMergeCandidates: i32;
  /** The list of the collocated picture, or -1 without temporal motion vector prediction. */
  collocatedList: i32;
  collocatedIndex: i32;
  mvdL1Zero: bool;
  saoLuma: bool;
  saoChroma: bool;
  betaOffset: i32;
  tcOffset: i32;
  referencesL0: i32;
  referencesL1: i32;
  /** No reference follows the picture in output order. */
  lowDelay: bool;
  /** Where the picture is put together, before sample adaptive offset. */
  work: Picture;
}
export const slice = changetype<Slice>(memory.data(offsetof<Slice>(), 16));

/** Explicit weights are given in 128ths, whatever denominator the header has. */
export const LOG2_WEIGHT_UNIT = 7;

@unmanaged export class Reference {
  picture: Picture;
  /** In picture order count. 0 marks a picture of another view, which counts as long-term. */
  distance: i32;
  weighted: bool;

  @inline weight(plane: i32): i32 {
    return intAt(changetype<usize>(this), 4 + 2 * plane);
  }
  @inline offset(plane: i32): i32 {
    return intAt(changetype<usize>(this), 5 + 2 * plane);
  }
}
const REFERENCE_BYTES = 64;
const references = memory.data(2 * MAX_REFERENCES * REFERENCE_BYTES, 16);

@inline export function referenceAt(list: i32, index: i32): Reference {
  return changetype<Reference>(references + (list * MAX_REFERENCES + index) * REFERENCE_BYTES);
}

@inline export function referenceCount(list: i32): i32 {
  return list ? slice.referencesL1 : slice.referencesL0;
}

/** From the picture parameter set. `qpDeltaDepth` is -1 if blocks have no QP of their own. */
export function setTools(signHiding: bool, transformSkip: bool, qpDeltaDepth: i32, cbQpOffset: i32, crQpOffset: i32): void {
  slice.signHiding = signHiding;
  slice.transformSkip = transformSkip;
  slice.cuQpDelta = qpDeltaDepth >= 0;
  slice.log2QuantizationGroup = LOG2_CTB - max(0, qpDeltaDepth);
  slice.cbQpOffset = cbQpOffset;
  slice.crQpOffset = crQpOffset;
}

export function setLoopFilters(saoLuma: bool, saoChroma: bool, betaOffsetDiv2: i32, tcOffsetDiv2: i32): void {
  slice.saoLuma = saoLuma;
  slice.saoChroma = saoChroma;
  slice.betaOffset = 2 * betaOffsetDiv2;
  slice.tcOffset = 2 * tcOffsetDiv2;
}

/** Also empties the reference lists. */
export function setSlice(
  type: i32, qp: i32, cabacInit: bool, maxMergeCandidates: i32, collocatedList: i32, collocatedIndex: i32, mvdL1Zero: bool,
): void {
  slice.type = type;
  slice.qp = qp;
  slice.cabacInit = cabacInit;
  slice.maxMergeCandidates = maxMergeCandidates;
  slice.collocatedList = collocatedList;
  slice.collocatedIndex = collocatedIndex;
  slice.mvdL1Zero = mvdL1Zero;
  slice.referencesL0 = slice.referencesL1 = 0;
  slice.lowDelay = true;
}

export function addReference(list: i32, picture: Picture, distance: i32): Reference {
  const reference = referenceAt(list, list ? slice.referencesL1++ : slice.referencesL0++);
  reference.picture = picture;
  reference.distance = distance;
  for (let plane = 0; plane < 3; plane++) setWeight(reference, plane, 1 << LOG2_WEIGHT_UNIT, 0);
  reference.weighted = false;
  if (distance < 0) slice.lowDelay = false;
  return reference;
}

export function setWeight(reference: Reference, plane: i32, weight: i32, offset: i32): void {
  setInt(changetype<usize>(reference), 4 + 2 * plane, weight);
  setInt(changetype<usize>(reference), 5 + 2 * plane, offset);
  reference.weighted = true;
}
