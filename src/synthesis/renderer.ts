import { InputError } from '../errors.js';
import {
  baseline,
  type Camera,
  cameraDistance,
  isPerspective,
  projection,
  reduceCamera,
  sizeSeenBy,
} from '../geometry/camera.js';
import { length } from '../geometry/matrix.js';
import { planeAtBits } from '../kernels/bit-depth.js';
import { planePsnr, psnrOfError } from '../kernels/psnr.js';
import { downsampleDepth } from '../kernels/resample.js';
import { HALF } from '../kernels/scale.js';
import { deepBits, MAX_KERNEL_BITS, Workspace } from '../kernels/workspace.js';
import { refilled } from '../media/depth-levels.js';
import { FilePlane } from '../media/file-plane.js';
import type { WholeSamples } from '../media/picture.js';
import {
  bitsOf,
  copyOfPlane,
  formatOf,
  type Picture,
  type Plane,
  peakOf,
  planeBytes,
  planeSizes,
  type Size,
  sizeText,
} from '../media/picture.js';
import { distinct } from '../numbers.js';
import { MeshRenderer } from './mesh-renderer.js';
import { PlaneRenderer, type Prepared } from './plane-renderer.js';
import type { Reference } from './reference.js';
import { DEEP_DEPTH_BITS, nearnessScale } from './tables.js';

export interface RendererOptions {
  /** Take the general path even between rectified cameras. */
  general?: boolean;
  workspace?: Workspace;
}

/**
 * Renders any number of views from its references, sharing all work that does not depend on the target. One or two
 * perspective references of the target's size are warped, which is fastest. All others go to the mesh renderer.
 */
export class Renderer<Data extends WholeSamples = Uint8Array> {
  private readonly space: Workspace;
  private readonly general: boolean;
  /** For each way in which samples are held: the renderers of luma and chroma, and slots by reference and plane. */
  private readonly kits = new Map<number | undefined, { renderers: PlaneRenderer[]; slots: Prepared[][] }>();
  /** Of the texture, if either it or the depth is deep. */
  private bits?: number;
  private viewsRendered = 0;
  private references: Reference[] = [];
  /** The direction in which the prepared depth was dilated. */
  private preparedFor?: string;
  private alongRows = false;
  private mesh?: MeshRenderer;
  /** Whether the mesh renderer has the workspace, and the current references. */
  private meshing?: 'stale' | 'ready';

  constructor(
    readonly size: Size,
    options: RendererOptions = {},
  ) {
    this.space = options.workspace ?? new Workspace();
    this.general = options.general ?? false;
  }

  /** The kernels and their buffers, whose addresses are kept from frame to frame. */
  private get kit() {
    if (this.meshing) {
      this.space.reset();
      this.meshing = undefined;
    }
    const kit = this.kits.get(this.bits) ?? { renderers: [], slots: [[], []] };
    this.kits.set(this.bits, kit);
    return kit;
  }

  /**
   * The pictures must stay unchanged while views are rendered from them. `alongRows` fills holes along rows alone, as
   * the references of stored `warp` files need.
   */
  setReferences(references: Reference<Data>[], { alongRows = false } = {}): this {
    if (!references.length) throw new InputError('rendering needs at least one reference');
    for (const { texture, depth, known = depth, camera } of references) {
      const sizes = planeSizes(sizeSeenBy(camera, this.size), 'texture');
      for (const picture of [texture, [depth], [known]]) this.checkSizes(picture, sizes);
    }
    const depths = distinct(references.flatMap(({ texture }) => texture.map(bitsOf)));
    if (depths.length > 1 || depths[0] > MAX_KERNEL_BITS)
      throw new InputError(
        `the renderer needs textures of one bit depth up to ${MAX_KERNEL_BITS}, and was given ${depths.join(' and ')}`,
      );
    this.bits = depths[0] > 8 || references.some(({ depth }) => deepBits(depth)) ? depths[0] : undefined;
    this.references = references;
    this.alongRows = alongRows;
    this.preparedFor = undefined;
    this.meshing &&= 'stale';
    this.viewsRendered = 0;
    return this;
  }

  private checkSizes(picture: Picture, sizes: Size[]): void {
    for (const [i, plane] of picture.entries()) {
      const { width, height } = sizes[i];
      const whole = plane instanceof FilePlane || plane.data.byteLength === planeBytes(plane);
      if (plane.width === width && plane.height === height && whole) continue;
      throw new InputError(`the renderer needs ${sizeText(sizes[i])} planes, and was given ${sizeText(plane)}`);
    }
  }

  private get planes(): number[] {
    return this.references.every(({ texture }) => texture.length === 3) ? [0, 1, 2] : [0];
  }

  private rendererFor(plane: number): PlaneRenderer {
    const { renderers } = this.kit;
    const i = Math.min(plane, 1);
    const size = planeSizes(formatOf(this.size, {}), 'texture')[i];
    renderers[i] ??= new PlaneRenderer(this.space, size, plane ? 'linearPhases' : 'quarterPhases', this.bits);
    return renderers[i];
  }

  private prepare(target: Camera): void {
    const { width, height } = this.size;
    const [x, y] = baseline(this.references[0].camera, this.references[1]?.camera ?? target).map(Math.abs);
    const [across, down] = [Number(x >= y / 2), Number(y > x / 2)];
    if (this.preparedFor === `${across}${down}`) return;
    this.preparedFor = `${across}${down}`;
    for (const [i, { texture, depth, known, camera }] of this.references.entries()) {
      const slots = this.kit.slots[i];
      for (const plane of this.planes) {
        const renderer = this.rendererFor(plane);
        const doubted = known && this.references.length > 1;
        slots[plane] = {
          plane: texture[plane],
          camera: plane ? reduceCamera(camera, HALF) : camera,
          depth: slots[plane]?.depth ?? (plane === 2 ? slots[1].depth : renderer.allocatePacked()),
          depthBits: this.bits && Math.min(DEEP_DEPTH_BITS, bitsOf(depth)),
          phases: slots[plane]?.phases ?? renderer.allocatePhases(),
          interpolated: false,
          known: doubted ? planeAtBits(plane ? downsampleDepth(known) : known, bitsOf(texture[0]), 'full') : undefined,
        };
      }
      const luma = this.rendererFor(0);
      const staged = luma.stage(known ? refilled(depth, known) : depth, 'depth');
      const { rows, stride, kernels } = luma;
      kernels.dilateDepth(staged, width, height, slots[0].depth, across, down, rows);
      if (this.planes.length > 1) kernels.halveDepth(slots[0].depth, width, height, slots[1].depth, rows, stride);
    }
  }

  private compose(plane: number, target: Camera, alone: boolean): PlaneRenderer {
    this.prepare(target);
    const cameras = this.references.map(({ camera }) => camera);
    const job = {
      target: plane ? reduceCamera(target, HALF) : target,
      scale: nearnessScale(cameras, target),
      general: this.general,
      alongRows: this.alongRows,
      alone,
    };
    const renderer = this.rendererFor(plane);
    renderer.compose(
      cameras.map((_, i) => this.kit.slots[i][plane]),
      job,
    );
    return renderer;
  }

  /** The reference, if any, that already is the target view. */
  private coinciding(target: Camera): Reference | undefined {
    if (!this.references.length) throw new InputError('call setReferences before rendering');
    return this.references.find(
      ({ camera }) =>
        camera.model === target.model &&
        sizeText(sizeSeenBy(camera, this.size)) === sizeText(sizeSeenBy(target, this.size)) &&
        cameraDistance(camera, target) === 0 &&
        projection(camera, target).every(
          ([x, y, z], i) => length([x - +(i === 0), y - +(i === 1), z - +(i === 2)]) < 1e-9,
        ),
    );
  }

  private canWarp(target: Camera): boolean {
    const cameras = [target, ...this.references.map(({ camera }) => camera)];
    const isPlain = (camera: Camera) =>
      isPerspective(camera) && sizeText(sizeSeenBy(camera, this.size)) === sizeText(this.size);
    return cameras.length <= 3 && cameras.every(isPlain);
  }

  private byMesh(camera: Camera): Picture {
    this.mesh ??= new MeshRenderer(this.space);
    if (this.meshing !== 'ready') this.mesh.setReferences(this.references);
    [this.meshing, this.preparedFor] = ['ready', undefined];
    this.kits.clear();
    return this.mesh.render({ camera, ...sizeSeenBy(camera, this.size) });
  }

  /** Lends each plane of the view in turn, which spares a copy. */
  lend<T>(target: Camera, use: (plane: Plane<Data>, index: number) => T): T[] {
    const same = this.coinciding(target);
    if (!same && !this.canWarp(target)) return this.byMesh(target).map((plane, i) => use(plane as Plane<Data>, i));
    const alone = this.viewsRendered++ === 0;
    return this.planes.map((plane) =>
      use((same ? same.texture[plane] : this.compose(plane, target, alone).picture()) as Plane<Data>, plane),
    );
  }

  render(target: Camera): Picture<Data> {
    return this.lend(target, (plane) => copyOfPlane(plane));
  }

  /** The luma PSNR of the view at `target` against `truth`, measured as it is rendered. */
  psnr(target: Camera, truth: Plane): number {
    this.checkSizes([truth], [sizeSeenBy(target, this.size)]);
    const same = this.coinciding(target);
    return same || !this.canWarp(target) || bitsOf(truth) !== (this.bits ?? 8)
      ? planePsnr((same?.texture ?? this.render(target))[0], truth)
      : psnrOfError(this.compose(0, target, false).squaredError(truth), this.size, peakOf(truth));
  }
}

let shared: Renderer<WholeSamples> | undefined;

/** This thread's renderer, whose memory is kept for as long as the size stays the same. */
export function sharedRenderer({ width, height }: Size): Renderer<WholeSamples> {
  if (shared?.size.width !== width || shared.size.height !== height)
    shared = new Renderer<WholeSamples>({ width, height });
  return shared;
}
