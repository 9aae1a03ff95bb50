/** Depth is believed where a neighbour's agrees. */

import { type Camera, inverseDepth, isRectified, projection } from '../geometry/camera.js';
import type { Plane } from '../media/picture.js';
import { spanOf } from './span.js';
import { TUNING } from './tuning.js';

export interface DepthView {
  depth: Plane;
  camera: Camera;
}

/** How much nearer than a level the other view sees things where that puts a pixel, in tolerances; infinity outside its picture. */
type Sight = (x: number, y: number, level: number) => number;

/** 1/z for each level of both views, the tolerances in a unit of that, and for rectified views each level's shift. */
function tablesOf({ depth, camera }: DepthView, other: DepthView) {
  const [[, , u1, ui]] = projection(camera, other.camera);
  const [own, theirs] = [camera, other.camera].map((one) =>
    Float64Array.from({ length: 256 }, (_, level) => inverseDepth(one, level)),
  );
  const unit = spanOf(camera, [other.camera], depth) / (TUNING.agreement * (own[255] - own[0]));
  const shifts = isRectified(camera, other.camera) && Int32Array.from(own, (inverse) => Math.round(u1 + ui * inverse));
  return { own, theirs, unit, shifts };
}

export function sightOf(view: DepthView, other: DepthView): Sight {
  const { width, height } = view.depth;
  const [[ux, uy, u1, ui], [vx, vy, v1, vi], [wx, wy, w1, wi]] = projection(view.camera, other.camera);
  const { own, theirs, unit, shifts } = tablesOf(view, other);
  const seen = other.depth.data;
  if (shifts)
    return (x, y, level) => {
      const u = x + shifts[level];
      return u >= 0 && u < width ? (theirs[seen[y * width + u]] - own[level]) * unit : Number.POSITIVE_INFINITY;
    };
  return (x, y, level) => {
    const inverse = own[level];
    const scale = 1 / (wx * x + wy * y + w1 + wi * inverse);
    const u = (ux * x + uy * y + u1 + ui * inverse) * scale + 0.5;
    const v = (vx * x + vy * y + v1 + vi * inverse) * scale + 0.5;
    if (!(u >= 0 && v >= 0 && u < width && v < height)) return Number.POSITIVE_INFINITY;
    return (theirs[seen[(v | 0) * width + (u | 0)]] - inverse * scale) * unit;
  };
}

/** Takes back patches of fewer than `least` pixels, whose levels differ from all around by more than `step`. */
function dropSpeckles({ width, data }: Plane, confirmed: Uint8Array, least: number, step: number): void {
  // Runs along the rows are joined into patches. A run's entry is the run that it has joined, or minus its patch's size.
  const [parents, starts] = [new Int32Array(data.length), new Int32Array(data.length + 1)];
  const above = new Int32Array(width);
  function rootOf(run: number): number {
    let root = run;
    while (parents[root] >= 0) root = parents[root];
    if (root !== run) parents[run] = root;
    return root;
  }
  let runs = 0;
  for (let i = 0; i < data.length; runs++) {
    const [first, row] = [i, i - (i % width)];
    for (i++; i < row + width && confirmed[i] === confirmed[first] && Math.abs(data[i] - data[i - 1]) <= step; ) i++;
    starts[runs] = first;
    parents[runs] = first - i;
    for (let at = first, joined = -1; row && confirmed[first] && at < i; at++) {
      if (above[at - row] === joined || !confirmed[at - width] || Math.abs(data[at] - data[at - width]) > step)
        continue;
      joined = above[at - row];
      const [a, b] = [rootOf(joined), rootOf(runs)];
      const [larger, smaller] = parents[a] <= parents[b] ? [a, b] : [b, a];
      if (a === b) continue;
      parents[larger] += parents[smaller];
      parents[smaller] = larger;
    }
    above.fill(runs, first - row, i - row);
  }
  starts[runs] = data.length;
  for (let run = 0; run < runs; run++)
    if (-parents[rootOf(run)] < least) confirmed.fill(0, starts[run], starts[run + 1]);
}

/** The same as asking `sightOf` of every pixel, and much faster. False if the views are not rectified. */
function confirmAlongRows(view: DepthView, other: DepthView, confirmed: Uint8Array): boolean {
  const { own, theirs, unit, shifts } = tablesOf(view, other);
  if (!shifts) return false;
  const [{ width, data }, seen] = [view.depth, other.depth.data];
  for (let row = 0; row < data.length; row += width) {
    for (let x = 0; x < width; x++) {
      const level = data[row + x];
      const u = x + shifts[level];
      if (u >= 0 && u < width && Math.abs((theirs[seen[row + u]] - own[level]) * unit) <= 1) confirmed[row + x] = 1;
    }
  }
  return true;
}

/** 1 where a neighbour sees the same surface. */
export function crossCheck(view: DepthView, neighbours: DepthView[], speckle: number, step: number): Uint8Array {
  const { width, height, data } = view.depth;
  const confirmed = new Uint8Array(data.length);
  for (const other of neighbours) {
    if (confirmAlongRows(view, other, confirmed)) continue;
    const sight = sightOf(view, other);
    for (let y = 0, i = 0; y < height; y++) {
      for (let x = 0; x < width; x++, i++) if (Math.abs(sight(x, y, data[i])) <= 1) confirmed[i] = 1;
    }
  }
  if (speckle) dropSpeckles(view.depth, confirmed, speckle, step);
  return confirmed;
}
