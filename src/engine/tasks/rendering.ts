import { cameraAtFrame } from '../../geometry/camera.js';
import type { Picture } from '../../media/picture.js';
import { type Renderer, sharedRenderer } from '../../synthesis/renderer.js';
import { type Handler, openPictures, putPicture, readPicture, type TaskContext } from './context.js';
import { type MeasureTask, type ReferenceInput, type RenderTask, shapeOf } from './task.js';

async function eachFrame(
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
    for (const [i, cameras] of targets.entries())
      putPicture(out, frame * targets.length + i, renderer.render(cameraAtFrame(cameras, frame)));
  });
  return null;
};

export const measure: Handler<MeasureTask> = async ({ references, against, captured }, _, context) => {
  const targets = against?.targets ?? [];
  const truths = against && (await context.open(against));
  const cameras: ((frame: number) => Picture)[] = [];
  for (const { texture } of captured) cameras.push(await openPictures(texture, context, 1));
  const sums = { rendered: targets.map(() => 0), captured: captured.map(() => 0) };
  let truth: Picture | undefined;
  await eachFrame(references, 1, context, (renderer, frame) => {
    for (let i = 0; truths && i < targets.length; i++) {
      truth = readPicture(truths, frame * targets.length + i, [renderer.size], 1, truth);
      sums.rendered[i] += renderer.psnr(cameraAtFrame(targets[i], frame), truth[0]);
    }
    for (const [i, read] of cameras.entries())
      sums.captured[i] += renderer.psnr(cameraAtFrame(captured[i].cameras, frame), read(frame)[0]);
  });
  return sums;
};
