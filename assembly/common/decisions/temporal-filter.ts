// A picture that others inherit from should be coded as they all see the scene, without its own noise. So the encoder
// aims at a mean of it and its neighbours in time and in other views, moved into place, where they differ by noise alone.
import { extraBits, loadEight, storeEight } from "../../sample";
import { addDot, shorts, sum32 } from "../../simd";
import { CENTRE, displaced, interpolate } from "../interpolation";
import { allocate, floatAt, setFloat, setInt } from "../memory";
import { newPhases } from "../phase-planes";
import { CELL_SIZE, cellIndex, layout, Picture, sampleAt, subsampling } from "../picture";
import { Mv, scaleMv } from "../vector";
import { squaredStep } from "./block-qp";
import { objective } from "./distortion";
import { BIT_COST, FORECAST_BYTES, forecastAt, searchGuide } from "./lookahead";
import { beginFine, beginSearch, refine, search, tryFine } from "./motion-search";
import { preparePhases } from "./phases";
import { rough, setRoughBlock } from "./rough";
import { filterSearch, lookAheadSteps } from "./settings";

const BLOCK = 8;
const AREA = BLOCK * BLOCK;
/** Bits beyond 8: of interpolated samples, of differences, and of their weighted sums. Samples have no more than differences. */
const MOVED_BITS = 6;
const DIFFERENCE_BITS = 3;
const SUM_BITS = 4;
/** For white noise, the squared steps between the samples of a block sum to this many times its energy. */
const WHITE_ROUGHNESS: f32 = 3.75;
/** Keeps blocks that hardly differ from counting as noise. */
const LEAST_ROUGHNESS: f32 = 400;
/** The mean squared difference, in squared steps, at which a block counts half. */
const HALVING_ERROR: f32 = 0.4;
const LEAST_WEIGHT: f32 = 0.02;
/** So that a block's weights never sum to more than 16 bits can hold. */
const MOST_WEIGHT: f32 = 1.99;

/** For each block: the weighted differences of luma, Cb and Cr in rows of eight, and the sum of the weights. */
const ROW_BYTES = 2 * BLOCK;
const WEIGHT_AT = 2 * BLOCK * ROW_BYTES;
const BLOCK_BYTES = WEIGHT_AT + 16;
let sums: usize = 0;
let phases: usize = 0;
let fields: usize = 0;
let unitSquaredStep: f32 = 0;
const differences = memory.data(BLOCK * ROW_BYTES, 16);

@inline function sumsAt(x: i32, y: i32): usize {
  return sums + ((y / BLOCK) * (layout.width / BLOCK) + x / BLOCK) * BLOCK_BYTES;
}

@inline function planeOffset(plane: i32): i32 {
  return plane ? (BLOCK >> 1) * ROW_BYTES * (1 + plane) : 0;
}

export function allocateFilter(): void {
  phases = newPhases();
  fields = allocate(layout.cellColumns * layout.cellRows * FORECAST_BYTES);
  sums = allocate((layout.width / BLOCK) * (layout.height / BLOCK) * BLOCK_BYTES);
}

/** For the objective's source. `qp` is that of a block of weight 1. */
export function beginFilter(qp: f32): void {
  unitSquaredStep = squaredStep(qp);
  memory.fill(fields, 0, layout.cellColumns * layout.cellRows * FORECAST_BYTES);
  memory.fill(sums, 0, sumsAt(0, layout.height) - sums);
}

/** Fills `differences`. Their mean is left out, since cameras and moments differ in brightness. */
function subtractSource(neighbour: Picture, plane: i32, x: i32, y: i32, mv: Mv): void {
  const shift = subsampling(plane), size = BLOCK >> shift, source = sampleAt(objective.source, plane, x >> shift, y >> shift);
  const centre = shorts(CENTRE >> (MOVED_BITS - DIFFERENCE_BITS), 0);
  interpolate(differences, displaced(neighbour, plane, x, y, mv), size, plane, mv);
  let total = i32x4.splat(0);
  for (let row = 0; row < size; row++) {
    const moved = i16x8.add(i16x8.shr_s(v128.load(differences + row * ROW_BYTES), MOVED_BITS - DIFFERENCE_BITS), centre);
    const difference = i16x8.sub(moved, i16x8.shl(loadEight(source + row * layout.stride), DIFFERENCE_BITS - extraBits()));
    v128.store(differences + row * ROW_BYTES, difference);
    total = i16x8.add(total, difference);
  }
  total = i32x4.extadd_pairwise_i16x8_s(total);
  const mean = shorts(plane ? (i32x4.extract_lane(total, 0) + i32x4.extract_lane(total, 1)) / (AREA >> 2) : sum32(total) / AREA, 0);
  for (let at = differences; at < differences + size * ROW_BYTES; at += ROW_BYTES) v128.store(at, i16x8.sub(v128.load(at), mean));
}

/** How far luma's differences are noise that would go uncoded: white, and small beside the quantizer's step. */
function likeness(squaredStepThere: f32): f32 {
  let squares = i32x4.splat(0), steps = squares, above = v128.load(differences);
  for (let row = 0; row < BLOCK; row++) {
    const here = v128.load(differences + row * ROW_BYTES), down = i16x8.sub(here, above);
    const across = i16x8.sub(here, v128.shuffle<u16>(here, here, 1, 2, 3, 4, 5, 6, 7, 6));
    squares = addDot(squares, here, here);
    steps = addDot(addDot(steps, down, down), across, across);
    above = here;
  }
  const energy = <f32><u32>sum32(squares), whiteness = <f32><u32>sum32(steps) / (WHITE_ROUGHNESS * energy + LEAST_ROUGHNESS);
  return whiteness / (1 + energy / (HALVING_ERROR * squaredStepThere * <f32>(AREA << (2 * DIFFERENCE_BITS))));
}

function addBlock(neighbour: Picture, x: i32, y: i32, mv: Mv, strength: f32): void {
  const importance = floatAt(objective.cellWeights, cellIndex(x, y)), at = sumsAt(x, y);
  subtractSource(neighbour, 0, x, y, mv);
  const weight = min(MOST_WEIGHT, strength * (1 - 1 / importance) * likeness(unitSquaredStep / sqrt(importance)));
  if (weight < LEAST_WEIGHT) return;
  setFloat(at + WEIGHT_AT, 0, floatAt(at + WEIGHT_AT, 0) + weight);
  const factor = shorts(<i32>(weight * <f32>(1 << 14)), 0);
  for (let plane = 0; plane < layout.planes; plane++) {
    if (plane) subtractSource(neighbour, plane, x, y, mv);
    for (let row = 0; row < BLOCK >> subsampling(plane); row++) {
      const sum = at + planeOffset(plane) + row * ROW_BYTES;
      const scaled = i16x8.shl(v128.load(differences + row * ROW_BYTES), 1 + SUM_BITS - DIFFERENCE_BITS);
      v128.store(sum, i16x8.add_sat_s(v128.load(sum), i16x8.q15mulr_sat_s(scaled, factor)));
    }
  }
}

/** The vector of a quarter of a cell, from that of the cell and those of the cells beside it. */
function searchBlock(guide: i32, x: i32, y: i32): Mv {
  const own = forecastAt(fields, cellIndex(x, y)).mv(guide);
  if (!filterSearch) return own;
  const besideX = x + (x & BLOCK ? BLOCK : -BLOCK), besideY = y + (y & BLOCK ? BLOCK : -BLOCK);
  setRoughBlock(x, y, BLOCK, BLOCK);
  beginSearch(phases, own, own, 1);
  beginFine(own);
  if (<u32>besideX < <u32>layout.width) tryFine(forecastAt(fields, cellIndex(besideX, y)).mv(guide));
  if (<u32>besideY < <u32>layout.height) tryFine(forecastAt(fields, cellIndex(x, besideY)).mv(guide));
  if (filterSearch > 2) refine(2, 2, 4);
  refine(1, filterSearch - 1, 4);
  return search.mv;
}

/** The neighbours in each guide's direction must come from near to far. `distance` counts from 1. */
export function addToFilter(neighbour: Picture, guide: i32, distance: i32, strength: f32): void {
  preparePhases(phases, neighbour);
  rough.bitCost = BIT_COST;
  for (let cell = 0; cell < layout.cellColumns * layout.cellRows; cell++) {
    const field = forecastAt(fields, cell);
    if (distance > 1) setInt(changetype<usize>(field), guide, scaleMv(field.mv(guide), distance - 1, distance));
    setRoughBlock((cell % layout.cellColumns) * CELL_SIZE, (cell / layout.cellColumns) * CELL_SIZE, CELL_SIZE, CELL_SIZE);
    searchGuide(fields, cell, guide, phases, max(1, lookAheadSteps), changetype<Picture>(0), 0);
  }
  for (let y = 0; y < layout.height; y += BLOCK) {
    for (let x = 0; x < layout.width; x += BLOCK) addBlock(neighbour, x, y, searchBlock(guide, x, y), strength);
  }
}

/** Writes the means over the source. */
export function endFilter(): void {
  for (let y = 0; y < layout.height; y += BLOCK) {
    for (let x = 0; x < layout.width; x += BLOCK) {
      const at = sumsAt(x, y), share = shorts(<i32>(<f32>(1 << (15 - SUM_BITS + extraBits())) / (1 + floatAt(at + WEIGHT_AT, 0))), 0);
      for (let plane = 0; plane < layout.planes; plane++) {
        const shift = subsampling(plane), size = BLOCK >> shift;
        for (let row = 0; row < size; row++) {
          const samples = sampleAt(objective.source, plane, x >> shift, (y >> shift) + row);
          const change = i16x8.q15mulr_sat_s(v128.load(at + planeOffset(plane) + row * ROW_BYTES), share);
          storeEight(samples, i16x8.add(loadEight(samples), change), size);
        }
      }
    }
  }
}
