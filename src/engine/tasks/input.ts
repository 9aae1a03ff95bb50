import { createHash } from 'node:crypto';
import { readContainer } from '../../codec/ffmpeg/container.js';
import { probeContainer } from '../../codec/ffmpeg/container-probe.js';
import { InputError } from '../../errors.js';
import { checkSamples, converting } from '../../media/convert.js';
import { DepthSurveyor } from '../../media/depth-survey.js';
import { readUncompressed } from '../../media/open-video.js';
import type { StoredFrameHandler } from '../../media/samples.js';
import type { FrameHandler, StoredVideo } from '../../media/video.js';
import { renderScene } from '../../sequence/scene/raycast.js';
import type { Video } from '../../sequence/sequence.js';
import type { EntryWriter } from '../cache/entry.js';
import { type Handler, putPicture, type TaskContext } from './context.js';
import type { IngestTask, ProbeTask, SourceTask, SurveyTask } from './task.js';

export const probe: Handler<ProbeTask> = (task, _, context) => probeContainer(context.ffmpeg(), task);

/** The source that holds period `index` of what `task` reads. */
export function sourceOf(task: IngestTask, index: number, digest: string): SourceTask {
  const { video, period } = task;
  const frames = Math.min(period, task.frames - index * period);
  const shape = { width: video.width, height: video.height, component: video.component, frames };
  return { kind: 'source', shape, digest, origin: { video, start: task.start + index * period } };
}

function readStored(
  video: StoredVideo,
  start: number,
  count: number,
  context: TaskContext,
  onFrame: StoredFrameHandler,
): Promise<void> {
  const handle: StoredFrameHandler = (index, planes) => {
    context.pulse();
    onFrame(index, planes);
  };
  return video.kind === 'container'
    ? readContainer(context.ffmpeg(), video, start, count, handle)
    : readUncompressed(video, start, count, handle);
}

export const survey: Handler<SurveyTask> = async ({ video, start, frames }, _, context) => {
  const surveyor = new DepthSurveyor(video);
  await readStored(video, start, frames, context, (__, [plane]) => {
    checkSamples(plane, video.format, video.files[0].path);
    surveyor.add(plane);
  });
  return surveyor.result();
};

export async function readFrames(
  video: Video,
  start: number,
  count: number,
  context: TaskContext,
  onFrame: FrameHandler,
): Promise<void> {
  if (video.kind !== 'scene') return readStored(video, start, count, context, converting(video, onFrame));
  for (let i = 0; i < count; i++) {
    context.pulse();
    onFrame(i, renderScene(video, start + i));
  }
}

/** Stores pictures, and hashes their samples. */
function recorder(out: EntryWriter) {
  const hash = createHash('sha256');
  const add: FrameHandler = (index, picture) => {
    putPicture(out, index, picture);
    for (const { data } of picture) hash.update(data);
  };
  return { out, add, digest: () => hash.digest('hex') };
}

export const ingest: Handler<IngestTask> = async (task, _, context) => {
  const digests: string[] = [];
  let current: ReturnType<typeof recorder> | undefined;
  await readFrames(task.video, task.start, task.frames, context, (index, picture) => {
    current ??= recorder(context.create());
    current.add(index % task.period, picture);
    if ((index + 1) % task.period && index + 1 < task.frames) return;
    const digest = current.digest();
    context.commit(current.out, sourceOf(task, digests.length, digest));
    digests.push(digest);
    current = undefined;
  });
  return { digests };
};

/** Runs only when the entry that `ingest` made is gone. */
export const source: Handler<SourceTask> = async ({ origin: { video, start }, shape, digest }, out, context) => {
  const record = recorder(out);
  await readFrames(video, start, shape.frames, context, record.add);
  if (record.digest() === digest) return null;
  throw new InputError(
    `${video.kind === 'scene' ? 'the scene' : video.files[0].path}: it changed while it was in use; run again`,
  );
};
