// Moves another view onto this one, block by block. Planes have 16 samples of margin, and sides that are whole blocks.
import { clamp } from './arithmetic.js';
import { byteAt, type int, intAt, setByte, setInt, shortAt } from './machine.js';

/** `pairs` has the addresses of two 16×16 blocks for each cost. Cameras differ in brightness, so an even difference counts an eighth. */
export function blockCosts(pairs: int, count: int, stride: int, costs: int): void {
  for (let i = 0; i < count; i++) {
    const own = intAt(pairs + 8 * i);
    const other = intAt(pairs + 8 * i + 4);
    let sum = 0;
    let squares = 0;
    for (let y = 0; y < 16; y++) {
      for (let x = 0; x < 16; x++) {
        const difference = byteAt(own + y * stride + x) - byteAt(other + y * stride + x);
        sum += difference;
        squares += difference * difference;
      }
    }
    setInt(costs + 4 * i, squares - 7 * (((sum >> 1) * (sum >> 1)) >> 9));
  }
}

/** A source is the address of a block, and that of the six taps, over 64, by which it is read between its samples. */
function sampleOf(source: int, offset: int): int {
  let sum = 32;
  for (let k = 0; k < 6; k++) sum += shortAt(intAt(source + 4) + 2 * k) * byteAt(intAt(source) + offset + k - 2);
  return clamp(sum >> 6, 0, 255);
}

/**
 * Overlapped block compensation. Each 16×16 cell lies between the centres of four blocks, and fades between what their
 * vectors give. `cells` has nine addresses for each: the output's, and four sources from the top left to the bottom right.
 */
export function overlapBlocks(cells: int, count: int, stride: int): void {
  for (let cell = cells; cell < cells + 36 * count; cell += 36) {
    for (let y = 0; y < 16; y++) {
      for (let x = 0; x < 16; x++) {
        const at = y * stride + x;
        const upper = ((31 - 2 * x) * sampleOf(cell + 4, at) + (2 * x + 1) * sampleOf(cell + 12, at) + 2) >> 2;
        const lower = ((31 - 2 * x) * sampleOf(cell + 20, at) + (2 * x + 1) * sampleOf(cell + 28, at) + 2) >> 2;
        setByte(intAt(cell) + at, ((31 - 2 * y) * upper + (2 * y + 1) * lower + 128) >> 8);
      }
    }
  }
}
