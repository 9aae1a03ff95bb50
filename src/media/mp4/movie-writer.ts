/** Writes an MP4 or QuickTime file in one go: unfragmented, with the index in front, and sound between the pictures. */

import { InputError } from '../../errors.js';
import { count, sum } from '../../numbers.js';
import { damagedMovie, mediaDataHeader, packBox, packFields } from './boxes.js';
import { packOrigin } from './origin-box.js';
import type { Chunk } from './samples.js';
import { cutSound, type Sound, type SoundCut } from './sound.js';
import { editsOfCut, packSoundTrack } from './sound-track.js';
import { chunkOffsetBox } from './track-boxes.js';
import { matrixOfTurns, packVideoTrack, trackDuration, type VideoTrack } from './video-track.js';

const CHUNK_SECONDS = 0.5;
const COPY_BYTES = 1 << 20;

/** A run of one track's samples in the file. Track 0 is the video. */
interface Piece extends Pick<Chunk, 'bytes' | 'samples'> {
  track: number;
  seconds: number;
  /** Of sound, in the file that it comes from. */
  offset?: number;
}

function videoPieces({ samples, timeline: { times, timescale } }: VideoTrack): Piece[] {
  const pieces: Piece[] = [];
  for (const [i, { bytes }] of samples.entries()) {
    const seconds = times[i] / timescale;
    if (!i || seconds >= pieces[pieces.length - 1].seconds + CHUNK_SECONDS)
      pieces.push({ track: 0, seconds, bytes: 0, samples: 0 });
    pieces[pieces.length - 1].bytes += bytes;
    pieces[pieces.length - 1].samples++;
  }
  return pieces;
}

/** The tracks of sound, and where the pictures stand among them. */
interface Placed {
  cuts: SoundCut[];
  /** The time on the sound's own clock at which the movie begins, and the seconds from then to the first picture. */
  zero: number;
  wait: number;
}

/** The movie begins with whichever comes first, the picture or the sound. */
function place(sound?: Sound): Placed {
  const cuts = sound ? cutSound(sound) : [];
  const firstPicture = sound?.firstPicture ?? 0;
  const zero = Math.min(firstPicture, ...cuts.map(({ parts }) => parts[0].at));
  return { cuts, zero, wait: firstPicture - zero };
}

/** Edits are placed to a tenth of a millisecond or better. */
const LEAST_TIMESCALE = 10_000;

/** All that comes ahead of the samples, which begin at `start`. */
function packHead(video: VideoTrack, pieces: Piece[], quickTime: boolean, start: number, placed: Placed): Buffer {
  const { cuts: tracks, zero } = placed;
  const { timescale, times } = video.timeline;
  const finer = Math.ceil(LEAST_TIMESCALE / timescale);
  const movieTimescale = timescale * finer;
  const wait = Math.round(placed.wait * movieTimescale);
  // Players round the wait to the track's own ticks, which may be whole frames.
  const timeline = wait ? { timescale: movieTimescale, times: times.map((time) => time * finer) } : video.timeline;
  const edits = tracks.map((cut) => editsOfCut(cut, zero, movieTimescale));
  const offsets = count(1 + tracks.length).map((): number[] => []);
  let end = start;
  for (const { track, bytes } of pieces) {
    offsets[track].push(end);
    end += bytes;
  }
  // The margin is for the index itself, so that its size does not depend on `start`.
  const [own, ...others] = offsets.map((list) => chunkOffsetBox(list, end - start > 2 ** 31));
  const chunks = pieces.flatMap(({ track, samples }) => (track ? [] : samples));
  const durations = edits.map((own) => sum(own.map(([length]) => length)));
  const brands = quickTime ? ['qt  '] : ['mp42', 'isom', 'mp41'];
  return Buffer.concat([
    packFields('ftyp', { major_brand: brands[0], minor_version: 0, compatible_brands: brands }),
    packBox(
      'moov',
      packFields('mvhd', {
        ...{ creation_time: 0, modification_time: 0, timescale: movieTimescale, rate: 1 << 16, volume: 1 },
        ...{ matrix: matrixOfTurns(), next_track_id: 2 + tracks.length },
        duration: Math.max(wait + trackDuration(video.timeline, movieTimescale), ...durations),
      }),
      packVideoTrack({ ...video, timeline }, { quickTime, movieTimescale, wait, chunks, offsets: own }),
      ...tracks.map((track, i) => packSoundTrack(track, 2 + i, edits[i], others[i])),
      video.origin && packOrigin(video.origin, video.samples.length),
    ),
    mediaDataHeader(end - start),
  ]);
}

export interface MovieSizes {
  /** Of the file as it would be without sound. */
  bytes: number;
  /** What the sound adds. */
  soundBytes: number;
}

export async function writeMovie(
  append: (bytes: Uint8Array) => void,
  video: VideoTrack,
  quickTime: boolean,
  sound?: Sound,
): Promise<MovieSizes> {
  const silent = videoPieces(video);
  const placed = place(sound);
  const copied = placed.cuts.flatMap(({ chunks }, i) =>
    chunks.map((chunk) => ({ ...chunk, track: 1 + i, seconds: chunk.seconds - placed.zero - placed.wait })),
  );
  if (sound && copied.some(({ offset, bytes }) => offset + bytes > sound.movie.bytes))
    throw new InputError(`${sound.reader.path}: ${damagedMovie('some of its sound is missing').message}`);
  const pieces: Piece[] = [...silent, ...copied].sort((a, b) => a.seconds - b.seconds);
  const head = (start: number) => packHead(video, pieces, quickTime, start, placed);
  const start = head(0).length;
  append(head(start));
  const samples = video.data()[Symbol.asyncIterator]();
  for (const { track, bytes, offset = 0, ...piece } of pieces) {
    for (let i = 0; !track && i < piece.samples; i++) append((await samples.next()).value);
    for (let done = 0; track && sound && done < bytes; done += COPY_BYTES)
      append(sound.reader.read(offset + done, Math.min(COPY_BYTES, bytes - done)));
  }
  const total = (some: Piece[]) => sum(some.map(({ bytes }) => bytes));
  const bytes = packHead(video, silent, quickTime, 0, { ...placed, cuts: [] }).length + total(silent);
  return { bytes, soundBytes: start + total(pieces) - bytes };
}
