import { createHash } from 'node:crypto';
import { probeContainer, readContainer } from '../../codec/ffmpeg/container.js';
import { InputError } from '../../errors.js';
import { readUncompressed } from '../../media/open-video.js';
import type { FrameHandler } from '../../media/video.js';
import { renderScene } from '../../sequence/scene/raycast.js';
import type { Video } from '../../sequence/sequence.js';
import type { EntryWriter } from '../cache/entry.js';
import { type Handler, putPicture, type TaskContext } from './context.js';
import type { IngestTask, ProbeTask, SourceTask } from './task.js';

export const probe: Handler<ProbeTask> = (task, _, context) =>
  probeContainer(context.ffmpeg(), task.file, task.component);

/** The source that holds period `index` of what `task` reads. */
export function sourceOf(task: IngestTask, index: number, digest: string): SourceTask {
  const { video, period } = task;
  const frames = Math.min(period, task.frames - index * period);
  const shape = { width: video.width, height: video.height, component: video.component, frames };
  return { kind: 'source', shape, digest, origin: { video, start: task.start + index * period } };
}

async function readFrames(
  video: Video,
  start: number,
  count: number,
  context: TaskContext,
  onFrame: FrameHandler,
): Promise<void> {
  const handle: FrameHandler = (index, picture) => {
    context.pulse();
    onFrame(index, picture);
  };
  if (video.kind === 'container') return readContainer(context.ffmpeg(), video, start, count, handle);
  if (video.kind !== 'scene') return readUncompressed(video, start, count, handle);
  for (let i = 0; i < count; i++) handle(i, renderScene(video, start + i));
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
