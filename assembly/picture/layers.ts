// The layers of the mesh renderer. The twin in src/kernels/plain defines the results.
import { BESIDE_EDGE, HIDING, LEAST_RESOLUTION, MESH_MARGIN, NARROW_ANGLE, NOTHING } from "../../src/kernels/plain/tuning";
import { zipHigh32, zipHigh64, zipLow32, zipLow64 } from "../simd";
import { add, all, crossed, greater, lesser, mul, sub, surfaceStep, wholeOf } from "./floats";

@inline function within(value: v128, low: f32): v128 {
  return lesser(all(1), greater(all(low), value));
}

@inline function fading(place: v128, size: v128): v128 {
  return mul(within(add(place, all(1)), 0.0078125), within(sub(size, place), 0.0078125));
}

@inline function stepBeside(values: v128): v128 {
  return sub(values, v128.shuffle<f32>(values, values, 1, 0, 3, 2));
}

export function weighLayer(points: usize, earlier: usize, inverses: usize, count: i32, apart: i32, frame: usize, layer: usize): void {
  const width = v128.load32_splat(frame), height = v128.load32_splat(frame, 4), wraps = load<f32>(frame, 8) > 0;
  for (let at = 0; at < 4 * count; at += 16) {
    const x = v128.load(points + at), y = v128.load(points + at + apart);
    const inside = v128.and(f32x4.gt(lesser(x, y), all(-1.5)), v128.and(f32x4.lt(x, add(width, all(0.5))), f32x4.lt(y, add(height, all(0.5)))));
    const shown = v128.and(inside, f32x4.gt(v128.load(points + at + 2 * apart), all(<f32>NOTHING)));
    const area = crossed(stepBeside(x), sub(y, v128.load(earlier + at + apart)), stepBeside(y), sub(x, v128.load(earlier + at)));
    const framed = wraps ? all(1) : mul(fading(x, width), fading(y, height)), square = add(v128.load(points + at + 3 * apart), all(1e-10));
    const byAngle = f32x4.div(add(f32x4.sqrt(square), all(<f32>NARROW_ANGLE)), square);
    v128.store(layer + at, v128.bitselect(v128.load(inverses + at), all(<f32>NOTHING), shown));
    v128.store(layer + at + apart, v128.and(mul(mul(within(f32x4.abs(area), <f32>LEAST_RESOLUTION), framed), byAngle), shown));
  }
}

/** Four sums that add up to one filtered sample. */
@inline function partsOf(corner: usize, rowBytes: i32, across: usize, down: usize): v128 {
  const taps = v128.load64_splat(across), rows = v128.load16x4_s(down), lower = corner + 2 * rowBytes;
  const first = i32x4.dot_i16x8_s(v128.load64_lane(corner + rowBytes, v128.load64_zero(corner), 1), taps);
  const second = i32x4.dot_i16x8_s(v128.load64_lane(lower + rowBytes, v128.load64_zero(lower), 1), taps);
  return i32x4.add(i32x4.mul(first, zipLow32(rows, rows)), i32x4.mul(second, zipHigh32(rows, rows)));
}

@inline function filtered(plane: usize, stride: i32, x: v128, y: v128, taps: usize): v128 {
  const places = i32x4.add(i32x4.mul(i32x4.shr_s(y, 6), i32x4.splat(stride)), i32x4.shr_s(x, 6)), phase = i32x4.splat(63), table = i32x4.splat(<i32>taps);
  const at = i32x4.add(i32x4.shl(places, 1), i32x4.splat(<i32>plane - 2 * (stride + 1)));
  const across = i32x4.add(i32x4.shl(v128.and(x, phase), 3), table), down = i32x4.add(i32x4.shl(v128.and(y, phase), 3), table);
  const a = partsOf(i32x4.extract_lane(at, 0), 2 * stride, i32x4.extract_lane(across, 0), i32x4.extract_lane(down, 0));
  const b = partsOf(i32x4.extract_lane(at, 1), 2 * stride, i32x4.extract_lane(across, 1), i32x4.extract_lane(down, 1));
  const c = partsOf(i32x4.extract_lane(at, 2), 2 * stride, i32x4.extract_lane(across, 2), i32x4.extract_lane(down, 2));
  const d = partsOf(i32x4.extract_lane(at, 3), 2 * stride, i32x4.extract_lane(across, 3), i32x4.extract_lane(down, 3));
  const low = i32x4.add(zipLow32(a, b), zipHigh32(a, b)), high = i32x4.add(zipLow32(c, d), zipHigh32(c, d));
  return mul(f32x4.convert_i32x4_s(i32x4.add(zipLow64(low, high), zipHigh64(low, high))), all(1.0 / 65536));
}

/** In 64ths of a sample. Lanes that are not `shown` get the first sample. */
@inline function placeOf(at: usize, shown: v128): v128 {
  const whole = wholeOf(f32x4.floor(add(mul(v128.load(at), all(64)), all(64 * <f32>MESH_MARGIN + 0.5))));
  return v128.and(i32x4.sub(whole, i32x4.splat(64 * MESH_MARGIN)), shown);
}

@inline function pairsAt(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}

export function fetchLayer(points: usize, count: i32, apart: i32, source: usize, taps: usize, limits: usize, layer: usize): void {
  const stride = load<i32>(source, 16), below = 4 * stride, planes = load<i32>(source, 4) ? 3 : 1;
  for (let at = 0; at < 4 * count; at += 16) {
    const shown = f32x4.ne(v128.load(layer + at), all(<f32>NOTHING));
    if (!v128.any_true(shown)) continue;
    const x = placeOf(points + at, shown), y = placeOf(points + at + apart, shown);
    v128.store(layer + at + 2 * apart, filtered(load<usize>(source), stride, x, y, taps));
    for (let plane = 1; plane < planes; plane++) {
      const across = i32x4.shr_s(i32x4.sub(x, i32x4.splat(32)), 1), down = i32x4.shr_s(i32x4.sub(y, i32x4.splat(32)), 1);
      v128.store(layer + at + (2 + plane) * apart, filtered(load<usize>(source + 4 * plane), load<i32>(source, 20), across, down, taps));
    }
    const places = i32x4.add(i32x4.mul(i32x4.shr_s(y, 6), i32x4.splat(stride)), i32x4.shr_s(x, 6));
    const cells = i32x4.add(i32x4.shl(places, 2), v128.load32_splat(source, 12));
    const a = i32x4.extract_lane(cells, 0), b = i32x4.extract_lane(cells, 1), c = i32x4.extract_lane(cells, 2), d = i32x4.extract_lane(cells, 3);
    const low = greater(pairsAt(a, b), pairsAt(a + below, b + below)), high = greater(pairsAt(c, d), pairsAt(c + below, d + below));
    const nearest = greater(v128.shuffle<f32>(low, high, 0, 2, 4, 6), v128.shuffle<f32>(low, high, 1, 3, 5, 7));
    const inverse = v128.load(points + at + 2 * apart), weight = v128.load(layer + at + apart);
    v128.store(layer + at + apart, v128.bitselect(mul(weight, all(<f32>BESIDE_EDGE)), weight, f32x4.gt(sub(nearest, inverse), surfaceStep(inverse, limits))));
  }
}

export function mixLayers(first: usize, layers: i32, count: i32, apart: i32, planes: i32, limits: usize, to: usize, planeBytes: i32): void {
  const end = first + 5 * apart * layers, zero = all(0);
  for (let at = 0; at < 4 * count; at += 16) {
    let total = zero, nearness = zero, luma = zero, squares = zero, blue = zero, red = zero;
    for (let own = first + at; own < end; own += 5 * apart) {
      const inverse = v128.load(own), there = f32x4.ne(inverse, all(<f32>NOTHING)), step = surfaceStep(inverse, limits);
      if (!v128.any_true(there)) continue;
      let front = zero, level = zero;
      for (let other = first + at; other < end; other += 5 * apart) {
        const gap = sub(v128.load(other), inverse), weight = v128.load(other + apart);
        front = add(front, v128.and(weight, f32x4.gt(gap, step)));
        level = add(level, v128.and(weight, f32x4.le(f32x4.abs(gap), step)));
      }
      const shown = f32x4.div(level, add(level, mul(all(<f32>HIDING), front)));
      const weight = v128.and(mul(v128.load(own + apart), mul(shown, shown)), there);
      const value = v128.and(v128.load(own + 2 * apart), there), weighted = mul(weight, value);
      total = add(total, weight);
      nearness = add(nearness, mul(weight, inverse));
      luma = add(luma, weighted);
      squares = add(squares, mul(weighted, value));
      if (planes == 1) continue;
      blue = add(blue, mul(weight, v128.and(v128.load(own + 3 * apart), there)));
      red = add(red, mul(weight, v128.and(v128.load(own + 4 * apart), there)));
    }
    const any = f32x4.gt(total, zero), share = v128.and(f32x4.div(all(1), total), any), mean = mul(luma, share);
    v128.store(to + at, v128.bitselect(mul(nearness, share), all(<f32>NOTHING), any));
    v128.store(to + at + planeBytes, f32x4.sqrt(f32x4.abs(crossed(squares, share, mean, mean))));
    v128.store(to + at + 2 * planeBytes, mean);
    if (planes == 1) continue;
    v128.store(to + at + 3 * planeBytes, mul(blue, share));
    v128.store(to + at + 4 * planeBytes, mul(red, share));
  }
}
