/** How far decoded depth lies from the distances that were given. */

import type { DepthErrorTask, InputTask, PicturesTask, ResultOf } from '../engine/tasks/task.js';
import type { NearnessRange } from '../media/depth-levels.js';
import { asStored } from '../media/eyes.js';
import type { StoredVideo } from '../media/video.js';
import { sum } from '../numbers.js';
import { isStored, type Video } from '../sequence/sequence.js';

/** The file's own distances, if `depth` came as such. */
export function distancesOf(depth: Video | undefined): StoredVideo | undefined {
  return isStored(depth) && depth.depthKind === 'distance' && depth.levels
    ? { ...depth, toFormat: undefined, samplesAs: 'distances' }
    : undefined;
}

export function depthErrorTask(video: StoredVideo, distances: InputTask, depth: PicturesTask): DepthErrorTask {
  const { width, height } = asStored(video);
  return {
    kind: 'depthError',
    decoded: depth,
    distances,
    stored: { width, height },
    levels: video.levels as NearnessRange,
  };
}

export function depthErrors(parts: ResultOf<DepthErrorTask>[]): { depthMae?: number; depthRmse?: number } {
  const [samples, absolute, squared] = (['samples', 'absolute', 'squared'] as const).map((key) =>
    sum(parts.map((part) => part[key])),
  );
  return samples ? { depthMae: absolute / samples, depthRmse: Math.sqrt(squared / samples) } : {};
}
