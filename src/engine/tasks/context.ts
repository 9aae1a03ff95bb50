import type { Codec, CodecId, PictureReader } from '../../codec/codec.js';
import type { Ffmpeg } from '../../codec/ffmpeg/core/ffmpeg.js';
import { mapLimited } from '../../concurrency.js';
import type { FileReader } from '../../files/reader.js';
import { filePictures } from '../../media/file-pictures.js';
import type { Picture, PlaneFormat } from '../../media/picture.js';
import { asBytes, planeIn } from '../../media/picture.js';
import type { Stages } from '../../stages/running.js';
import type { Entry, EntryWriter } from '../cache/entry.js';
import {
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
  file(path: string): FileReader;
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

/** Gives a reader of the first `planes` planes of each frame. A picture is lent until the next is read. */
export async function openPictures(
  task: PicturesTask,
  context: Pick<TaskContext, 'open' | 'file'>,
  planes?: number,
): Promise<PictureReader> {
  if (task.kind === 'read') {
    const read = filePictures(task.video, context.file(task.video.files[0].path));
    return (frame) => read(task.start + frame).slice(0, planes);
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
