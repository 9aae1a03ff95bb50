/** Finds the cuts of a video from its thumbnails. Motion, fades, dissolves and flashes are no cuts. */

import { clamp, count } from '../numbers.js';
import { THUMBNAIL } from './thumbnail.js';

/** In levels. It is added to a thumbnail's contrast, so that the noise of a blank frame is not taken for a picture. */
const BLANK = 3;
/** In cells: the blocks that are matched, and how far each may have moved. */
const BLOCK = 4;
const REACH = 2;
/** The least change that is a cut, as a share of the contrast, and as a multiple of the changes around it. */
const LEAST_CHANGE = 0.2;
const LEAST_RATIO = 2.5;
/** The longest flash. So many frames to either side of a change are looked at. */
const FLASH_FRAMES = 4;
/** Near black, a fade changes the contrast by at least this factor from frame to frame. */
const FADING = 1.2;

/** A thumbnail without its brightness and its contrast, so that a fade hardly changes it. */
interface Pattern {
  values: Float32Array;
  contrast: number;
}

/** Fine detail would change much when it moves by a part of a cell. */
function softened(cells: Uint8Array): Float32Array {
  const { width } = THUMBNAIL;
  const across = Float32Array.from(
    cells,
    (own, i) => own + (cells[i % width ? i - 1 : i] + cells[(i + 1) % width ? i + 1 : i]) / 2,
  );
  return across.map((own, i) => (2 * own + (across[i - width] ?? own) + (across[i + width] ?? own)) / 8);
}

function patternOf(cells: Uint8Array): Pattern {
  const thumbnail = softened(cells);
  const mean = thumbnail.reduce((total, value) => total + value, 0) / thumbnail.length;
  const contrast = thumbnail.reduce((total, value) => total + Math.abs(value - mean), 0) / thumbnail.length;
  return { contrast, values: thumbnail.map((value) => (value - mean) / (contrast + BLANK)) };
}

/** What is left of `own` once each of its blocks has found its best match in `other`. */
function unmatched(own: Float32Array, other: Float32Array): number {
  const { width, height } = THUMBNAIL;
  let total = 0;
  for (let top = 0; top < height; top += BLOCK) {
    for (let left = 0; left < width; left += BLOCK) {
      let least = Number.POSITIVE_INFINITY;
      for (let y = Math.max(0, top - REACH); y <= Math.min(height - BLOCK, top + REACH); y++) {
        for (let x = Math.max(0, left - REACH); x <= Math.min(width - BLOCK, left + REACH); x++) {
          let error = 0;
          for (let row = 0; row < BLOCK && error < least; row++)
            for (let i = 0; i < BLOCK; i++)
              error += Math.abs(own[(top + row) * width + left + i] - other[(y + row) * width + x + i]);
          least = Math.min(least, error);
        }
      }
      total += least;
    }
  }
  return total / (width * height);
}

const changeBetween = (a: Pattern, b: Pattern) => unmatched(b.values, a.values);

/** Takes the thumbnails in order, and holds only a few of them. */
export class CutFinder {
  /** Of each frame, in levels. */
  readonly contrasts: number[] = [];
  /** From the frame before. */
  private readonly changes: number[] = [];
  private readonly recent = new Map<number, Pattern>();
  private readonly cuts: number[] = [];

  add(thumbnail: Uint8Array): void {
    const [frame, pattern] = [this.contrasts.length, patternOf(thumbnail)];
    const before = this.recent.get(frame - 1);
    this.contrasts.push(pattern.contrast);
    this.changes.push(before ? changeBetween(before, pattern) : 0);
    this.recent.set(frame, pattern).delete(frame - 2 * FLASH_FRAMES - 2);
    this.judge(frame - FLASH_FRAMES);
  }

  /** The first frame of each shot but the first. */
  finish(): number[] {
    for (const back of count(FLASH_FRAMES).reverse()) this.judge(this.changes.length - 1 - back);
    return this.cuts;
  }

  private judge(frame: number): void {
    const change = this.changes[frame] ?? 0;
    if (change < LEAST_CHANGE) return;
    const around = count(FLASH_FRAMES)
      .flatMap((i) => [frame - 1 - i, frame + 1 + i])
      .flatMap((other) => (other > 0 ? (this.changes[other] ?? []) : []));
    // The greatest of those may be another cut. A clip of two frames has no other change, and so no cut.
    const [greatest = Number.POSITIVE_INFINITY, usual = greatest] = around.sort((a, b) => b - a);
    if (change >= LEAST_RATIO * usual && !this.isFade(frame) && !this.isFlash(frame)) this.cuts.push(frame);
  }

  private isFade(frame: number): boolean {
    const last = this.contrasts.length - 1;
    const [a, b, c, d] = [-2, -1, 0, 1].map((offset) => this.contrasts[clamp(frame + offset, 0, last)]);
    const rises = (...values: number[]) => values.every((value, i) => !i || value > FADING * values[i - 1]);
    return rises(b, c, d) || rises(c, b, a);
  }

  /** Whether the picture from before the change comes back, or the one after it was there already. */
  private isFlash(frame: number): boolean {
    return count(FLASH_FRAMES).some((i) =>
      [
        [frame - 1, frame + 1 + i],
        [frame - 2 - i, frame],
      ].some((pair) => {
        const [a, b] = pair.map((own) => this.recent.get(own));
        return a && b && changeBetween(a, b) < this.changes[frame] / 2;
      }),
    );
  }
}
