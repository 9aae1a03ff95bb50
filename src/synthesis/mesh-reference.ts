/** One reference in a workspace, as the kernels of meshes take it: planes with margins, and tables of its rays. */

import type { Camera } from '../geometry/camera.js';
import { depthScale, inverseDepthRange, isPerspective } from '../geometry/camera.js';
import { middleLongitude, rayAt, transferOf, wrapsAround } from '../geometry/lens.js';
import { apply, multiply, rotationAbout } from '../geometry/matrix.js';
import type { Sight } from '../geometry/overlap.js';
import { MESH_MARGIN, NOTHING } from '../kernels/plain/tuning.js';
import type { Workspace } from '../kernels/workspace.js';
import { refilled } from '../media/depth-levels.js';
import type { Samples, Size } from '../media/picture.js';
import { halfSize, peakOf } from '../media/picture.js';
import { clamp, count } from '../numbers.js';
import type { Reference } from './reference.js';

/** A camera's rays, by column and by row, for `projectRow`. They begin `margin` pixels before the picture. */
export class Rays {
  /** Points in a row. */
  readonly count: number;
  readonly columns: number;
  private readonly rows: number;

  constructor(
    space: Workspace,
    { camera, width, height }: Sight,
    private readonly margin: number,
  ) {
    this.count = (width + 2 * margin + 3) & ~3;
    const [cx, cy] = camera.principalPoint;
    const along = count(this.count).map((i) => rayAt(camera, i - margin, cy));
    const down = count(height + 2 * margin).map((i) => rayAt(camera, cx, i - margin));
    this.columns = space.put(Float32Array.from([0, 2].flatMap((axis) => along.map((ray) => ray[axis]))));
    this.rows = space.put(Float32Array.from(down.flatMap(([x, y, z]) => [z, x, y])));
  }

  rowAt(y: number): number {
    return this.rows + 12 * (y + this.margin);
  }
}

/** For `projectRow`. */
export function projectionSetup(from: Camera, { camera, width }: Sight): Float32Array {
  const { turn, offset } = transferOf(from, camera);
  if (isPerspective(camera))
    return Float32Array.of(...turn.flat(), ...offset, ...camera.focal, ...camera.principalPoint, camera.skew, 0);
  // Turned to the picture's middle, so that the seam of the arc tangent lies opposite it.
  const centring = rotationAbout(1, (-180 / Math.PI) * middleLongitude(camera, width));
  const centre = [(width - 1) / 2, camera.principalPoint[1]];
  return Float32Array.of(
    ...multiply(centring, turn).flat(),
    ...apply(centring, offset),
    ...camera.focal,
    ...centre,
    0,
    1,
  );
}

/** Gives the address of the first sample. The margins repeat the edges, or go on around the seam. */
function putPadded<Data extends Uint16Array | Float32Array>(
  space: Workspace,
  samples: ArrayLike<number> & Pick<Samples, 'subarray'>,
  { width, height }: Size,
  padded: Data,
  stride: number,
  wraps: boolean,
): number {
  for (let y = -MESH_MARGIN, row = MESH_MARGIN; y < height + MESH_MARGIN; y++, row += stride) {
    const from = clamp(y, 0, height - 1) * width;
    padded.set(samples.subarray(from, from + width), row);
    for (let x = 1; x <= MESH_MARGIN; x++) {
      padded[row - x] = samples[from + (wraps ? (MESH_MARGIN * width - x) % width : 0)];
      padded[row + width - 1 + x] = samples[from + (wraps ? (x - 1) % width : width - 1)];
    }
  }
  return space.put(padded) + padded.BYTES_PER_ELEMENT * MESH_MARGIN * (stride + 1);
}

function inverseDepths({ depth, known, camera }: Reference, trusting: boolean): Float32Array {
  const { width, height, data } = known && trusting ? refilled(depth, known) : depth;
  const [top, [sx, sy, s1]] = [peakOf(depth), depthScale(camera)];
  const [far, step] = [1 / camera.zFar, (1 / camera.zNear - 1 / camera.zFar) / top];
  const elevation = camera.depthAxis === 'world' ? camera.position[2] : 0;
  const inverses = new Float32Array(width * height);
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0; x < width; x++, i++) {
      const inverse = far + step * data[i];
      inverses[i] = (inverse / (1 - inverse * elevation)) * (sx * x + sy * y + s1);
    }
  }
  const mask = trusting ? undefined : known?.data;
  for (let i = 0; mask && i < mask.length; i++) if (!mask[i]) inverses[i] = NOTHING;
  return inverses;
}

export class MeshReference {
  readonly sight: Sight;
  readonly rays: Rays;
  /** Of luma and of the inverse depths, in samples. */
  readonly stride: number;
  readonly inverses: number;
  /** For `fetchLayer` and `weighLayer`. */
  readonly source: number;
  readonly frame: number;
  /** The inverse depth of one level. */
  readonly levelStep: number;

  /** Unless it is `trusting`, unknown depth is left out of the mesh. */
  constructor(space: Workspace, reference: Reference, trusting: boolean) {
    const { texture, depth, camera } = reference;
    const { width, height } = depth;
    const wraps = wrapsAround(camera, width);
    const strideOf = (size: Size) => size.width + 2 * MESH_MARGIN + 4;
    const room = (size: Size) => strideOf(size) * (size.height + 2 * MESH_MARGIN);
    this.sight = { camera, width, height };
    this.rays = new Rays(space, this.sight, 1);
    this.stride = strideOf(depth);
    const [far, near] = inverseDepthRange(camera);
    this.levelStep = (near - far) / peakOf(depth);
    this.inverses = putPadded(
      space,
      inverseDepths(reference, trusting),
      depth,
      new Float32Array(room(depth)),
      this.stride,
      wraps,
    );
    const [luma, blue = 0, red = 0] = texture.map((plane) =>
      putPadded(space, plane.data, plane, new Uint16Array(room(plane)), strideOf(plane), wraps),
    );
    this.source = space.put(Int32Array.of(luma, blue, red, this.inverses, this.stride, strideOf(halfSize(depth))));
    this.frame = space.put(Float32Array.of(width, height, Number(wraps)));
  }
}
