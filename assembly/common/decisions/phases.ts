// Predictions for the motion search. Quarter samples are means of two half-sample phases, as they are in H.264. For
// HEVC that is close enough to rank vectors.
import { filterPixels } from "../../block/hevc-inter";
import { clippedSum, excessOf, LANES, loadLanes, meanOf, SAMPLE_SHIFT, storeLanes } from "../../sample";
import { LUMA_FILTERS, MAX_OVERHANG } from "../interpolation";
import { clip3 } from "../memory";
import { extendPhase, PHASE_REACH, prepareWholeSamples, quarterSamplesOf } from "../phase-planes";
import { layout, MAX_BLOCK, Picture, quarterPlane, sampleAt } from "../picture";
import { Mv, mvX, mvY } from "../vector";
import { objective } from "./distortion";
import { rough, roughError } from "./rough";

const HALF = 2;
const BAND_ROWS = 8;

@inline function filterPlane(to: usize, from: usize, vertical: bool): void {
  const stride = layout.stride, width = layout.width + 2 * PHASE_REACH, height = layout.height + 2 * PHASE_REACH, corner = -PHASE_REACH * (stride + 1);
  for (let y = 0; y < height; y += BAND_ROWS) {
    for (let x = 0; x < width; x += 8) {
      const at = corner + y * stride + x;
      filterPixels(from + at, stride, to + at, stride, HALF, 8, BAND_ROWS, 8, LUMA_FILTERS, i32(vertical), 1);
    }
  }
  extendPhase(to);
}

/** Once the first phase is there. */
export function prepareHalfSamples(phases: usize): void {
  const bytes = layout.planeSamples;
  filterPlane(phases + bytes, phases, false);
  filterPlane(phases + 2 * bytes, phases, true);
  filterPlane(phases + 3 * bytes, phases + bytes, true);
}

export function preparePhases(phases: usize, picture: Picture): void {
  prepareWholeSamples(phases, picture);
  prepareHalfSamples(phases);
}

/** The place is in half samples. */
@inline function halfSampleAt(phases: usize, x: i32, y: i32): usize {
  return phases + ((x & 1) + 2 * (y & 1)) * layout.planeSamples + (y >> 1) * layout.stride + (x >> 1);
}

/** Means of two blocks of the rough block's size. Rows are written in whole vectors. */
export function averageBlocks(to: usize, toStride: i32, a: usize, aStride: i32, b: usize, bStride: i32): void {
  const width = rough.width;
  for (let y = rough.height; y > 0; y--, to += toStride, a += aStride, b += bStride) {
    let x = 0;
    do storeLanes(to + x, meanOf(loadLanes(a + x), loadLanes(b + x)));
    while ((x += LANES) < width);
  }
}

/** The stride of what `displacedBlock` gave last. */
export let displacedStride = 0;

/** The rough block's prediction by one vector: in place among the phases, or else made in `room`. */
export function displacedBlock(phases: usize, mv: Mv, room: usize): usize {
  const x = clip3(-4 * MAX_OVERHANG, 4 * layout.width, 4 * rough.x + mvX(mv));
  const y = clip3(-4 * MAX_OVERHANG, 4 * layout.height, 4 * rough.y + mvY(mv));
  const given = quarterSamplesOf(phases);
  if (given) {
    displacedStride = layout.stride;
    return quarterPlane(given, x, y) + (y >> 2) * layout.stride + (x >> 2);
  }
  const left = x >> 1, top = y >> 1, right = (x + 1) >> 1, bottom = (y + 1) >> 1;
  if (!((x | y) & 1)) {
    displacedStride = layout.stride;
    return halfSampleAt(phases, left, top);
  }
  // Of a cell's two diagonals, the one between samples that were filtered only once is the sharper.
  const falling = ((left + top) & 1) != 0;
  const a = halfSampleAt(phases, left, falling ? top : bottom), b = halfSampleAt(phases, right, falling ? bottom : top);
  averageBlocks(room, MAX_BLOCK, a, layout.stride, b, layout.stride);
  displacedStride = MAX_BLOCK;
  return room;
}

export const BLOCK_ROOM = MAX_BLOCK * MAX_BLOCK + 16;
const rooms = memory.data((2 * BLOCK_ROOM) << SAMPLE_SHIFT, 16) >> SAMPLE_SHIFT;

@inline export function singleBlock(phases: usize, mv: Mv): usize {
  return displacedBlock(phases, mv, rooms);
}

@inline export function singleError(phases: usize, mv: Mv): f32 {
  const samples = singleBlock(phases, mv);
  return roughError(samples, displacedStride);
}

/** The mean of two predictions, at a stride of MAX_BLOCK. */
export function pairBlock(firstPhases: usize, firstMv: Mv, secondPhases: usize, secondMv: Mv): usize {
  const first = displacedBlock(firstPhases, firstMv, rooms), firstStride = displacedStride;
  const second = displacedBlock(secondPhases, secondMv, rooms + BLOCK_ROOM);
  averageBlocks(rooms, MAX_BLOCK, first, firstStride, second, displacedStride);
  displacedStride = MAX_BLOCK;
  return rooms;
}

@inline export function pairError(firstPhases: usize, firstMv: Mv, secondPhases: usize, secondMv: Mv): f32 {
  return roughError(pairBlock(firstPhases, firstMv, secondPhases, secondMv), MAX_BLOCK);
}

const biTarget = memory.data(BLOCK_ROOM << SAMPLE_SHIFT, 16) >> SAMPLE_SHIFT;

/** Makes the rough block's target what the other half of a bi-prediction must supply, given this one. */
export function aimAtRemainder(phases: usize, mv: Mv): void {
  let other = displacedBlock(phases, mv, biTarget);
  let source = sampleAt(objective.source, 0, rough.x, rough.y);
  for (let y = 0; y < rough.height; y++, other += displacedStride, source += layout.stride) {
    for (let x = 0; x < rough.width; x += LANES) {
      const wanted = loadLanes(source + x), given = loadLanes(other + x);
      storeLanes(biTarget + y * MAX_BLOCK + x, excessOf(clippedSum(wanted, excessOf(wanted, given)), excessOf(given, wanted)));
    }
  }
  rough.target = biTarget;
  rough.targetStride = MAX_BLOCK;
}
