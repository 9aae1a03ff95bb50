import { zipped } from '../concurrency.js';
import type { InputTask } from '../engine/tasks/task.js';
import type { Lab } from '../experiment/lab.js';
import { streamSources } from '../measure/sources.js';
import type { FrameRange, Video } from '../sequence/sequence.js';

const FRAMES_A_PERIOD = 24;

/** For a command that passes through a sequence once: the pictures of each period, for each of `videos`. */
export const periodsOfVideos = (
  lab: Lab,
  videos: Video[],
  range: FrameRange,
  period = FRAMES_A_PERIOD,
): AsyncGenerator<InputTask[]> => zipped(videos.map((video) => streamSources(lab.engine, video, range, period)));
