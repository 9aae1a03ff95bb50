// How much each cell counts: for itself, and for all that inherit its error, in time and in other views.
import { floatAt, setFloat } from "../memory";
import { CELL_SIZE, LOG2_CELL } from "../picture";
import { mvX, mvY } from "../vector";
import { squaredStep } from "./block-qp";
import { BASE_GUIDE, Forecast, forecastAt, GUIDES } from "./lookahead";

/** Spreads `amount` over the up to four cells that a cell at (x, y) covers. */
function spread(importance: usize, x: i32, y: i32, amount: f32, columns: i32, rows: i32): void {
  const column = x >> LOG2_CELL, row = y >> LOG2_CELL;
  const right = <f32>(x & (CELL_SIZE - 1)) / <f32>CELL_SIZE, lower = <f32>(y & (CELL_SIZE - 1)) / <f32>CELL_SIZE;
  for (let i = 0; i < 4; i++) {
    const c = column + (i & 1), r = row + (i >> 1);
    if (<u32>c >= <u32>columns || <u32>r >= <u32>rows) continue;
    setFloat(importance, r * columns + c, floatAt(importance, r * columns + c) + amount * (i & 1 ? right : 1 - right) * (i & 2 ? lower : 1 - lower));
  }
}

/** Added to a cell's error without prediction, so that flat cells, which are always skipped, inherit in full. */
const FLAT_ERROR: f32 = 300;
/** How soon a residual is coded as it grows towards the quantizer's step. */
const REPLACEMENT: f32 = 4;

/**
 * The share of its reference's error that stays in a cell. What is predicted no better than by its own mean inherits
 * nothing, and a residual that is large beside the quantizer's step is coded, which replaces the error.
 */
function inheritedShare(forecast: Forecast, squaredStepThere: f32): f32 {
  const ratio = forecast.interError / (forecast.intraError + FLAT_ERROR), residual = forecast.interError / <f32>(CELL_SIZE * CELL_SIZE);
  return max<f32>(0, 1 - ratio * ratio) / (1 + (REPLACEMENT * residual * residual) / squaredStepThere);
}

/** Where the `i`th of `parts` cells begins that together cover a cell at `place`, once that is `scale` times as large. */
@inline function partPlace(place: i32, scale: f32, i: i32, parts: i32): i32 {
  return <i32>nearest(scale * <f32>place + (scale - 1) * <f32>CELL_SIZE * (parts > 1 ? <f32>i / <f32>(parts - 1) : 0.5));
}

/**
 * Adds what a picture of `columns`×`rows` cells passes on to its guides' maps. Its own must be complete.
 * The other view's pictures are `across` times as wide and `down` times as high.
 */
export function propagate(
  forecasts: usize, own: usize, past: usize, future: usize, base: usize, columns: i32, rows: i32,
  baseColumns: i32, baseRows: i32, across: f32, down: f32, qp: f32,
): void {
  const wide = <i32>ceil(across), high = <i32>ceil(down), partShare = (across * down) / <f32>(wide * high);
  const unitStep = squaredStep(qp);
  for (let cell = 0; cell < columns * rows; cell++) {
    const forecast = forecastAt(forecasts, cell), weight = floatAt(own, cell);
    if (!forecast.used) continue;
    const amount = (weight * inheritedShare(forecast, unitStep / weight)) / <f32>popcnt(forecast.used);
    for (let guide = 0; guide < GUIDES; guide++) {
      const map = guide == BASE_GUIDE ? base : guide ? future : past, mv = forecast.mv(guide);
      if (!map || !((forecast.used >> guide) & 1)) continue;
      const x = (cell % columns) * CELL_SIZE + (mvX(mv) >> 2), y = (cell / columns) * CELL_SIZE + (mvY(mv) >> 2);
      if (guide != BASE_GUIDE) spread(map, x, y, amount, columns, rows);
      else for (let i = 0; i < wide * high; i++) {
        spread(map, partPlace(x, across, i % wide, wide), partPlace(y, down, i / wide, high), amount * partShare, baseColumns, baseRows);
      }
    }
  }
}
