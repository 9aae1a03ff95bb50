import type { PictureReader } from '../../codec/codec.js';
import { mapLimited } from '../../concurrency.js';
import { packViews } from '../../display/layout.js';
import { type CameraTrack, cameraAtFrame } from '../../geometry/camera.js';
import { ivPsnr } from '../../kernels/iv-psnr.js';
import { planePsnr } from '../../kernels/psnr.js';
import { type Picture, planeSizes } from '../../media/picture.js';
import { count } from '../../numbers.js';
import { type Renderer, sharedRenderer } from '../../synthesis/renderer.js';
import { type Handler, openPictures, putPicture, readPicture, type TaskContext } from './context.js';
import {
  type JudgeTask,
  type MeasureTask,
  type PackTask,
  type ReferenceInput,
  type RenderTask,
  shapeOf,
} from './task.js';

export async function eachFrame(
  references: ReferenceInput[],
  planes: number,
  context: TaskContext,
  work: (renderer: Renderer, frame: number) => void,
): Promise<void> {
  const readers = [];
  for (const { texture, depth, cameras } of references) {
    readers.push({
      texture: await openPictures(texture, context, planes),
      depth: await openPictures(depth, context),
      cameras,
    });
  }
  const shape = shapeOf(references[0].texture);
  const renderer = sharedRenderer(shape);
  for (let frame = 0; frame < shape.frames; frame++) {
    context.pulse();
    renderer.setReferences(
      readers.map(({ texture, depth, cameras }) => ({
        texture: texture(frame),
        depth: depth(frame)[0],
        camera: cameraAtFrame(cameras, frame),
      })),
    );
    work(renderer, frame);
  }
}

export const render: Handler<RenderTask> = async ({ references, targets, planes }, out, context) => {
  await eachFrame(references, planes, context, (renderer, frame) => {
    for (const [i, cameras] of targets.entries()) {
      const first = (frame * targets.length + i) * planes;
      renderer.lend(cameraAtFrame(cameras, frame), ({ data }, plane) => out.put(first + plane, data));
    }
  });
  return null;
};

export const measure: Handler<MeasureTask> = async ({ references, against, captured, metric }, _, context) => {
  const planes = metric === 'psnr' ? 1 : 3;
  const targets = against?.targets ?? [];
  const truths = against && (await context.open(against));
  const cameras: ((frame: number) => Picture)[] = [];
  for (const { texture } of captured) cameras.push(await openPictures(texture, context, planes));
  const sums = { rendered: targets.map(() => 0), captured: captured.map(() => 0) };
  let truth: Picture | undefined;
  await eachFrame(references, planes, context, (renderer, frame) => {
    const quality = (track: CameraTrack, wanted: Picture) => {
      const camera = cameraAtFrame(track, frame);
      return metric === 'psnr' ? renderer.psnr(camera, wanted[0]) : ivPsnr(renderer.render(camera), wanted);
    };
    for (let i = 0; truths && i < targets.length; i++) {
      truth = readPicture(
        truths,
        frame * targets.length + i,
        planeSizes(renderer.size, 'texture').slice(0, planes),
        planes,
        truth,
      );
      sums.rendered[i] += quality(targets[i], truth);
    }
    for (const [i, read] of cameras.entries()) sums.captured[i] += quality(captured[i].cameras, read(frame));
  });
  return sums;
};

export const judge: Handler<JudgeTask> = async ({ metric, decoded, source }, _, context) => {
  const [ours, truth] = [await openPictures(decoded, context), await openPictures(source, context)];
  const frames = count(shapeOf(source).frames).map((frame) => {
    context.pulse();
    const [a, b] = [ours(frame), truth(frame)];
    return metric === 'psnr' ? a.map((plane, i) => planePsnr(plane, b[i])) : [ivPsnr(a, b)];
  });
  return frames[0].map((__, plane) => frames.map((figures) => figures[plane]));
};

export async function openPacked(
  { views, layout, colour, siting }: PackTask,
  context: TaskContext,
): Promise<PictureReader> {
  const readers = await mapLimited(views, 1, (view) => openPictures(view, context));
  return (frame) =>
    packViews(
      readers.map((read) => read(frame)),
      layout,
      colour,
      siting,
    );
}

export const pack: Handler<PackTask> = async (task, out, context) => {
  const read = await openPacked(task, context);
  for (let frame = 0; frame < task.shape.frames; frame++) {
    context.pulse();
    putPicture(out, frame, read(frame));
  }
  return null;
};
