/** The depths that are tried for one view, and where each puts a pixel in a neighbour's picture. */
import { type Camera, inverseDepthRange, projection } from '../geometry/camera.js';
import { apply, invert, type Matrix, type Vector } from '../geometry/matrix.js';
import type { Size } from '../media/picture.js';
import { leastBy } from '../numbers.js';

/** Planes that face the camera, evenly spaced in 1/z. */
export interface Hypotheses {
  count: number;
  first: number;
  step: number;
}

/**
 * The neighbour is first warped onto a canvas, so that it looks as the view does for a plane at middle depth. A pixel x
 * with 1/z of ρ then lies at (x + (ρ − middle)·epipole)/(1 + (ρ − middle)·epipole z) − origin.
 */
export interface Pairing {
  middle: number;
  epipole: Vector;
  origin: [number, number];
  /** From the view's pixels to the neighbour's, for the middle plane. */
  homography: Matrix;
}

/** A shift of less than this is not worth resampling for. */
export const NEGLIGIBLE_SHIFT = 0.12;

/** The camera of a picture that has been halved `times` times, around its even samples. */
export function reducedCamera(camera: Camera, times: number): Camera {
  const [focal, principalPoint] = [camera.focal, camera.principalPoint].map(([x, y]): [number, number] => [
    x / 2 ** times,
    y / 2 ** times,
  ]);
  return { ...camera, focal, principalPoint, skew: camera.skew / 2 ** times };
}

/** Undefined if the neighbour looks away. */
export function pairingOf(own: Camera, other: Camera, { width, height }: Size): Pairing | undefined {
  const [far, near] = inverseDepthRange(own);
  const [middle, rows] = [(far + near) / 2, projection(own, other)];
  const homography = rows.map(([x, y, one, inverse]) => [x, y, one + middle * inverse]) as Matrix;
  const back = invert(homography);
  const [x, y, w] = apply(back, [(width - 1) / 2, (height - 1) / 2, 1]);
  const epipole = apply(back, rows.map((row) => row[3]) as Vector);
  if (!(w > 0) || !epipole.every(Number.isFinite)) return undefined;
  return { middle, epipole, homography, origin: [x / w - (width - 1) / 2, y / w - (height - 1) / 2] };
}

/** The most pixels that a unit of 1/z moves any pixel. */
export function parallaxOf({ epipole: [x, y, z] }: Pairing, { width, height }: Size): number {
  return Math.max(...[0, width].flatMap((u) => [0, height].map((v) => Math.hypot(x - u * z, y - v * z))));
}

/** Where hypothesis `i` puts a pixel: at its place times `scale`, plus `shift`. */
export function placeOf({ middle, epipole, origin }: Pairing, { first, step }: Hypotheses, i: number) {
  const beyond = first + i * step - middle;
  const scale = 1 / (1 + beyond * epipole[2]);
  return { scale, shift: [0, 1].map((axis) => scale * beyond * epipole[axis] - origin[axis]) };
}

/** 1 or -1 if each hypothesis moves every pixel by that much along its row, and else 0. */
export function rowStepOf(pairing: Pairing, hypotheses: Hypotheses, { width }: Size): number {
  const [first, last] = [0, hypotheses.count - 1].map((i) => placeOf(pairing, hypotheses, i));
  const [across, down] = [0, 1].map((axis) => last.shift[axis] - first.shift[axis]);
  const misses = [Math.abs(across) - (hypotheses.count - 1), down, width * (last.scale - first.scale)];
  return misses.every((miss) => Math.abs(miss) < NEGLIGIBLE_SHIFT) ? Math.sign(across) : 0;
}

/** One pixel apart in the neighbour that has the most parallax, and on whole pixels there if that can be. */
export function hypothesesFor(camera: Camera, pairings: Pairing[], size: Size): Hypotheses {
  const [far, near] = inverseDepthRange(camera);
  const widest = leastBy(pairings, (pairing) => -Math.round(1e6 * (near - far) * parallaxOf(pairing, size)));
  const step = 1 / parallaxOf(widest, size);
  const shift = Math.sign(widest.epipole[0]) * placeOf(widest, { first: far, step, count: 1 }, 0).shift[0];
  const first = far - step * (shift - Math.floor(shift + 1e-6));
  return { first, step, count: Math.max(2, Math.ceil((near - first) / step - 1e-6) + 1) };
}

/** Whether each hypothesis moves every pixel by one more along its row, in all of `others`. */
export function sweepsRows(camera: Camera, others: Camera[], size: Size): boolean {
  const pairings = others.flatMap((other) => pairingOf(camera, other, size) ?? []);
  if (!pairings.length || pairings.some((pairing) => !(parallaxOf(pairing, size) > 0))) return false;
  const hypotheses = hypothesesFor(camera, pairings, size);
  return pairings.every((pairing) => rowStepOf(pairing, hypotheses, size));
}

/** Moves the canvas by a fraction of a pixel, so that the first hypothesis lands on whole ones. */
export function onWholePixels(pairing: Pairing, hypotheses: Hypotheses): Pairing {
  const [x, y] = placeOf(pairing, hypotheses, 0).shift.map((shift) => shift - Math.round(shift));
  return { ...pairing, origin: [pairing.origin[0] + x, pairing.origin[1] + y] };
}
