// Averaging across an edge of depth would invent a surface between two objects, so these filters never do.
import { distance, least, most, sampleAt } from './arithmetic.js';
import { type int, setByte } from './machine.js';
import { DEPTH_EDGE } from './tuning.js';

/** Keeps the second nearest of each 2×2 cell: a tie goes to the foreground, and a lone outlier is dropped. */
export function halveDepth(from: int, width: int, height: int, to: int, _rows: int, _stride: int): void {
  let out = to;
  for (let y = 0; y < height; y += 2) {
    for (let x = 0; x < width; x += 2) {
      const a = sampleAt(from, x, y, width, height, width);
      const b = sampleAt(from, x, y + 1, width, height, width);
      const c = sampleAt(from, x + 1, y, width, height, width);
      const d = sampleAt(from, x + 1, y + 1, width, height, width);
      setByte(out++, most(least(most(a, b), most(c, d)), most(least(a, b), least(c, d))));
    }
  }
}

function apart(a: int, b: int): boolean {
  return distance(a, b) > DEPTH_EDGE;
}

/** Bilinear within a surface. A corner that another surface surrounds goes to it, which smooths slanted edges. */
export function doubleDepth(from: int, toWidth: int, toHeight: int, to: int, _rows: int, _stride: int): void {
  const width = (toWidth + 1) >> 1;
  const height = (toHeight + 1) >> 1;
  for (let y = 0; y < toHeight; y++) {
    for (let x = 0; x < toWidth; x++) {
      const otherX = (x >> 1) + 2 * (x & 1) - 1;
      const otherY = (y >> 1) + 2 * (y & 1) - 1;
      const own = sampleAt(from, x >> 1, y >> 1, width, height, width);
      const beside = sampleAt(from, otherX, y >> 1, width, height, width);
      const over = sampleAt(from, x >> 1, otherY, width, height, width);
      const diagonal = sampleAt(from, otherX, otherY, width, height, width);
      const sides = (apart(own, beside) ? own : beside) + (apart(own, over) ? own : over);
      const smooth = (9 * own + 3 * sides + (apart(own, diagonal) ? own : diagonal) + 8) >> 4;
      const corner = apart(own, beside) && apart(own, over) && apart(own, diagonal) && !apart(beside, over);
      setByte(to + y * toWidth + x, corner ? (beside + over + 1) >> 1 : smooth);
    }
  }
}

/** Grows the foreground by `across` and `down` samples (0 or 1), so that an edge's mixed pixels move with it. */
export function dilateDepth(from: int, width: int, height: int, to: int, across: int, down: int, _row: int): void {
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      let nearest = 0;
      for (let k = -1; k <= 1; k++) {
        nearest = most(nearest, sampleAt(from, x + k * across, y, width, height, width));
        nearest = most(nearest, sampleAt(from, x, y + k * down, width, height, width));
      }
      setByte(to + y * width + x, nearest);
    }
  }
}
