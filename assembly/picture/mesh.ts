// A reference's depth as a mesh, four points or triangles at a time. The twin in src/kernels/plain defines the results.
import { EDGE_SLACK, NOTHING } from "../../src/kernels/plain/tuning";
import { add, all, crossed, greater, lesser, mul, sub, surfaceStep, wholeOf } from "./floats";

@inline function hornerStep(sum: v128, square: v128, factor: f64): v128 {
  return add(mul(sum, square), all(<f32>factor));
}

@inline function arcTangent(y: v128, x: v128): v128 {
  const a = f32x4.abs(x), b = f32x4.abs(y), zero = all(0);
  const ratio = f32x4.div(lesser(a, b), greater(greater(a, b), all(1e-30))), square = mul(ratio, ratio);
  let sum = hornerStep(hornerStep(all(-0.004054058), square, 0.0218612288), square, -0.0559098861);
  sum = hornerStep(hornerStep(hornerStep(sum, square, 0.0964200441), square, -0.1390853351), square, 0.1994653599);
  let angle = mul(hornerStep(hornerStep(sum, square, -0.3332985605), square, 0.9999993329), ratio);
  angle = v128.bitselect(sub(all(<f32>(Math.PI / 2)), angle), angle, f32x4.gt(b, a));
  angle = v128.bitselect(sub(all(<f32>Math.PI), angle), angle, f32x4.lt(x, zero));
  return v128.bitselect(f32x4.neg(angle), angle, f32x4.lt(y, zero));
}

@inline function dotOf(ax: v128, ay: v128, az: v128, bx: v128, by: v128, bz: v128): v128 {
  return add(add(mul(ax, bx), mul(ay, by)), mul(az, bz));
}

@inline function turned(row: usize, x: v128, y: v128, z: v128): v128 {
  return dotOf(v128.load32_splat(row), v128.load32_splat(row, 4), v128.load32_splat(row, 8), x, y, z);
}

export function projectRow(inverses: usize, count: i32, columns: usize, row: usize, setup: usize, points: usize, apart: i32): void {
  const spherical = load<f32>(setup, 68) > 0, nothing = all(<f32>NOTHING), zero = all(0);
  const spread = v128.load32_splat(row), rayY = v128.load32_splat(row, 8);
  for (let at = 0; at < 4 * count; at += 16) {
    const rayX = add(mul(v128.load(columns + at), spread), v128.load32_splat(row, 4)), rayZ = mul(v128.load(columns + 4 * count + at), spread);
    const qx = turned(setup, rayX, rayY, rayZ), qy = turned(setup + 12, rayX, rayY, rayZ), qz = turned(setup + 24, rayX, rayY, rayZ);
    const known = f32x4.gt(v128.load(inverses + at), nothing), own = v128.and(v128.load(inverses + at), known);
    const x = add(qx, mul(own, v128.load32_splat(setup, 36))), y = add(qy, mul(own, v128.load32_splat(setup, 40)));
    const z = add(qz, mul(own, v128.load32_splat(setup, 44))), squared = dotOf(x, y, z, x, y, z);
    const depth = spherical ? f32x4.sqrt(squared) : z;
    const seen = v128.and(v128.and(known, f32x4.gt(depth, zero)), f32x4.gt(mul(mul(depth, depth), all(1024)), squared));
    const scale = v128.and(f32x4.div(all(1), depth), seen);
    let across = mul(x, scale), down = mul(y, scale);
    if (spherical) {
      across = arcTangent(x, z);
      down = arcTangent(y, f32x4.sqrt(add(mul(x, x), mul(z, z))));
    }
    const column = add(mul(across, v128.load32_splat(setup, 48)), mul(down, v128.load32_splat(setup, 64)));
    v128.store(points + at, add(column, v128.load32_splat(setup, 56)));
    v128.store(points + at + apart, add(mul(down, v128.load32_splat(setup, 52)), v128.load32_splat(setup, 60)));
    v128.store(points + at + 2 * apart, v128.bitselect(mul(own, scale), nothing, seen));
    const cx = crossed(qy, z, qz, y), cy = crossed(qz, x, qx, z), cz = crossed(qx, y, qy, x);
    const sine = f32x4.div(dotOf(cx, cy, cz, cx, cy, cz), mul(squared, dotOf(qx, qy, qz, qx, qy, qz)));
    v128.store(points + at + 3 * apart, v128.and(v128.bitselect(sub(all(2), sine), sine, f32x4.lt(dotOf(qx, qy, qz, x, y, z), zero)), seen));
  }
}

let buffer: usize = 0;
let bufferWidth: f32 = 0;
let bufferHeight: f32 = 0;
let bufferStride = 0;
let period: f32 = 0;

@inline function keepOne(at: usize, inverse: v128): void {
  v128.store32_lane(at, greater(v128.load32_zero(at), inverse), 0);
}

/** Lanes outside `mask` leave the first pixel as it is, which costs less than a branch for each. */
@inline function keepNearer(x: v128, y: v128, inverse: v128, mask: v128): void {
  const places = i32x4.add(i32x4.mul(wholeOf(y), i32x4.splat(bufferStride)), wholeOf(x));
  const at = i32x4.add(i32x4.shl(v128.and(places, mask), 2), i32x4.splat(<i32>buffer)), own = v128.bitselect(inverse, all(<f32>NOTHING), mask);
  keepOne(i32x4.extract_lane(at, 0), own);
  keepOne(i32x4.extract_lane(at, 1), v128.shuffle<f32>(own, own, 1, 1, 1, 1));
  keepOne(i32x4.extract_lane(at, 2), v128.shuffle<f32>(own, own, 2, 2, 2, 2));
  keepOne(i32x4.extract_lane(at, 3), v128.shuffle<f32>(own, own, 3, 3, 3, 3));
}

@inline function firstOf(a: v128, b: v128, c: v128): v128 {
  return greater(all(0), f32x4.ceil(sub(lesser(a, lesser(b, c)), all(<f32>EDGE_SLACK))));
}

@inline function lastOf(a: v128, b: v128, c: v128, size: f32): v128 {
  return lesser(all(size - 1), f32x4.floor(add(greater(a, greater(b, c)), all(<f32>EDGE_SLACK))));
}

@inline function fill(ax: v128, ay: v128, aw: v128, bx: v128, by: v128, bw: v128, cx: v128, cy: v128, cw: v128, mask: v128): void {
  const left = firstOf(ax, bx, cx), right = lastOf(ax, bx, cx, bufferWidth), bottom = lastOf(ay, by, cy, bufferHeight);
  const px = sub(bx, ax), py = sub(by, ay), qx = sub(cx, ax), qy = sub(cy, ay), scale = f32x4.div(all(1), crossed(px, qy, py, qx));
  const slack = all(<f32>-EDGE_SLACK), one = all(1), wide = v128.and(mask, f32x4.le(left, right));
  for (let y = firstOf(ay, by, cy); v128.any_true(v128.and(wide, f32x4.le(y, bottom))); y = add(y, one)) {
    const inRow = v128.and(wide, f32x4.le(y, bottom)), down = sub(y, ay);
    let x = left, inBox = inRow;
    do {
      const across = sub(x, ax), second = mul(crossed(across, qy, down, qx), scale), third = mul(crossed(px, down, py, across), scale);
      const inside = v128.and(v128.and(f32x4.ge(second, slack), f32x4.ge(third, slack)), f32x4.le(add(second, third), sub(one, slack)));
      const hit = v128.and(inside, inBox);
      if (v128.any_true(hit)) keepNearer(x, y, add(add(aw, mul(second, sub(bw, aw))), mul(third, sub(cw, aw))), hit);
      x = add(x, one);
      inBox = v128.and(inRow, f32x4.le(x, right));
    } while (v128.any_true(inBox));
  }
}

@inline function beside(x: v128, other: v128): v128 {
  const gap = mul(all(2), sub(x, other)), whole = all(period);
  return add(sub(x, v128.and(whole, f32x4.gt(gap, whole))), v128.and(whole, f32x4.gt(f32x4.neg(gap), whole)));
}

/** Triangles around a pole cover whole rows. */
function fillCaps(ay: v128, by: v128, cy: v128, aw: v128, mask: v128): void {
  const north = f32x4.lt(add(ay, ay), all(bufferHeight));
  const last = v128.bitselect(lastOf(ay, by, cy, bufferHeight), all(bufferHeight - 1), north);
  for (let y = v128.andnot(firstOf(ay, by, cy), north); v128.any_true(v128.and(mask, f32x4.le(y, last))); y = add(y, all(1))) {
    for (let x: f32 = 0; x < bufferWidth; x++) keepNearer(all(x), y, aw, v128.and(mask, f32x4.le(y, last)));
  }
}

function drawTriangles(a: usize, b: usize, c: usize, apart: i32, mask: v128): void {
  const ay = v128.load(a + apart), by = v128.load(b + apart), cy = v128.load(c + apart);
  const aw = v128.load(a + 2 * apart), bw = v128.load(b + 2 * apart), cw = v128.load(c + 2 * apart);
  let ax = v128.load(a), bx = v128.load(b), cx = v128.load(c), passes = 1;
  if (period > 0) {
    bx = beside(bx, ax);
    cx = beside(cx, ax);
    const polar = v128.and(mask, f32x4.gt(mul(all(2), f32x4.abs(sub(cx, bx))), all(period)));
    if (v128.any_true(polar)) fillCaps(ay, by, cy, aw, polar);
    mask = v128.andnot(mask, polar);
    passes = 2;
  }
  do {
    fill(ax, ay, aw, bx, by, bw, cx, cy, cw, mask);
    const shift = v128.bitselect(all(period), all(-period), f32x4.lt(add(ax, ax), all(bufferWidth)));
    ax = add(ax, shift);
    bx = add(bx, shift);
    cx = add(cx, shift);
  } while (--passes);
}

function drawPoints(points: usize, apart: i32, mask: v128): void {
  const x = add(v128.load(points), all(0.5)), y = add(v128.load(points + apart), all(0.5));
  const inside = v128.and(f32x4.ge(lesser(x, y), all(0)), v128.and(f32x4.lt(x, all(bufferWidth)), f32x4.lt(y, all(bufferHeight))));
  keepNearer(f32x4.floor(x), f32x4.floor(y), v128.load(points + 2 * apart), v128.and(inside, mask));
}

@inline function isJoined(a: v128, b: v128, c: v128, limits: usize, mask: v128): v128 {
  const least = lesser(a, lesser(b, c));
  return v128.and(v128.and(mask, f32x4.gt(least, all(<f32>NOTHING))), f32x4.le(sub(greater(a, greater(b, c)), least), surfaceStep(least, limits)));
}

@inline function seenOf(inverses: usize, landed: usize): v128 {
  return v128.bitselect(v128.load(inverses), all(<f32>NOTHING), f32x4.gt(v128.load(landed), all(<f32>NOTHING)));
}

export function drawCells(
  upper: usize, lower: usize, count: i32, apart: i32, inverses: usize, rowBytes: i32, limits: usize, to: usize, width: i32, height: i32, stride: i32,
): void {
  buffer = to;
  bufferWidth = <f32>width;
  bufferHeight = <f32>height;
  bufferStride = stride;
  period = load<f32>(limits, 8);
  for (let cell = 0; cell < count - 1; cell += 4, upper += 16, lower += 16, inverses += 16) {
    const cells = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(count - 1 - cell));
    const a = seenOf(inverses, upper + 2 * apart), b = seenOf(inverses + 4, upper + 4 + 2 * apart);
    const c = seenOf(inverses + rowBytes, lower + 2 * apart), d = seenOf(inverses + rowBytes + 4, lower + 4 + 2 * apart);
    if (!v128.any_true(f32x4.gt(greater(greater(a, b), greater(c, d)), all(<f32>NOTHING)))) continue;
    const first = isJoined(a, b, c, limits, cells), second = isJoined(b, c, d, limits, cells);
    drawTriangles(upper, upper + 4, lower, apart, first);
    drawTriangles(upper + 4, lower + 4, lower, apart, second);
    const torn = v128.andnot(cells, v128.and(first, second));
    if (!v128.any_true(torn)) continue;
    drawTriangles(upper, upper + 4, lower + 4, apart, isJoined(a, b, d, limits, torn));
    drawTriangles(upper, lower + 4, lower, apart, isJoined(a, c, d, limits, torn));
    for (let corner = 0; corner < 4; corner++) drawPoints((corner & 2 ? lower : upper) + 4 * (corner & 1), apart, torn);
  }
}
