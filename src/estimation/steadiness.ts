/** Where the picture stays as it was, so should its depth. */
import type { Plane } from '../media/picture.js';
import { newPlane, type Size } from '../media/picture.js';
import type { Prior } from './matcher.js';
import { TUNING } from './tuning.js';

const CELL_BITS = 2;

/** For each cell of 4×4 pixels: from 0 where it or a neighbour has changed, to 1 where none has. */
export interface Stillness extends Size {
  values: Float32Array;
}

export function stillnessOf(before: Plane, now: Plane): Stillness {
  const [width, height] = [now.width, now.height].map((side) => ((side - 1) >> CELL_BITS) + 1);
  const changes = new Int32Array(width * height);
  const [own, last] = [now.data, before.data];
  const whole = now.width >> CELL_BITS;
  for (let y = 0, i = 0; y < now.height; y++) {
    const row = (y >> CELL_BITS) * width;
    for (let cell = row; cell < row + whole; cell++, i += 4)
      changes[cell] +=
        Math.abs(own[i] - last[i]) +
        Math.abs(own[i + 1] - last[i + 1]) +
        Math.abs(own[i + 2] - last[i + 2]) +
        Math.abs(own[i + 3] - last[i + 3]);
    for (; i < (y + 1) * now.width; i++) changes[row + whole] += Math.abs(own[i] - last[i]);
  }
  const values = new Float32Array(changes.length);
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0; x < width; x++, i++) {
      const around =
        changes[x ? i - 1 : i] +
        changes[x + 1 < width ? i + 1 : i] +
        changes[y ? i - width : i] +
        changes[y + 1 < height ? i + width : i];
      values[i] = Math.max(0, 1 - Math.max(changes[i], around / 4) / (TUNING.motion << (2 * CELL_BITS)));
    }
  }
  return { width, height, values };
}

/** For a pass on pictures that are halved `times` times. */
export function priorOf(last: Plane, still: Stillness, times: number): Prior {
  const size = { width: ((last.width - 1) >> times) + 1, height: ((last.height - 1) >> times) + 1 };
  const [levels, strengths] = [newPlane(size), newPlane(size)];
  for (let y = 0, i = 0; y < last.height; y += 1 << times) {
    for (let x = 0, row = (y >> CELL_BITS) * still.width; x < last.width; x += 1 << times, i++) {
      levels.data[i] = last.data[y * last.width + x];
      strengths.data[i] = TUNING.memory * still.values[row + (x >> CELL_BITS)] + 0.5;
    }
  }
  return { levels, strengths };
}

/** Takes back changes of up to `reach` levels, as far as the picture is still. */
export function holdSteady({ width, height, data }: Plane, last: Plane, still: Stillness, reach: number): void {
  const [limits, before] = [new Int32Array(still.width), last.data];
  for (let y = 0, i = 0; y < height; y++) {
    const row = (y >> CELL_BITS) * still.width;
    for (let cell = 0; y % (1 << CELL_BITS) === 0 && cell < still.width; cell++)
      limits[cell] = reach * still.values[row + cell];
    for (let x = 0; x < width; x++, i++) {
      const change = data[i] - before[i];
      // Without a branch, which could not be foreseen here.
      data[i] -= change & ~((limits[x >> CELL_BITS] - Math.abs(change)) >> 31);
    }
  }
}
