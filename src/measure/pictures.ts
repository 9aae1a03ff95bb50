/** The pictures of tasks, on the calling thread. */

import { setImmediate as breathe } from 'node:timers/promises';
import { collected, mapLimited, readAhead } from '../concurrency.js';
import { packViews } from '../display/layout.js';
import type { Engine } from '../engine/engine.js';
import { readPicture } from '../engine/tasks/context.js';
import { asRead, convertedPicture, type PicturesTask, placeInPick, planesOf, shapeOf } from '../engine/tasks/task.js';
import { withReader } from '../files/reader.js';
import { filePictures } from '../media/file-pictures.js';
import { FilePlane } from '../media/file-plane.js';
import { asBytes, type Picture, type Plane, pictureBytes, planeBytes, planeIn } from '../media/picture.js';
import type { StoredVideo } from '../media/video.js';
import { type FrameRange, isStored, type Video } from '../sequence/sequence.js';
import { streamSources } from './sources.js';

/** Takes a plane out of its file before that is closed. */
function loaded(plane: Plane, reuse?: Plane): Plane {
  if (!(plane instanceof FilePlane)) return plane;
  const bytes = reuse ? asBytes(reuse.data) : Buffer.allocUnsafeSlow(planeBytes(plane));
  plane.copyTo(bytes, 0);
  return planeIn(bytes, plane);
}

/** The memory of `reuse`, an earlier picture of the same video, may be used again. */
export async function fetchPicture(engine: Engine, given: PicturesTask, frame = 0, reuse?: Picture): Promise<Picture> {
  const task = asRead(given);
  if (task.kind === 'pack') {
    const views = await mapLimited(task.views, 1, (view) => fetchPicture(engine, view, frame));
    return packViews(views, task.layout, task.colour, task.siting, reuse);
  }
  if (task.kind === 'pick') {
    const [source, own] = placeInPick(task, frame);
    return fetchPicture(engine, task.sources[source], own, reuse);
  }
  if (task.kind === 'convert') return convertedPicture(await fetchPicture(engine, task.source, frame), task);
  if (task.kind !== 'read') {
    const sizes = planesOf(shapeOf(task));
    return engine.read(task, (entry) => readPicture(entry, frame, sizes, sizes.length, reuse));
  }
  // Lets a signal through, and fails if one has ended the run.
  await breathe();
  await engine.run(task);
  return withReader(task.video.files[0].path, (file) =>
    filePictures(task.video, file)(task.start + frame).map((plane, i) => loaded(plane, reuse?.[i])),
  );
}

/** Each picture is lent until the next is asked for. */
export async function* picturesOf(
  engine: Engine,
  tasks: Iterable<PicturesTask> | AsyncIterable<PicturesTask>,
): AsyncGenerator<Picture> {
  let picture: Picture | undefined;
  for await (const task of readAhead(tasks, engine.slots, (next) => engine.run(next))) {
    for (let frame = 0; frame < shapeOf(task).frames; frame++) {
      picture = await fetchPicture(engine, task, frame, picture);
      yield picture;
    }
  }
}

/** Frames are fetched in runs of about so many bytes, and at most so many. */
const CHUNK_BYTES = 16 << 20;
const MOST_FRAMES = 96;

/** A video's pictures over a range of frames. `reading` changes how its file is read, if it has one. */
export function framesOf(
  engine: Engine,
  video: Video,
  range: FrameRange,
  reading?: Partial<StoredVideo>,
): AsyncGenerator<Picture> {
  const changed = (own: Video): Video =>
    own.kind === 'picked' ? { ...own, video: changed(own.video) } : isStored(own) ? { ...own, ...reading } : own;
  const period = Math.min(MOST_FRAMES, Math.ceil(CHUNK_BYTES / pictureBytes(video, 'texture')));
  return picturesOf(engine, streamSources(engine, changed(video), range, period));
}

export async function pictureAt(engine: Engine, video: Video, start: number): Promise<Picture> {
  const [task] = await collected(streamSources(engine, video, { start, frames: 1 }, 1));
  return fetchPicture(engine, task);
}
