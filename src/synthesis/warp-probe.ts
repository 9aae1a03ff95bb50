/**
 * A quick measure of how well a geometry fits: a scatter of one view's samples is looked up in the other view.
 * Only those that land in its picture count, so views that overlap little are judged as fairly as any.
 */
import { type Camera, cameraDistance, depthScale, isPerspective, projection } from '../geometry/camera.js';
import { pixelOf, rayAt, transferOf, transferred } from '../geometry/lens.js';
import type { Vector } from '../geometry/matrix.js';
import { psnrOfError } from '../kernels/psnr.js';
import type { Plane } from '../media/picture.js';
import type { Reference } from './reference.js';

const SAMPLES = 6000;
/** An occluded sample is wrong under any geometry, so no error counts for more than this. */
const LARGEST_ERROR = 48;
/** A smaller error is a match. */
const MATCH = 4;
/** About so many samples are tried as occluders. One hides another whose disparity is less by this many of their steps. */
const OCCLUDERS = 40_000;
const HIDING_GAP = 2;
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

  /** Gives a function that finds where a sample lands, and its 1/z there; or says that it leaves the picture. */
  private lander(inverses: number[], landing: Float64Array): (place: number) => boolean {
    const { width, height } = this.truth;
    if (!isPerspective(this.camera)) return this.sphericalLander(inverses, landing);
    const p = Float64Array.from(projection(this.reference.camera, this.camera).flat());
    const [sx, sy, s1] = depthScale(this.reference.camera);
    const depth = this.reference.depth.data;
    return (place) => {
      const x = place % width;
      const y = (place - x) / width;
      const inverse = inverses[depth[place]] * (sx * x + sy * y + s1);
      const w = p[8] * x + p[9] * y + p[10] + p[11] * inverse;
      const u = (p[0] * x + p[1] * y + p[2] + p[3] * inverse) / w;
      const v = (p[4] * x + p[5] * y + p[6] + p[7] * inverse) / w + 1e-6;
      landing[0] = u;
      landing[1] = v;
      landing[2] = inverse / w;
      return w > 0 && u >= 0 && v >= 0 && u < width - 1 && v < height - 1;
    };
  }

  private sphericalLander(inverses: number[], landing: Float64Array): (place: number) => boolean {
    const [{ width, height }, { camera, depth }] = [this.truth, this.reference];
    const transfer = transferOf(camera, this.camera);
    return (place) => {
      const inverse = inverses[depth.data[place]];
      const ray = rayAt(camera, place % width, Math.floor(place / width));
      const pixel = pixelOf(this.camera, transferred(transfer, ray, inverse), width) as Vector;
      landing[0] = pixel[0];
      landing[1] = pixel[1];
      landing[2] = inverse / pixel[2];
      return pixel[0] >= 0 && pixel[1] >= 0 && pixel[0] < width - 1 && pixel[1] < height - 1;
    };
  }

  /** Each sample's error, or NaN where it leaves the picture. `inverses` has 1/z for each level. */
  errors(inverses: number[]): Float32Array {
    const { places } = this;
    const { width, data } = this.truth;
    const [luma, landing] = [this.reference.texture[0].data, new Float64Array(3)];
    const lands = this.lander(inverses, landing);
    const errors = new Float32Array(places.length).fill(Number.NaN);
    for (let i = 0; i < places.length; i++) {
      if (!lands(places[i])) continue;
      const across = fraction(landing[0]);
      const at = Math.floor(landing[1]) * width + Math.floor(landing[0]);
      const top = data[at] + across * (data[at + 1] - data[at]);
      const bottom = data[at + width] + across * (data[at + width + 1] - data[at + width]);
      errors[i] = luma[places[i]] - top - fraction(landing[1]) * (bottom - top);
    }
    return errors;
  }

  /** `errors`, with NaN also where something nearer hides a sample. */
  visibleErrors(inverses: number[]): Float32Array {
    const { width, height } = this.truth;
    const step = Math.ceil(Math.sqrt((width * height) / OCCLUDERS));
    const [landing, columns] = [new Float64Array(3), Math.ceil(width / step)];
    const lands = this.lander(inverses, landing);
    const cell = () => Math.floor(landing[1] / step) * columns + Math.floor(landing[0] / step);
    const nearest = new Float32Array(columns * Math.ceil(height / step)).fill(Number.NEGATIVE_INFINITY);
    for (let y = 0; y < height; y += step) {
      for (let x = 0; x < width; x += step)
        if (lands(y * width + x)) nearest[cell()] = Math.max(nearest[cell()], landing[2]);
    }
    const isHidden = (place: number) =>
      lands(place) && (nearest[cell()] - landing[2]) * this.disparityScale > HIDING_GAP * step;
    return this.errors(inverses).map((error, i) => (isHidden(this.places[i]) ? Number.NaN : error));
  }
}

/** The share of samples that land in the picture. */
export const overlapOf = (errors: Float32Array): number =>
  errors.reduce((total, error) => total + Number(!Number.isNaN(error)), 0) / errors.length;

/** How many more samples match in `second` than in `first`, as a share of those that both have. */
export function moreMatches(first: Float32Array, second: Float32Array): number {
  let [more, shared] = [0, 0];
  for (let i = 0; i < first.length; i++) {
    if (Number.isNaN(first[i] + second[i])) continue;
    more += Number(Math.abs(second[i]) < MATCH) - Number(Math.abs(first[i]) < MATCH);
    shared++;
  }
  return more / shared;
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
