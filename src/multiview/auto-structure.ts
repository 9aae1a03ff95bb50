/** `--structure auto`: which views each is predicted from, by where the cameras stand. */

import type { Capabilities } from '../codec/capabilities.js';
import { overlappingOf } from '../geometry/arrangement.js';
import type { Camera } from '../geometry/camera.js';
import { cameraDistance, inverseDepthRange, isSameKind } from '../geometry/camera.js';
import { length, subtract } from '../geometry/matrix.js';
import type { Sight } from '../geometry/overlap.js';
import { count, distinct, leastBy, mean } from '../numbers.js';

/** In radians. Between cameras that look at a point from further apart, a shifted block matches too seldom to pay. */
const WIDEST_ANGLE = 0.8;
/** A second reference may be this many times as far as the first. */
const SECOND_WITHIN = 2;

/** How differently two cameras see the middle of the depth range, and how differently they are turned. */
export function angleBetween(a: Camera, b: Camera, withDepth: boolean): number {
  const parallax = withDepth ? cameraDistance(a, b) * mean(inverseDepthRange(a)) : 0;
  return Math.max(parallax, length(subtract(a.rotation[0], b.rotation[0])) / 2);
}

/**
 * The views join one by one, each time the one that is nearest to a view that can still be leant on. With the base
 * view, none has more than `mostAncestors`. One that has nothing near enough is coded by itself.
 */
export function autoReferences(
  sights: Sight[],
  base: number,
  { references: most, layering }: Capabilities,
  withDepth: boolean,
): number[][] {
  const isNear = (a: number, b: number) => angleBetween(sights[a].camera, sights[b].camera, withDepth) <= WIDEST_ANGLE;
  const apart = (a: number, b: number) => cameraDistance(sights[a].camera, sights[b].camera);
  const candidates = (
    withDepth
      ? overlappingOf(sights)
      : sights.map((_, own) => count(sights.length).sort((a, b) => apart(own, a) - apart(own, b)))
  ).map((others, own) =>
    others.filter(
      (other) => other !== own && isSameKind(sights[own].camera, sights[other].camera) && isNear(own, other),
    ),
  );
  const references: number[][] = sights.map(() => []);
  /** Of the views that have joined: themselves, the base view, and all that they depend on. */
  const lineages = new Map([[base, [base]]]);
  const lineageOf = (views: number[]) => distinct(views.flatMap((view) => lineages.get(view) ?? []));
  const fits = (views: number[]) =>
    views.every((view) => lineages.has(view)) && lineageOf(views).length <= (layering?.mostAncestors ?? 1);
  while (lineages.size < sights.length) {
    const waiting = count(sights.length).filter((view) => !lineages.has(view));
    const offers = waiting.flatMap((view) =>
      candidates[view]
        .filter((other) => fits([other]))
        .slice(0, 1)
        .map((first) => ({ view, first })),
    );
    if (!offers.length) {
      const root = leastBy(waiting, (view) => -candidates[view].filter((other) => waiting.includes(other)).length);
      lineages.set(root, [base, root]);
      continue;
    }
    // Of equal offers, that with the shortest line of descent leaves most room for later views.
    const { view, first } = leastBy(
      offers,
      (offer) => apart(offer.view, offer.first) * (1 + 0.01 * lineageOf([offer.first]).length),
    );
    const second = candidates[view].filter(
      (other) => other !== first && apart(view, other) <= SECOND_WITHIN * apart(view, first) && fits([first, other]),
    );
    references[view] = [first, ...second].slice(0, most);
    lineages.set(view, [...lineageOf(references[view]), view]);
  }
  return references;
}
