/** The index of a video track that we write. */

import { distinct } from '../../numbers.js';
import type { Origin } from '../origin.js';
import type { Size } from '../picture.js';
import { runLengths, type Timeline } from '../timeline.js';
import { FULL_BOX, packBox, packFields, packNumbers } from './boxes.js';
import { TURNS } from './movie.js';
import { packEntry, type VideoEntry } from './sample-entry.js';
import { EMPTY_EDIT } from './samples.js';
import { chunkRunBox, editBox } from './track-boxes.js';

export interface VideoSample {
  bytes: number;
  /** Its place in the order of display. */
  frame: number;
  /** Decoding can start here. */
  key: boolean;
  /** Of an HEVC keyframe: the type of its NAL units, which tells a player whether pictures lead up to it. */
  keyType?: number;
  /** Of an H.264 keyframe that pictures lead up to: how many samples later the first that follows it comes. */
  recovery?: number;
  /** No other sample is predicted from it. */
  disposable?: boolean;
}

export interface VideoTrack {
  entry: VideoEntry;
  timeline: Timeline;
  origin?: Origin;
  /** In decoding order. */
  samples: VideoSample[];
  /** The samples' bytes, in the same order. */
  data(): AsyncIterable<Uint8Array>;
}

const ENABLED_IN_MOVIE = 3;
/** "und", packed as ISO 639 codes are. */
const UNDETERMINED_LANGUAGE = 0x55c4;
const [FIXED_ONE, W_ONE] = [1 << 16, 1 << 30];

/** A turned picture is moved back to where its corner is the origin. */
export function matrixOfTurns(turns = 0, { width, height }: Size = { width: 0, height: 0 }): Int32Array {
  const [a, b, c, d] = TURNS[turns];
  const [x, y] = [a * width + c * height, b * width + d * height].map((end) => Math.max(0, -end));
  return Int32Array.of(a, b, 0, c, d, 0, x, y, W_ONE);
}

/** In the movie's time scale. It is rounded up, so that the last frame is never cut off. */
export const trackDuration = ({ timescale, times }: Timeline, movieTimescale: number): number =>
  Math.ceil(((times[times.length - 1] - times[0]) * movieTimescale) / timescale);

/** Puts the samples that have a value into a group for each, as `sgpd` and `sbgp` do. */
function sampleGroups(type: string, bytes: number, values: (number | undefined)[]): Buffer[] {
  const groups = distinct(values.filter((value) => value !== undefined));
  if (!groups.length) return [];
  const [counts, members] = runLengths(values.map((value) => 1 + groups.indexOf(value as number)));
  return [
    packBox(
      'sgpd',
      packNumbers(4, 1 << 24),
      Buffer.from(type),
      packNumbers(4, bytes, groups.length),
      packNumbers(bytes, ...groups),
    ),
    packBox(
      'sbgp',
      FULL_BOX,
      Buffer.from(type),
      packNumbers(4, counts.length),
      Buffer.concat(counts.map((length, i) => packNumbers(4, length, members[i]))),
    ),
  ];
}

/** Of `sdtp`: whether a sample depends on others, and that none depends on it. */
const DEPENDENCY = { independent: 0x20, dependent: 0x10, disposable: 0x08 };

const dependencyOf = ({ key, recovery, disposable }: VideoSample) =>
  (key || recovery ? DEPENDENCY.independent : DEPENDENCY.dependent) | (disposable ? DEPENDENCY.disposable : 0);

export interface TrackLayout {
  quickTime: boolean;
  movieTimescale: number;
  /** How long the movie plays before the first picture, in its own ticks. */
  wait: number;
  /** The number of samples in each chunk. */
  chunks: number[];
  offsets: Buffer;
}

/** Samples are decoded at the times at which frames are shown, and shown as much later as reordering needs. */
export function packVideoTrack({ entry, timeline, samples }: VideoTrack, layout: TrackLayout): Buffer {
  const { times, timescale } = timeline;
  const { quickTime, movieTimescale, wait, chunks, offsets } = layout;
  const early = samples.map(({ frame }, i) => times[i] - times[frame]);
  const delay = early.reduce((a, b) => Math.max(a, b));
  const [sample_counts, sample_deltas] = runLengths(samples.map((_, i) => times[i + 1] - times[i]));
  const [shiftCounts, sample_offsets] = runLengths(early.map((ticks) => delay - ticks));
  const table = packBox(
    'stbl',
    packBox('stsd', packNumbers(4, 0, 1), packEntry(entry, quickTime)),
    packFields('stts', { sample_counts, sample_deltas }),
    delay > 0 && packFields('ctts', { sample_counts: shiftCounts, sample_offsets }),
    packFields('stss', { sample_numbers: samples.flatMap(({ key }, i) => (key ? i + 1 : [])) }),
    ...sampleGroups(
      'sync',
      1,
      samples.map(({ keyType }) => keyType),
    ),
    ...sampleGroups(
      'roll',
      2,
      samples.map(({ recovery }) => recovery),
    ),
    packBox('sdtp', FULL_BOX, Uint8Array.from(samples, dependencyOf)),
    chunkRunBox(chunks.map((length) => ({ samples: length, entry: 0 }))),
    packFields('stsz', { sample_size: 0, sample_sizes: samples.map(({ bytes }) => bytes) }),
    offsets,
  );
  const shown = trackDuration(timeline, movieTimescale);
  const [across, down] = entry.presentation.pixelAspect ?? [1, 1];
  // The dates are left at zero, so that equal input gives equal bytes.
  const undated = { creation_time: 0, modification_time: 0 };
  return packBox(
    'trak',
    packFields('tkhd', {
      ...{ ...undated, flags: ENABLED_IN_MOVIE, track_id: 1, duration: wait + shown, volume: 0 },
      matrix: matrixOfTurns(entry.presentation.turns, entry),
      ...{ width: Math.round((entry.width * across) / down) * FIXED_ONE, height: entry.height * FIXED_ONE },
    }),
    editBox([
      [wait, EMPTY_EDIT],
      [shown, delay],
    ]),
    packBox(
      'mdia',
      packFields('mdhd', {
        ...undated,
        timescale,
        duration: times[samples.length] - times[0],
        language: UNDETERMINED_LANGUAGE,
      }),
      // QuickTime names the kind of handler, and reads the empty name as a length of zero.
      packBox('hdlr', Buffer.alloc(4), Buffer.from(`${quickTime ? 'mhlr' : '\0\0\0\0'}vide`), Buffer.alloc(13)),
      packBox(
        'minf',
        packFields('vmhd', { flags: 1, graphicsmode: 0, opcolor: new Uint16Array(3) }),
        packBox('dinf', packBox('dref', packNumbers(4, 0, 1), packFields('url ', {}))),
        table,
      ),
    ),
  );
}
