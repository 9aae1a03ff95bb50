/** What cameras see of each other's views, by their places and depth ranges alone. */

import { count, mean } from '../numbers.js';
import type { Camera } from './camera.js';
import { cameraDistance, inverseDepthRange } from './camera.js';
import { pixelOf, rayAt, transferOf, transferred } from './lens.js';

/** A camera, with the size of its pictures. */
export interface Sight {
  camera: Camera;
  width: number;
  height: number;
}

const GRID = 6;
/** Points are tried at these shares of the way from the far plane to the near one. */
const NEARNESSES = [0.1, 0.4];

/** For a grid of points that `own` sees, whether `other` sees each. The depths are those of `ranged`. */
export function pointsSeen(own: Sight, other: Sight, ranged = own.camera): boolean[] {
  const [transfer, [far, near]] = [transferOf(own.camera, other.camera), inverseDepthRange(ranged)];
  return count(GRID * GRID).flatMap((cell) => {
    const [x, y] = [cell % GRID, Math.floor(cell / GRID)].map((place) => 0.02 + (0.96 * place) / (GRID - 1));
    const ray = rayAt(own.camera, x * own.width - 0.5, y * own.height - 0.5);
    return NEARNESSES.map((share) => {
      const pixel = pixelOf(other.camera, transferred(transfer, ray, far + share * (near - far)), other.width);
      return (
        pixel !== undefined &&
        Math.abs((2 * pixel[0] + 1) / other.width - 1) <= 1 &&
        Math.abs((2 * pixel[1] + 1) / other.height - 1) <= 1
      );
    });
  });
}

/** The share of what `own` sees that `other` sees too. */
export const overlapWith = (own: Sight, other: Sight): number => mean(pointsSeen(own, other).map(Number));

/** Each point of a view is wanted from this many references. */
const USUAL_WITNESSES = 4;
export const MOST_REFERENCES = 12;
/** The share of a view that a further reference must add. */
const WORTHWHILE = 0.06;

/**
 * The places in `candidates` of those to render `target` from, the nearest first. One is passed over if enough nearer ones
 * see all that it does.
 */
export function chooseReferences(candidates: Sight[], target: Sight, witnesses = USUAL_WITNESSES): number[] {
  const distances = candidates.map(({ camera }) => cameraDistance(camera, target.camera));
  const byDistance = [...candidates.keys()].sort((a, b) => distances[a] - distances[b]);
  const [chosen, seen]: number[][] = [[], []];
  for (const i of byDistance) {
    const points = pointsSeen(target, candidates[i], candidates[i].camera);
    // Beyond the usual number, only what no reference shows yet is worth another.
    const [wanted, least] = chosen.length < witnesses ? [witnesses, 1] : [1, WORTHWHILE * points.length];
    if (points.filter((sees, k) => sees && (seen[k] ?? 0) < wanted).length < least) continue;
    for (const [k, sees] of points.entries()) seen[k] = (seen[k] ?? 0) + Number(sees);
    if (chosen.push(i) === MOST_REFERENCES || seen.every((times) => times >= witnesses)) break;
  }
  return chosen.length ? chosen : byDistance.slice(0, 1);
}
