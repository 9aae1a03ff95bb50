/** The pictures of tasks, on the calling thread. */

import { setImmediate as breathe } from 'node:timers/promises';
import { readAhead } from '../concurrency.js';
import type { Engine } from '../engine/engine.js';
import { readPicture } from '../engine/tasks/context.js';
import { type PicturesTask, placeInPick, planesOf, shapeOf } from '../engine/tasks/task.js';
import { withReader } from '../files/reader.js';
import { filePictures } from '../media/file-pictures.js';
import { FilePlane } from '../media/file-plane.js';
import type { Picture, Plane } from '../media/picture.js';

/** Takes a plane out of its file before that is closed. */
function loaded(plane: Plane, reuse?: Plane): Plane {
  if (!(plane instanceof FilePlane)) return plane;
  const { width, height } = plane;
  const data = reuse?.data ?? Buffer.allocUnsafeSlow(width * height);
  plane.copyTo(data, 0);
  return { width, height, data };
}

/** The memory of `reuse`, an earlier picture of the same video, may be used again. */
export async function fetchPicture(engine: Engine, task: PicturesTask, frame = 0, reuse?: Picture): Promise<Picture> {
  if (task.kind === 'pick') {
    const [source, own] = placeInPick(task, frame);
    return fetchPicture(engine, task.sources[source], own, reuse);
  }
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
