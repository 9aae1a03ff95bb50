/** The sound of the video files behind a sequence, for a movie that is made from it. */

import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import type { Remuxed } from '../codec/ffmpeg/remux.js';
import type { RemuxTask } from '../engine/tasks/task.js';
import { InputError, onFile } from '../errors.js';
import type { Lab } from '../experiment/lab.js';
import { fileRef } from '../files/file-ref.js';
import type { Outputs } from '../files/output.js';
import { withReader, writeFully } from '../files/reader.js';
import { movieIn, readMovie } from '../media/mp4/movie.js';
import { type MovieSizes, writeMovie } from '../media/mp4/movie-writer.js';
import { isCopyable, type Sound } from '../media/mp4/sound.js';
import type { VideoTrack } from '../media/mp4/video-track.js';
import { durationOf, type Timeline } from '../media/timeline.js';
import { isQuickTimeName } from '../media/video.js';
import type { Sequence, Soundtrack } from '../sequence/sequence.js';

/** Has ffmpeg write the sound as a movie at `path`. */
async function remuxed(lab: Lab, task: RemuxTask, path: string): Promise<Remuxed> {
  const made = await lab.engine.read(task, (entry) => {
    if (!entry.result) return undefined;
    const { positions, first } = entry.result;
    const fd = onFile(path, () => openSync(path, 'w'));
    try {
      for (let i = first; i < positions.length; i++) onFile(path, () => writeFully(fd, entry.part(i), positions[i]));
    } finally {
      closeSync(fd);
    }
    return entry.result;
  });
  const source = task.file.path;
  if (!made)
    throw new InputError(`${source}: its sound can be neither copied nor decoded; give --no-sound to leave it out`);
  for (const [i, { codec, fate }] of made.tracks.entries()) {
    const track = `${made.tracks.length > 1 ? `sound track ${i + 1}` : 'the sound'} of ${source} (${codec})`;
    if (fate === 'left out')
      lab.notice(`${track} can be neither copied into a .${task.format} file nor decoded, and is left out`);
    else if (fate !== 'copied' && !task.stretch)
      lab.notice(`a .${task.format} file cannot hold ${track} as it is, so it is coded as ${fate}`);
  }
  return made;
}

/** Runs `use` with the sound of the frames in use, in a form that a QuickTime or an MP4 file holds. */
async function withSound<T>(
  lab: Lab,
  soundtrack: Soundtrack,
  timeline: Timeline,
  quickTime: boolean,
  use: (sound?: Sound) => Promise<T>,
): Promise<T> {
  const { video, from, to, atStart, atEnd, hasNewRate } = soundtrack;
  const [file] = video.files;
  const length = durationOf(timeline);
  // Sound that would end less than half a frame from the pictures is left as it is.
  const isRetimed = hasNewRate && Math.abs(to - from - length) > length / (timeline.times.length - 1) / 2;
  const stretch = isRetimed ? { from, to, speed: (to - from) / length } : undefined;
  const placedAt = (zero: number): Pick<Sound, 'firstPicture' | 'span'> => ({
    firstPicture: from - zero,
    span: [
      atStart && !stretch ? Number.NEGATIVE_INFINITY : from - zero,
      atEnd && !stretch ? Number.POSITIVE_INFINITY : from + length - zero,
    ],
  });
  const movie = stretch ? undefined : await movieIn(file);
  if (movie && movie.quickTime === quickTime && isCopyable(movie))
    return withReader(file.path, (reader) => use({ reader, movie, ...placedAt(0) }));

  if (stretch)
    lab.notice(
      `at the new frame rate the pictures of ${file.path} last ${length.toFixed(3)} s and not ${(to - from).toFixed(3)} s, so its sound is stretched to match and coded as AAC; --no-sound leaves it out`,
    );
  const format = quickTime ? 'mov' : 'mp4';
  const path = join(lab.engine.scratch, `sound.${format}`);
  const { zero, tracks } = await remuxed(lab, { kind: 'remux', file, format, stretch }, path);
  if (tracks.every(({ fate }) => fate === 'left out')) return use();
  return withReader(path, (reader) =>
    use({ reader, movie: readMovie(reader, fileRef(path).bytes), ...placedAt(zero) }),
  );
}

/** Writes a video track under `name`, with the sequence's sound unless `sound` is false. */
export async function writeWithSound(
  lab: Lab,
  { soundtrack }: Pick<Sequence, 'soundtrack'>,
  track: VideoTrack,
  outputs: Outputs,
  name: string,
  sound: boolean,
): Promise<MovieSizes> {
  const quickTime = isQuickTimeName(name);
  const write = (own?: Sound) => writeMovie(outputs.open(name), track, quickTime, own);
  if (!soundtrack || !sound) return write();
  const sizes = await withSound(lab, soundtrack, track.timeline, quickTime, write);
  if (!sizes.soundBytes) lab.notice(`${name} gets no sound from ${soundtrack.video.files[0].path} for these frames`);
  return sizes;
}

export function noticeLostSound(lab: Lab, { soundtrack }: Pick<Sequence, 'soundtrack'>, output: string): void {
  if (soundtrack)
    lab.notice(`${output} does not get the sound of ${soundtrack.video.files[0].path}; a .mov or .mp4 file does`);
}
