import { baseline, type Camera, isRectified } from '../geometry/camera.js';
import type { Kernels } from '../kernels/workspace.js';
import { strideFor, type Workspace } from '../kernels/workspace.js';
import { rescaling } from '../media/convert.js';
import { FilePlane } from '../media/file-plane.js';
import type { Component, Plane, Size } from '../media/picture.js';
import { bitsOf, bytesEach, formatOf, newPlane, peakOf } from '../media/picture.js';
import {
  blendWeights,
  DEEP_DEPTH_BITS,
  HOLE_SHARES,
  holeSide,
  MAX_SHIFT,
  type NearnessScale,
  projectionTables,
  shiftTable,
} from './tables.js';

/** One plane of one reference, and its place in the workspace. */
export interface Prepared {
  plane: Plane;
  camera: Camera;
  depth: number;
  /** For deep kernels. */
  depthBits?: number;
  phases: number;
  /** Whether `phases` holds the whole plane, ready for any number of warps. */
  interpolated: boolean;
  /** White where its depth is known, and else black. */
  known?: Plane;
}

export interface Job {
  target: Camera;
  scale: NearnessScale;
  /** Take the general path even between rectified cameras. */
  general: boolean;
  /** Holes are filled along rows alone. */
  alongRows?: boolean;
  /** No other view is expected from these references. */
  alone: boolean;
}

/** Rows whose phases stay in the processor's cache between being made and being warped. */
const BAND = 48;

/** The working memory for planes of one size, and the order in which the kernels run over it. */
export class PlaneRenderer {
  readonly stride: number;
  /** Room for whichever rows a kernel works in. */
  readonly rows: number;
  private readonly table: number;
  private readonly matrices: [number, number];
  private readonly warped: { samples: number; nearness: number }[];
  private readonly merged: [samples: number, nearness: number, doubt: number];
  private readonly packed: [number, number];
  private depthBuffer?: number;
  private knownPhases?: number;
  private readonly sampleBytes: number;
  /** Where a plane waits that is not yet as the kernels take it. */
  private readonly unconverted: number;

  /** With `bits`, texture has that many, and every sample takes two bytes. */
  constructor(
    private readonly space: Workspace,
    readonly size: Size,
    private readonly filter: 'quarterPhases' | 'linearPhases',
    private readonly bits?: number,
  ) {
    this.sampleBytes = bits ? 2 : 1;
    this.stride = strideFor(size.width);
    const working = () => space.allocate(this.stride * size.height, 16);
    this.rows = this.sampleBytes * this.allocateSamples(12 * this.stride + 2 * MAX_SHIFT, 2 * MAX_SHIFT + 16);
    this.table = space.allocate(4096);
    this.matrices = [space.allocate(64), space.allocate(64)];
    this.warped = [0, 1].map(() => this.allocateWarped());
    this.merged = [this.allocateSamples(this.stride * size.height, 16), working(), working()];
    this.packed = [this.allocatePacked(), this.allocatePacked()];
    this.unconverted = bits ? 2 * this.allocatePacked() : 0;
  }

  get kernels(): Kernels {
    return this.space.kernelsFor(this.bits);
  }

  private allocateSamples(count: number, before = 0): number {
    return this.space.allocate(this.sampleBytes * count, this.sampleBytes * before) / this.sampleBytes;
  }

  private allocateWarped() {
    const count = this.stride * this.size.height;
    return { samples: this.allocateSamples(count, 16), nearness: this.space.allocate(count, 16) };
  }

  allocatePacked(): number {
    return this.allocateSamples(this.size.width * this.size.height);
  }

  allocatePhases(): number {
    return this.allocateSamples(4 * this.stride * (this.size.height + 3));
  }

  /** Copies a plane in as the kernels take it, to a place that lasts until the next call. */
  stage(plane: Plane, component: Component = 'texture'): number {
    const { space, sampleBytes } = this;
    const [at] = this.packed;
    const wanted = component === 'depth' ? Math.min(DEEP_DEPTH_BITS, bitsOf(plane)) : (this.bits ?? 8);
    const isReady = bitsOf(plane) === wanted && bytesEach(plane) === sampleBytes;
    const to = isReady ? sampleBytes * at : this.unconverted;
    if (plane instanceof FilePlane) plane.copyTo(space.bytes, to);
    else space.write(to, plane.data);
    if (isReady) return at;
    const { gain, offset, top } = rescaling(bitsOf(plane), wanted, component === 'depth', false);
    space.kernels.rescale(to, bytesEach(plane), 2 * at, 2, plane.width * plane.height, gain, offset, top);
    return at;
  }

  interpolate(reference: Prepared): void {
    if (reference.interpolated) return;
    const { width, height } = this.size;
    const source = this.stage(reference.plane);
    this.kernels[this.filter](source, width, height, reference.phases, this.stride, this.rows);
    reference.interpolated = true;
  }

  private warpAlongRows(reference: Prepared, slot: number, step: number, alone: boolean): void {
    const { stride, rows, table } = this;
    const { width, height } = this.size;
    const { phases, depth } = reference;
    const { samples, nearness } = this.warped[slot];
    if (!alone) this.interpolate(reference);
    const source = reference.interpolated ? undefined : this.stage(reference.plane);
    const band = source ? BAND : height;
    for (let y = 0; y < height; y += band) {
      const [count, from, to] = [Math.min(band, height - y), y * width, y * stride];
      if (source) this.kernels[this.filter](source + from, width, count, phases, stride, rows);
      this.kernels.warpRectified(
        phases,
        depth + from,
        width,
        count,
        stride,
        table,
        step,
        samples + to,
        nearness + to,
        rows,
      );
    }
  }

  private warp(reference: Prepared, slot: number, { target, scale, general, alone }: Job): void {
    const { space, stride, rows, table } = this;
    const { width, height } = this.size;
    const { phases, depth, depthBits, camera } = reference;
    const { samples, nearness } = this.warped[slot];
    const shifts = !general && isRectified(camera, target) && shiftTable(camera, target, scale, depthBits);
    if (shifts) {
      space.write(table, shifts);
      this.warpAlongRows(reference, slot, baseline(camera, target)[0] * camera.focal[0] > 0 ? 1 : -1, alone);
      return;
    }
    this.interpolate(reference);
    this.depthBuffer ??= space.allocate(4 * (width + 2) * (height + 2));
    const tables = projectionTables(camera, target, scale, depthBits);
    const forward = space.write(this.matrices[0], tables.forward);
    const backward = space.write(this.matrices[1], tables.backward);
    this.kernels.projectDepth(depth, width, height, space.write(table, tables.levels), forward, this.depthBuffer, rows);
    this.kernels.fetchProjected(phases, this.depthBuffer, width, height, stride, backward, samples, nearness, rows);
  }

  /** Where only one of two references knows the depth of what it shows, the other one gives way. */
  private preferKnown(references: Prepared[], job: Job): void {
    this.knownPhases ??= this.allocatePhases();
    const [first, second] = references.map(({ known, ...reference }, i) => {
      const slot = references.length + i;
      this.warped[slot] ??= this.allocateWarped();
      const plane = known ?? newPlane(reference.plane, peakOf(reference.plane));
      this.warp({ ...reference, plane, phases: this.knownPhases as number, interpolated: false }, slot, job);
      return [this.warped[slot].samples, this.warped[i].nearness] as const;
    });
    this.kernels.preferKnown(...first, ...second, this.size.width, this.size.height, this.stride);
  }

  /** Warps, blends and fills. `picture` or `squaredError` then finishes the view. */
  compose(references: Prepared[], job: Job): void {
    const { target } = job;
    const { width, height } = this.size;
    for (const [slot, reference] of references.entries()) this.warp(reference, slot, job);
    if (references.some(({ known }) => known)) this.preferKnown(references, job);
    // A single reference is blended with itself.
    const [a, b] = [0, references.length - 1].map(
      (slot) =>
        [this.warped[slot].samples, this.warped[slot].nearness, holeSide(references[slot].camera, target)] as const,
    );
    const cameras = references.map(({ camera }) => camera);
    const weights = this.space.write(this.table, blendWeights(cameras, target));
    this.kernels.blend(...a, ...b, weights, width, height, this.stride, ...this.merged);
    this.kernels.fillHoles(...this.merged, width, height, this.stride, job.alongRows ? 0 : HOLE_SHARES.length - 1);
    if (!job.alongRows)
      this.kernels.spreadBackground(
        ...this.merged,
        width,
        height,
        this.stride,
        this.space.write(this.table, HOLE_SHARES),
      );
  }

  /** The plane is lent until the next call on the workspace. */
  picture(): Plane {
    const { width, height } = this.size;
    const [, at] = this.packed;
    this.kernels.soften(...this.merged, width, height, this.stride, at, 0);
    if (this.bits !== 8) return this.space.lend(at, formatOf(this.size, { bits: this.bits }));
    this.space.kernels.rescale(2 * at, 2, this.unconverted, 1, width * height, 1, 0.5, 255);
    return this.space.lend(this.unconverted, this.size);
  }

  squaredError(truth: Plane): number {
    const { width, height } = this.size;
    const staged = this.stage(truth);
    return this.kernels.soften(...this.merged, width, height, this.stride, this.packed[1], staged);
  }
}
