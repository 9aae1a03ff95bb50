// What the slice header says about the slice in hand, and what is kept of it for the loop filters.
import { qpOffset } from "../../common/limits";
import { allocate, intAt, setInt } from "../../common/memory";
import { Picture } from "../../common/picture";

export const SLICE_B = 0;
export const SLICE_I = 2;
export const MAX_REFERENCES = 16;

@unmanaged class Slice {
  type: i32;
  /** This and all QPs of blocks are Qp′, which has QpBdOffset added, and so is never negative. */
  qp: i32;
  /** On top of the picture parameter set's. */
  cbQpOffset: i32;
  crQpOffset: i32;
  cabacInit: bool;
  maxMergeCandidates: i32;
  /** The list of the collocated picture, or -1 without temporal motion vector prediction. */
  collocatedList: i32;
  collocatedIndex: i32;
  mvdL1Zero: bool;
  saoLuma: bool;
  saoChroma: bool;
  referencesL0: i32;
  referencesL1: i32;
  /** No reference follows the picture in output order. */
  lowDelay: bool;
  /** Where the picture is put together, before sample adaptive offset. */
  work: Picture;
  record: SliceRecord;
}
export const slice = changetype<Slice>(memory.data(offsetof<Slice>(), 16));

/** Explicit weights are given in 128ths, whatever denominator the header has. */
export const LOG2_WEIGHT_UNIT = 7;

@unmanaged export class Reference {
  picture: Picture;
  /** In picture order count. 0 marks a long-term picture, as those of other views are. */
  distance: i32;
  /** The picture order count, by which vector prediction tells references apart. */
  order: i32;
  weighted: bool;

  @inline weight(plane: i32): i32 {
    return intAt(changetype<usize>(this), 4 + 2 * plane);
  }
  @inline offset(plane: i32): i32 {
    return intAt(changetype<usize>(this), 5 + 2 * plane);
  }
}
const REFERENCE_BYTES = 64;

@unmanaged export class SliceRecord {
  /** Its place among the picture's slices. */
  number: i32;
  deblocked: bool;
  filterAcrossSlices: bool;
  betaOffset: i32;
  tcOffset: i32;
  /** Records are made as they are needed, and serve the next picture too. */
  next: SliceRecord | null;

  @inline reference(list: i32, index: i32): Reference {
    return changetype<Reference>(changetype<usize>(this) + (1 + list * MAX_REFERENCES + index) * REFERENCE_BYTES);
  }
}

/** It stands ahead of a picture's first slice. */
let head = changetype<SliceRecord>(0);

function newRecord(number: i32): SliceRecord {
  const record = changetype<SliceRecord>(allocate((1 + 2 * MAX_REFERENCES) * REFERENCE_BYTES));
  record.number = number;
  record.next = null;
  return record;
}

export function allocateSlices(): void {
  head = newRecord(-1);
}

export function forgetSlices(): void {
  slice.record = head;
}

@inline export function referenceAt(list: i32, index: i32): Reference {
  return slice.record.reference(list, index);
}

@inline export function referenceCount(list: i32): i32 {
  return list ? slice.referencesL1 : slice.referencesL0;
}

/** Begins the picture's next slice, with empty reference lists. */
export function beginSlice(type: i32, qp: i32, cbQpOffset: i32, crQpOffset: i32, cabacInit: bool): void {
  if (!slice.record.next) slice.record.next = newRecord(slice.record.number + 1);
  slice.record = changetype<SliceRecord>(slice.record.next);
  slice.type = type;
  slice.qp = qp + qpOffset();
  slice.cbQpOffset = cbQpOffset;
  slice.crQpOffset = crQpOffset;
  slice.cabacInit = cabacInit;
  slice.referencesL0 = slice.referencesL1 = 0;
  slice.lowDelay = true;
}

export function setLoopFilters(
  saoLuma: bool, saoChroma: bool, deblocked: bool, betaOffsetDiv2: i32, tcOffsetDiv2: i32, acrossSlices: bool,
): void {
  slice.saoLuma = saoLuma;
  slice.saoChroma = saoChroma;
  slice.record.deblocked = deblocked;
  slice.record.betaOffset = 2 * betaOffsetDiv2;
  slice.record.tcOffset = 2 * tcOffsetDiv2;
  slice.record.filterAcrossSlices = acrossSlices;
}

export function setMotionTools(maxMergeCandidates: i32, collocatedList: i32, collocatedIndex: i32, mvdL1Zero: bool): void {
  slice.maxMergeCandidates = maxMergeCandidates;
  slice.collocatedList = collocatedList;
  slice.collocatedIndex = collocatedIndex;
  slice.mvdL1Zero = mvdL1Zero;
}

/** `order` is counted from the picture in hand. */
export function addReference(list: i32, picture: Picture, order: i32, longTerm: bool): Reference {
  const reference = referenceAt(list, list ? slice.referencesL1++ : slice.referencesL0++);
  reference.picture = picture;
  reference.order = order;
  reference.distance = longTerm ? 0 : -order;
  for (let plane = 0; plane < 3; plane++) setWeight(reference, plane, 1 << LOG2_WEIGHT_UNIT, 0);
  reference.weighted = false;
  if (order > 0) slice.lowDelay = false;
  return reference;
}

export function setWeight(reference: Reference, plane: i32, weight: i32, offset: i32): void {
  setInt(changetype<usize>(reference), 4 + 2 * plane, weight);
  setInt(changetype<usize>(reference), 5 + 2 * plane, offset);
  reference.weighted = true;
}
