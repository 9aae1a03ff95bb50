/** One pass of matching: from a view and its neighbours to the view's depth. */

import { type Camera, inverseDepthRange, isRectified } from '../geometry/camera.js';
import * as layout from '../kernels/plain/matching.js';
import { strideFor, Workspace } from '../kernels/workspace.js';
import type { Picture, Plane, Size } from '../media/picture.js';
import { newPlane } from '../media/picture.js';
import { clamp, count } from '../numbers.js';
import { isPlain, warpLevels, warpPicture } from './canvas.js';
import {
  type Hypotheses,
  hypothesesFor,
  onWholePixels,
  type Pairing,
  pairingOf,
  parallaxOf,
  placeOf,
  rowStepOf,
} from './sweep.js';
import { TUNING } from './tuning.js';
import { windowsAround } from './windows.js';

/** A view at the size of a pass. */
export interface MatchedView {
  /** Y, U and V, all of one size. */
  picture: Picture;
  camera: Camera;
  /** For each pixel, what a depth costs that no neighbour can see. */
  unseen?: Plane;
}

/** For Y, U and V: the gain and the offset that lead from one camera's values to another's. */
export type ColourMatch = [gain: number, offset: number][];

export interface Neighbour extends MatchedView {
  /** From the pass before. */
  depth?: Plane;
  colours?: ColourMatch;
}

/** The levels to prefer, and by how much for each pixel. */
export interface Prior {
  levels: Plane;
  strengths: Plane;
}

export interface Matched {
  depth: Plane;
  /** Each pixel's cost at that depth. */
  fits: Plane;
}

/** A taller picture is matched in strips, which share some rows so that no seam shows. */
const MAX_COSTS = 1 << 26;
const OVERLAP = 24;

/** For the 16 differences in colour that the kernels tell apart: from `first` towards `last`, two thirds of the way at `knee`. */
const fading = (first: number, last: number, knee: number) =>
  Uint8Array.from(count(16), (gap) => Math.round(last + (first - last) * Math.exp(-gap / knee)));

/** The level of the first hypothesis, and the levels from one to the next. */
function levelLine(camera: Camera, { first, step }: Hypotheses): [number, number] {
  const [far, near] = inverseDepthRange(camera);
  return [(255 * (first - far)) / (near - far), (255 * step) / (near - far)];
}

function sweepTable(
  camera: Camera,
  hypotheses: Hypotheses,
  pairing: Pairing,
  { colours, depth }: Neighbour,
): Uint8Array {
  const table = new Uint8ClampedArray(layout.SWEEP_BYTES);
  const [scales, across, down] = [layout.SWEEP_SCALES, layout.SWEEP_ACROSS, layout.SWEEP_DOWN].map(
    (at) => new Int32Array(table.buffer, at),
  );
  const [start, rise] = levelLine(camera, hypotheses);
  const fixed = (value: number) => Math.round(value * 2 ** layout.SCALE_BITS);
  for (let i = 0; i < layout.MAX_HYPOTHESES; i++) {
    const { scale, shift } = placeOf(pairing, hypotheses, i);
    // Such a plane lies behind the neighbour, or almost in its lens.
    const lost = !(scale > 0 && scale < 4) || shift.some((value) => Math.abs(value) > 2 ** 15);
    table[layout.SWEEP_LEVELS + i] = start + i * rise;
    table[layout.SWEEP_LOWER + i] = depth ? start + (i - TUNING.agreement) * rise : 0;
    table[layout.SWEEP_UPPER + i] = Math.min(layout.NO_PIXEL - 1, start + (i + TUNING.agreement) * rise);
    table[layout.SWEEP_FLOORS + i] = i < hypotheses.count ? 0 : 255;
    [scales[i], across[i], down[i]] = lost ? [0, -1, -1] : [scale, shift[0] + 0.5, shift[1] + 0.5].map(fixed);
  }
  for (let i = 0; i < 3 * 256; i++) {
    const [gain, offset] = colours?.[i >> 8] ?? [1, 0];
    table[layout.SWEEP_COLOURS + i] = gain * (i & 255) + offset;
  }
  table.set(fading(0, TUNING.census, TUNING.censusKnee), layout.SWEEP_CENSUS);
  table.set([TUNING.luma, TUNING.chroma, TUNING.slopes, TUNING.contradicted], layout.SWEEP_CAPS);
  return new Uint8Array(table.buffer);
}

export class Matcher {
  constructor(private readonly space = new Workspace()) {}

  /** Room for the padded copies of `planes` planes. */
  private padding({ width, height }: Size, planes: number): [address: number, stride: number] {
    return [this.space.allocate(planes * strideFor(width) * height, 16), strideFor(width)];
  }

  private describe(picture: Picture, marks: Plane): number {
    const { space } = this;
    const { width, height } = marks;
    const features = space.allocate(layout.RECORD_BYTES * width * height);
    space.borrow(() => {
      const [luma, blue, red, marked] = [...picture, marks].map(({ data }) => space.put(data));
      const [padding, block] = [this.padding(marks, 1), space.allocate(128)];
      space.kernels.describePixels(luma, blue, red, marked, width, height, features, ...padding, block);
    });
    return features;
  }

  private describeNeighbour(own: Camera, { picture, depth, camera }: Neighbour, pairing: Pairing): number {
    const plain = isPlain(pairing, picture[0]);
    const alike = plain && isRectified(own, camera) && own.zNear === camera.zNear && own.zFar === camera.zFar;
    const marks = alike
      ? (depth ?? newPlane(picture[0]))
      : warpLevels(depth ?? newPlane(picture[0]), depth && camera, own, pairing);
    return this.describe(plain ? picture : warpPicture(picture, pairing), marks);
  }

  /** What a jump in depth costs from each pixel to the next in its row, and in its column. */
  private jumps(picture: Picture): number[] {
    const { space } = this;
    const { width, height } = picture[0];
    const planes = [0, 1].map(() => space.allocate(width * height));
    space.borrow(() => {
      const [luma, blue, red] = picture.map(({ data }) => space.put(data));
      const costs = space.put(fading(TUNING.jump, TUNING.edgeJump, TUNING.jumpKnee));
      for (const [i, step] of [1, width].entries())
        space.kernels.edgeCosts(luma, blue, red, width * height - step, step, costs, planes[i]);
    });
    return planes;
  }

  /**
   * Without a neighbour that faces the same way, the depth is the farthest there is. With `coarse`, which is the view's depth
   * at half size, only depths near that are tried, if all neighbours are rectified with the view.
   */
  match(
    { picture, camera, unseen = newPlane(picture[0], TUNING.unseen) }: MatchedView,
    neighbours: Neighbour[],
    prior?: Prior,
    coarse?: Plane,
  ): Matched {
    const { space } = this;
    const { width, height } = picture[0];
    const paired = neighbours.flatMap((neighbour) => {
      const pairing = pairingOf(camera, neighbour.camera, picture[0]);
      return pairing && parallaxOf(pairing, picture[0]) > 0 ? { neighbour, pairing } : [];
    });
    const result = { depth: newPlane(picture[0]), fits: newPlane(picture[0]) };
    if (!paired.length) return result;
    const hypotheses = hypothesesFor(
      camera,
      paired.map(({ pairing }) => pairing),
      picture[0],
    );
    const padded = Math.min(layout.MAX_HYPOTHESES, 16 * Math.ceil(hypotheses.count / 16));
    space.reset();
    const own = this.describe(picture, unseen);
    const sides = paired.map(({ neighbour, pairing: exact }) => {
      const step = rowStepOf(exact, hypotheses, picture[0]);
      const pairing = step ? onWholePixels(exact, hypotheses) : exact;
      const [shiftX, shiftY] = placeOf(pairing, hypotheses, 0).shift.map(Math.round);
      const sweep = space.put(sweepTable(camera, hypotheses, pairing, neighbour));
      return { other: this.describeNeighbour(camera, neighbour, pairing), step, shiftX, shiftY, sweep };
    });
    const [start, rise] = levelLine(camera, hypotheses);
    const hypothesisOf = Uint8Array.from(count(256), (level) =>
      clamp(Math.round((level - start) / rise), 0, padded - 1),
    );
    const isNarrow = coarse && sides.every(({ step }) => step);
    const windows = isNarrow ? space.put(windowsAround(coarse, picture[0], hypothesisOf, padded)) : 0;
    const tried = windows ? 2 * layout.WINDOW : padded;
    const row = width * tried;
    const strip = Math.min(height, Math.max(4 * OVERLAP, Math.floor(MAX_COSTS / row)));
    const [rightJumps, downJumps] = this.jumps(picture);
    const [favoured, strengths] = prior ? [prior.levels, prior.strengths].map(({ data }) => space.put(data)) : [];
    const [costs, sums, levels, fits, scratch] = [
      strip * row,
      strip * row,
      strip * width,
      strip * width,
      3 * row + 12 * width + 16 * padded + 1024,
    ].map((bytes) => space.allocate(bytes));
    const line = [
      Math.round((65_536 * Math.min(rise, 255)) / 16),
      Math.round(65_536 * (Math.max(start, -255) + 0.5)),
    ] as const;
    const { kernels } = space;
    for (let done = 0; done < height; ) {
      const top = clamp(done - OVERLAP, 0, height - strip);
      const area = [width, height, top, strip, padded] as const;
      const inStrip = windows && windows + 2 * top * width;
      for (const [merge, { other, step, shiftX, shiftY, sweep }] of sides.entries()) {
        if (step) kernels.matchRows(own, other, ...area, shiftX, shiftY, step, sweep, costs, merge, scratch, inStrip);
        else kernels.matchRays(own, other, ...area, sweep, costs, merge, scratch);
      }
      if (prior)
        kernels.favourLevels(
          costs,
          strip * width,
          tried,
          sides[0].sweep,
          favoured + top * width,
          strengths + top * width,
          Math.min(255, Math.round(rise)),
          inStrip,
        );
      kernels.chooseLevels(
        costs,
        sums,
        rightJumps + top * width,
        downJumps + top * width,
        width,
        strip,
        tried,
        TUNING.slant,
        ...line,
        levels,
        fits,
        scratch,
        inStrip,
      );
      const end = top + strip === height ? height : top + strip - OVERLAP;
      const kept = (at: number) => space.bytes.subarray(at + (done - top) * width, at + (end - top) * width);
      result.depth.data.set(kept(levels), done * width);
      result.fits.data.set(kept(fits), done * width);
      done = end;
    }
    return result;
  }

  /** Puts the depth's edges on the picture's. Levels within `tolerance` of each other are one surface, and are smoothed. */
  align(depth: Plane, picture: Picture, spacings: number[], tolerance: number): Plane {
    const { space } = this;
    space.reset();
    const [levels, luma, blue, red] = [depth, ...picture].map(({ data }) => space.put(data));
    const weights = space.put(fading(10, 0, TUNING.likeness));
    const [padding, taps] = [this.padding(depth, 4), space.allocate(800)];
    for (const spacing of spacings)
      space.kernels.guidedMedian(
        levels,
        luma,
        blue,
        red,
        depth.width,
        depth.height,
        spacing,
        weights,
        clamp(Math.round(tolerance), 0, 127),
        levels,
        ...padding,
        taps,
      );
    return space.take(levels, depth);
  }
}
