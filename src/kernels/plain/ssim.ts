import { type int, type real, shortAt } from './machine.js';

/** The similarity of one window of 64 samples, from the sums of both planes' samples, squares and products. */
export function similarity(a: real, b: real, squares: real, products: real, c1: real, c2: real): real {
  const means = (a * a + b * b) / 4096;
  const both = (a * b) / 4096;
  return ((2 * both + c1) / (means + c1)) * ((2 * (products / 64 - both) + c2) / (squares / 64 - means + c2));
}

/** The sum over `windows` windows of 8×8 that begin at every fourth column. Samples have 16 bits, and `stride` counts them. */
export function similarityOfRow(
  first: int,
  second: int,
  stride: int,
  windows: int,
  c1: real,
  c2: real,
  _room: int,
): real {
  let total: real = 0;
  for (let i = 0; i < windows; i++) {
    let a: real = 0;
    let b: real = 0;
    let squares: real = 0;
    let products: real = 0;
    for (let k = 0; k < 64; k++) {
      const at = 2 * ((k >> 3) * stride + 4 * i + (k & 7));
      const own = shortAt(first + at);
      const other = shortAt(second + at);
      a += own;
      b += other;
      squares += own * own + other * other;
      products += own * other;
    }
    total += similarity(a, b, squares, products, c1, c2);
  }
  return total;
}
