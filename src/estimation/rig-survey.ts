/** From the surveys of neighbouring views to the range of depth of each, and to cameras if they have none. */

import { type Camera, inverseDepthRange, isRectified } from '../geometry/camera.js';
import type { Size } from '../media/picture.js';
import { count, median, quantile, sum } from '../numbers.js';
import { type PairSurvey, rowCamera, wideCamera, withRange } from './pair-survey.js';
import { spanOf } from './span.js';

export interface RigSurvey {
  /** For each view: 1/z of levels 0 and 255. */
  ranges: [far: number, near: number][];
  /** If the views had none. */
  cameras?: Camera[];
  /** For each two neighbours. */
  pairs: (Pick<PairSurvey, 'colours' | 'drop' | 'swapped'> & { usable: boolean; disparity?: [number, number] })[];
}

/** The share of matches at each end that may be wrong. */
const TAIL = 0.002;
/** What is added at each end for things that are too flat or too thin to be verified: a share of the range, and matched pixels. */
const MARGIN = { far: 0.05, near: 0.12, pixels: 1.5 };

/** `pixel` is the 1/z of one matched pixel of disparity. */
function rangeOf(frames: number[][], pixel: number): [number, number] {
  const far = Math.min(...frames.map((values) => quantile(values, TAIL)));
  const near = Math.max(...frames.map((values) => quantile(values, 1 - TAIL)));
  const least = MARGIN.pixels * pixel;
  return [far - MARGIN.far * (near - far) - least, near + MARGIN.near * (near - far) + least];
}

const inversesOf = ({ frames }: PairSurvey, side: number): number[][] =>
  frames.map(({ found }) => found[side].map(({ inverse }) => inverse)).filter(({ length }) => length);

/** A spacing or a shift that is this close to the one before is the same. */
const EVEN = { spacing: 0.08, shift: 1 };

/** The line from a view's disparity to the view before it, to its disparity to the view after. */
function spacingOf(before: PairSurvey, after: PairSurvey): [gain: number, offset: number] {
  const both = after.frames.flatMap(({ index, found }) => {
    const known = new Map(
      before.frames.find((own) => own.index === index)?.found[1].map(({ x, y, inverse }) => [`${x},${y}`, inverse]),
    );
    return found[0].flatMap(({ x, y, inverse }) =>
      known.has(`${x},${y}`) ? [[known.get(`${x},${y}`) as number, inverse]] : [],
    );
  });
  if (!both.length) return [1, 0];
  const sorted = both.toSorted(([a], [b]) => a - b);
  const fifth = Math.ceil(sorted.length / 5);
  const [far, near] = [sorted.slice(0, fifth), sorted.slice(-fifth)].map((part) =>
    [0, 1].map((side) => median(part.map((pair) => pair[side]))),
  );
  const measured = near[0] - far[0] > 2 * after.scale ? (near[1] - far[1]) / (near[0] - far[0]) : 1;
  const gain = Math.abs(measured - 1) < EVEN.spacing || !(measured > 0.1) ? 1 : measured;
  const offset = median(both.map(([a, b]) => b - gain * a));
  return [gain, gain === 1 && Math.abs(offset) < EVEN.shift ? 0 : offset];
}

/** 1/z is the disparity of the first pair, moved so that it is never below 1. The principal points make up for that. */
function rowOfCameras(pairs: PairSurvey[], size: Size): Omit<RigSurvey, 'pairs'> & { disparities: [number, number][] } {
  const lines = [[1, 0]];
  for (const [i, pair] of pairs.slice(1).entries()) {
    const [gain, offset] = spacingOf(pairs[i], pair);
    lines.push([gain * lines[i][0], gain * lines[i][1] + offset]);
  }
  const frames = pairs.flatMap((pair, i) =>
    [0, 1]
      .flatMap((side) => inversesOf(pair, side))
      .map((values) => values.map((value) => (value - lines[i][1]) / lines[i][0])),
  );
  const [low, high] = frames.length ? rangeOf(frames, pairs[0].scale) : [0, 1];
  const [far, near] = [Math.floor(low), Math.ceil(high)];
  const range: [number, number] = [1, near - far + 1];
  const cameras = count(pairs.length + 1).map((view) => {
    const [spacing, offset] = [0, 1].map((k) => sum(lines.slice(0, view).map((line) => line[k])));
    const drop = sum(pairs.slice(0, view).map((pair) => pair.drop));
    return withRange(rowCamera(size, spacing, [spacing * (1 - far) - offset, drop]), ...range);
  });
  return {
    cameras,
    ranges: cameras.map(() => range),
    disparities: lines.map(([gain, offset]) => [gain * far + offset, gain * near + offset]),
  };
}

/** Rectified views share one range, so that one's depth predicts another's. */
function rangesOf(pairs: PairSurvey[], places: number[][], cameras: Camera[], size: Size): [number, number][] {
  const shared = cameras.every((camera) => isRectified(cameras[0], camera));
  const seen = cameras.map((_, view) =>
    places.flatMap((pair, i) => (pair.includes(view) ? inversesOf(pairs[i], pair.indexOf(view)) : [])),
  );
  return cameras.map((_, own) => {
    const view = shared ? 0 : own;
    const other = cameras[places.find(([a]) => a === view)?.[1] ?? (places.find(([, b]) => b === view) as number[])[0]];
    const wide = wideCamera(cameras[view], other, size);
    const [frames, [least, most]] = [shared ? seen.flat() : seen[view], inverseDepthRange(wide)];
    const pixel = ((most - least) * pairs[0].scale) / Math.max(1, spanOf(wide, [other], size));
    const [far, near] = frames.length ? rangeOf(frames, pixel) : [least, least + pixel];
    return [Math.max(0, far), near];
  });
}

/** `places` are those of each pair's views. Without cameras they follow each other. */
export function surveyRig(
  pairs: PairSurvey[],
  size: Size,
  cameras?: Camera[],
  places = pairs.map((_, i) => [i, i + 1]),
): RigSurvey {
  const { disparities, ...rig } = cameras
    ? { ranges: rangesOf(pairs, places, cameras, size), disparities: [] }
    : rowOfCameras(pairs, size);
  return {
    ...rig,
    pairs: pairs.map(({ colours, drop, swapped, frames }, i) => ({
      colours,
      drop,
      swapped,
      usable: frames.length > 0,
      disparity: disparities[i],
    })),
  };
}
