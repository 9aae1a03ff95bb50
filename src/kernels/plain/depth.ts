// Averaging across an edge of depth would invent a surface between two objects, so these filters never do.
import { distance, least, most, sampleNear } from './arithmetic.js';
import { extraBits, type int, sampleOf, setSample, shortAt } from './machine.js';
import { DEPTH_EDGE } from './tuning.js';

// `columns` and `rows` have three lists of 16 bits, each with an entry for every output sample along that side:
// the place of a first input sample, that of a second, and the second's weight in 16ths.

/** Keeps the second nearest of four samples in each cell: a tie goes to the foreground, and a lone outlier is dropped. */
export function reduceDepth(
  from: int,
  width: int,
  to: int,
  toWidth: int,
  toHeight: int,
  columns: int,
  rows: int,
): void {
  for (let y = 0; y < toHeight; y++) {
    const upper = from + shortAt(rows + 2 * y) * width;
    const lower = from + shortAt(rows + 2 * (toHeight + y)) * width;
    for (let x = 0; x < toWidth; x++) {
      const left = shortAt(columns + 2 * x);
      const right = shortAt(columns + 2 * (toWidth + x));
      const a = sampleOf(upper + left);
      const b = sampleOf(lower + left);
      const c = sampleOf(upper + right);
      const d = sampleOf(lower + right);
      setSample(to + y * toWidth + x, most(least(most(a, b), most(c, d)), most(least(a, b), least(c, d))));
    }
  }
}

function apart(a: int, b: int): boolean {
  return distance(a, b) > DEPTH_EDGE << extraBits();
}

/** Bilinear within a surface. A corner that another surface surrounds goes to it, which smooths slanted edges. */
export function enlargeDepth(
  from: int,
  width: int,
  to: int,
  toWidth: int,
  toHeight: int,
  columns: int,
  rows: int,
): void {
  for (let y = 0; y < toHeight; y++) {
    const ownRow = from + shortAt(rows + 2 * y) * width;
    const otherRow = from + shortAt(rows + 2 * (toHeight + y)) * width;
    const down = shortAt(rows + 2 * (2 * toHeight + y));
    for (let x = 0; x < toWidth; x++) {
      const ownColumn = shortAt(columns + 2 * x);
      const otherColumn = shortAt(columns + 2 * (toWidth + x));
      const across = shortAt(columns + 2 * (2 * toWidth + x));
      const own = sampleOf(ownRow + ownColumn);
      const beside = sampleOf(ownRow + otherColumn);
      const over = sampleOf(otherRow + ownColumn);
      const diagonal = sampleOf(otherRow + otherColumn);
      const upper = (16 - across) * own + across * (apart(own, beside) ? own : beside);
      const lower = (16 - across) * (apart(own, over) ? own : over) + across * (apart(own, diagonal) ? own : diagonal);
      const smooth = ((16 - down) * upper + down * lower + 128) >> 8;
      const surrounded = apart(own, beside) && apart(own, over) && apart(own, diagonal) && !apart(beside, over);
      const corner = surrounded && across + down >= 8;
      setSample(to + y * toWidth + x, corner ? (beside + over + 1) >> 1 : smooth);
    }
  }
}

/** Grows the foreground by `across` and `down` samples (0 or 1), so that an edge's mixed pixels move with it. */
export function dilateDepth(from: int, width: int, height: int, to: int, across: int, down: int, _row: int): void {
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      let nearest = 0;
      for (let k = -1; k <= 1; k++) {
        nearest = most(nearest, sampleNear(from, x + k * across, y, width, height, width));
        nearest = most(nearest, sampleNear(from, x, y + k * down, width, height, width));
      }
      setSample(to + y * width + x, nearest);
    }
  }
}

/** `reduceDepth` at a ratio of 2, which the renderer needs for every picture's chroma, at twice the speed. */
export function halveDepth(from: int, width: int, height: int, to: int, _rows: int, _stride: int): void {
  let out = to;
  for (let y = 0; y < height; y += 2) {
    for (let x = 0; x < width; x += 2) {
      const a = sampleNear(from, x, y, width, height, width);
      const b = sampleNear(from, x, y + 1, width, height, width);
      const c = sampleNear(from, x + 1, y, width, height, width);
      const d = sampleNear(from, x + 1, y + 1, width, height, width);
      setSample(out++, most(least(most(a, b), most(c, d)), most(least(a, b), least(c, d))));
    }
  }
}
