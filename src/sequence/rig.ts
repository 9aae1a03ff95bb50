/** The order of the views, and the cameras between them. */

import { InputError } from '../errors.js';
import { parseDecimal, quote } from '../files/text.js';
import { isRow, neighbourPairs, sightFrom } from '../geometry/arrangement.js';
import type { Camera } from '../geometry/camera.js';
import { baseline, type CameraTrack, cameraAtFrame, cameraDistance, interpolateCamera } from '../geometry/camera.js';
import { dot, subtract } from '../geometry/matrix.js';
import type { Sight } from '../geometry/overlap.js';
import { chooseReferences } from '../geometry/overlap.js';
import { ascending, count, distinct, leastBy, mean, sum } from '../numbers.js';
import { trailingNumber } from './cameras/camera-file.js';
import { movedAside } from './reach.js';
import { type DepthView, hasDepth, type Sequence, type View, viewsWithDepth } from './sequence.js';

/** All of a sequence that places a viewpoint. */
export type Rig = Pick<Sequence, 'views' | 'reach' | 'width' | 'height'>;

const firstCamera = (view: { cameras: CameraTrack }) => view.cameras[0].camera;
const apart = (a: { cameras: CameraTrack }, b: { cameras: CameraTrack }) =>
  cameraDistance(firstCamera(a), firstCamera(b));

/** The eye that an id such as `L`, `right` or `left_eye` names. */
export function eyeNamed(id: string): 'left' | 'right' | undefined {
  const [, left, right] = /^(?:(l|left)|(r|right))(?:[-_ ]?eye)?$/i.exec(id) ?? [];
  return left ? 'left' : right ? 'right' : undefined;
}

export const leftFirst = <T extends { id: string }>(views: T[]): T[] =>
  views.map(({ id }) => eyeNamed(id)).join() === 'right,left' ? views.toReversed() : views;

/**
 * Views listed in coding order (3, 1, 5) are sorted along the rig. The listed order stands unless sorting shortens
 * the path from camera to camera, so rings and grids keep the order they were given.
 */
export function orderAlongRig(views: View[]): View[] {
  if (!views[0].cameras.length) return leftFirst(views);
  const pairs = views.flatMap((a, i) => views.slice(i).map((b) => [a, b]));
  const [from, to] = leastBy(pairs, ([a, b]) => -apart(a, b)).map((view) => firstCamera(view).position);
  const along = (view: View) => dot(firstCamera(view).position, subtract(to, from));
  const sorted = views.toSorted((a, b) => along(a) - along(b));
  const path = (order: View[]) => sum(order.slice(1).map((view, i) => apart(view, order[i])));
  return path(sorted) < 0.999 * path(views) ? sorted : views;
}

/** Each view's position: the number in its id, or its place in the rig if those numbers do not run one way. */
export function positionsOf(views: View[]): number[] {
  const numbers = views.map(({ id }) => trailingNumber(id));
  const steps = numbers.slice(1).map((number, i) => number - numbers[i]);
  const ordered =
    numbers.every(Number.isFinite) && (steps.every((step) => step > 0) || steps.every((step) => step < 0));
  return ordered ? numbers : views.map((_, i) => i + 1);
}

/** A view to render, and what from. */
export interface Target {
  label: string;
  cameras: CameraTrack;
  /** In a row: the coded views either side of it, or the nearest one if it lies outside them. Else those that show most of it. */
  references: DepthView[];
  /** For one between two views of a row. */
  position?: number;
  /** The view that has this very camera. */
  view?: View;
}

/** How many times the rig's length, or the reach, a position may lie outside it. */
const FARTHEST = 4;

const rows = new WeakMap<View[], boolean>();

/** Views without cameras are taken to stand in a row. */
export function standsInRow({ views }: Pick<Rig, 'views'>): boolean {
  const known = rows.get(views) ?? (!views[0].cameras.length || isRow(views.map(firstCamera)));
  rows.set(views, known);
  return known;
}

export const sightsOf = (rig: Rig, views: Pick<View, 'cameras'>[]): Sight[] =>
  views.map((view) => sightFrom(firstCamera(view), rig));

/** The coded views that show most of what a camera sees, at any time. They keep the rig's order. */
export function referencesAround(rig: Rig, cameras: CameraTrack): DepthView[] {
  const views = viewsWithDepth(rig);
  const chosen = new Set(
    cameras.flatMap(({ firstFrame, camera }) =>
      chooseReferences(
        views.map((view) => sightFrom(cameraAtFrame(view.cameras, firstFrame), rig)),
        sightFrom(camera, rig),
      ),
    ),
  );
  return views.filter((_, i) => chosen.has(i));
}

/** The camera a share of the way from one track to another, or beyond either. */
export function trackBetween(a: CameraTrack, b: CameraTrack, share: number): CameraTrack {
  return distinct([...a, ...b].map(({ firstFrame }) => firstFrame)).map((firstFrame) => ({
    firstFrame,
    camera: interpolateCamera(cameraAtFrame(a, firstFrame), cameraAtFrame(b, firstFrame), share),
  }));
}

/** The positions that a display's views span: those of the outer coded views, or one to either side of a single one. */
export function spannedPositions({ views, reach }: Rig): [number, number] {
  const own = positionsOf(views).filter((_, i) => hasDepth(views[i]));
  return reach ? [own[0] - 1, own[0] + 1] : [own[0], own[own.length - 1]];
}

/** With a reach, one unit of position is that reach. */
function targetInReach(sequence: Rig, position: number): Target | undefined {
  const [view] = viewsWithDepth(sequence);
  const offset = position - mean(spannedPositions(sequence));
  if (!sequence.reach || !offset || !(Math.abs(offset) <= FARTHEST)) return undefined;
  return {
    label: String(Number(position.toFixed(4))),
    cameras: movedAside(view.cameras, offset * sequence.reach),
    references: [view],
  };
}

/** Goes on along the line of the two cameras at that end. */
function targetOutside(sequence: Rig, position: number): Target | undefined {
  const { views } = sequence;
  const positions = positionsOf(views);
  const share = (position - positions[0]) / (positions[views.length - 1] - positions[0]);
  if (!(share >= -FARTHEST && share <= 1 + FARTHEST)) return undefined;
  const [end, next] = share < 0 ? [0, 1] : [views.length - 1, views.length - 2];
  const cameras = trackBetween(
    views[end].cameras,
    views[next].cameras,
    (position - positions[end]) / (positions[next] - positions[end]),
  );
  return {
    label: String(position),
    cameras,
    references: share < 0 ? viewsWithDepth(sequence).slice(0, 1) : viewsWithDepth(sequence).slice(-1),
  };
}

function targetAtPosition(sequence: Rig, position: number): Target | undefined {
  const { views } = sequence;
  const positions = positionsOf(views);
  const before = positions.findIndex(
    (here, i) => here === position || (here - position) * (positions[i + 1] - position) < 0,
  );
  if (before < 0) return undefined;
  const exact = positions[before] === position;
  const [left, right] = [
    views.slice(0, before + 1).findLast(hasDepth),
    views.slice(exact ? before : before + 1).find(hasDepth),
  ];
  const references = [...new Set([left, right])].filter((view) => view !== undefined);
  if (exact) return { label: views[before].id, cameras: views[before].cameras, references, view: views[before] };
  // Between the nearest two cameras of any kind, which follows an arc better than the coded ones alone.
  const [a, b] = [views[before].cameras, views[before + 1].cameras];
  const share = (position - positions[before]) / (positions[before + 1] - positions[before]);
  return { label: String(position), position, cameras: trackBetween(a, b, share), references };
}

/** The same as `findTarget` gives for a position. Undefined if that lies too far out. */
export const targetAt = (rig: Rig, position: number): Target | undefined =>
  placed(rig, targetInReach(rig, position) ?? targetAtPosition(rig, position) ?? targetOutside(rig, position));

/** In a rig that is no row, neighbours in the list need not be near, so references go by the cameras alone. */
function placed(rig: Rig, target: Target | undefined): Target | undefined {
  if (!target || standsInRow(rig) || (target.view && hasDepth(target.view))) return target;
  return { ...target, references: referencesAround(rig, target.cameras) };
}

function targetBetween(rig: Rig, a: View, b: View, share: number): Target {
  const cameras = trackBetween(a.cameras, b.cameras, share);
  return { label: `${a.id}:${b.id}:${Number(share.toFixed(4))}`, cameras, references: referencesAround(rig, cameras) };
}

/** As in `v0:v4:0.25`: a share of the way from one view to another. */
function targetNamed(rig: Rig, name: string): Target | undefined {
  const cut = name.lastIndexOf(':');
  const share = parseDecimal(name.slice(cut + 1));
  const pair = rig.views
    .flatMap((a) => rig.views.map((b) => [a, b]))
    .find(([a, b]) => `${a.id}:${b.id}`.toLowerCase() === name.slice(0, cut).toLowerCase());
  return cut > 0 && pair && Math.abs(share) <= FARTHEST ? targetBetween(rig, pair[0], pair[1], share) : undefined;
}

/** The same target from the coded views of a rig that has fewer. */
export function retargeted(rig: Rig, target: Target): Target {
  const position = target.view
    ? positionsOf(rig.views)[rig.views.findIndex(({ id }) => id === target.view?.id)]
    : target.position;
  const references = standsInRow(rig) ? targetAt(rig, position as number)?.references : undefined;
  return { ...target, references: references ?? referencesAround(rig, target.cameras) };
}

/** A camera that the camera file has, although no view uses it. */
export function spareTarget(sequence: Sequence, name: string): Target | undefined {
  const cameras = sequence.spareCamera(name);
  if (!cameras) return undefined;
  const references = viewsWithDepth(sequence).sort((a, b) => apart(a, { cameras }) - apart(b, { cameras }));
  return { label: name, cameras, references: references.slice(0, 2) };
}

/**
 * `at` is a view's id, a position such as 1.5, a place between two views such as v0:v4:0.25, or the name of a camera in the camera file; a number is only ever a
 * position. A camera's name comes before a position within a reach, unless the user has stated that reach.
 */
export function findTarget(sequence: Sequence, at: string | number): Target {
  const positions = positionsOf(sequence.views);
  const name = String(at).trim();
  const index =
    typeof at === 'number' ? -1 : sequence.views.findIndex(({ id }) => id.toLowerCase() === name.toLowerCase());
  const position = index >= 0 ? positions[index] : typeof at === 'number' ? at : parseDecimal(at);
  const spare = () => (typeof at === 'number' ? undefined : spareTarget(sequence, name));
  const inReach = () => targetInReach(sequence, position);
  const target = targetAtPosition(sequence, position);
  const found =
    index >= 0 ? target : sequence.isReachStated ? (inReach() ?? target ?? spare()) : (target ?? spare() ?? inReach());
  const outside = placed(sequence, found ?? targetOutside(sequence, position)) ?? targetNamed(sequence, name);
  if (outside) return outside;
  const ids = sequence.views.map(({ id }) => id).join(', ');
  throw new InputError(
    `--at ${quote(name)}: give a view's id (${ids}) or a position from ${spannedPositions(sequence).sort(ascending).join(' to ')}, or up to ${FARTHEST} times as far out`,
  );
}

/** `perGap` evenly spaced views between each two neighbouring coded views, or to either side of a single one. */
export function virtualTargets(sequence: Sequence, perGap: number): Target[] {
  if (sequence.reach)
    return count(2 * perGap + 1).flatMap(
      (k) => targetInReach(sequence, mean(spannedPositions(sequence)) + k / perGap - 1) ?? [],
    );
  if (!standsInRow(sequence)) {
    const views = viewsWithDepth(sequence);
    return neighbourPairs(sightsOf(sequence, views)).flatMap(([a, b]) =>
      count(perGap).map((k) => targetBetween(sequence, views[a], views[b], (k + 1) / (perGap + 1))),
    );
  }
  const positions = positionsOf(sequence.views).filter((_, i) => hasDepth(sequence.views[i]));
  return positions
    .slice(1)
    .flatMap((end, gap) =>
      count(perGap).flatMap(
        (k) => targetAtPosition(sequence, positions[gap] + ((end - positions[gap]) * (k + 1)) / (perGap + 1)) ?? [],
      ),
    );
}

/** Whether two coded views are as near to a target as the coded views are to their neighbours. */
function liesAmong(coded: Camera[]): (target: Target) => boolean {
  const secondNearest = (camera: Camera) => coded.map((other) => cameraDistance(camera, other)).sort(ascending)[1];
  const widest = Math.max(...coded.map(secondNearest));
  return ({ cameras }) => secondNearest(cameras[0].camera) <= widest;
}

/** The captured references between coded views; if there are none, those outside them. */
export function capturedTargets(sequence: Sequence): Target[] {
  const captured = sequence.views
    .filter((view) => view.texture && !hasDepth(view))
    .map(({ id }) => findTarget(sequence, id));
  const inner = captured.filter(
    standsInRow(sequence)
      ? ({ references }) => references.length === 2
      : liesAmong(viewsWithDepth(sequence).map(firstCamera)),
  );
  return inner.length ? inner : captured;
}

/** The targets that share their references, and so can share work. */
export function groupByReferences<T extends Target & { originals?: View[] }>(targets: T[]): T[][] {
  const key = ({ references, originals = [] }: T) =>
    JSON.stringify([references, originals].map((views) => views.map(({ id }) => id)));
  return [...new Set(targets.map(key))].map((wanted) => targets.filter((target) => key(target) === wanted));
}

/** The ids of two views, the left eye's first: by their names, or by their cameras, or else as they are listed. */
export function leftAndRight([a, b]: Pick<View, 'id' | 'cameras'>[]): string[] {
  const named = [a, b].map(({ id }) => ['left', 'right'].indexOf(eyeNamed(id) ?? ''));
  const towardsB = named.includes(-1)
    ? a.cameras.length
      ? baseline(firstCamera(a), firstCamera(b))[0] * firstCamera(a).focal[0]
      : 0
    : named[1] - named[0];
  return towardsB < 0 ? [b.id, a.id] : [a.id, b.id];
}
