/** From pixels to rays and back, for every model of camera. Vectors are in the camera's own axes. */

import { count } from '../numbers.js';
import type { Camera } from './camera.js';
import { baseline, isPerspective } from './camera.js';
import type { Matrix, Vector } from './matrix.js';
import { apply, invert, length, multiply, scale, subtract } from './matrix.js';

/** Scaled so that a point at a depth of 1 lies at its end. */
export function rayAt(camera: Camera, x: number, y: number): Vector {
  const { focal, principalPoint, skew } = camera;
  const down = (y - principalPoint[1]) / focal[1];
  const across = (x - principalPoint[0] - skew * down) / focal[0];
  if (isPerspective(camera)) return [across, down, 1];
  return [Math.sin(across) * Math.cos(down), Math.sin(down), Math.cos(across) * Math.cos(down)];
}

/** In pixels: once around an equirectangular camera. */
export const periodOf = ({ focal }: Camera): number => 2 * Math.PI * focal[0];

/** Whether a picture's last column meets its first. */
export const wrapsAround = (camera: Camera, width: number): boolean =>
  !isPerspective(camera) && Math.abs(periodOf(camera) - width) < 0.5;

/** The longitude of a picture's middle column. Angles are taken to either side of it. */
export const middleLongitude = ({ focal, principalPoint }: Camera, width: number): number =>
  ((width - 1) / 2 - principalPoint[0]) / focal[0];

/** A point's pixel and its depth. Undefined if it lies behind a perspective camera. */
export function pixelOf(camera: Camera, [x, y, z]: Vector, width: number): Vector | undefined {
  const { focal, principalPoint, skew } = camera;
  if (isPerspective(camera))
    return z > 0
      ? [(focal[0] * x + skew * y) / z + principalPoint[0], (focal[1] * y) / z + principalPoint[1], z]
      : undefined;
  const turns = Math.round((Math.atan2(x, z) - middleLongitude(camera, width)) / (2 * Math.PI));
  return [
    focal[0] * (Math.atan2(x, z) - 2 * Math.PI * turns) + principalPoint[0],
    focal[1] * Math.atan2(y, Math.sqrt(x * x + z * z)) + principalPoint[1],
    length([x, y, z]),
  ];
}

/** Takes a ray of `from` and an inverse depth to the point in the axes of `to`, times that inverse depth. */
export function transferOf(from: Camera, to: Camera): { turn: Matrix; offset: Vector } {
  return { turn: multiply(to.rotation, invert(from.rotation)), offset: baseline(to, from) };
}

export const transferred = ({ turn, offset }: ReturnType<typeof transferOf>, ray: Vector, inverse: number): Vector =>
  subtract(apply(turn, ray), scale(offset, -inverse));

/** Of an equirectangular picture's top and bottom edge, in radians downwards from the equator. */
export type Latitudes = [top: number, bottom: number];

/** Undefined for a perspective camera. */
export function latitudesOf(camera: Camera, height: number): Latitudes | undefined {
  const [top, bottom] = [0, height].map((row) => (row - 0.5 - camera.principalPoint[1]) / camera.focal[1]);
  return isPerspective(camera) ? undefined : [top, bottom];
}

/** For each row: the area on the sphere that a sample of it stands for, against one at the equator. */
export const rowWeights = (height: number, [top, bottom]: Latitudes): number[] =>
  count(height).map((row) => Math.cos(top + ((row + 0.5) * (bottom - top)) / height));

/** An equirectangular lens that spans these degrees: from left to right, and from top to bottom. */
export function sphericalLens(
  { width, height }: { width: number; height: number },
  across: number[],
  down: number[],
): Pick<Camera, 'model' | 'focal' | 'principalPoint'> {
  const [[fx, cx], [fy, cy]] = [across, down].map(([first, last], i) => {
    const perDegree = (i ? height : width) / (last - first);
    return [(180 * perDegree) / Math.PI, -first * perDegree - 0.5];
  });
  return { model: 'equirectangular', focal: [fx, fy], principalPoint: [cx, cy] };
}
