/** What a movie holds besides the pictures of its video track. */
import { unlessFaulty } from '../../errors.js';
import { sum } from '../../numbers.js';
import type { VideoFacts } from '../video.js';
import { findBox, requireFields } from './boxes.js';
import type { Movie } from './movie.js';
import { readOrigin } from './origin-box.js';
import { sampleSizes } from './samples.js';
import { isCopyable, soundTracks } from './sound.js';

const HEADER_BYTES = 8;

function extrasOf({ moov, tracks }: Movie): string[] {
  const within = (...types: string[]) => types.map((type) => findBox(moov, type)?.body.toString('latin1') ?? '').join();
  const chapters = tracks.some(({ trak }) => findBox(trak, 'tref/chap')) || within('udta').includes('chpl');
  const has = (handlers: RegExp) => tracks.some(({ handler }) => handlers.test(handler));
  const found = {
    // A track of text may hold the chapters' titles.
    subtitles: has(chapters ? /^(sbtl|subt|clcp)$/ : /^(text|sbtl|subt|clcp)$/),
    chapters,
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
  return {
    origin: readOrigin(movie, frames),
    extras: unlessFaulty(() => extrasOf(movie)),
    soundBytes: unlessFaulty(() => (isCopyable(movie) ? soundBytesOf(movie) : undefined)),
  };
}
