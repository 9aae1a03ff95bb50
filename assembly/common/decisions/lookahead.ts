// The analysis of the source: how each cell of a picture can be predicted. It does not depend on any quantizer.
import { moments } from "../../block/energy";
import { extraBits, repeated, SAMPLE_SHIFT, sampleOf, storeLanes } from "../../sample";
import { clip3, intAt, setInt } from "../memory";
import { prepareWholeSamples } from "../phase-planes";
import { CELL_SIZE, layout, MAX_BLOCK, Picture, sampleAt } from "../picture";
import { Mv, mvOf, mvY, subtractMv } from "../vector";
import { INFINITE, objective } from "./distortion";
import {
  beginFine, beginSearch, guessFraction, refine, search, searchWhole, tryFour, tryWhole, vectorCost,
} from "./motion-search";
import { pairBlock, pairError, preparePhases, singleError } from "./phases";
import { coarseError, rough, roughError, setRoughBlock, transformedError } from "./rough";
import { lookAheadRange, lookAheadSteps } from "./settings";
import { project, projectedX, projectedY } from "./view-geometry";

/** The pictures that a cell may be predicted from: the nearest before, the nearest after, and the base view. */
export const GUIDES = 3;
export const BASE_GUIDE = 2;

@unmanaged export class Forecast {
  past: Mv;
  future: Mv;
  base: Mv;
  /** A bit for each guide that the best prediction uses. */
  used: i32;
  /** Transformed errors: of that prediction, and of the cell against its own means. */
  interError: f32;
  intraError: f32;

  @inline mv(guide: i32): Mv {
    return intAt(changetype<usize>(this), guide);
  }
}
export const FORECAST_BYTES = 24;

@inline export function forecastAt(forecasts: usize, cell: i32): Forecast {
  return changetype<Forecast>(forecasts + cell * FORECAST_BYTES);
}

/** About what a bit is worth at a middle quantizer. It keeps the field of vectors smooth. */
export const BIT_COST: f32 = 6;
/** A cell whose best match is worse than this is searched for widely. */
const POOR_MATCH: f32 = 1024;
/** A cell whose first match is better than this needs no search. */
const GOOD_MATCH: f32 = 48;

const guidePhases = memory.data(16, 16);
const flat = memory.data(16, 16) >> SAMPLE_SHIFT;

function errorAgainstMeans(): f32 {
  let sum: f32 = 0;
  for (let i = 0; i < 4; i++) {
    const at = rough.target + 8 * ((i >> 1) * layout.stride + (i & 1));
    storeLanes(flat, repeated((<i32>moments(at, layout.stride, 8, 8) + 32) >> 6));
    sum += transformedError(at, layout.stride, flat, 0, 8, 8);
  }
  return sum;
}

/** The disparity that the view's own depth gives the cell at one of its points. */
function tryDisparity(depth: Picture, geometry: usize, dx: i32, dy: i32): void {
  const x = rough.x + dx, y = rough.y + dy, limit = <f32>i16.MAX_VALUE / 2;
  if (!project(geometry, x, y, sampleOf(sampleAt(depth, 0, x, y)) >> extraBits())) return;
  tryWhole(mvOf(<i32>clip3(-limit, limit, 4 * (projectedX - <f32>x)), <i32>clip3(-limit, limit, 4 * (projectedY - <f32>y))));
}

/** Without depth, disparity is looked for along the row, up to this share of the width either way. */
const DISPARITY_SHARE = 8;
const DISPARITY_STEP = 3;
const ALONG_ROW = memory.data<i8>([0, 0, 1, 0, 2, 0, 3, 0]);

function scanRow(): void {
  const row = mvY(search.mv), reach = layout.width / DISPARITY_SHARE;
  for (let x = -reach; x <= reach; x += 4 * DISPARITY_STEP) tryFour(mvOf(4 * x, row), ALONG_ROW, DISPARITY_STEP);
}

/** The vector that the forecast has is a seed. Gives the error. */
export function searchGuide(forecasts: usize, cell: i32, guide: i32, phases: usize, steps: i32, depth: Picture, geometry: usize): f32 {
  const columns = layout.cellColumns, hasLeft = rough.x > 0, hasAbove = rough.y > 0;
  const above = hasAbove ? forecastAt(forecasts, cell - columns).mv(guide) : 0;
  const left = hasLeft ? forecastAt(forecasts, cell - 1).mv(guide) : above;
  beginSearch(phases, left, hasAbove ? above : left, 1);
  tryWhole(left);
  tryWhole(above);
  tryWhole(forecastAt(forecasts, cell).mv(guide));
  if (hasAbove && rough.x + CELL_SIZE < layout.width) tryWhole(forecastAt(forecasts, cell - columns + 1).mv(guide));
  if (guide == BASE_GUIDE && !geometry) {
    tryWhole(0);
    if (search.cost > 2 * POOR_MATCH) scanRow();
  } else if (guide == BASE_GUIDE) {
    tryDisparity(depth, geometry, 4, 4);
    tryDisparity(depth, geometry, 12, 12);
  } else {
    tryWhole(0);
    if (guide) tryWhole(subtractMv(0, forecastAt(forecasts, cell).past));
  }
  const searched = search.cost > GOOD_MATCH;
  if (searched) searchWhole(lookAheadRange, POOR_MATCH);
  if (steps) beginFine(searched ? guessFraction() : search.mv);
  if (steps > 1 && search.cost > GOOD_MATCH) refine(1, 2, 4);
  setInt(changetype<usize>(forecastAt(forecasts, cell)), guide, search.mv);
  return search.cost - vectorCost(search.mv);
}

@inline function offer(forecast: Forecast, error: f32, used: i32): void {
  if (error < forecast.interError) {
    forecast.interError = error;
    forecast.used = used;
  }
}

function errorOfChoice(forecast: Forecast): f32 {
  const first = ctz(forecast.used), last = 31 - clz(forecast.used), phases = <usize>intAt(guidePhases, first);
  if (first == last) return singleError(phases, forecast.mv(first));
  return pairError(phases, forecast.mv(first), <usize>intAt(guidePhases, last), forecast.mv(last));
}

/** Makes those phases of a picture that the look-ahead will search. */
export function prepareGuide(phases: usize, picture: Picture): void {
  if (lookAheadSteps) preparePhases(phases, picture);
  else prepareWholeSamples(phases, picture);
}

/** Each guide is given by its phases, or is 0. `geometry` is 0 unless there is a base view and `depth`. */
export function analysePicture(forecasts: usize, source: Picture, past: usize, future: usize, base: usize, depth: Picture, geometry: usize): void {
  v128.store(guidePhases, i32x4(<i32>past, <i32>future, <i32>base, 0));
  objective.source = source;
  objective.amplitudes = 0;
  rough.bitCost = BIT_COST;
  memory.fill(forecasts, 0, layout.cellColumns * layout.cellRows * FORECAST_BYTES);
  for (let cell = 0; cell < layout.cellColumns * layout.cellRows; cell++) {
    const forecast = forecastAt(forecasts, cell);
    setRoughBlock((cell % layout.cellColumns) * CELL_SIZE, (cell / layout.cellColumns) * CELL_SIZE, CELL_SIZE, CELL_SIZE);
    forecast.intraError = errorAgainstMeans();
    forecast.interError = INFINITE;
    for (let guide = 0; guide < GUIDES; guide++) {
      const phases = <usize>intAt(guidePhases, guide);
      if (!phases) continue;
      offer(forecast, searchGuide(forecasts, cell, guide, phases, lookAheadSteps, depth, geometry), 1 << guide);
      for (let other = 0; other < guide; other++) {
        const otherPhases = <usize>intAt(guidePhases, other);
        if (!otherPhases) continue;
        const pair = pairBlock(otherPhases, forecast.mv(other), phases, forecast.mv(guide));
        offer(forecast, lookAheadSteps ? roughError(pair, MAX_BLOCK) : coarseError(pair, MAX_BLOCK), (1 << guide) | (1 << other));
      }
    }
    // A search by whole samples ranks by the coarse error, so only its winner is transformed.
    if (!lookAheadSteps && forecast.used) forecast.interError = errorOfChoice(forecast);
  }
}
