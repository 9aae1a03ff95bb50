/** Finds the range that deep depth really uses, without being led astray by a few wild samples. */

import { greatestDivisor, sum } from '../numbers.js';
import { type DepthLayout, type NearnessRange, nearnessOf } from './depth-levels.js';
import type { SamplePlane, Size } from './picture.js';

export interface DepthSurvey {
  /** All known samples. */
  whole: NearnessRange;
  /** Without outliers. */
  usual: NearnessRange;
  /** The range without outliers, but with every patch that is large enough to be an object. */
  solid: NearnessRange;
  /** For whole numbers: what all their differences are a multiple of. Otherwise 0. */
  step: number;
}

/** The share of samples at each end that may be outliers. */
const TAIL = 0.005;
/** Samples this far beyond the rest, as a share of the rest's range, are still no outliers. */
const REACH = 0.5;
/** A square of this side that lies wholly beyond the rest is an object. */
const PATCH = 4;
/** The histogram has a bin for each value of a float's sign, exponent and first 11 bits. */
const DROPPED_BITS = 12;
const BINS = 2 ** (31 - DROPPED_BITS);

export class DepthSurveyor {
  private readonly counts = new Float64Array(BINS);
  private readonly least = new Float32Array(BINS);
  private readonly most = new Float32Array(BINS);
  /** The bins whose count is not 0. */
  private readonly bins: number[] = [];
  private readonly patches: NearnessRange = [Number.POSITIVE_INFINITY, 0];
  private readonly integers = new Uint8Array(1 << 16);

  constructor(private readonly layout: DepthLayout) {}

  add(plane: SamplePlane): void {
    const nearness = nearnessOf(plane, this.layout);
    this.addSamples(nearness, !(plane.data instanceof Float32Array) && this.layout.depthKind !== 'distance');
    this.addPatches(nearness, plane);
  }

  private addSamples(nearness: Float32Array, areWhole: boolean): void {
    const { counts, least, most, integers } = this;
    const bits = new Uint32Array(nearness.buffer);
    for (let i = 0; i < nearness.length; i++) {
      const value = nearness[i];
      if (Number.isNaN(value)) continue;
      const bin = (bits[i] >>> DROPPED_BITS) & (BINS - 1);
      const isNew = !counts[bin]++;
      if (isNew) this.bins.push(bin);
      if (isNew || value < least[bin]) least[bin] = value;
      if (value > most[bin]) most[bin] = value;
      if (areWhole) integers[value | 0] = 1;
    }
  }

  private addPatches(nearness: Float32Array, { width, height }: Size): void {
    for (let top = 0; top + PATCH <= height; top += PATCH) {
      for (let left = 0; left + PATCH <= width; left += PATCH) {
        const corner = top * width + left;
        // Most patches are seen at their first sample to lie within the range so far.
        if (nearness[corner] >= this.patches[0] && nearness[corner] <= this.patches[1]) continue;
        let [low, high] = [Number.POSITIVE_INFINITY, 0];
        for (let i = 0; i < PATCH * PATCH; i++) {
          const value = nearness[corner + Math.floor(i / PATCH) * width + (i % PATCH)];
          low = Math.min(low, value);
          high = Math.max(high, value);
        }
        // Any unknown sample has made both NaN, which fails these tests.
        if (high < this.patches[0]) this.patches[0] = high;
        if (low > this.patches[1]) this.patches[1] = low;
      }
    }
  }

  /** Null if no sample is known. */
  result(): DepthSurvey | null {
    const { counts, least, most, patches } = this;
    const bins = [...Int32Array.from(this.bins).sort()];
    if (!bins.length) return null;
    const tail = TAIL * sum(bins.map((bin) => counts[bin]));
    const pastTail = (order: number[]) => {
      let seen = 0;
      return order.find((bin) => {
        seen += counts[bin];
        return seen > tail;
      }) as number;
    };
    const widened = ([far, near]: NearnessRange): NearnessRange => {
      const reach = REACH * (near - far);
      const kept = bins.filter((bin) => most[bin] >= far - reach && least[bin] <= near + reach);
      return [least[kept[0]], most[kept[kept.length - 1]]];
    };
    const core: NearnessRange = [least[pastTail(bins)], most[pastTail(bins.toReversed())]];
    const solid = widened([Math.min(core[0], patches[0]), Math.max(core[1], patches[1])]);
    const first = this.integers.indexOf(1, Math.ceil(solid[0]));
    let step = 0;
    for (let value = first; first >= 0 && value <= solid[1] && step !== 1; value++)
      if (this.integers[value]) step = greatestDivisor(value - first, step);
    return { whole: [least[bins[0]], most[bins[bins.length - 1]]], usual: widened(core), solid, step };
  }
}

/** The surveys of several views as one. */
export function joinSurveys(surveys: DepthSurvey[]): DepthSurvey {
  const [whole, usual, solid] = (['whole', 'usual', 'solid'] as const).map(
    (key): NearnessRange => [
      Math.min(...surveys.map((own) => own[key][0])),
      Math.max(...surveys.map((own) => own[key][1])),
    ],
  );
  const steps = surveys.flatMap((own) => [own.step, own.solid[0] - solid[0]]);
  return { whole, usual, solid, step: steps.every(Number.isInteger) ? steps.reduce(greatestDivisor) : 0 };
}
