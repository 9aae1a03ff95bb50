/** The boxes that tracks of every kind have: where their chunks lie, and when they are played. */
import { packBox, packFields } from './boxes.js';
import type { Chunk } from './samples.js';

export const chunkOffsetBox = (offsets: number[], large: boolean): Buffer =>
  packFields(large ? 'co64' : 'stco', { chunk_offsets: offsets });

export function chunkRunBox(chunks: Pick<Chunk, 'samples' | 'entry'>[]): Buffer {
  const starts = [...chunks.keys()].filter(
    (i) => !i || chunks[i].samples !== chunks[i - 1].samples || chunks[i].entry !== chunks[i - 1].entry,
  );
  return packFields('stsc', {
    first_chunk: starts.map((i) => i + 1),
    samples_per_chunk: starts.map((i) => chunks[i].samples),
    sample_description_index: starts.map((i) => chunks[i].entry + 1),
  });
}

/** Each edit is a length in the movie's ticks, and the time in the track's at which it begins, or `EMPTY_EDIT`. */
export const editBox = (edits: number[][]): Buffer =>
  packBox(
    'edts',
    packFields('elst', {
      entries: edits
        .filter(([length]) => length > 0)
        .map(([segment_duration, media_time]) => ({
          segment_duration,
          media_time,
          media_rate_integer: 1,
          media_rate_fraction: 0,
        })),
    }),
  );
