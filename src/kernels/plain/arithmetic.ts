import { byteAt, extraBits, type int, sampleOf } from './machine.js';

export function least(a: int, b: int): int {
  return a < b ? a : b;
}

export function most(a: int, b: int): int {
  return a > b ? a : b;
}

export function clamp(value: int, low: int, high: int): int {
  return least(most(value, low), high);
}

export function distance(a: int, b: int): int {
  return a > b ? a - b : b - a;
}

/** a · b / 2^15, rounded. */
export function scaleQ15(a: int, b: int): int {
  return (a * b + 16384) >> 15;
}

/** A byte of a plane whose edges repeat outwards. */
export function byteNear(plane: int, x: int, y: int, width: int, height: int, stride: int): int {
  return byteAt(plane + clamp(y, 0, height - 1) * stride + clamp(x, 0, width - 1));
}

/** A sample of a plane whose edges repeat outwards. */
export function sampleNear(plane: int, x: int, y: int, width: int, height: int, stride: int): int {
  return sampleOf(plane + clamp(y, 0, height - 1) * stride + clamp(x, 0, width - 1));
}

export function clipSample(value: int): int {
  return clamp(value, 0, (256 << extraBits()) - 1);
}
