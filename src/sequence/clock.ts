/** When the frames of footage are shown, and which of a file's sound goes with them. */
import type { Origin } from '../media/origin.js';
import { isSteady, rateOf, secondsAt, sliceTimeline, type Timeline } from '../media/timeline.js';
import type { StoredVideo } from '../media/video.js';
import { definedOnly } from '../objects.js';
import type { FrameRange, Sequence, Soundtrack } from './sequence.js';

export interface Clock {
  frames: number;
  /** Absent where nothing states a rate, as with raw files. */
  fps?: number;
  /** The time stamps of the file, unless the user's rate takes their place. */
  stamps?: Timeline;
  /** Where its first frame lies in its source. Footage that has no record of that is its own source. */
  origin: Origin;
  recorded: boolean;
}

const firstInstant = ({ start, time, speed = 1 }: Origin, fps: number) => time ?? (start * speed) / fps;

/** Seconds from the source's first frame to a frame of this footage. */
export function instantOf({ stamps, origin, fps = 1 }: Clock, frame: number): number {
  const own = stamps ? secondsAt(stamps, frame) - secondsAt(stamps, 0) : frame / fps;
  return firstInstant(origin, fps) + own * (origin.speed ?? 1);
}

/** The origin of footage whose rate of `own` frames a second is replaced by `given`. */
export function retimed(origin: Origin, own: number | undefined, given: number | undefined): Origin {
  if (!own || !given || own === given) return origin;
  return { ...origin, time: firstInstant(origin, own), speed: ((origin.speed ?? 1) * given) / own };
}

/** In seconds. Time stamps are rounded to as much as this. */
const STAMP_ROUNDING = 0.001;

/** The origin of the frames from `start`, once they have the rate `fps`. */
export function originAt(clock: Clock, start: number, fps: number): Origin {
  const origin = { start: clock.origin.start + start, speed: clock.origin.speed };
  const time = instantOf(clock, start);
  const follows = Math.abs(time - firstInstant(origin, fps)) <= STAMP_ROUNDING;
  return definedOnly({ ...origin, time: follows ? undefined : Number(time.toFixed(6)) }) as Origin;
}

/** The rate and the times of some frames. Where they are uneven, the rate is their mean. */
export function timesIn(
  { stamps }: Clock,
  fps: number,
  { start, frames }: FrameRange,
): Pick<Sequence, 'fps' | 'timeline'> {
  const timeline = stamps && sliceTimeline(stamps, start, frames);
  if (!timeline || isSteady(timeline, fps)) return { fps };
  const own = rateOf(timeline);
  return isSteady(timeline, own) ? { fps: own } : { fps: own, timeline };
}

/** `stamps` are the video's own, for the frames that the footage has of it. */
export function soundtrackIn(
  clock: Clock,
  video: StoredVideo,
  stamps: Timeline,
  { start, frames }: FrameRange,
): Soundtrack {
  return {
    hasNewRate: !clock.stamps,
    video,
    from: secondsAt(stamps, start),
    to: secondsAt(stamps, start + frames),
    atStart: start === 0,
    atEnd: start + frames === stamps.times.length - 1,
  };
}
