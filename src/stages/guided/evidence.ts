/** What the guided filter knows of one picture: its features, and a class for each block. */

import { MATCHED, MOST_FEATURES, NO_CLASS, OWN, PLANES, WARPED } from '../../kernels/plain/detail.js';
import type { Kernels, Workspace } from '../../kernels/workspace.js';
import { deepBits } from '../../kernels/workspace.js';
import type { Plane } from '../../media/picture.js';
import { count } from '../../numbers.js';
import { Canvas } from './canvas.js';

/** Three levels of disagreement with the guide, by three of detail. */
export const CLASSES = 9;
/** Against the picture's mean. */
const DISAGREEMENT = [0.8, 2];
/** Sums over a block's 32 samples, in eighths of a level. */
const ACTIVITY = [200, 770];
/** Of the normal equations. */
export const SIDE = MOST_FEATURES + 1;

/** The picture, and then as far as there are such: the guide as matching moves it, and as depth does. */
export type Witnesses = [own: Plane, ...guides: Plane[]];

/** By the number of guides. */
export const FEATURES = [8, 14, MOST_FEATURES];

/** For each witness: its first plane, and how often each of its planes has been smoothed. */
const KEPT = [
  { first: OWN, levels: [0, 2, 3] },
  { first: MATCHED, levels: [0, 1, 2, 3, 4] },
  { first: WARPED, levels: [0, 2, 3, 4] },
];

export class Evidence {
  private readonly canvas: Canvas;
  private readonly planes: number;
  private readonly classes: Uint8Array;
  private readonly features: number;

  constructor(
    witnesses: Witnesses,
    private readonly space: Workspace,
  ) {
    space.reset();
    this.canvas = new Canvas(space, witnesses[0]);
    const { samples, stride } = this.canvas;
    const given = witnesses.map((plane) => this.canvas.put(plane));
    this.features = FEATURES[witnesses.length - 1];
    this.planes = space.allocate(2 * samples * (PLANES + 1));
    for (const [i, plane] of given.entries()) {
      const { first, levels } = KEPT[i];
      // The plane after the last is for a level that is not kept.
      const at = (level: number) =>
        this.planes + 2 * samples * (levels.includes(level) ? first + levels.indexOf(level) : PLANES);
      this.sampleKernels.widenSamples(plane, i ? given[0] : 0, at(0), samples);
      for (const level of count(Math.max(...levels))) {
        // What the filter's reach spoils of the margin is never read.
        const [step, skipped] = [1 << level, ((2 << level) - 1) * stride];
        space.kernels.smoothSamples(
          at(level) + 2 * skipped,
          at(level + 1) + 2 * skipped,
          samples - 2 * skipped,
          2 * step,
          2 * step * stride,
        );
      }
    }
    this.classes = this.classify(witnesses.length > 1);
  }

  /** The kernels for the bit depth of the pictures. */
  private get sampleKernels(): Kernels {
    return this.space.kernelsFor(deepBits(this.canvas.size));
  }

  /** The kernels' first arguments. Their blocks are 8×4. */
  private get layout(): [planes: number, apart: number, stride: number, columns: number, rows: number] {
    const { samples, origin, stride, size } = this.canvas;
    return [this.planes + 2 * origin, 2 * samples, stride, Math.ceil(size.width / 8), Math.ceil(size.height / 4)];
  }

  private classify(isGuided: boolean): Uint8Array {
    const { space, layout } = this;
    const blocks = layout[3] * layout[4];
    const at = space.allocate(8 * blocks);
    space.kernels.measureBlocks(...layout, at);
    const sums = new Int32Array(space.bytes.buffer, at, 2 * blocks);
    let total = 0;
    for (let block = 0; block < blocks; block++) total += sums[2 * block];
    const [near, far] = DISAGREEMENT.map((share) => (share * total) / blocks);
    const classes = new Uint8Array(blocks);
    for (let block = 0; block < blocks; block++) {
      const disagreement = isGuided ? Number(sums[2 * block] > near) + Number(sums[2 * block] > far) : 1;
      classes[block] =
        3 * disagreement + Number(sums[2 * block + 1] > ACTIVITY[0]) + Number(sums[2 * block + 1] > ACTIVITY[1]);
    }
    return classes;
  }

  /** Adds every `spacing`th block to each class's normal equations. */
  gather(original: Plane, spacing: number, equations: Float64Array): void {
    const { space, canvas, layout } = this;
    const columns = layout[3];
    const some = this.classes.map((own, block) =>
      ((block % columns) + Math.floor(block / columns)) % spacing ? NO_CLASS : own,
    );
    const [classes, truth, sums, values] = [
      space.put(some),
      canvas.put(original),
      space.put(equations),
      space.allocate(64 * SIDE),
    ];
    this.sampleKernels.gatherDetail(...layout, classes, this.features, truth + canvas.origin, sums, values);
    equations.set(new Float64Array(space.bytes.buffer, sums, equations.length));
  }

  filter(weights: Int16Array): Plane {
    const { space, canvas } = this;
    const [classes, table, out, values] = [
      space.put(this.classes),
      space.put(weights),
      canvas.allocate(),
      space.allocate(64 * SIDE),
    ];
    this.sampleKernels.addDetail(...this.layout, classes, this.features, table, out + canvas.origin, values);
    return canvas.take(out);
  }
}
