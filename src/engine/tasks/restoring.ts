/** The stages that run after decoding: an upsampler, and then a filter. An encoder first fits their parameters. */

import type { PictureReader } from '../../codec/codec.js';
import { mapLimited } from '../../concurrency.js';
import { cameraAtFrame } from '../../geometry/camera.js';
import { planePsnr } from '../../kernels/psnr.js';
import type { Picture } from '../../media/picture.js';
import { copyOfPlane, planeSizes, reframePicture } from '../../media/picture.js';
import { codedFormat, resamplingOf } from '../../multiview/segment.js';
import { count, distinct, sum } from '../../numbers.js';
import { definedOnly } from '../../objects.js';
import { KINDS } from '../../stages/kinds.js';
import type { DecodedView, Filter, FitSample, Resampler } from '../../stages/plugin.js';
import { stageOf } from '../../stages/running.js';
import { openUncropped } from './coding.js';
import type { Handler, TaskContext } from './context.js';
import { openPictures, putPicture } from './context.js';
import { stopwatch } from './stopwatch.js';
import type { PicturesTask, RestoredTask, RestoreTask, ViewInput } from './task.js';

/** The most frames of a period that a stage is fitted to. */
const FITTED_FRAMES = 6;

/** Spread over the period, and over the levels of a group of pictures. */
const fittedFrames = (frames: number) =>
  frames <= FITTED_FRAMES
    ? count(frames)
    : distinct(
        count(FITTED_FRAMES).map((i) => Math.min(frames - 1, Math.floor((i * frames) / FITTED_FRAMES) + (i % 4))),
      );

/** Unlike those of `openPictures`, its pictures are the caller's to keep. */
async function openToKeep(task: PicturesTask, context: TaskContext): Promise<PictureReader> {
  const read = await openPictures(task, context);
  return (frame) => read(frame).map(copyOfPlane);
}

async function openView({ id, texture, depth, cameras }: ViewInput, context: TaskContext) {
  const [readTexture, readDepth] = await mapLimited(
    [texture, depth],
    1,
    async (task) => task && openToKeep(task, context),
  );
  return (frame: number): DecodedView => ({
    id,
    ...definedOnly({ texture: readTexture?.(frame), depth: readDepth?.(frame)[0] }),
    ...(cameras.length > 0 && { camera: cameraAtFrame(cameras, frame) }),
  });
}

/** Gives the pictures that come out of a step, and its parameters. */
async function openStep(task: RestoreTask, index: number, input: PictureReader, context: TaskContext) {
  const { kind, ref, own, guide, others, parameters: stored } = task.steps[index];
  const { format } = task.decoded.segment;
  const stage = stageOf(context.stages, kind, ref);
  const [readOwn, ...readOthers] = await mapLimited([own, ...others], 1, (view) => openView(view, context));
  function pictureAt(frame: number): Picture {
    if (Number.isInteger(frame) && frame >= 0 && frame < format.frames) return input(frame);
    throw new RangeError(`this period has frames 0 to ${format.frames - 1}, and no frame ${frame}`);
  }
  function inputAt(frame: number): Omit<FitSample, 'original'> {
    context.pulse();
    const views = readOthers.map((read) => read(frame));
    const picture = input(frame);
    return {
      picture,
      context: {
        ...resamplingOf(format),
        plane: 0,
        ...{ frame, frames: format.frames, gop: format.gop, pictureAt },
        own: readOwn(frame),
        guide: views[guide ?? -1],
        others: views,
      },
    };
  }

  const kept = new Map<number, ReturnType<typeof inputAt>>();
  let parameters: Uint8Array = Buffer.from(stored ?? '', 'base64');
  if (task.source && stage.fit) {
    const original = await openToKeep(task.source, context);
    for (const frame of fittedFrames(format.frames)) kept.set(frame, inputAt(frame));
    const streams = [task.decoded, others[guide ?? -1]?.[format.component] ?? []].flat();
    const sizes = await mapLimited(streams, 1, async ({ segment }) => (await context.open(segment)).part(0).length);
    parameters = stage.fit(
      [...kept].map(([frame, sample]) => ({ ...sample, original: original(frame) })),
      { bytes: sum(sizes) },
    );
  }
  const sizes = planeSizes(format, format.component);
  function read(frame: number): Picture {
    const { picture, context: given } = kept.get(frame) ?? inputAt(frame);
    return picture.map((plane, i) => {
      const around = { ...given, plane: i, parameters };
      return KINDS[kind].role === 'up'
        ? (stage.run as Resampler)(plane, sizes[i], around)
        : (stage.run as Filter)(plane, around);
    });
  }
  return { read, parameters };
}

async function openInput({ decoded, steps }: RestoreTask, context: TaskContext): Promise<PictureReader> {
  if (KINDS[steps[0].kind].role !== 'up') return openToKeep(decoded, context);
  const read = (await openUncropped(decoded, context)) as PictureReader;
  return (frame) => reframePicture(read(frame), codedFormat(decoded.segment.format));
}

export const restore: Handler<RestoreTask> = async (task, out, context) => {
  const { format } = task.decoded.segment;
  let read = await openInput(task, context);
  const seconds = stopwatch();
  const parameters: string[] = [];
  for (const index of task.steps.keys()) {
    const step = await openStep(task, index, read, context);
    parameters.push(Buffer.from(step.parameters).toString('base64'));
    ({ read } = step);
  }
  const original = task.source && (await openPictures(task.source, context));
  const planes = planeSizes(format, format.component).map((): number[] => []);
  for (const frame of count(format.frames)) {
    const picture = read(frame);
    putPicture(out, frame, picture);
    for (const [i, plane] of (original?.(frame) ?? []).entries()) planes[i].push(planePsnr(picture[i], plane));
  }
  const [psnr, ...chroma] = planes;
  return { parameters, psnr, chroma, seconds: seconds() };
};

export const restored: Handler<RestoredTask> = async ({ pictures }, _, context) =>
  (await context.open(pictures)).result;
