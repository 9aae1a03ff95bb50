/** Two coordinates for any viewpoint among cameras that stand in no row: on an orbit around their subject, or in their plane. */

import { clamp, count, mean, sum } from '../numbers.js';
import { middleOf } from './arrangement.js';
import type { Camera } from './camera.js';
import { baseline, interpolateCamera, isPerspective, isSameKind } from './camera.js';
import type { Matrix, Vector } from './matrix.js';
import { apply, cross, dot, IDENTITY, invert, length, scale, subtract, unit } from './matrix.js';

export type Place = [across: number, up: number];

export interface RigMap {
  /** Places are then degrees of azimuth and elevation. Else they are in units of position. */
  orbits: boolean;
  /** Of the cameras. */
  places: Place[];
  /** It has the lens of the first camera, as near as the others let it. */
  cameraAt(place: Place): Camera;
}

const DEGREE = Math.PI / 180;
/** Cameras orbit if two of them face at least this far apart. */
const LEAST_TURN = 20 * DEGREE;

const total = (vectors: Vector[]): Vector => [0, 1, 2].map((i) => sum(vectors.map((own) => own[i]))) as Vector;
const without = (vector: Vector, axis: Vector): Vector => subtract(vector, scale(axis, dot(vector, axis)));

/** The mean of the cameras' values, in which the nearest count most, and one that is met counts alone. */
function meanAt(values: number[], distances: number[]): number {
  const weights = distances.map((distance) => 1 / (distance ** 4 + 1e-30));
  return sum(values.map((value, i) => value * weights[i])) / sum(weights);
}

/** The point that is nearest to all the cameras' axes, if they turn to face it. */
function subjectOf(cameras: Camera[]): Vector | undefined {
  const axes = cameras.map(({ rotation }) => rotation[2]);
  if (!cameras.every(isPerspective) || axes.every((axis) => dot(axis, axes[0]) > Math.cos(LEAST_TURN)))
    return undefined;
  const square = IDENTITY.map((row) => total(axes.map((axis) => without(row, axis)))) as Matrix;
  const subject = apply(invert(square), total(cameras.map(({ position }, i) => without(position, axes[i]))));
  return cameras.every(({ position }, i) => dot(subtract(subject, position), axes[i]) > 0) ? subject : undefined;
}

/** Cameras are held level, so the vertical is what lies across all their rows. */
function verticalOf(cameras: Camera[]): Vector {
  const lean = (up: Vector) =>
    scale(total(cameras.map(({ rotation: [right] }) => scale(right, dot(up, right)))), 1 / cameras.length);
  return count(32).reduce(
    (up) => unit(subtract(up, lean(up))),
    unit(scale(total(cameras.map(({ rotation }) => rotation[1])), -1)),
  );
}

function orbitMap(cameras: Camera[], subject: Vector): RigMap {
  const [up, middle] = [verticalOf(cameras), cameras[middleOf(cameras)]];
  const right = unit(without(middle.rotation[0], up));
  // Some formats have left-handed axes.
  const hand = Math.sign(dot(cross(middle.rotation[0], middle.rotation[1]), middle.rotation[2]));
  const back = scale(cross(right, up), hand);
  const offsets = cameras.map(({ position }) => subtract(position, subject));
  return {
    orbits: true,
    places: offsets.map((own) => [
      Math.atan2(dot(own, right), dot(own, back)) / DEGREE,
      Math.asin(clamp(dot(unit(own), up), -1, 1)) / DEGREE,
    ]),
    cameraAt([azimuth, elevation]) {
      const [a, e] = [azimuth * DEGREE, elevation * DEGREE];
      const outwards = total([
        scale(back, Math.cos(a) * Math.cos(e)),
        scale(right, Math.sin(a) * Math.cos(e)),
        scale(up, Math.sin(e)),
      ]);
      const radius = meanAt(
        offsets.map(length),
        offsets.map((own) => length(subtract(unit(own), outwards))),
      );
      const [across, forward] = [total([scale(right, Math.cos(a)), scale(back, -Math.sin(a))]), scale(outwards, -1)];
      return {
        ...cameras[0],
        rotation: [across, scale(cross(forward, across), hand), forward],
        position: total([subject, scale(outwards, radius)]),
      };
    },
  };
}

function planeMap(cameras: Camera[]): RigMap {
  const middle = cameras[middleOf(cameras)];
  const offsets = cameras.map((camera) => baseline(middle, camera));
  const spread = (axis: number) => sum(offsets.map((own) => own[axis] ** 2));
  // A wall of cameras is seen from behind, and cameras on a floor from above.
  const places = offsets.map(([x, y, z]): Place => [x, spread(1) >= spread(2) ? -y : z]);
  const centre = [0, 1].map((axis) => mean(places.map((place) => place[axis])));
  /** A line along each axis, and then what the nearest cameras add to it. */
  function valueAt(place: Place, values: number[], distances: number[]): number {
    const slopes = centre.map(
      (own, axis) =>
        sum(places.map((other, i) => (other[axis] - own) * values[i])) /
          sum(places.map((other) => (other[axis] - own) ** 2)) || 0,
    );
    const line = (own: Place) => sum(slopes.map((slope, axis) => slope * own[axis]));
    return (
      line(place) +
      meanAt(
        values.map((value, i) => value - line(places[i])),
        distances,
      )
    );
  }
  return {
    orbits: false,
    places,
    cameraAt(place) {
      const distances = places.map(([x, y]) => length([x - place[0], y - place[1], 0]));
      const [first, second = first] = count(cameras.length)
        .filter((i) => isSameKind(cameras[i], cameras[0]))
        .sort((a, b) => distances[a] - distances[b]);
      const near = interpolateCamera(
        cameras[first],
        cameras[second],
        distances[first] / (distances[first] + distances[second] || 1),
      );
      const along = (key: 'position' | 'principalPoint') =>
        near[key].map((_, axis) =>
          valueAt(
            place,
            cameras.map((camera) => camera[key][axis]),
            distances,
          ),
        );
      const isAlike = cameras.every((camera) => isSameKind(camera, near));
      return {
        ...near,
        position: along('position') as Vector,
        ...(isAlike && { principalPoint: along('principalPoint') as Place }),
      };
    },
  };
}

export function rigMapOf(cameras: Camera[]): RigMap {
  const subject = subjectOf(cameras);
  return subject ? orbitMap(cameras, subject) : planeMap(cameras);
}
