import { InputError } from '../errors.js';
import { baseline, type Camera, cameraDistance, projection, reduceCamera } from '../geometry/camera.js';
import { length } from '../geometry/matrix.js';
import { planePsnr, psnrOfError } from '../kernels/psnr.js';
import { HALF } from '../kernels/scale.js';
import { Workspace } from '../kernels/workspace.js';
import { FilePlane } from '../media/file-plane.js';
import { halfSize, type Picture, type Plane, planeSizes, type Size, sizeText } from '../media/picture.js';
import { PlaneRenderer, type Prepared } from './plane-renderer.js';
import { nearnessScale } from './tables.js';

export interface Reference {
  /** Y, U and V; or luma alone, and then only luma is rendered. */
  texture: Picture;
  depth: Plane;
  camera: Camera;
}

export interface RendererOptions {
  /** Take the general path even between rectified cameras. */
  general?: boolean;
  workspace?: Workspace;
}

/** Renders any number of views from one or two references, sharing all work that does not depend on the target. */
export class Renderer {
  private readonly space: Workspace;
  private readonly general: boolean;
  private readonly luma: PlaneRenderer;
  private chroma?: PlaneRenderer;
  /** By reference and plane. Their addresses are kept from frame to frame. */
  private readonly slots: Prepared[][] = [[], []];
  private viewsRendered = 0;
  private references: Reference[] = [];
  /** The direction in which the prepared depth was dilated. */
  private preparedFor?: string;
  private alongRows = false;

  constructor(
    readonly size: Size,
    options: RendererOptions = {},
  ) {
    this.space = options.workspace ?? new Workspace();
    this.general = options.general ?? false;
    this.luma = new PlaneRenderer(this.space, { width: size.width, height: size.height }, 'quarterPhases');
  }

  /**
   * The pictures must stay unchanged while views are rendered from them. `alongRows` fills holes along rows alone, as
   * the references of stored `warp` files need.
   */
  setReferences(references: Reference[], { alongRows = false } = {}): this {
    if (references.length < 1 || references.length > 2) throw new InputError('rendering needs one or two references');
    const sizes = planeSizes(this.size, 'texture');
    for (const { texture, depth } of references) {
      for (const picture of [texture, [depth]]) this.checkSizes(picture, sizes);
    }
    this.references = references;
    this.alongRows = alongRows;
    this.preparedFor = undefined;
    this.viewsRendered = 0;
    return this;
  }

  private checkSizes(picture: Picture, sizes: Size[]): void {
    for (const [i, plane] of picture.entries()) {
      const { width, height } = sizes[i];
      const whole = plane instanceof FilePlane || plane.data.length === width * height;
      if (plane.width === width && plane.height === height && whole) continue;
      throw new InputError(`the renderer needs ${sizeText(sizes[i])} planes, and was given ${sizeText(plane)}`);
    }
  }

  private get planes(): number[] {
    return this.references.every(({ texture }) => texture.length === 3) ? [0, 1, 2] : [0];
  }

  private rendererFor(plane: number): PlaneRenderer {
    if (!plane) return this.luma;
    this.chroma ??= new PlaneRenderer(this.space, halfSize(this.size), 'linearPhases');
    return this.chroma;
  }

  private prepare(target: Camera): void {
    const { width, height } = this.size;
    const [x, y] = baseline(this.references[0].camera, this.references[1]?.camera ?? target).map(Math.abs);
    const [across, down] = [Number(x >= y / 2), Number(y > x / 2)];
    if (this.preparedFor === `${across}${down}`) return;
    this.preparedFor = `${across}${down}`;
    for (const [i, { texture, depth, camera }] of this.references.entries()) {
      const slots = this.slots[i];
      for (const plane of this.planes) {
        const renderer = this.rendererFor(plane);
        slots[plane] = {
          plane: texture[plane],
          camera: plane ? reduceCamera(camera, HALF) : camera,
          depth: slots[plane]?.depth ?? (plane === 2 ? slots[1].depth : renderer.allocatePacked()),
          phases: slots[plane]?.phases ?? renderer.allocatePhases(),
          interpolated: false,
        };
      }
      const { rows, stride } = this.luma;
      this.space.kernels.dilateDepth(this.luma.stage(depth), width, height, slots[0].depth, across, down, rows);
      if (this.planes.length > 1)
        this.space.kernels.halveDepth(slots[0].depth, width, height, slots[1].depth, rows, stride);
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
      cameras.map((_, i) => this.slots[i][plane]),
      job,
    );
    return renderer;
  }

  /** The reference, if any, that already is the target view. */
  private coinciding(target: Camera): Reference | undefined {
    if (!this.references.length) throw new InputError('call setReferences before rendering');
    return this.references.find(
      ({ camera }) =>
        cameraDistance(camera, target) === 0 &&
        projection(camera, target).every(
          ([x, y, z], i) => length([x - +(i === 0), y - +(i === 1), z - +(i === 2)]) < 1e-9,
        ),
    );
  }

  /** Lends each plane of the view in turn, which spares a copy. */
  lend<T>(target: Camera, use: (plane: Plane, index: number) => T): T[] {
    const same = this.coinciding(target);
    const alone = this.viewsRendered++ === 0;
    return this.planes.map((plane) =>
      use(same ? same.texture[plane] : this.compose(plane, target, alone).picture(), plane),
    );
  }

  render(target: Camera): Picture {
    return this.lend(target, ({ width, height, data }) => ({ width, height, data: new Uint8Array(data) }));
  }

  /** The luma PSNR of the view at `target` against `truth`, measured as it is rendered. */
  psnr(target: Camera, truth: Plane): number {
    this.checkSizes([truth], [this.size]);
    const same = this.coinciding(target);
    return same
      ? planePsnr(same.texture[0], truth)
      : psnrOfError(this.compose(0, target, false).squaredError(truth), this.size);
  }
}

let shared: Renderer | undefined;

/** This thread's renderer, whose memory is kept for as long as the size stays the same. */
export function sharedRenderer({ width, height }: Size): Renderer {
  if (shared?.size.width !== width || shared.size.height !== height) shared = new Renderer({ width, height });
  return shared;
}
