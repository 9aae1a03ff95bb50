/** Sound tracks, cut to a span of time and copied from one movie into another. Their samples stay as they are. */

import type { FileReader } from '../../files/reader.js';
import { sum } from '../../numbers.js';
import { findFields, requireFields } from './boxes.js';
import { type Movie, type MovieTrack, sampleTableOf } from './movie.js';
import { type Chunk, chunksOf, editsIn, runsOf, sampleSizes } from './samples.js';

export interface Sound {
  reader: FileReader;
  movie: Movie;
  /** In seconds on that movie's clock: when the first picture is shown, and the span to keep, which may have no ends. */
  firstPicture: number;
  span: [from: number, to: number];
}

export const soundTracks = ({ tracks }: Movie): MovieTrack[] => tracks.filter(({ handler }) => handler === 'soun');

/** Old QuickTime counts uncompressed sound as one byte a sample, and a fragmented file has no table to copy. */
export const isCopyable = (movie: Movie): boolean =>
  !movie.fragments.length && soundTracks(movie).every((track) => sampleSizes(track).fixed !== 1);

/** What is kept of a track. */
export interface SoundCut {
  track: MovieTrack;
  /** The samples from `first` up to `end`, and how many ticks they last. */
  first: number;
  end: number;
  ticks: number;
  /** What is played, in the ticks of those samples, and when, in seconds on the movie's clock. */
  parts: { from: number; to: number; at: number }[];
  /** Each with the time at which it is played, on the same clock. */
  chunks: (Chunk & { seconds: number })[];
}

/** Compressed sound overlaps from packet to packet, so a decoder needs these ahead of the first that is heard. */
const PREROLL_PACKETS = 2;

export function durationsOf(track: MovieTrack): [counts: number[], ticks: number[]] {
  const { sample_counts, sample_deltas } = requireFields(sampleTableOf(track), 'stts');
  return [sample_counts, sample_deltas];
}

/** How many samples lie before a time, with a fraction for the one that it falls in. */
function samplesBefore([counts, ticks]: number[][], time: number): number {
  let [samples, left] = [0, time];
  for (const [run, length] of counts.entries()) {
    if (left < length * ticks[run]) return samples + left / ticks[run];
    [samples, left] = [samples + length, left - length * ticks[run]];
  }
  return samples;
}

/** The counts of a table of runs, for only the samples from `first` up to `end`. */
export function countsWithin(counts: number[], { first, end }: Pick<SoundCut, 'first' | 'end'>): number[] {
  let next = 0;
  return counts.map((length) => {
    next += length;
    return Math.max(0, Math.min(next, end) - Math.max(next - length, first));
  });
}

/** Undefined if the track is silent throughout the span. */
function cutTrack({ movie, span }: Sound, track: MovieTrack): SoundCut | undefined {
  const { timescale } = track;
  const [durations, { samples, fixed, sizes }] = [durationsOf(track), sampleSizes(track)];
  const timeOf = (sample: number) => runsOf(...durations)(sample);
  const [stated, length] = [editsIn(movie, track), timeOf(samples)];
  const edits = (stated.length ? stated : [{ from: 0, to: length, shift: 0 }])
    .map(({ from, to, shift }) => ({
      from: Math.max(from, Math.round(span[0] * timescale - shift)),
      to: Math.min(to, length, Math.round(span[1] * timescale - shift)),
      shift,
    }))
    .filter(({ from, to }) => to > from);
  if (!edits.length) return undefined;
  const heard = Math.floor(samplesBefore(durations, Math.min(...edits.map(({ from }) => from))));
  const needed = Math.max(0, heard - (durations[1][0] > 1 ? PREROLL_PACKETS : 0));
  const syncs = findFields(sampleTableOf(track), 'stss')?.sample_numbers;
  const first = !Number.isFinite(span[0])
    ? 0
    : syncs
      ? (syncs.findLast((number) => number <= needed + 1) ?? 1) - 1
      : needed;
  const end = Number.isFinite(span[1])
    ? Math.ceil(samplesBefore(durations, Math.max(...edits.map(({ to }) => to))))
    : samples;
  const [skipped, durationOf] = [timeOf(first), runsOf(countsWithin(durations[0], { first, end }), durations[1])];
  const bytesOfSamples = (from: number, to: number) => fixed * (to - from) || sum(sizes.slice(from, to));
  let time = skipped + edits[0].shift;
  const chunks = chunksOf(track).flatMap((chunk) => {
    const [from, to] = [Math.max(first, chunk.first), Math.min(end, chunk.first + chunk.samples)];
    if (to <= from) return [];
    const [offset, seconds] = [chunk.offset + bytesOfSamples(chunk.first, from), time / timescale];
    time += durationOf(to - from);
    return { ...chunk, offset, bytes: bytesOfSamples(from, to), first: from, samples: to - from, seconds };
  });
  const parts = edits.map(({ from, to, shift }) => ({
    from: from - skipped,
    to: to - skipped,
    at: (from + shift) / timescale,
  }));
  return { track, first, end, ticks: timeOf(end) - skipped, parts, chunks };
}

export const cutSound = (sound: Sound): SoundCut[] =>
  soundTracks(sound.movie).flatMap((track) => cutTrack(sound, track) ?? []);
