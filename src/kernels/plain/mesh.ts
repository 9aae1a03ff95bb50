// A reference's depth as a mesh of triangles, drawn into another camera. Rows of points are four rows of floats, `apart`
// bytes from each other: column, row, inverse depth, and the squared sine of the angle between the two cameras' rays.
import { floatAt, type int, type real, setFloat, single, truncate } from './machine.js';
import { EDGE_SLACK, NOTHING } from './tuning.js';

function hornerStep(sum: real, square: real, factor: real): real {
  return single(single(sum * square) + single(factor));
}

/** By a polynomial, so that all machines round it alike. */
function arcTangent(y: real, x: real): real {
  const a = x < 0 ? -x : x;
  const b = y < 0 ? -y : y;
  const ratio = single(Math.min(a, b) / Math.max(Math.max(a, b), single(1e-30)));
  const square = single(ratio * ratio);
  let sum = hornerStep(hornerStep(single(-0.004054058), square, 0.0218612288), square, -0.0559098861);
  sum = hornerStep(hornerStep(hornerStep(sum, square, 0.0964200441), square, -0.1390853351), square, 0.1994653599);
  sum = hornerStep(hornerStep(sum, square, -0.3332985605), square, 0.9999993329);
  let angle = single(sum * ratio);
  if (b > a) angle = single(single(Math.PI / 2) - angle);
  if (x < 0) angle = single(single(Math.PI) - angle);
  return y < 0 ? -angle : angle;
}

function dotOf(ax: real, ay: real, az: real, bx: real, by: real, bz: real): real {
  return single(single(single(ax * bx) + single(ay * by)) + single(az * bz));
}

function turned(row: int, x: real, y: real, z: real): real {
  return dotOf(floatAt(row), floatAt(row + 4), floatAt(row + 8), x, y, z);
}

export function crossed(a: real, b: real, c: real, d: real): real {
  return single(single(a * b) - single(c * d));
}

/**
 * Carries `count` points of one row into another camera; `count` is a multiple of 4. The ray of point i is
 * (`columns`[i] · s + k, d, `columns`[count + i] · s), where `row` holds s, k and d. `setup` has a rotation by rows, an
 * offset, the other camera's fx, fy, cx, cy and skew, and 1 if it is equirectangular.
 */
export function projectRow(
  inverses: int,
  count: int,
  columns: int,
  row: int,
  setup: int,
  points: int,
  apart: int,
): void {
  const spherical = floatAt(setup + 68) > 0;
  for (let i = 0; i < count; i++) {
    const inverse = floatAt(inverses + 4 * i);
    const rayX = single(single(floatAt(columns + 4 * i) * floatAt(row)) + floatAt(row + 4));
    const rayZ = single(floatAt(columns + 4 * (count + i)) * floatAt(row));
    const qx = turned(setup, rayX, floatAt(row + 8), rayZ);
    const qy = turned(setup + 12, rayX, floatAt(row + 8), rayZ);
    const qz = turned(setup + 24, rayX, floatAt(row + 8), rayZ);
    const known = inverse > NOTHING;
    const own = known ? inverse : 0;
    const x = single(qx + single(own * floatAt(setup + 36)));
    const y = single(qy + single(own * floatAt(setup + 40)));
    const z = single(qz + single(own * floatAt(setup + 44)));
    const squared = dotOf(x, y, z, x, y, z);
    const depth = spherical ? single(Math.sqrt(squared)) : z;
    const seen = known && depth > 0 && single(single(depth * depth) * 1024) > squared;
    const scale = seen ? single(1.0 / depth) : 0;
    const across = spherical ? arcTangent(x, z) : single(x * scale);
    const down = spherical
      ? arcTangent(y, single(Math.sqrt(single(single(x * x) + single(z * z)))))
      : single(y * scale);
    const column = single(single(across * floatAt(setup + 48)) + single(down * floatAt(setup + 64)));
    const cx = crossed(qy, z, qz, y);
    const cy = crossed(qz, x, qx, z);
    const cz = crossed(qx, y, qy, x);
    const sine = single(dotOf(cx, cy, cz, cx, cy, cz) / single(squared * dotOf(qx, qy, qz, qx, qy, qz)));
    setFloat(points + 4 * i, single(column + floatAt(setup + 56)));
    setFloat(points + 4 * i + apart, single(single(down * floatAt(setup + 52)) + floatAt(setup + 60)));
    setFloat(points + 4 * i + 2 * apart, seen ? single(own * scale) : NOTHING);
    // Past a right angle, the value goes on rising.
    setFloat(points + 4 * i + 3 * apart, seen ? (dotOf(qx, qy, qz, x, y, z) < 0 ? single(2.0 - sine) : sine) : 0);
  }
}

// The plane that is drawn into. Columns `period` apart are the same, unless that is 0.
let buffer: int = 0;
let bufferWidth: int = 0;
let bufferHeight: int = 0;
let bufferStride: int = 0;
let period: real = 0;

function keepNearer(x: int, y: int, inverse: real): void {
  const at = buffer + 4 * (y * bufferStride + x);
  if (inverse > floatAt(at)) setFloat(at, inverse);
}

/** Of `size` pixels, the first that three places span, and the last. */
function firstOf(a: real, b: real, c: real, size: int): int {
  return truncate(Math.min(size, Math.max(0, Math.ceil(single(Math.min(a, Math.min(b, c)) - EDGE_SLACK)))));
}

function lastOf(a: real, b: real, c: real, size: int): int {
  return truncate(Math.min(size - 1, Math.max(-1, Math.floor(single(Math.max(a, Math.max(b, c)) + EDGE_SLACK)))));
}

function fill(ax: real, ay: real, aw: real, bx: real, by: real, bw: real, cx: real, cy: real, cw: real): void {
  const px = single(bx - ax);
  const py = single(by - ay);
  const qx = single(cx - ax);
  const qy = single(cy - ay);
  const scale = single(1.0 / crossed(px, qy, py, qx));
  for (let y = firstOf(ay, by, cy, bufferHeight); y <= lastOf(ay, by, cy, bufferHeight); y++) {
    for (let x = firstOf(ax, bx, cx, bufferWidth); x <= lastOf(ax, bx, cx, bufferWidth); x++) {
      const second = single(crossed(single(-ax + x), qy, single(-ay + y), qx) * scale);
      const third = single(crossed(px, single(-ay + y), py, single(-ax + x)) * scale);
      if (second >= -EDGE_SLACK && third >= -EDGE_SLACK && single(second + third) <= 1 + EDGE_SLACK)
        keepNearer(x, y, single(single(aw + single(second * single(bw - aw))) + single(third * single(cw - aw))));
    }
  }
}

/** The column that is the same as `x`, and nearest to `other`. */
function beside(x: real, other: real): real {
  const gap = 2 * single(x - other);
  return single(gap > period ? x - period : -gap > period ? x + period : x);
}

function drawTriangle(a: int, b: int, c: int, apart: int): void {
  const ax = floatAt(a);
  const ay = floatAt(a + apart);
  const aw = floatAt(a + 2 * apart);
  const by = floatAt(b + apart);
  const bw = floatAt(b + 2 * apart);
  const cy = floatAt(c + apart);
  const cw = floatAt(c + 2 * apart);
  const bx = beside(floatAt(b), ax);
  const cx = beside(floatAt(c), ax);
  if (period > 0 && 2 * Math.abs(single(cx - bx)) > period) {
    // It lies around a pole, and so covers whole rows.
    const north = 2 * ay < bufferHeight;
    const last = north ? lastOf(ay, by, cy, bufferHeight) : bufferHeight - 1;
    for (let y = north ? 0 : firstOf(ay, by, cy, bufferHeight); y <= last; y++) {
      for (let x = 0; x < bufferWidth; x++) keepNearer(x, y, aw);
    }
    return;
  }
  fill(ax, ay, aw, bx, by, bw, cx, cy, cw);
  const shift = 2 * ax < bufferWidth ? period : -period;
  if (period > 0) fill(single(ax + shift), ay, aw, single(bx + shift), by, bw, single(cx + shift), cy, cw);
}

function drawPoint(point: int, apart: int): void {
  const x = single(floatAt(point) + 0.5);
  const y = single(floatAt(point + apart) + 0.5);
  if (x >= 0 && y >= 0 && x < bufferWidth && y < bufferHeight)
    keepNearer(truncate(x), truncate(y), floatAt(point + 2 * apart));
}

/** The greatest step of inverse depth on one surface. `limits` has the step that always is one, and a share that is too. */
export function surfaceStep(inverse: real, limits: int): real {
  return Math.max(floatAt(limits), single(inverse * floatAt(limits + 4)));
}

function isJoined(a: real, b: real, c: real, limits: int): boolean {
  const least = Math.min(a, Math.min(b, c));
  return least > NOTHING && single(Math.max(a, Math.max(b, c)) - least) <= surfaceStep(least, limits);
}

/**
 * Draws the cells between two rows of `count` points into a plane of inverse depth, where the nearest surface stays.
 * `inverses` has the upper row's own inverse depths, and `rowBytes` on the lower row's. Where a cell is torn by an edge of
 * depth, its corners are drawn as points. The third of `limits` is the period of the plane's columns, or 0.
 */
export function drawCells(
  upper: int,
  lower: int,
  count: int,
  apart: int,
  inverses: int,
  rowBytes: int,
  limits: int,
  to: int,
  width: int,
  height: int,
  stride: int,
): void {
  buffer = to;
  bufferWidth = width;
  bufferHeight = height;
  bufferStride = stride;
  period = floatAt(limits + 8);
  for (let at = 0; at < 4 * (count - 1); at += 4) {
    const a = floatAt(upper + at + 2 * apart) > NOTHING ? floatAt(inverses + at) : NOTHING;
    const b = floatAt(upper + at + 4 + 2 * apart) > NOTHING ? floatAt(inverses + at + 4) : NOTHING;
    const c = floatAt(lower + at + 2 * apart) > NOTHING ? floatAt(inverses + rowBytes + at) : NOTHING;
    const d = floatAt(lower + at + 4 + 2 * apart) > NOTHING ? floatAt(inverses + rowBytes + at + 4) : NOTHING;
    const first = isJoined(a, b, c, limits);
    const second = isJoined(b, c, d, limits);
    if (first) drawTriangle(upper + at, upper + at + 4, lower + at, apart);
    if (second) drawTriangle(upper + at + 4, lower + at + 4, lower + at, apart);
    if (first && second) continue;
    if (isJoined(a, b, d, limits)) drawTriangle(upper + at, upper + at + 4, lower + at + 4, apart);
    if (isJoined(a, c, d, limits)) drawTriangle(upper + at, lower + at + 4, lower + at, apart);
    drawPoint(upper + at, apart);
    drawPoint(upper + at + 4, apart);
    drawPoint(lower + at, apart);
    drawPoint(lower + at + 4, apart);
  }
}
