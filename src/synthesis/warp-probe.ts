/**
 * A quick measure of how well a geometry fits: a scatter of one view's samples is looked up in the other view.
 * Only those that land in its picture count, so views that overlap little are judged as fairly as any.
 */
import { type Camera, cameraDistance, depthScale, projection } from '../geometry/camera.js';
import { psnrOfError } from '../kernels/psnr.js';
import type { Plane } from '../media/picture.js';
import type { Reference } from './renderer.js';

const SAMPLES = 6000;
/** An occluded sample is wrong under any geometry, so no error counts for more than this. */
const LARGEST_ERROR = 48;
/** Fewer samples in common than this share say nothing. */
const LEAST_OVERLAP = 0.03;
/** Two irrational steps spread the samples evenly, in step with no pattern of the picture's. */
const STEPS = [0.7548776662466927, 0.5698402909980532];

const fraction = (value: number) => value - Math.floor(value);

export class WarpProbe {
  private readonly places: Int32Array;
  /** Pixels of disparity for a 1/z of 1. */
  readonly disparityScale: number;

  constructor(
    private readonly reference: Reference,
    private readonly camera: Camera,
    private readonly truth: Plane,
  ) {
    const { width, height } = truth;
    this.places = new Int32Array(Math.min(SAMPLES, width * height)).map(
      (_, i) => Math.floor(fraction(i * STEPS[1]) * height) * width + Math.floor(fraction(i * STEPS[0]) * width),
    );
    this.disparityScale = Math.abs(camera.focal[0]) * cameraDistance(reference.camera, camera);
  }

  middleLevel(): number {
    return this.places.map((place) => this.reference.depth.data[place]).sort()[this.places.length >> 1];
  }

  unwarped(): Float32Array {
    return new Float32Array(this.places.map((place) => this.reference.texture[0].data[place] - this.truth.data[place]));
  }

  /** Each sample's error, or NaN where it leaves the picture. `inverses` has 1/z for each level. */
  errors(inverses: number[]): Float32Array {
    const { places, reference } = this;
    const { width, height, data } = this.truth;
    const p = Float64Array.from(projection(reference.camera, this.camera).flat());
    const [sx, sy, s1] = depthScale(reference.camera);
    const [luma, depth] = [reference.texture[0].data, reference.depth.data];
    const errors = new Float32Array(places.length).fill(Number.NaN);
    for (let i = 0; i < places.length; i++) {
      const x = places[i] % width;
      const y = (places[i] - x) / width;
      const inverse = inverses[depth[places[i]]] * (sx * x + sy * y + s1);
      const w = p[8] * x + p[9] * y + p[10] + p[11] * inverse;
      const u = (p[0] * x + p[1] * y + p[2] + p[3] * inverse) / w;
      const v = (p[4] * x + p[5] * y + p[6] + p[7] * inverse) / w + 1e-6;
      if (!(w > 0 && u >= 0 && v >= 0 && u < width - 1 && v < height - 1)) continue;
      const at = Math.floor(v) * width + Math.floor(u);
      const top = data[at] + fraction(u) * (data[at + 1] - data[at]);
      const bottom = data[at + width] + fraction(u) * (data[at + width + 1] - data[at + width]);
      errors[i] = luma[places[i]] - top - fraction(v) * (bottom - top);
    }
    return errors;
  }
}

/** The PSNR of two sets of errors, over the samples that both have; undefined if those are too few. */
export function comparePsnr(first: Float32Array, second: Float32Array): number[] | undefined {
  let [a, b, shared, own] = [0, 0, 0, 0];
  for (let i = 0; i < first.length; i++) {
    own += Number(!Number.isNaN(first[i]));
    if (Number.isNaN(first[i] + second[i])) continue;
    a += Math.min(first[i] * first[i], LARGEST_ERROR ** 2);
    b += Math.min(second[i] * second[i], LARGEST_ERROR ** 2);
    shared++;
  }
  // A rival could otherwise win by keeping only a few easy samples in the picture.
  if (shared < Math.max(LEAST_OVERLAP * first.length, own / 3)) return undefined;
  return [a, b].map((error) => psnrOfError(error, { width: shared, height: 1 }));
}
