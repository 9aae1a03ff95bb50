/** How the cameras of a rig stand to each other. */

import { count, leastBy, sum } from '../numbers.js';
import type { Camera } from './camera.js';
import { cameraDistance, isPerspective, sizeSeenBy } from './camera.js';
import { dot } from './matrix.js';
import type { Sight } from './overlap.js';
import { overlapWith } from './overlap.js';

/** Calibration is not exact, so distances this near to each other count as equal. */
const SLACK = 0.98;
/** Neighbours see at least this share of each other's views. */
const LEAST_OVERLAP = 0.1;

/**
 * Whether cameras stand in a line or an arc in this order: all perspective and of one size, each facing roughly as the
 * last one does, and each further than the last from all that come before.
 */
export function isRow(cameras: Camera[]): boolean {
  const apart = (a: number, b: number) => cameraDistance(cameras[a], cameras[b]);
  return cameras.every(
    (camera, last) =>
      isPerspective(camera) &&
      (last === 0 || dot(camera.rotation[2], cameras[last - 1].rotation[2]) > 0) &&
      count(Math.max(0, last - 1)).every(
        (first) => apart(first, last) >= SLACK * Math.max(apart(first, last - 1), apart(first + 1, last)),
      ),
  );
}

/** For each camera, the others that it shares a part of its view with, the nearest first. */
export function overlappingOf(sights: Sight[]): number[][] {
  const shares = sights.map((own, i) =>
    sights.map((other, k) => k > i && Math.max(overlapWith(own, other), overlapWith(other, own)) >= LEAST_OVERLAP),
  );
  return sights.map(({ camera }, i) => {
    const distances = sights.map((other) => cameraDistance(camera, other.camera));
    return count(sights.length)
      .filter((k) => shares[Math.min(i, k)][Math.max(i, k)])
      .sort((a, b) => distances[a] - distances[b]);
  });
}

/**
 * The pairs of neighbours: overlapping cameras with no third that is nearer to both. A grid then has its rows and
 * columns, and a ring is closed. There are at most a few pairs for each camera.
 */
export function neighbourPairs(sights: Sight[]): [number, number][] {
  const apart = (a: number, b: number) => cameraDistance(sights[a].camera, sights[b].camera);
  const overlapping = overlappingOf(sights);
  return overlapping.flatMap((others, a) =>
    others
      .filter(
        (b) =>
          b > a &&
          !others.some((c) => Math.max(apart(a, c), apart(b, c)) < SLACK * apart(a, b) && overlapping[b].includes(c)),
      )
      .map((b): [number, number] => [a, b]),
  );
}

/** For each camera, its neighbours, the nearest first. In a row they are the one before and the one after. */
export function neighboursOf(sights: Sight[]): number[][] {
  if (isRow(sights.map(({ camera }) => camera))) return sights.map((_, i) => [i - 1, i + 1].filter((k) => sights[k]));
  const pairs = neighbourPairs(sights);
  return sights.map(({ camera }, i) =>
    pairs
      .flatMap(([a, b]) => (a === i ? b : b === i ? a : []))
      .sort((a, b) => cameraDistance(camera, sights[a].camera) - cameraDistance(camera, sights[b].camera)),
  );
}

/** The camera that is nearest to all others. */
export const middleOf = (cameras: Camera[]): number =>
  leastBy(count(cameras.length), (i) => sum(cameras.map((other) => cameraDistance(cameras[i], other))));

/** All cameras, so that any number of the first ones are spread over the rig: each is the farthest from those before it. */
export function spreadOrder(cameras: Camera[], first: number[]): number[] {
  const order = [...first];
  const gapOf = (i: number) => Math.min(...order.map((k) => cameraDistance(cameras[i], cameras[k])));
  while (order.length < cameras.length)
    order.push(
      leastBy(
        count(cameras.length).filter((i) => !order.includes(i)),
        (i) => -gapOf(i),
      ),
    );
  return order;
}

export const sightFrom = (camera: Camera, usual: { width: number; height: number }): Sight => ({
  camera,
  ...sizeSeenBy(camera, usual),
});
