// Weights for each sample of depth, as by the error that it causes in rendered views. A wrong depth value moves its texture sample along
// the epipolar line, so the error is the texture's gradient along that line times the distance moved.
import { DEEP, extraBits, loadEight, sampleOf, sampleUnit } from "../../sample";
import { zipHigh64 } from "../../simd";
import { allocate, clip3, floatAt, setFloat } from "../memory";
import { CELL_SIZE, layout, MARGIN, Picture, sampleAt } from "../picture";
import { objective, sumOfLanes } from "./distortion";
import { GEOMETRY_BYTES, project, projectedX, projectedY } from "./view-geometry";

/** The geometry is evaluated once for each square of this size. */
const PATCH = 8;
/** A gradient counts by this share whichever way it runs, since a renderer also fills holes and blends. */
const ANY_DIRECTION: f32 = 0.5;
/** The share of a sample's weight that goes to each next neighbour: a wrong depth moves a sample onto them. */
const BLUR_ACROSS: f32 = 0.08;
const BLUR_DOWN: f32 = 0.04;
const LEAST_WEIGHT: f32 = 1e-4;
/** Floats in the layout of luma. */
let sharp: usize = 0;
let blurred: usize = 0;
let amplitudes: usize = 0;

export function allocateRenderedError(): void {
  const corner = MARGIN * (layout.stride + 1);
  sharp = allocate(4 * layout.planeSamples) + 4 * corner;
  blurred = allocate(4 * layout.planeSamples) + 4 * corner;
  amplitudes = allocate(2 * layout.planeSamples) + 2 * corner;
  memory.fill(sharp - 4 * corner, 0, 4 * layout.planeSamples);
  memory.fill(blurred - 4 * corner, 0, 4 * layout.planeSamples);
  memory.fill(amplitudes - 2 * corner, 0, 2 * layout.planeSamples);
}

@inline function fourSamples(at: usize): v128 {
  const samples = f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(loadEight(at)));
  return DEEP ? f32x4.mul(samples, f32x4.splat(sampleUnit())) : samples;
}

@inline function meanSquare(a: v128, b: v128): v128 {
  return f32x4.add(f32x4.mul(a, a), f32x4.mul(b, b));
}

/** No level of depth is taken to move a sample further than this. */
const MAX_SHIFT: f32 = 4;

/** The squared error of one level of depth at each sample of a patch, over the `neighbours` at `geometries`. */
function weighPatch(texture: Picture, x: i32, y: i32, geometries: usize, neighbours: i32): void {
  const middle = PATCH >> 1, stride = layout.stride, depth = min(254, sampleOf(sampleAt(objective.source, 0, x + middle, y + middle)) >> extraBits());
  let xx: f32 = 0, xy: f32 = 0, yy: f32 = 0;
  for (let i = 0; i < neighbours; i++) {
    const geometry = geometries + i * GEOMETRY_BYTES;
    if (!project(geometry, x + middle, y + middle, depth)) continue;
    const fromX = projectedX, fromY = projectedY;
    if (!project(geometry, x + middle, y + middle, depth + 1)) continue;
    const dx = clip3(-MAX_SHIFT, MAX_SHIFT, projectedX - fromX), dy = clip3(-MAX_SHIFT, MAX_SHIFT, projectedY - fromY);
    xx += dx * dx;
    xy += dx * dy;
    yy += dy * dy;
  }
  const across = f32x4.splat(xx / 2), down = f32x4.splat(yy / 2), both = f32x4.splat(xy / 2), floor = f32x4.splat((xx + yy) * ANY_DIRECTION);
  for (let i = 0; i < (PATCH * PATCH) / 4; i++) {
    const offset = (y + (i >> 1)) * stride + x + 4 * (i & 1), at = texture.luma + offset, here = fourSamples(at);
    const left = f32x4.sub(here, fourSamples(at - 1)), right = f32x4.sub(fourSamples(at + 1), here);
    const above = f32x4.sub(here, fourSamples(at - stride)), below = f32x4.sub(fourSamples(at + stride), here);
    const straight = f32x4.add(f32x4.mul(across, meanSquare(left, right)), f32x4.mul(down, meanSquare(above, below)));
    const slanted = f32x4.mul(both, f32x4.mul(f32x4.add(left, right), f32x4.add(above, below)));
    v128.store(sharp + 4 * offset, f32x4.add(f32x4.add(straight, slanted), floor));
  }
}

/** Mixes each weight with its neighbours at distances of `step`: a larger error reaches their texture too. */
function blur(to: usize, from: usize, step: i32, near: f32, far: f32): void {
  const own = f32x4.splat(1 - 2 * (near + far)), nearShare = f32x4.splat(near), farShare = f32x4.splat(far);
  for (let y = 0; y < layout.height; y++) {
    for (let at = 4 * y * layout.stride, end = at + 4 * layout.width; at < end; at += 16) {
      const here = from + at, first = f32x4.add(v128.load(here - step), v128.load(here + step));
      const second = f32x4.add(v128.load(here - 2 * step), v128.load(here + 2 * step));
      v128.store(to + at, f32x4.add(f32x4.mul(own, v128.load(here)), f32x4.add(f32x4.mul(nearShare, first), f32x4.mul(farShare, second))));
    }
  }
}

/** Multiplies the weights by their cell's, which becomes their mean. Gives the largest. */
function mergeWithCells(strength: f32): f32 {
  let largest = f32x4.splat(LEAST_WEIGHT);
  for (let cell = 0; cell < layout.cellColumns * layout.cellRows; cell++) {
    const x = (cell % layout.cellColumns) * CELL_SIZE, y = (cell / layout.cellColumns) * CELL_SIZE;
    const width = min(CELL_SIZE, layout.width - x), height = min(CELL_SIZE, layout.height - y);
    const factor = f32x4.splat(strength * floatAt(objective.cellWeights, cell));
    let sum = f32x4.splat(0);
    for (let row = 0; row < height; row++) {
      for (let at = sharp + 4 * ((y + row) * layout.stride + x), end = at + 4 * width; at < end; at += 16) {
        const weight = f32x4.pmax(f32x4.splat(LEAST_WEIGHT), f32x4.mul(v128.load(at), factor));
        v128.store(at, weight);
        sum = f32x4.add(sum, weight);
        largest = f32x4.pmax(largest, weight);
      }
    }
    setFloat(objective.cellWeights, cell, sumOfLanes(sum) / <f32>(width * height));
  }
  largest = f32x4.pmax(largest, zipHigh64(largest, largest));
  return max(f32x4.extract_lane(largest, 0), f32x4.extract_lane(largest, 1));
}

/** Weighs samples by their error in rendered views. `texture` is the view's own, at the size of its depth. */
export function weighByRendering(texture: Picture, geometries: usize, neighbours: i32): void {
  for (let y = 0; y < layout.height; y += PATCH) {
    for (let x = 0; x < layout.width; x += PATCH) weighPatch(texture, x, y, geometries, neighbours);
  }
  blur(blurred, sharp, 4, BLUR_ACROSS, BLUR_ACROSS * 0.7);
  blur(sharp, blurred, 4 * layout.stride, BLUR_DOWN, BLUR_DOWN / 2);
}

/** Weighs each sample by its level. `table` has a weight for each of 256. */
export function weighByLevel(table: usize): void {
  for (let y = 0; y < layout.height; y++) {
    for (let at = y * layout.stride, end = at + layout.width; at < end; at++) {
      setFloat(sharp, at, floatAt(table, sampleOf(objective.source.luma + at) >> extraBits()));
    }
  }
}

/** Makes those weights the objective. Samples that are 0 in `known`, if there is one, count for nothing. */
export function useSampleWeights(strength: f32, known: Picture | null): void {
  objective.masked = known != null;
  const largest = mergeWithCells(strength), full = <f32>i16.MAX_VALUE, gain = f32x4.splat((full * full) / largest);
  for (let y = 0; y < layout.height; y++) {
    for (let at = y * layout.stride, end = at + layout.width; at < end; at += 4) {
      const amplitude = i32x4.trunc_sat_f32x4_s(f32x4.sqrt(f32x4.mul(v128.load(sharp + 4 * at), gain)));
      let words = i16x8.narrow_i32x4_s(amplitude, amplitude);
      if (known) words = v128.andnot(words, i16x8.eq(loadEight(known.luma + at), i32x4.splat(0)));
      v128.store64_lane(amplitudes + 2 * at, words, 0);
    }
  }
  objective.amplitudes = amplitudes;
  objective.amplitudeScale = (largest * 256 * 256) / (full * full);
}
