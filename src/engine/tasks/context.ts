import { isDeepStrictEqual } from 'node:util';
import type { Codec, CodecId, PictureReader } from '../../codec/codec.js';
import type { Ffmpeg } from '../../codec/ffmpeg/core/ffmpeg.js';
import { hevcInstants } from '../../codec/mv-hevc/decoder/hevc-file.js';
import { mapLimited } from '../../concurrency.js';
import { packViews } from '../../display/layout.js';
import type { FileRef } from '../../files/file-ref.js';
import type { FileReader } from '../../files/reader.js';
import { converting } from '../../media/convert.js';
import { asStored } from '../../media/eyes.js';
import { filePictures } from '../../media/file-pictures.js';
import type { Picture, PlaneFormat } from '../../media/picture.js';
import { asBytes, planeIn } from '../../media/picture.js';
import type { Stages } from '../../stages/running.js';
import type { Entry, EntryWriter } from '../cache/entry.js';
import type { ReadTask } from './task.js';
import {
  asRead,
  convertedPicture,
  type PicturesTask,
  placeInPick,
  planesOf,
  type ResultOf,
  shapeOf,
  type Task,
} from './task.js';

/** What a task may use while it runs. */
export interface TaskContext {
  /** An input's entry, made first if need be. It is closed when the task ends. */
  open<T extends Task>(task: T): Promise<Entry<ResultOf<T>>>;
  /** Opens a file until the task ends. */
  file(file: FileRef): FileReader;
  /** Starts the entry of another task that comes about on the way. */
  create(task?: Task): EntryWriter;
  commit(writer: EntryWriter, task: Task): void;
  ffmpeg(): Ffmpeg;
  codec(id: CodecId): Codec;
  stages: Stages;
  /** Tells the watchdog that work goes on. */
  pulse(): void;
}

export type Handler<T extends Task> = (task: T, out: EntryWriter, context: TaskContext) => Promise<ResultOf<T>>;

export function putPicture(out: EntryWriter, index: number, picture: Picture): void {
  for (const [plane, { data }] of picture.entries()) out.put(index * picture.length + plane, asBytes(data));
}

export function readPicture(
  entry: Entry,
  index: number,
  sizes: PlaneFormat[],
  planes = sizes.length,
  reuse?: Picture,
): Picture {
  return sizes
    .slice(0, planes)
    .map((size, plane) =>
      planeIn(entry.part(index * sizes.length + plane, reuse?.[plane] && asBytes(reuse[plane].data)), size),
    );
}

const areEyesOfOneFile = (views: PicturesTask[]): views is ReadTask[] =>
  views.every(
    (view) =>
      view.kind === 'read' &&
      isDeepStrictEqual(
        { ...view, video: { ...view.video, eye: 0 } },
        { ...views[0], video: { ...(views[0] as ReadTask).video, eye: 0 } },
      ),
  );

/** A reader for each of `eyes`, which differ from `task` in nothing else. Those of an HEVC file share one decoder. */
async function openEyes(
  task: ReadTask,
  context: Pick<TaskContext, 'file' | 'pulse'>,
  eyes = [task],
): Promise<PictureReader[]> {
  const { video, start, shape } = task;
  const file = context.file(video.files[0]);
  if (video.kind !== 'hevc')
    return eyes.map((eye) => filePictures(eye.video, file)).map((read) => (frame) => read(start + frame));
  const pictures: Picture[] = [];
  const convert = converting(video, (_, picture, eye) => {
    pictures[eye] = picture;
  });
  const instants = hevcInstants(asStored(video), file, { start, frames: shape.frames }, context.pulse);
  let decoded = 0;
  return eyes.map(({ video: { eye = 0 } }) => (frame) => {
    if (frame < decoded - 1) throw new Error('the frames of a stream were asked for out of order');
    for (; decoded <= frame; decoded++)
      for (const [layer, stored] of instants().entries()) convert(decoded, stored, layer);
    return pictures[eye];
  });
}

/** Gives a reader of the first `planes` planes of each frame. A picture is lent until the next is read. */
export async function openPictures(
  given: PicturesTask,
  context: Pick<TaskContext, 'open' | 'file' | 'pulse'>,
  planes?: number,
): Promise<PictureReader> {
  const task = asRead(given);
  if (task.kind === 'read') {
    const read = (await openEyes(task, context))[0];
    return (frame) => read(frame).slice(0, planes);
  }
  if (task.kind === 'pack') {
    const readers = areEyesOfOneFile(task.views)
      ? await openEyes(task.views[0], context, task.views)
      : await mapLimited(task.views, 1, (view) => openPictures(view, context));
    let packed: Picture | undefined;
    return (frame) => {
      const views = readers.map((read) => read(frame));
      packed = packViews(views, task.layout, task.colour, task.siting, packed);
      return packed.slice(0, planes);
    };
  }
  if (task.kind === 'pick') {
    const readers = await mapLimited(task.sources, 1, (source) => openPictures(source, context, planes));
    return (frame) => {
      const [source, own] = placeInPick(task, frame);
      return readers[source](own);
    };
  }
  if (task.kind === 'convert') {
    const read = await openPictures(task.source, context, task.toneMap ? undefined : planes);
    return (frame) => convertedPicture(read(frame), task).slice(0, planes);
  }
  const entry = await context.open(task);
  const sizes = planesOf(shapeOf(task));
  let last: Picture | undefined;
  return (frame) => {
    last = readPicture(entry, frame, sizes, planes, last);
    return last;
  };
}
