// Cameras differ in brightness and colour. This finds the weight and offset that even that out between two views, from
// the means of the cells that the look-ahead predicts from the base view.
import { moments } from "../../block/energy";
import { bitsCost, objective } from "../../common/decisions/distortion";
import { BASE_GUIDE, forecastAt } from "../../common/decisions/lookahead";
import { clip3, floatAt } from "../../common/memory";
import { CELL_SIZE, layout, Picture, sampleAt, subsampling } from "../../common/picture";
import { mvX, mvY } from "../../common/vector";
import { extraBits } from "../../sample";
import { LOG2_WEIGHT_UNIT } from "../reconstruction/slice";

/** What `estimateWeight` found. */
export let estimatedWeight = 0;
export let estimatedOffset = 0;

/** Weights are rounded to this many 128ths, which keeps them cheap to send. */
const WEIGHT_STEP = 2;
/** A cell whose mean is further than this from the line is a mismatch, and says less about the cameras. */
const TYPICAL_MISFIT: f64 = 3;
/** Keeps the slope near 1 where the means hardly vary. */
const PRIOR_VARIANCE: f64 = 100;
/** A wrong mean can always be put right by a residual, for about this many bits a cell. */
const MOST_BITS_A_CELL: f32 = 2;

let ownMean: f64 = 0;
let otherMean: f64 = 0;

/** Takes the means of a cell and of its match. False if it is not predicted from the base view. */
function takeMeans(forecasts: usize, cell: i32, base: Picture, plane: i32): bool {
  const forecast = forecastAt(forecasts, cell), shift = subsampling(plane), size = CELL_SIZE >> shift;
  if (!((forecast.used >> BASE_GUIDE) & 1)) return false;
  const x = (cell % layout.cellColumns) * CELL_SIZE, y = (cell / layout.cellColumns) * CELL_SIZE;
  const otherX = x + ((mvX(forecast.base) + 2) >> 2), otherY = y + ((mvY(forecast.base) + 2) >> 2);
  ownMean = <f64><u32>moments(sampleAt(objective.source, plane, x >> shift, y >> shift), layout.stride, size, size) / <f64>((size * size) << extraBits());
  otherMean = <f64><u32>moments(sampleAt(base, plane, otherX >> shift, otherY >> shift), layout.stride, size, size) / <f64>((size * size) << extraBits());
  return true;
}

@inline function misfit(weight: f64, offset: f64): f64 {
  return ownMean - weight * otherMean - offset;
}

/** Gives about how many bits the weight of one plane saves. */
export function estimateWeight(forecasts: usize, base: Picture, plane: i32): f32 {
  const cells = layout.cellColumns * layout.cellRows, unit = <f64>(1 << LOG2_WEIGHT_UNIT);
  let weight: f64 = 1, offset: f64 = 0;
  for (let round = 0; round < 3; round++) {
    let n: f64 = 1e-9, x: f64 = 0, y: f64 = 0, xx: f64 = 0, xy: f64 = 0;
    for (let cell = 0; cell < cells; cell++) {
      if (!takeMeans(forecasts, cell, base, plane)) continue;
      const off = misfit(weight, offset) / TYPICAL_MISFIT, say = 1 / (1 + off * off);
      n += say;
      x += say * otherMean;
      y += say * ownMean;
      xx += say * otherMean * otherMean;
      xy += say * otherMean * ownMean;
    }
    const slope = (xy - (x * y) / n + n * PRIOR_VARIANCE) / (xx - (x * x) / n + n * PRIOR_VARIANCE);
    estimatedWeight = WEIGHT_STEP * <i32>nearest((clip3<f64>(0.25, 1.9, slope) * unit) / WEIGHT_STEP);
    weight = <f64>estimatedWeight / unit;
    estimatedOffset = <i32>nearest(clip3<f64>(-128, 127, (y - weight * x) / n));
    offset = <f64>estimatedOffset;
  }
  let saved: f32 = 0;
  for (let cell = 0; cell < cells; cell++) {
    if (!takeMeans(forecasts, cell, base, plane)) continue;
    const area = (CELL_SIZE * CELL_SIZE) >> (2 * subsampling(plane));
    const scale = (<f32>area * floatAt(objective.cellWeights, cell)) / bitsCost(1) / <f32>popcnt(forecastAt(forecasts, cell).used);
    const before = <f32>misfit(1, 0), after = <f32>misfit(weight, offset);
    saved += min(MOST_BITS_A_CELL, scale * before * before) - min(MOST_BITS_A_CELL, scale * after * after);
  }
  return saved;
}
