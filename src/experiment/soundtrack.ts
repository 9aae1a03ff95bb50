/** The sound of the video files behind a sequence, for a movie that is made from it. */
import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import type { RemuxTask } from '../engine/tasks/task.js';
import { blaming, InputError, onFile } from '../errors.js';
import { fileRef } from '../files/file-ref.js';
import type { Outputs } from '../files/output.js';
import { withReader, writeFully } from '../files/reader.js';
import { isMovie, readMovie } from '../media/mp4/movie.js';
import { type MovieSizes, writeMovie } from '../media/mp4/movie-writer.js';
import { isCopyable, type Sound } from '../media/mp4/sound.js';
import type { VideoTrack } from '../media/mp4/video-track.js';
import { isQuickTimeName } from '../media/video.js';
import type { Sequence } from '../sequence/sequence.js';
import type { Lab } from './lab.js';

type Recording = Pick<Sequence, 'soundtrack'>;

/** Has ffmpeg write the sound as a movie, and gives that file; or undefined if it cannot. */
async function remuxed(lab: Lab, task: RemuxTask, path: string): Promise<{ recoded: boolean } | undefined> {
  return lab.engine.read(task, (entry) => {
    if (!entry.result) return undefined;
    const { positions, first, recoded } = entry.result;
    const fd = onFile(path, () => openSync(path, 'w'));
    try {
      for (let i = first; i < positions.length; i++) onFile(path, () => writeFully(fd, entry.part(i), positions[i]));
    } finally {
      closeSync(fd);
    }
    return { recoded };
  });
}

/** Runs `use` with the sound of the frames in use, in a form that a QuickTime or an MP4 file holds. */
async function withSound<T>(
  lab: Lab,
  recording: Recording,
  quickTime: boolean,
  use: (sound?: Sound) => Promise<T>,
): Promise<T> {
  const { soundtrack } = recording;
  if (!soundtrack) return use();
  const [file] = soundtrack.video.files;
  const whole = soundtrack.atStart && soundtrack.atEnd;
  const copied = await withReader(file.path, async (reader) => {
    const movie = whole && isMovie(reader) && blaming(file.path, () => readMovie(reader, file.bytes));
    return movie && movie.quickTime === quickTime && isCopyable(movie) && { result: await use({ reader, movie }) };
  });
  if (copied) return copied.result;

  const part = whole ? undefined : { from: soundtrack.from, length: soundtrack.to - soundtrack.from };
  const format = quickTime ? 'mov' : 'mp4';
  const path = join(lab.engine.scratch, `sound.${format}`);
  const made = await remuxed(lab, { kind: 'remux', file, format, part }, path);
  if (!made)
    throw new InputError(`${file.path}: its sound can be neither copied nor decoded; give --no-sound to leave it out`);
  if (made.recoded)
    lab.notice(`a .${format} file cannot hold the sound of ${file.path} as it is, so it is coded as AAC`);
  return withReader(path, (reader) => use({ reader, movie: readMovie(reader, fileRef(path).bytes) }));
}

/** Writes a video track under `name`, with the recording's sound unless `sound` is false. */
export function writeWithSound(
  lab: Lab,
  recording: Recording,
  track: VideoTrack,
  outputs: Outputs,
  name: string,
  sound: boolean,
): Promise<MovieSizes> {
  const quickTime = isQuickTimeName(name);
  const heard = sound ? recording : { ...recording, soundtrack: undefined };
  return withSound(lab, heard, quickTime, (own) => writeMovie(outputs.open(name), track, quickTime, own));
}

export function noticeLostSound(lab: Lab, { soundtrack }: Recording, output: string): void {
  if (soundtrack)
    lab.notice(`${output} does not get the sound of ${soundtrack.video.files[0].path}; a .mov or .mp4 file does`);
}
