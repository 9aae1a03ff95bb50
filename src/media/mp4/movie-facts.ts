/** What a movie holds besides the pictures of its video track. */
import { InputError } from '../../errors.js';
import { count, sum } from '../../numbers.js';
import type { VideoFacts } from '../video.js';
import { findBox, requireFields } from './boxes.js';
import type { Movie } from './movie.js';
import { readOrigin } from './origin-box.js';
import { sampleSizes } from './samples.js';
import { isCopyable, soundTracks } from './sound.js';

const HEADER_BYTES = 8;

function extrasOf({ moov, tracks }: Movie): string[] {
  const within = (...types: string[]) => types.map((type) => findBox(moov, type)?.body.toString('latin1') ?? '').join();
  const chapterTracks = tracks.flatMap(({ trak }) => {
    const ids = findBox(trak, 'tref/chap')?.body ?? Buffer.of();
    return count(ids.length >> 2).map((i) => ids.readUInt32BE(4 * i));
  });
  const has = (handlers: RegExp) =>
    tracks.some(({ id, handler }) => handlers.test(handler) && !chapterTracks.includes(id));
  const found = {
    subtitles: has(/^(text|sbtl|subt|clcp)$/),
    chapters: chapterTracks.length > 0 || within('udta').includes('chpl'),
    timecode: has(/^tmcd$/),
    'timed metadata': has(/^meta$/),
    'creation time': requireFields(moov, 'mvhd').creation_time > 0,
    title: /\xa9nam|quicktime\.title/.test(within('udta', 'meta')),
    location: /\xa9xyz|loci|quicktime\.location/.test(within('udta', 'meta')),
  };
  return Object.entries(found).flatMap(([name, is]) => (is ? name : []));
}

/** The samples and the index of its sound. */
function soundBytesOf(movie: Movie): number {
  return sum(
    soundTracks(movie).map((track) => {
      const { samples, fixed, sizes } = sampleSizes(track);
      return HEADER_BYTES + track.trak.body.length + (fixed * samples || sum(sizes));
    }),
  );
}

export function movieFacts(movie: Movie, frames: number): Pick<VideoFacts, 'origin' | 'extras' | 'soundBytes'> {
  try {
    const soundBytes = isCopyable(movie) ? soundBytesOf(movie) : undefined;
    return { origin: readOrigin(movie, frames), extras: extrasOf(movie), soundBytes };
  } catch (error) {
    // The pictures can be read without any of this.
    if (error instanceof InputError) return {};
    throw error;
  }
}
