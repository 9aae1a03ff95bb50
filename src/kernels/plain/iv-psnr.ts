import { byteAt, type int, intAt, type real, setInt, truncate } from './machine.js';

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

/** Matches each shifted pixel of `test` with the nearest colour in a 5×5 window, and totals each component's squared error. */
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
      let best = 0x7fffffff;
      let errorY = 0;
      let errorU = 0;
      for (let row = y - REACH; row <= y + REACH; row++) {
        for (let column = x - REACH; column <= x + REACH; column++) {
          const other = reference + row * stride + 4 * column;
          const gapY = (((intAt(own) & 0xffff) - (intAt(other) & 0xffff)) >> 1) + shiftY;
          const gapU = (intAt(own) >> 16) - (intAt(other) >> 16) + shiftU;
          const gapV = intAt(own + second) - intAt(other + second) + shiftV;
          const error = 4 * gapY * gapY + gapU * gapU + gapV * gapV;
          if (error >= best) continue;
          best = error;
          errorY = gapY * gapY;
          errorU = gapU * gapU;
        }
      }
      totalY += errorY;
      totalU += errorU;
      totalV += best - 4 * errorY - errorU;
    }
  }
  setTotal(totals, totalY);
  setTotal(totals + 8, totalU);
  setTotal(totals + 16, totalV);
}
