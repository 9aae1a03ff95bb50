import { clamp } from './arithmetic.js';
import { byteAt, type int, intAt, type real, setInt, setShort, truncate } from './machine.js';

const REACH: int = 2;
const HIGH_UNIT: real = 16777216;

/** A total takes two integers: its multiples of 2^24, and the rest. */
function setTotal(at: int, total: real): void {
  const high: real = truncate(total / HIGH_UNIT);
  setInt(at, truncate(high));
  setInt(at + 4, truncate(total - high * HIGH_UNIT));
}

function sampleAt(plane: int, index: int, deep: int): int {
  return deep ? byteAt(plane + 2 * index) | (byteAt(plane + 2 * index + 1) << 8) : byteAt(plane + index);
}

function inside(at: int, size: int): int {
  return at < 0 ? 0 : at < size ? at : size - 1;
}

/**
 * Makes two planes of integers at 4:4:4 with repeated edges: 2Y and Cb as halves of one, and `second` bytes on, Cr.
 * `across` and `down` are 1 where chroma is halved, and `deep` is 1 for two bytes a sample. Totals each component.
 */
export function packColours(
  luma: int,
  blue: int,
  red: int,
  width: int,
  height: int,
  across: int,
  down: int,
  deep: int,
  to: int,
  stride: int,
  second: int,
  totals: int,
): void {
  let totalY: real = 0;
  let totalU: real = 0;
  let totalV: real = 0;
  for (let y = -REACH; y < height + REACH; y++) {
    for (let x = -REACH; x < width + REACH; x++) {
      const column = inside(x, width);
      const row = inside(y, height);
      const chroma = (row >> down) * ((width + across) >> across) + (column >> across);
      const own = sampleAt(luma, row * width + column, deep);
      const u = sampleAt(blue, chroma, deep);
      const v = sampleAt(red, chroma, deep);
      setInt(to + y * stride + 4 * x, (2 * own) | (u << 16));
      setInt(to + y * stride + 4 * x + second, v);
      if (column !== x || row !== y) continue;
      totalY += own;
      totalU += u;
      totalV += v;
    }
  }
  setTotal(totals, totalY);
  setTotal(totals + 8, totalU);
  setTotal(totals + 16, totalV);
}

/** Y, U or V of a packed pixel. */
function componentOf(at: int, second: int, component: int): int {
  return component === 0 ? (intAt(at) & 0xffff) >> 1 : component === 1 ? intAt(at) >> 16 : intAt(at + second);
}

function squaredGap(own: int, other: int, second: int, component: int, shift: int): int {
  const gap = componentOf(own, second, component) + shift - componentOf(other, second, component);
  return gap * gap;
}

/** The pixel in the 5×5 window around `middle` whose colour is nearest to the shifted colour of `own`; of several, the first. */
function nearestColour(own: int, middle: int, stride: int, second: int, shiftY: int, shiftU: int, shiftV: int): int {
  let best = 0x7fffffff;
  let found = middle;
  for (let row = -REACH; row <= REACH; row++) {
    for (let column = -REACH; column <= REACH; column++) {
      const other = middle + row * stride + 4 * column;
      const error =
        4 * squaredGap(own, other, second, 0, shiftY) +
        squaredGap(own, other, second, 1, shiftU) +
        squaredGap(own, other, second, 2, shiftV);
      if (error >= best) continue;
      best = error;
      found = other;
    }
  }
  return found;
}

/** Writes each pixel's match, less the shift, as three planes of 16 bits. Their rows are whole multiples of four samples. */
export function matchColours(
  test: int,
  reference: int,
  width: int,
  height: int,
  stride: int,
  second: int,
  shiftY: int,
  shiftU: int,
  shiftV: int,
  top: int,
  to: int,
  planeBytes: int,
): void {
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const found = nearestColour(
        test + y * stride + 4 * x,
        reference + y * stride + 4 * x,
        stride,
        second,
        shiftY,
        shiftU,
        shiftV,
      );
      const at = to + 2 * (y * ((width + 3) & ~3) + x);
      setShort(at, clamp(componentOf(found, second, 0) - shiftY, 0, top));
      setShort(at + planeBytes, clamp(componentOf(found, second, 1) - shiftU, 0, top));
      setShort(at + 2 * planeBytes, clamp(componentOf(found, second, 2) - shiftV, 0, top));
    }
  }
}

/** Matches each pixel of `test`, and totals each component's squared error. */
export function matchedError(
  test: int,
  reference: int,
  width: int,
  height: int,
  stride: int,
  second: int,
  shiftY: int,
  shiftU: int,
  shiftV: int,
  totals: int,
): void {
  let totalY: real = 0;
  let totalU: real = 0;
  let totalV: real = 0;
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const own = test + y * stride + 4 * x;
      const found = nearestColour(own, reference + y * stride + 4 * x, stride, second, shiftY, shiftU, shiftV);
      totalY += squaredGap(own, found, second, 0, shiftY);
      totalU += squaredGap(own, found, second, 1, shiftU);
      totalV += squaredGap(own, found, second, 2, shiftV);
    }
  }
  setTotal(totals, totalY);
  setTotal(totals + 8, totalU);
  setTotal(totals + 16, totalV);
}
