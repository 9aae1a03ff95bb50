import { isDeepStrictEqual } from 'node:util';
import { zipped } from '../concurrency.js';
import type { InputTask } from '../engine/tasks/task.js';
import type { Lab } from '../experiment/lab.js';
import { readsOf, streamSources } from '../measure/sources.js';
import { clamp } from '../numbers.js';
import type { FrameRange, Video } from '../sequence/sequence.js';
import { isStored } from '../sequence/sequence.js';

const FRAMES_A_PERIOD = 24;

/** A run of an HEVC file spans so many of its keys, so that little is decoded twice; but it is no longer than this. */
const RUN = { keys: 4, mostFrames: 600 };

/**
 * If the videos are eyes of one HEVC file: its runs, for a task that takes their frames in order and decodes them on the way.
 * A short clip is cut into at least `shares` runs, as far as its keys allow.
 */
export function runsOfEyes(videos: Video[], range: FrameRange, shares: number): InputTask[][] | undefined {
  const eyes = videos.filter(isStored).filter(({ kind, demuxed }) => kind === 'hevc' && !demuxed);
  const alike = eyes.every((eye) => isDeepStrictEqual({ ...eye, eye: 0 }, { ...eyes[0], eye: 0 }));
  if (eyes.length < videos.length || !alike) return undefined;
  const { keyInterval = range.frames } = eyes[0];
  const frames = keyInterval * clamp(Math.ceil(range.frames / keyInterval / shares), 1, RUN.keys);
  const reads = eyes.map((eye) => readsOf(eye, range, clamp(frames, FRAMES_A_PERIOD, RUN.mostFrames)));
  return reads[0].map((_, run) => reads.map((own) => own[run]));
}

/** For a command that passes through a sequence once: the pictures of each period, for each of `videos`. */
export const periodsOfVideos = (
  lab: Lab,
  videos: Video[],
  range: FrameRange,
  period = FRAMES_A_PERIOD,
): AsyncGenerator<InputTask[]> => zipped(videos.map((video) => streamSources(lab.engine, video, range, period)));
