import type { Camera } from '../../geometry/camera.js';
import { type CameraTrack, cameraAtFrame, sizeSeenBy } from '../../geometry/camera.js';
import { latitudesOf } from '../../geometry/lens.js';
import { planePsnr, psnrOfError, squaredErrorOf } from '../../kernels/psnr.js';
import type { Plane } from '../../media/picture.js';
import { asBytes, copyOfPlane, formatOf, type Picture, peakOf, planeSizes } from '../../media/picture.js';
import { count } from '../../numbers.js';
import type { PreparedRenderer } from '../../stages/plugin.js';
import { prepareRenderer, stageOf } from '../../stages/running.js';
import { type Handler, openPictures, readPicture, type TaskContext } from './context.js';
import { type JudgeTask, type MeasureTask, type RenderTask, shapeOf } from './task.js';

export async function eachFrame(
  { references, planes, renderer }: Pick<RenderTask, 'references' | 'planes' | 'renderer'>,
  context: TaskContext,
  work: (renderer: PreparedRenderer, frame: number) => void,
): Promise<void> {
  const readers = [];
  for (const { texture, depth, known, cameras } of references) {
    readers.push({
      texture: await openPictures(texture, context, planes),
      depth: await openPictures(depth, context),
      known: known && (await openPictures(known, context)),
      cameras,
    });
  }
  for (let frame = 0; frame < shapeOf(references[0].texture).frames; frame++) {
    context.pulse();
    const given = readers.map(({ texture, depth, known, cameras }) => ({
      texture: texture(frame),
      depth: depth(frame)[0],
      ...(known && { known: known(frame)[0] }),
      camera: cameraAtFrame(cameras, frame),
    }));
    work(prepareRenderer(context.stages, renderer, given), frame);
  }
}

/** Hands over each plane of a view. It is valid only during that call. */
export function lendView(renderer: PreparedRenderer, target: Camera, use: (plane: Plane, index: number) => void): void {
  if (renderer.lend) renderer.lend(target, use);
  else renderer.render(target).forEach(use);
}

export const render: Handler<RenderTask> = async (task, out, context) => {
  const { targets, planes } = task;
  await eachFrame(task, context, (renderer, frame) => {
    for (const [i, cameras] of targets.entries()) {
      const first = (frame * targets.length + i) * planes;
      lendView(renderer, cameraAtFrame(cameras, frame), ({ data }, plane) => out.put(first + plane, asBytes(data)));
    }
  });
  return null;
};

export const measure: Handler<MeasureTask> = async (task, _, context) => {
  const { references, against, captured, metric, planes } = task;
  const { run } = stageOf(context.stages, 'metric', metric);
  const shape = shapeOf(references[0].texture);
  const sizesOf = ([{ camera }]: CameraTrack) =>
    planeSizes(formatOf(sizeSeenBy(camera, shape), shape), 'texture').slice(0, planes);
  const targets = against?.targets ?? [];
  const truths = against && (await context.open(against));
  const cameras: ((frame: number) => Picture)[] = [];
  for (const { texture } of captured) cameras.push(await openPictures(texture, context, planes));
  const sums = { rendered: targets.map(() => 0), captured: captured.map(() => 0) };
  let truth: Picture | undefined;
  await eachFrame(task, context, (renderer, frame) => {
    const quality = (track: CameraTrack, wanted: Picture) => {
      const camera = cameraAtFrame(track, frame);
      return (
        (metric === 'psnr' ? renderer.psnr?.(camera, wanted[0]) : undefined) ??
        run(renderer.render(camera), wanted, { latitudes: latitudesOf(camera, wanted[0].height) })
      );
    };
    for (let i = 0; truths && i < targets.length; i++) {
      truth = readPicture(
        truths,
        frame * targets.length + i,
        sizesOf(targets[i]),
        planes,
        targets[i][0].camera.size ? undefined : truth,
      );
      sums.rendered[i] += quality(targets[i], truth);
    }
    for (const [i, read] of cameras.entries()) sums.captured[i] += quality(captured[i].cameras, read(frame));
  });
  return sums;
};

/** Of the known samples alone. With none, there is no error. */
function knownPsnr(plane: Plane, truth: Plane, known: Plane): number {
  const [same, kept] = [copyOfPlane(plane), known.data];
  let samples = 0;
  for (let i = 0; i < kept.length; i++) {
    if (kept[i]) samples++;
    else same.data[i] = truth.data[i];
  }
  return psnrOfError(squaredErrorOf(same, truth), { width: samples || 1, height: 1 }, peakOf(plane));
}

export const judge: Handler<JudgeTask> = async ({ metric, decoded, source, known, latitudes }, _, context) => {
  const readKnown = known && (await openPictures(known, context));
  const [ours, truth] = [await openPictures(decoded, context), await openPictures(source, context)];
  const frames = count(shapeOf(source).frames).map((frame) => {
    context.pulse();
    const [a, b] = [ours(frame), truth(frame)];
    return metric === 'psnr'
      ? a.map((plane, i) => (readKnown ? knownPsnr(plane, b[i], readKnown(frame)[0]) : planePsnr(plane, b[i])))
      : [stageOf(context.stages, 'metric', metric).run(a, b, { latitudes })];
  });
  return frames[0].map((__, plane) => frames.map((figures) => figures[plane]));
};
