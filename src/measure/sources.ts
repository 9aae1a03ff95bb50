import type { Engine } from '../engine/engine.js';
import { readPicture } from '../engine/tasks/context.js';
import { sourceOf } from '../engine/tasks/input.js';
import { type IngestTask, type PicturesTask, type SourceTask, shapeOf } from '../engine/tasks/task.js';
import { type Picture, planeSizes } from '../media/picture.js';
import { periodsOf } from '../multiview/scheme.js';
import type { Video } from '../sequence/sequence.js';

/** Reads a video into the cache, and gives the task that stands for each period of it. */
export async function sourcesOf(
  engine: Engine,
  video: Video,
  range: { start: number; frames: number },
  period: number,
): Promise<SourceTask[]> {
  // A compressed stream is best read once from its start; anything else splits freely.
  const runs = periodsOf(range.frames, video.kind === 'container' ? range.frames : period);
  const sources = runs.map(async ({ start, frames }) => {
    const task: IngestTask = { kind: 'ingest', video, start: range.start + start, frames, period };
    return (await engine.run(task)).digests.map((digest, i) => sourceOf(task, i, digest));
  });
  return (await Promise.all(sources)).flat();
}

/** One picture of a task, on the calling thread. */
export function fetchPicture(engine: Engine, task: PicturesTask, frame = 0): Promise<Picture> {
  const shape = shapeOf(task);
  return engine.read(task, (entry) => readPicture(entry, frame, planeSizes(shape, shape.component)));
}
