/** The tasks that estimate depth, and that measure its error. */

import { mapLimited } from '../../concurrency.js';
import { Estimator } from '../../estimation/estimator.js';
import { Matcher } from '../../estimation/matcher.js';
import { reversedColours, surveyPair } from '../../estimation/pair-survey.js';
import { surveyRig } from '../../estimation/rig-survey.js';
import { type Camera, cameraAtFrame } from '../../geometry/camera.js';
import { TOP_LEVEL } from '../../media/depth-levels.js';
import type { Picture } from '../../media/picture.js';
import { asBytes, peakOf } from '../../media/picture.js';
import { type Handler, openPictures, type TaskContext } from './context.js';
import {
  type DepthErrorTask,
  type EstimatedTask,
  type EstimateTask,
  type FrameInput,
  type MatchTask,
  shapeOf,
} from './task.js';

async function openFrame({ source, frame }: FrameInput, context: TaskContext): Promise<() => Picture> {
  const read = await openPictures(source, context);
  return () => read(frame);
}

export const match: Handler<MatchTask> = async ({ moments, pairs }, _, context) => {
  const readers = await mapLimited(moments, 1, (views) => mapLimited(views, 1, (view) => openFrame(view, context)));
  const camerasAt = (moment: number) =>
    moments[0][0].camera ? moments[moment].map(({ camera }) => camera as Camera) : undefined;
  const matcher = new Matcher();
  const surveys = pairs.map((pair) =>
    surveyPair(
      moments.length,
      (moment) => {
        context.pulse();
        return {
          textures: pair.map((view) => readers[moment][view]()),
          cameras: camerasAt(moment) && pair.map((view) => moments[moment][view].camera as Camera),
        };
      },
      matcher,
    ),
  );
  return surveyRig(surveys, shapeOf(moments[0][0].source), camerasAt(0), pairs);
};

export const estimate: Handler<EstimateTask> = async ({ preset, views, pairs, colours }, out, context) => {
  const estimator = new Estimator(
    preset,
    new Matcher(),
    shapeOf(views[0].texture).frames > 1 || Boolean(views[0].before),
  );
  const depthsOf = (textures: Picture[], frame: number) =>
    estimator.estimate(
      textures.map((texture, i) => ({
        texture,
        camera: cameraAtFrame(views[i].cameras, frame),
        neighbours: pairs.flatMap(([a, b], k) => {
          if (i === a) return { view: b, colours: colours[k] };
          return i === b ? { view: a, colours: reversedColours(colours[k]) } : [];
        }),
      })),
      context.pulse,
    );
  const before = await mapLimited(
    views.flatMap((view) => view.before ?? []),
    1,
    (input) => openFrame(input, context),
  );
  if (before.length)
    depthsOf(
      before.map((read) => read()),
      0,
    );
  const readers = await mapLimited(views, 1, ({ texture }) => openPictures(texture, context));
  for (let frame = 0; frame < shapeOf(views[0].texture).frames; frame++) {
    for (const [i, { data }] of depthsOf(
      readers.map((read) => read(frame)),
      frame,
    ).entries())
      out.put(frame * views.length + i, asBytes(data));
  }
  return null;
};

export const estimated: Handler<EstimatedTask> = async ({ shape, estimates, view, first }, out, context) => {
  let frame = -first;
  for (const task of estimates) {
    const entry = await context.open(task);
    for (let own = 0; own < shapeOf(task.views[0].texture).frames; own++, frame++)
      if (frame >= 0 && frame < shape.frames) out.put(frame, entry.part(own * task.views.length + view));
  }
  return null;
};

/** Distances that lie this many times beyond the far plane stand for the sky, and have no error. */
const SKY = 1000;

export const depthError: Handler<DepthErrorTask> = async (
  { decoded, distances, stored, levels: [far, near] },
  _,
  context,
) => {
  const [read, truths] = [await openPictures(decoded, context), await openPictures(distances, context)];
  const top = peakOf(shapeOf(decoded));
  const distanceAt = (share: number) => 1 / (far + share * (near - far));
  const distanceOf = Float64Array.from({ length: top + 1 }, (__, level) => 1 / (far + (level * (near - far)) / top));
  const limit = Math.min(distanceAt(0), distanceAt(1 / TOP_LEVEL)) * SKY;
  const sums = { samples: 0, absolute: 0, squared: 0 };
  for (let frame = 0; frame < shapeOf(decoded).frames; frame++) {
    context.pulse();
    const [{ width, height, data }] = read(frame);
    const truth = new Float32Array(new Uint8Array(truths(frame)[0].data).buffer);
    for (let y = 0, i = 0; y < stored.height; y++) {
      const row = Math.floor(((y + 0.5) * height) / stored.height) * width;
      for (let x = 0; x < stored.width; x++, i++) {
        if (!(truth[i] < limit)) continue;
        const error =
          Math.min(limit, distanceOf[data[row + Math.floor(((x + 0.5) * width) / stored.width)]]) - truth[i];
        sums.samples++;
        sums.absolute += Math.abs(error);
        sums.squared += error * error;
      }
    }
  }
  return sums;
};
