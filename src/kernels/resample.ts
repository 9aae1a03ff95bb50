import { InputError } from '../errors.js';
import { halfSize, type Plane, type Size, sizeText } from '../media/picture.js';
import { DOWN_TAPS, normalizeTaps, UP_TAPS } from './filters.js';
import { sharedWorkspace, strideFor, type Workspace } from './workspace.js';

function filter(direction: 'down' | 'up', plane: Plane, full: Size, taps: readonly number[], space: Workspace): Plane {
  const integers = normalizeTaps(taps, direction);
  const shift = Math.log2(integers.reduce((sum, tap) => sum + tap));
  const size = direction === 'up' ? full : halfSize(full);
  space.reset();
  const from = space.put(plane.data);
  const to = space.allocate(size.width * size.height);
  const table = space.put(Int32Array.from(integers));
  const sums = space.allocate(4 * plane.width + 160, 128);
  space.kernels[`${direction}sample`](from, full.width, full.height, to, table, integers.length, shift, sums);
  return space.take(to, size);
}

function filterDepth(kernel: 'halveDepth' | 'doubleDepth', plane: Plane, full: Size, space: Workspace): Plane {
  const size = kernel === 'doubleDepth' ? full : halfSize(full);
  const stride = strideFor(plane.width);
  space.reset();
  const from = space.put(plane.data);
  const to = space.allocate(size.width * size.height);
  const rows = space.allocate(2 * stride, 16);
  space.kernels[kernel](from, full.width, full.height, to, rows, stride);
  return space.take(to, size);
}

function checkHalf(plane: Plane, size: Size): Size {
  const half = halfSize(size);
  if (half.width === plane.width && half.height === plane.height) return size;
  throw new InputError(`a ${sizeText(plane)} plane is not half of ${sizeText(size)}`);
}

/** Halves a plane of texture, rounding odd sizes up. The taps `[1]` decimate. */
export function downsample(plane: Plane, taps = DOWN_TAPS, space = sharedWorkspace()): Plane {
  return filter('down', plane, plane, taps, space);
}

/** Brings a halved plane of texture back to `size`. */
export function upsample(plane: Plane, size: Size, taps = UP_TAPS, space = sharedWorkspace()): Plane {
  return filter('up', plane, checkHalf(plane, size), taps, space);
}

export function downsampleDepth(plane: Plane, space = sharedWorkspace()): Plane {
  return filterDepth('halveDepth', plane, plane, space);
}

export function upsampleDepth(plane: Plane, size: Size, space = sharedWorkspace()): Plane {
  return filterDepth('doubleDepth', plane, checkHalf(plane, size), space);
}
