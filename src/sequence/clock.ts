import { isSteady, rateOf, secondsAt, sliceTimeline, steadyTimeline, type Timeline } from '../media/timeline.js';
import type { StoredVideo } from '../media/video.js';
import type { FrameRange, Sequence, Soundtrack } from './sequence.js';

/** When the frames of footage are shown, and which of a file's sound goes with them. */

export interface Clock {
  frames: number;
  /** Absent where nothing states a rate, as with raw files. */
  fps?: number;
  /** The time stamps of the file, unless the user's rate takes their place. */
  stamps?: Timeline;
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

export const timelineOf = ({ timeline, frames, fps }: Pick<Sequence, 'timeline' | 'frames' | 'fps'>): Timeline =>
  timeline ?? steadyTimeline(frames, fps);

/** `stamps` are the video's own, for the frames that the footage has of it. */
export function soundtrackIn(video: StoredVideo, stamps: Timeline, { start, frames }: FrameRange): Soundtrack {
  return {
    video,
    from: secondsAt(stamps, start),
    to: secondsAt(stamps, start + frames),
    atStart: start === 0,
    atEnd: start + frames === stamps.times.length - 1,
  };
}
