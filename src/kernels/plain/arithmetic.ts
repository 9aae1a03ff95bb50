import { byteAt, type int } from './machine.js';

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

/** A sample of a plane whose edges repeat outwards. */
export function sampleAt(plane: int, x: int, y: int, width: int, height: int, stride: int): int {
  return byteAt(plane + clamp(y, 0, height - 1) * stride + clamp(x, 0, width - 1));
}
