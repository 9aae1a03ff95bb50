/** Our own codecs' look-ahead as a task, and its findings as an encoder takes them. */

import type { Guidance, PictureReader, ViewForecasts } from '../../codec/codec.js';
import { type AnalysisJob, analyseSegment } from '../../codec/common/analysis.js';
import { inCore } from '../../codec/common/core.js';
import { forecastRate } from '../../codec/common/rate-forecast.js';
import { standardOf } from '../../codec/standards.js';
import { mapLimited } from '../../concurrency.js';
import { type CameraTrack, reduceCamera } from '../../geometry/camera.js';
import { scalingOf } from '../../kernels/bit-depth.js';
import { isSameScale } from '../../kernels/scale.js';
import { bitsOf } from '../../media/picture.js';
import { codedFormat, reduce, type SegmentFormat } from '../../multiview/segment.js';
import { type Handler, openPictures, type TaskContext } from './context.js';
import { stopwatch } from './stopwatch.js';
import type { ForecastTask, Lineage } from './task.js';
import { type AnalyseTask, converted, type GuidanceInput, type InputTask, shapeOf } from './task.js';

const atCodedSize = (track: CameraTrack, { scale }: SegmentFormat): CameraTrack =>
  track.map(({ firstFrame, camera }) => ({ firstFrame, camera: reduceCamera(camera, scale) }));

/** The luma of a source, at the coded size and the bit depth of `format`. The usual downsampler is near enough for looking ahead. */
async function openLuma(source: InputTask, format: SegmentFormat, context: TaskContext): Promise<PictureReader> {
  const { component } = shapeOf(source);
  const read = await openPictures(converted(source, bitsOf(format), scalingOf(component)), context, 1);
  return (frame) => reduce(read(frame), { ...format, component, downsampler: undefined }, context.stages);
}

export const analyse: Handler<AnalyseTask> = async (
  { codec, format, source, next, base, keysOnly, disparity },
  out,
  context,
) => {
  const own = await openLuma(source, format, context);
  const following = next && (await openLuma(next, format, context));
  const job: AnalysisJob = {
    // Only luma is looked at, as if it were depth.
    ...{ ...codedFormat(format), component: 'depth', open: next !== undefined, keysOnly },
    read: (frame) => (following && frame === format.frames ? following(0) : own(frame)),
    base: base && (await openLuma(base, format, context)),
    disparity: disparity && {
      depth: await openLuma(disparity.depth, format, context),
      from: atCodedSize(disparity.from, format),
      to: atCodedSize(disparity.to, format),
    },
  };
  const seconds = stopwatch(codec);
  inCore(job, () =>
    analyseSegment(standardOf(codec.name), job, (frame, forecasts) => out.put(frame, forecasts), context.pulse),
  );
  return { seconds: seconds() };
};

export const forecast: Handler<ForecastTask> = async (task, _, context) => {
  const { codec, base } = task.own;
  // As depth, so that no pictures are opened for the temporal filter.
  const format = { ...task.own.format, component: 'depth' as const };
  const guidance = await openGuidance(task, format, context);
  return inCore(format, () => forecastRate(standardOf(codec.name), codedFormat(format), guidance, base !== undefined));
};

export async function openGuidance(
  { own, dependents, rendering, ...rest }: GuidanceInput,
  format: SegmentFormat,
  context: TaskContext,
  known?: InputTask,
): Promise<Guidance> {
  const readKnown = known && (await openLuma(known, format, context));
  async function openView({ own: task, dependents: heirs }: Lineage): Promise<ViewForecasts> {
    const entry = await context.open(task);
    const { width, height } = codedFormat(task.format);
    // The temporal filter looks for another view at no displacement, which holds only if this view has no reference.
    const comparable =
      !own.base &&
      dependents.some((heir) => heir.own === task) &&
      format.component === 'texture' &&
      isSameScale(task.format.scale, format.scale);
    const read = comparable ? await openPictures(task.source, context) : undefined;
    return {
      ...{ width, height, scale: task.format.scale, dependents: await mapLimited(heirs, 1, openView) },
      read: (frame) => entry.part(frame),
      pictures: read && ((frame) => reduce(read(frame), format, context.stages)),
    };
  }
  return {
    open: own.next !== undefined,
    own: await openView({ own, dependents }),
    ...rest,
    known: readKnown,
    rendering: rendering && {
      texture: await openLuma(rendering.texture, format, context),
      cameras: atCodedSize(rendering.cameras, format),
      neighbours: rendering.neighbours.map((track) => atCodedSize(track, format)),
    },
  };
}
