/** A segment is one intra period of one component of one view. These are its pictures' ways in and out. */

import { capabilitiesOf } from '../codec/capabilities.js';
import type { StreamFormat } from '../codec/codec.js';
import type { CameraTrack } from '../geometry/camera.js';
import { type Camera, depthScale, inverseDepth, projection, rayMatrix, sizeOfView } from '../geometry/camera.js';
import type { Resampling } from '../kernels/resample.js';
import { decimateTexture, enlargeDepth, enlargeTexture } from '../kernels/resample.js';
import { reducedSize } from '../kernels/scale.js';
import type { Colour } from '../media/colour.js';
import type { Size } from '../media/picture.js';
import { formatOf, newPlane, type Picture, type Plane, peakOf, planeSizes } from '../media/picture.js';
import { clamp, count } from '../numbers.js';
import { definedOnly } from '../objects.js';
import type { StageRef } from '../stages/kinds.js';
import { kindOf } from '../stages/kinds.js';
import type { Downsampler } from '../stages/plugin.js';
import type { Stages } from '../stages/running.js';
import { stageOf } from '../stages/running.js';
import { sharedRenderer } from '../synthesis/renderer.js';
import type { Stream } from './graph.js';
import { isReduced } from './graph.js';
import type { Scheme } from './scheme.js';

/** The size is the full one. */
export interface SegmentFormat extends StreamFormat, Resampling, Pick<Stream, 'referenceFilter'> {
  downsampler?: StageRef;
  /** It is predicted, and other streams are predicted from it in turn. */
  passedOn?: boolean;
}

/** What all streams of a file have in common. */
export interface CodedVideoFormat extends Size {
  fps: number;
  colour?: Colour;
  scheme: Pick<Scheme, 'codec' | 'preset' | 'gop' | 'intraPeriod'>;
  /** Their cameras say if they have sizes of their own. */
  views: { coded: boolean; cameras: CameraTrack }[];
}

/** Holds only what matters to a segment, so that schemes share whichever segments they can in the cache. */
export function segmentFormat(video: CodedVideoFormat, stream: Stream, frames: number): SegmentFormat {
  const [{ fps, colour, scheme }, { width, height }] = [video, sizeOfView(video, stream.view)];
  const { component, scale, downTaps, upTaps, referenceFilter } = stream;
  return {
    ...{ width, height, component, frames, fps, preset: scheme.preset, gop: scheme.gop, scale },
    ...(stream.bitDepth > 8 && { bits: stream.bitDepth }),
    ...(component === 'texture' && colour && { colour }),
    ...(capabilitiesOf(scheme.codec).openGroups && { intraPeriod: scheme.intraPeriod }),
    ...definedOnly({ downTaps, upTaps, referenceFilter, downsampler: stream.stages?.down }),
  };
}

export const codedFormat = (format: SegmentFormat): StreamFormat => ({
  ...format,
  ...reducedSize(format, format.scale),
});

export const resamplingOf = ({ scale, downTaps, upTaps }: SegmentFormat): Resampling => ({ scale, downTaps, upTaps });

function resampled(picture: Picture, size: Size, format: SegmentFormat, resample: Downsampler): Picture {
  if (!isReduced(format)) return picture;
  const sizes = planeSizes(formatOf(size, {}), format.component);
  return picture.map((plane, i) => resample(plane, sizes[i], { ...resamplingOf(format), plane: i }));
}

export const reduce = (picture: Picture, format: SegmentFormat, stages: Stages): Picture =>
  resampled(
    picture,
    codedFormat(format),
    format,
    stageOf(stages, kindOf(format.component, 'down'), format.downsampler).run as Downsampler,
  );

/** By the usual upsampler, whatever the stream's own is. Other views are predicted from this, and stages are given it. */
export const enlarge = (picture: Picture, format: SegmentFormat): Picture =>
  resampled(picture, format, format, format.component === 'depth' ? enlargeDepth : enlargeTexture);

/** Another view's full-size picture at this segment's coded size. */
export const reduceReference = (picture: Picture, format: SegmentFormat, stages: Stages): Picture =>
  format.referenceFilter
    ? resampled(picture, codedFormat(format), format, decimateTexture)
    : reduce(picture, format, stages);

/** Full-size luma, interpolated and then decimated, for each quarter-sample phase of this segment's coded size. */
export const quarterSamples = (luma: Plane, format: SegmentFormat): Plane[] =>
  count(16).map((phase) => decimateTexture(luma, codedFormat(format), format, [(phase & 3) / 4, (phase >> 2) / 4]));

/** A reference's picture, of texture or of depth, as the dependent view's camera would see it. */
export function warpReference(picture: Picture, depth: Plane, from: Camera, to: Camera): Picture {
  const texture = picture.length === 1 ? [inDepthRangeOf(picture[0], from, to)] : picture;
  return sharedRenderer(depth)
    .setReferences([{ texture, depth, camera: from }], { alongRows: true })
    .render(to);
}

/** Restates each depth value as the other camera would measure the same point. */
function inDepthRangeOf(plane: Plane, from: Camera, to: Camera): Plane {
  const [px, py, p1, pw] = projection(from, to)[2];
  const [sx, sy, s1] = depthScale(from);
  const top = peakOf(plane);
  const levels = Float64Array.from({ length: top + 1 }, (_, value) => inverseDepth(from, (255 * value) / top));
  // World depth is the same number from every viewpoint.
  const world = to.depthAxis === 'world' ? rayMatrix(from)[2] : undefined;
  const result = newPlane(plane);
  const bytes = new Uint8ClampedArray(result.data.buffer);
  for (let y = 0, i = 0; y < plane.height; y++) {
    for (let x = 0; x < plane.width; x++, i++) {
      const own = levels[plane.data[i]] * (sx * x + sy * y + s1);
      const other =
        own /
        (world ? world[0] * x + world[1] * y + world[2] + from.position[2] * own : px * x + py * y + p1 + pw * own);
      const level = (top * (other - 1 / to.zFar)) / (1 / to.zNear - 1 / to.zFar);
      // Stored 8-bit files depend on how a clamped array rounds.
      if (top > 255) result.data[i] = clamp(Math.round(level), 0, top);
      else bytes[i] = level;
    }
  }
  return result;
}
