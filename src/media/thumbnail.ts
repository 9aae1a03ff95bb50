/** Very small copies of frames. They tell where the cuts are, and which frames are blank. */

import type { Plane } from './picture.js';
import { bitsOf } from './picture.js';

export const THUMBNAIL = { width: 32, height: 24 };
export const THUMBNAIL_BYTES = THUMBNAIL.width * THUMBNAIL.height;
/** A cell is the mean of at most about so many samples each way. */
const MOST_TAPS = 8;

/** For each cell along a side: its first sample, its end, and the step between those that are read. */
function cellsAlong(side: number, cells: number): number[][] {
  return Array.from({ length: cells }, (_, cell) => {
    const [first, end] = [Math.floor((cell * side) / cells), Math.ceil(((cell + 1) * side) / cells)];
    return [first, end, Math.ceil((end - first) / MOST_TAPS)];
  });
}

/** Of luma, with 8 bits. */
export function thumbnailOf(luma: Plane): Uint8Array {
  const { width, height, data } = luma;
  const [columns, rows] = [cellsAlong(width, THUMBNAIL.width), cellsAlong(height, THUMBNAIL.height)];
  const [thumbnail, unit] = [new Uint8Array(THUMBNAIL_BYTES), 2 ** (bitsOf(luma) - 8)];
  let cell = 0;
  for (const [top, bottom, down] of rows) {
    for (const [left, right, across] of columns) {
      let [total, taps] = [0, 0];
      for (let y = top; y < bottom; y += down)
        for (let at = y * width + left; at < y * width + right; at += across, taps++) total += data[at];
      thumbnail[cell++] = total / (taps * unit);
    }
  }
  return thumbnail;
}
