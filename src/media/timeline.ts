/** When frames are shown. */
import { count, leastBy } from '../numbers.js';

export interface Timeline {
  /** Ticks in a second. */
  timescale: number;
  /** In ticks: one for each frame, and last the end of the last frame. */
  times: number[];
  /** The time of tick 0 on the clock that a file's tracks share, in seconds. Default: 0. */
  zero?: number;
}

/** On the file's clock. */
export const secondsAt = ({ timescale, times, zero = 0 }: Timeline, frame: number): number =>
  zero + times[frame] / timescale;

export const durationOf = ({ timescale, times }: Timeline): number => (times[times.length - 1] - times[0]) / timescale;

/** A frame rate as whole frames in whole seconds. */
export function frameRateFraction(fps: number): [frames: number, seconds: number] {
  const seconds = [1, 1001, 1000].find((unit) => Math.abs(fps * unit - Math.round(fps * unit)) < 1e-6) ?? 1000;
  return [Math.round(fps * seconds), seconds];
}

export function steadyTimeline(frames: number, fps: number): Timeline {
  const [timescale, ticks] = frameRateFraction(fps);
  return { timescale, times: count(frames + 1).map((frame) => frame * ticks) };
}

/** The frames from `start`, with the first at zero. */
export function sliceTimeline({ timescale, times }: Timeline, start: number, frames: number): Timeline {
  return { timescale, times: times.slice(start, start + frames + 1).map((time) => time - times[start]) };
}

/** Only some of the frames. Each lasts until the next, and the last as long as the one before. */
export function pickTimeline(timeline: Timeline, frames: number[]): Timeline {
  const times = frames.map((frame) => timeline.times[frame]);
  const [last, before] = times.toReversed();
  return { ...timeline, times: [...times, before === undefined ? timeline.times[frames[0] + 1] : 2 * last - before] };
}

/** The mean rate, or the usual rate that it only misses by the coarseness of its ticks. */
export function rateOf({ timescale, times }: Timeline): number {
  const [frames, ticks] = [times.length - 1, times[times.length - 1] - times[0]];
  const rate = (frames * timescale) / ticks;
  const usual = [Math.round(rate), (1000 * Math.round(1.001 * rate)) / 1001];
  const miss = (own: number) => Math.abs((frames * timescale) / own - ticks);
  return miss(leastBy(usual, miss)) < 1 ? leastBy(usual, miss) : rate;
}

/** Whether frames follow each other at `fps`, as closely as the ticks allow: Matroska's milliseconds miss 29.97. */
export function isSteady({ timescale, times }: Timeline, fps: number): boolean {
  const allowed = timescale < 4 * fps ? 1e-6 : 1 + 1e-6;
  return times.slice(0, -1).every((time, frame) => Math.abs(time - times[0] - (frame * timescale) / fps) <= allowed);
}

export function runLengths(values: number[]): [counts: number[], values: number[]] {
  const starts = [...values.keys()].filter((i) => !i || values[i] !== values[i - 1]);
  return [starts.map((start, i) => (starts[i + 1] ?? values.length) - start), starts.map((start) => values[start])];
}
