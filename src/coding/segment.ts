/** A segment is one intra period of one component of one view. These are its pictures' ways in and out. */
import type { StreamFormat } from '../codec/codec.js';
import type { Camera } from '../geometry/camera.js';
import { downsample, downsampleDepth, upsample, upsampleDepth } from '../kernels/resample.js';
import { halfSize, type Picture, type Plane, planeSizes } from '../media/picture.js';
import { sharedRenderer } from '../synthesis/renderer.js';

/** The size is the full one. */
export interface SegmentFormat extends StreamFormat {
  scale: 1 | 2;
  downTaps?: number[];
  upTaps?: number[];
  /** The inter-view reference is reduced with no low-pass filter. */
  decimateReference?: boolean;
}

export function codedFormat(format: SegmentFormat): StreamFormat {
  return format.scale === 2 ? { ...format, ...halfSize(format) } : format;
}

export function reduce(picture: Picture, { scale, component, downTaps }: SegmentFormat): Picture {
  if (scale === 1) return picture;
  return picture.map((plane) => (component === 'depth' ? downsampleDepth(plane) : downsample(plane, downTaps)));
}

export function enlarge(picture: Picture, format: SegmentFormat): Picture {
  if (format.scale === 1) return picture;
  const sizes = planeSizes(format, format.component);
  return picture.map((plane, i) => (format.component === 'depth' ? upsampleDepth(plane, sizes[i]) : upsample(plane, sizes[i], format.upTaps)));
}

export function reduceReference(picture: Picture, format: SegmentFormat): Picture {
  return reduce(picture, format.decimateReference ? { ...format, downTaps: [1] } : format);
}

/** The base view's picture, of texture or of depth, as the dependent view's camera would see it. */
export function warpReference(picture: Picture, depth: Plane, from: Camera, to: Camera): Picture {
  const texture = picture.length === 1 ? [inDepthRangeOf(picture[0], from, to)] : picture;
  return sharedRenderer(depth).setReferences([{ texture, depth, camera: from }]).render(to);
}

/** Restates depth values in another camera's range. */
function inDepthRangeOf(plane: Plane, from: Camera, to: Camera): Plane {
  const levels = Uint8ClampedArray.from({ length: 256 }, (_, value) => {
    const inverse = (value / 255) * (1 / from.zNear - 1 / from.zFar) + 1 / from.zFar;
    return (255 * (inverse - 1 / to.zFar)) / (1 / to.zNear - 1 / to.zFar);
  });
  return { ...plane, data: plane.data.map((value) => levels[value]) };
}
