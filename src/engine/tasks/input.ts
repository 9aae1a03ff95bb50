import { createHash, type Hash } from 'node:crypto';
import { readContainer } from '../../codec/ffmpeg/container.js';
import { probeContainer } from '../../codec/ffmpeg/container-probe.js';
import { remuxSound } from '../../codec/ffmpeg/remux.js';
import { readHeifViews } from '../../codec/mv-hevc/decoder/heif-file.js';
import { probeHevc, readHevc } from '../../codec/mv-hevc/decoder/hevc-file.js';
import { InputError } from '../../errors.js';
import { bitsRead, checkSamples, converting } from '../../media/convert.js';
import { DepthSurveyor } from '../../media/depth-survey.js';
import { asStored } from '../../media/eyes.js';
import { readUncompressed } from '../../media/open-video.js';
import { formatOf } from '../../media/picture.js';
import type { StoredFrameHandler } from '../../media/samples.js';
import { thumbnailOf } from '../../media/thumbnail.js';
import type { EyeFrameHandler, StoredVideo } from '../../media/video.js';
import { renderScene } from '../../sequence/scene/raycast.js';
import type { InputVideo } from '../../sequence/sequence.js';
import type { EntryWriter } from '../cache/entry.js';
import { type Handler, openPictures, putPicture, type TaskContext } from './context.js';
import { openDemuxed } from './demux.js';
import type {
  IndexTask,
  IngestTask,
  ProbeTask,
  Reading,
  RemuxTask,
  Shape,
  SourceTask,
  SurveyTask,
  ThumbnailsTask,
} from './task.js';
import { shapeOf } from './task.js';

export const probe: Handler<ProbeTask> = (task, _, context) => probeContainer(context.ffmpeg(), task);

export const index: Handler<IndexTask> = async ({ file, track, demuxed }, _, context) =>
  probeHevc(file, track, demuxed && (await openDemuxed(demuxed, context)));

export const remux: Handler<RemuxTask> = async (task, out, context) => {
  const positions: number[] = [];
  let first = 0;
  const outcome = await remuxSound(context.ffmpeg(), task, () => {
    first = positions.length;
    const file = {
      size: 0,
      write(bytes: Uint8Array, position: number) {
        out.put(positions.push(position) - 1, bytes);
        file.size = Math.max(file.size, position + bytes.length);
      },
    };
    return file;
  });
  return outcome ? { positions, first, ...outcome } : null;
};

export function shapeOfVideo(video: InputVideo, frames: number): Shape {
  const { width, height, component } = video;
  if (video.kind === 'scene') return { width, height, component, frames };
  return { ...formatOf(video, { bits: bitsRead(video) }), component, frames, format: video.toFormat };
}

/** The source that holds the first period of `origin`. */
export function sourceOf(origin: SourceTask['origin'], digest: string): SourceTask {
  return { kind: 'source', shape: shapeOfVideo(origin.video, Math.min(origin.period, origin.frames)), digest, origin };
}

async function readStored(
  whole: StoredVideo,
  { start, frames, seek }: Pick<Reading, 'start' | 'frames' | 'seek'>,
  context: TaskContext,
  onFrame: StoredFrameHandler,
): Promise<void> {
  const video = asStored(whole);
  const handle: StoredFrameHandler = (...frame) => {
    context.pulse();
    onFrame(...frame);
  };
  if (video.kind === 'heif') return void (await readHeifViews(video, start, frames, handle, context.pulse));
  if (video.kind === 'hevc') {
    const stream = video.demuxed
      ? await openDemuxed({ kind: 'demux', file: video.files[0], track: video.track }, context)
      : undefined;
    return readHevc(video, start, frames, handle, context.pulse, stream);
  }
  return video.kind === 'container'
    ? readContainer(context.ffmpeg(), video, start, frames, handle, seek)
    : readUncompressed(video, start, frames, handle);
}

export const survey: Handler<SurveyTask> = async ({ video, start, frames }, _, context) => {
  const surveyor = new DepthSurveyor(video);
  await readStored(video, { start, frames }, context, (__, [plane], layer) => {
    if (layer) return;
    checkSamples(plane, video.format, video.files[0].path);
    surveyor.add(plane);
  });
  return surveyor.result();
};

async function readFrames(reading: Reading, context: TaskContext, onFrame: EyeFrameHandler): Promise<void> {
  const { video, start, frames } = reading;
  if (video.kind !== 'scene') return readStored(video, reading, context, converting(video, onFrame));
  for (let i = 0; i < frames; i++) {
    context.pulse();
    onFrame(i, renderScene(video, start + i), 0);
  }
}

export const thumbnails: Handler<ThumbnailsTask> = async ({ source: pictures }, out, context) => {
  const read = await openPictures(pictures, context, 1);
  for (let frame = 0; frame < shapeOf(pictures).frames; frame++) out.put(frame, thumbnailOf(read(frame)[0]));
  return null;
};

/** Hashes each period of each eye, and stores those that are kept. `own` takes the first period of one eye. */
async function record(
  reading: Reading,
  context: TaskContext,
  own?: { eye: number; out: EntryWriter },
): Promise<string[][]> {
  const { frames, period, keep } = reading;
  const digests: string[][] = [];
  const current: { hash: Hash; out?: EntryWriter; small?: EntryWriter }[] = [];
  const hasThumbnails = !own && reading.video.component === 'texture' && frames > 1;
  await readFrames(reading, context, (frame, picture, eye) => {
    const isOwn = eye === own?.eye && frame < period;
    if (frame % period === 0)
      current[eye] = {
        hash: createHash('sha256'),
        out: isOwn ? own.out : frame < keep ? context.create() : undefined,
        small: hasThumbnails ? context.create() : undefined,
      };
    const { hash, out, small } = current[eye];
    if (out) putPicture(out, frame % period, picture);
    small?.put(frame % period, thumbnailOf(picture[0]));
    for (const { data } of picture) hash.update(data);
    if ((frame + 1) % period && frame + 1 < frames) return;
    const digest = hash.digest('hex');
    digests[eye] ??= [];
    digests[eye][Math.floor(frame / period)] = digest;
    const made = sourceOf({ ...reading, frames: 1 + (frame % period), eye }, digest);
    if (out && !isOwn) context.commit(out, made);
    if (small) context.commit(small, { kind: 'thumbnails', source: made });
  });
  return digests;
}

export const ingest: Handler<IngestTask> = async (task, _, context) => ({ digests: await record(task, context) });

/** Runs only when `ingest` did not store the entry, or it is gone. The periods after it come along. */
export const source: Handler<SourceTask> = async ({ origin, digest }, out, context) => {
  const { video, eye } = origin;
  if ((await record(origin, context, { eye, out }))[eye][0] === digest) return null;
  throw new InputError(
    `${video.kind === 'scene' ? 'the scene' : video.files[0].path}: it changed while it was in use; run again`,
  );
};
