/** Where a track's samples are, and when they are shown. */
import { InputError, Unsupported } from '../../errors.js';
import type { FileReader } from '../../files/reader.js';
import { LIMITS } from '../../limits.js';
import { sum } from '../../numbers.js';
import { type Box, childrenOf, damagedMovie, fieldsOf, findBox, findFields, requireFields } from './boxes.js';
import { type Movie, type MovieTrack, sampleTableOf } from './movie.js';

export interface Chunk {
  offset: number;
  bytes: number;
  /** Its first sample, and how many it has. */
  first: number;
  samples: number;
  /** Its place among the track's sample entries. */
  entry: number;
}

export interface Sample {
  offset: number;
  bytes: number;
  entry: number;
  /** Its composition time, before any edit. */
  time: number;
  duration: number;
}

/** Sound may have millions of samples of one size, so those are never listed. */
export function sampleSizes(track: MovieTrack): { samples: number; fixed: number; sizes: number[] } {
  const table = sampleTableOf(track);
  const body = findBox(table, 'stsz')?.body;
  const fixed = body && body.length >= 12 ? body.readUInt32BE(4) : 0;
  if (body && fixed) return { samples: body.readUInt32BE(8), fixed, sizes: [] };
  const sizes = (findFields(table, 'stz2') ?? requireFields(table, 'stsz')).sample_sizes ?? [];
  return { samples: sizes.length, fixed, sizes };
}

export function chunksOf(track: MovieTrack): Chunk[] {
  const table = sampleTableOf(track);
  const { samples: total, fixed, sizes } = sampleSizes(track);
  const runs = requireFields(table, 'stsc');
  let [run, next] = [0, 0];
  const chunks = (findFields(table, 'co64') ?? requireFields(table, 'stco')).chunk_offsets.map((offset, i) => {
    while (runs.first_chunk[run + 1] <= i + 1) run++;
    const [first, samples] = [next, Math.min(runs.samples_per_chunk[run] ?? 0, total - next)];
    next += samples;
    const bytes = fixed * samples || sum(sizes.slice(first, next));
    return { offset, bytes, first, samples, entry: runs.sample_description_index[run] - 1 };
  });
  if (next < total) throw damagedMovie('its index has samples that lie in no chunk');
  return chunks;
}

/** Gives a function that steps through a table of runs: it adds up the values of the next `samples` samples. */
export function runsOf(counts: number[] = [], values: number[] = []): (samples: number) => number {
  let [run, used] = [0, 0];
  return (samples) => {
    let total = 0;
    for (let left = samples; left > 0 && run < counts.length; ) {
      const taken = Math.min(left, counts[run] - used);
      total += taken * values[run];
      left -= taken;
      used += taken;
      if (used === counts[run]) [run, used] = [run + 1, 0];
    }
    return total;
  };
}

function checkCount(samples: number, { bytes }: Movie): void {
  if (samples > bytes) throw damagedMovie('its index has more samples than the file has bytes');
  if (samples > LIMITS.frames) throw new InputError(`it has more than the limit of ${LIMITS.frames} frames`);
}

/** Of tfhd and trun. */
const FLAGS = { baseOffset: 1, entry: 2, duration: 8, size: 16, baseIsFragment: 1 << 17, dataOffset: 1 };

/** Adds the samples of one movie fragment, and gives the decoding time after them. */
function addFragment(movie: Movie, track: MovieTrack, moof: Box, start: number, samples: Sample[], from: number) {
  let [offset, time] = [start, from];
  for (const traf of childrenOf(moof, 'traf')) {
    const header = requireFields(traf, 'tfhd');
    const defaults = childrenOf(findBox(movie.moov, 'mvex'), 'trex')
      .map((box) => fieldsOf('trex', box))
      .find(({ track_id }) => track_id === header.track_id);
    if (!defaults) throw damagedMovie('a fragment belongs to no track');
    const stated = (flag: number) => (header.flags & flag ? header : defaults);
    const base =
      header.flags & FLAGS.baseOffset ? header.base_data_offset : header.flags & FLAGS.baseIsFragment ? start : offset;
    const own = header.track_id === track.id;
    if (own) time = findFields(traf, 'tfdt')?.baseMediaDecodeTime ?? time;
    offset = base;
    for (const box of childrenOf(traf, 'trun')) {
      checkCount(samples.length + (box.body.length < 8 ? 0 : box.body.readUInt32BE(4)), movie);
      const run = fieldsOf('trun', box);
      if (run.flags & FLAGS.dataOffset) offset = base + run.data_offset;
      for (let i = 0; i < run.sample_count; i++) {
        const bytes = run.sample_size[i] ?? stated(FLAGS.size).default_sample_size;
        const duration = run.sample_duration[i] ?? stated(FLAGS.duration).default_sample_duration;
        const entry = stated(FLAGS.entry).default_sample_description_index - 1;
        // Writers use negative offsets whichever version they state.
        if (own)
          samples.push({ offset, bytes, entry, duration, time: time + (run.sample_composition_time_offset[i] | 0) });
        if (own) time += duration;
        offset += bytes;
      }
    }
  }
  return time;
}

/** A video track's samples in decoding order, with those of the movie's fragments. */
export function samplesOf(reader: FileReader, movie: Movie, track: MovieTrack): Sample[] {
  const table = sampleTableOf(track);
  const { samples: total, fixed, sizes } = sampleSizes(track);
  checkCount(total, movie);
  const [steps, shifts] = [requireFields(table, 'stts'), findFields(table, 'ctts')];
  const [nextDuration, nextShift] = [
    runsOf(steps.sample_counts, steps.sample_deltas),
    runsOf(shifts?.sample_counts, shifts?.sample_offsets),
  ];
  const samples: Sample[] = [];
  let time = 0;
  for (const { entry, ...chunk } of chunksOf(track)) {
    for (let i = 0, { offset } = chunk; i < chunk.samples; i++) {
      const [bytes, duration] = [fixed || sizes[chunk.first + i], nextDuration(1)];
      samples.push({ offset, bytes, entry, duration, time: time + nextShift(1) });
      offset += bytes;
      time += duration;
    }
  }
  for (const { start, body, end } of movie.fragments)
    time = addFragment(movie, track, { type: 'moof', body: reader.read(body, end - body) }, start, samples, time);
  const outside = ({ offset, bytes }: Sample) => !(offset >= 0 && offset + bytes <= movie.bytes);
  if (samples.some(outside) || sum(samples.map(({ bytes }) => bytes)) > movie.bytes)
    throw damagedMovie('its index names samples that are not in the file');
  return samples;
}

export const EMPTY_EDIT = -1;

/** The samples from one time up to another are shown `shift` later. All are in the track's ticks. */
export interface Edit {
  from: number;
  to: number;
  shift: number;
}

/** Empty if the track has no edit list. */
export function editsIn(movie: Movie, track: MovieTrack): Edit[] {
  const entries = findFields(findBox(track.trak, 'edts'), 'elst')?.entries ?? [];
  let at = 0;
  return entries.flatMap(({ segment_duration, media_time: from }) => {
    const stated = Math.round((segment_duration * track.timescale) / movie.timescale);
    // A fragmented file does not know its length when its edit is written.
    const length = stated || (from === EMPTY_EDIT ? 0 : Number.POSITIVE_INFINITY);
    const shift = at - from;
    if (segment_duration) at += length;
    return from === EMPTY_EDIT ? [] : [{ from, to: from + length, shift }];
  });
}

/** Gives a function from a sample's time to when it is shown, which is undefined if the edit list leaves it out. */
export function editsOf(movie: Movie, track: MovieTrack): (time: number) => number | undefined {
  const edits = editsIn(movie, track);
  if (edits.some(({ from }, i) => i && from < edits[i - 1].to - track.timescale / movie.timescale))
    throw new Unsupported('its edit list repeats or reorders parts; export it again as one clip');
  return (time) => {
    const edit = edits.find(({ from, to }) => time >= from && time < to);
    return edits.length ? edit && time + edit.shift : time;
  };
}
