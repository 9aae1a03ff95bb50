/** A coarse, wide match of two views, of which only what can be verified is kept. */

import { type Camera, inverseDepth, projection } from '../geometry/camera.js';
import type { Picture, Plane } from '../media/picture.js';
import { count, sum } from '../numbers.js';
import { crossCheck } from './cross-check.js';
import { halvingsFor, type Pyramid } from './estimator.js';
import type { Matcher } from './matcher.js';
import { spanOf } from './span.js';
import { reducedCamera } from './sweep.js';

export interface WideView {
  pyramid: Pyramid;
  /** With a range that holds any likely depth. */
  camera: Camera;
}

/** A pixel at full size, where the other view shows it, and its 1/z. */
export interface Correspondence {
  x: number;
  y: number;
  u: number;
  v: number;
  inverse: number;
}

export interface WideMatch {
  /** Pixels at full size for one that was matched. */
  scale: number;
  /** From each of the two views. */
  found: Correspondence[][];
  /** The share of the first view's detailed pixels that were found. */
  share: number;
  depths: Plane[];
}

/** The picture is halved until it has at most this many pixels. */
const MOST_PIXELS = 120_000;
/** A confirmed patch of fewer pixels is chance, or too small to set the range by. */
const LEAST_PATCH = 60;
const RADIUS = 2;
/** A window with less variance than this has no detail to match. */
const LEAST_VARIANCE = 6;
const LEAST_CORRELATION = 0.75;

/** The correlation of two windows; NaN if the first has no detail, or either leaves its picture. */
export function correlation(a: Plane, x: number, y: number, b: Plane, u: number, v: number, radius = RADIUS): number {
  const { width, height } = a;
  if (Math.min(x, y, u, v) < radius || Math.max(x, u) >= width - radius || Math.max(y, v) >= height - radius)
    return Number.NaN;
  let [p, q, pp, qq, pq] = [0, 0, 0, 0, 0];
  for (let dy = -radius; dy <= radius; dy++) {
    for (let dx = -radius; dx <= radius; dx++) {
      const own = a.data[(y + dy) * width + x + dx];
      const other = b.data[(v + dy) * width + u + dx];
      p += own;
      q += other;
      pp += own * own;
      qq += other * other;
      pq += own * other;
    }
  }
  const area = (2 * radius + 1) ** 2;
  const variance = pp - (p * p) / area;
  return variance < LEAST_VARIANCE * area
    ? Number.NaN
    : (pq - (p * q) / area) / Math.sqrt(variance * (1 + qq - (q * q) / area));
}

/** Gives a function from a pixel to where its depth puts it in the other view. */
export function follower(
  depth: Plane,
  own: Camera,
  other: Camera,
): (x: number, y: number) => [u: number, v: number, inverse: number] {
  const rows = projection(own, other);
  return (x, y) => {
    const inverse = inverseDepth(own, depth.data[y * depth.width + x]);
    const [u, v, w] = rows.map((row) => row[0] * x + row[1] * y + row[2] + row[3] * inverse);
    return [u / w, v / w, inverse];
  };
}

export function matchWidely(views: WideView[], matcher: Matcher): WideMatch {
  const [size] = views[0].pyramid.at(0);
  const span = Math.max(...views.map(({ camera }, i) => spanOf(camera, [views[1 - i].camera], size)));
  const times = Math.max(halvingsFor(span), Math.ceil(Math.log2((size.width * size.height) / MOST_PIXELS) / 2));
  const reduced = views.map(({ pyramid, camera }) => ({
    picture: pyramid.at(times),
    camera: reducedCamera(camera, times),
  }));
  const depths = reduced.map((view, i) =>
    matcher.align(matcher.match(view, [reduced[1 - i]]).depth, view.picture, [1], 0),
  );
  const follow = reduced.map(({ camera }, i) => follower(depths[i], camera, reduced[1 - i].camera));
  const checked = reduced.map(({ camera }, i) => ({ camera, depth: depths[i] }));
  const confirmed = checked.map((view, i) =>
    crossCheck(view, [checked[1 - i]], LEAST_PATCH, (255 * 2 ** times) / span),
  );
  const [scale, detailed] = [2 ** times, [0, 0]];
  const found = reduced.map(({ picture: [luma] }, i) => {
    const kept: Correspondence[] = [];
    for (let y = RADIUS; y < luma.height - RADIUS; y += 2) {
      for (let x = RADIUS; x < luma.width - RADIUS; x += 2) {
        const [u, v, inverse] = follow[i](x, y);
        const alike = correlation(luma, x, y, reduced[1 - i].picture[0], Math.round(u), Math.round(v));
        detailed[i] += Number(!Number.isNaN(alike));
        if (alike > LEAST_CORRELATION && confirmed[i][y * luma.width + x])
          kept.push({ x: x * scale, y: y * scale, u: u * scale, v: v * scale, inverse });
      }
    }
    return kept;
  });
  return { scale, found, share: found[0].length / Math.max(1, detailed[0]), depths };
}

/** At most about `most` of them, evenly. */
export const thinned = <T>(items: T[], most: number): T[] =>
  items.filter((_, i) => i % Math.ceil(items.length / most) === 0);

export const LARGEST_DROP = 12;

/** How much lower the second picture shows each of some matches, to a fraction of a pixel. */
export function verticalOffsets([a, b]: Plane[], { found, scale }: WideMatch): number[] {
  return thinned(found[0], 200).flatMap(({ x, y, u }) => {
    const reach = Math.min(scale, 4);
    const fits = count(2 * LARGEST_DROP + 1).map((k) =>
      Math.max(
        ...count(2 * reach + 1).map((i) => correlation(a, x, y, b, Math.round(u) + i - reach, y + k - LARGEST_DROP, 4)),
      ),
    );
    const best = fits.indexOf(Math.max(...fits));
    const [above, own, below] = [-1, 0, 1].map((k) => fits[best + k]);
    // Along an upright edge every offset fits.
    if (!(own > 0.8 && 2 * own - above - below > 0.04)) return [];
    return best - LARGEST_DROP + (below - above) / (2 * (2 * own - above - below));
  });
}

/** The samples of Y, U and V at both ends of some matches. */
export function colourPairs([a, b]: Picture[], { found }: WideMatch): [number, number][][] {
  const { width } = a[0];
  const matches = thinned(found[0], 1000);
  return a.map(({ data }, plane) =>
    matches.map(({ x, y, u, v }) => [data[y * width + x], b[plane].data[Math.round(v) * width + Math.round(u)]]),
  );
}

/**
 * Beside a near object, the left view sees background that the right one does not. So such a strip has the object's
 * edge at its right end. Gives how many more strips have the stronger edge there, and how many there are.
 */
export function occlusionVotes(
  [left, right]: Picture[],
  { depths, scale }: WideMatch,
  cameras: Camera[],
): { lead: number; votes: number } {
  const result = { lead: 0, votes: 0 };
  const reduced = cameras.map((camera) => reducedCamera(camera, Math.log2(scale)));
  const follow = [0, 1].map((i) => follower(depths[i], reduced[i], reduced[1 - i]));
  const { width, height } = depths[0];
  for (const [i, picture] of [left, right].entries()) {
    for (let y = 0; y < height; y++) {
      const step = (at: number) =>
        sum(
          picture.map(({ data }) =>
            Math.abs(data[y * width + Math.min(at + 1, width - 1)] - data[y * width + Math.max(at - 1, 0)]),
          ),
        );
      const edgeAt = (x: number) => Math.max(step(x - 1), step(x), step(x + 1));
      let last: { x: number; u: number } | undefined;
      for (let x = 0; x < width; x++) {
        const u = Math.round(follow[i](x, y)[0]);
        if (u < 0 || u >= width || Math.abs(follow[1 - i](u, y)[0] - x) > 1) continue;
        if (last && x - last.x >= 4 && Math.abs(u - last.u) <= 2) {
          result.lead += (i ? -1 : 1) * Math.sign(edgeAt(x) - edgeAt(last.x));
          result.votes++;
        }
        last = { x, u };
      }
    }
  }
  return result;
}
