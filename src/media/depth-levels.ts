/** From stored depth of any kind to 8-bit levels that are linear in inverse distance. */

import { clamp, count } from '../numbers.js';
import type { Plane, SamplePlane, Size } from './picture.js';
import { FLOAT_BITS, type PixelFormat } from './pixel-format.js';

export const DEPTH_KINDS = ['inverse', 'distance', 'disparity'] as const;
export const TOP_LEVEL = 255;

/** Added to disparity in floats, which may be negative. */
export const DISPARITY_BIAS = 1024;
/** Sensors give this where they have no reading. */
const UNKNOWN_DISTANCE = 65_535;

/** A range of nearness: of the stored value for inverse depth and disparity, and of its reciprocal for distance. */
export type NearnessRange = [far: number, near: number];

export interface DepthLayout {
  depthKind?: (typeof DEPTH_KINDS)[number];
  /** A depth of 0 means "not known". For distance it always does. */
  zeroIsUnknown?: boolean;
  /** For distance: units of position for one stored unit. */
  depthUnit?: number;
  /** Disparity is stored with the opposite sign. */
  negated?: boolean;
  /** What becomes levels 0 and 255. Default: all that the format can hold. */
  levels?: NearnessRange;
}

/** The stored value of the near plane, for inverse depth. */
export const topValue = ({ bits }: PixelFormat): number => (bits === FLOAT_BITS ? 1 : 2 ** bits - 1);

/** Each sample's nearness, or NaN where it is not known. */
export function nearnessOf({ data }: SamplePlane, { depthKind, zeroIsUnknown, negated }: DepthLayout): Float32Array {
  const nearness = new Float32Array(data.length);
  const distance = depthKind === 'distance';
  const limit = distance && data instanceof Uint16Array ? UNKNOWN_DISTANCE : Number.POSITIVE_INFINITY;
  const bias = depthKind === 'disparity' && data instanceof Float32Array ? DISPARITY_BIAS : 0;
  for (let i = 0; i < data.length; i++) {
    const value = bias + (negated ? -data[i] : data[i]);
    const known = value < limit && value >= 0 && (data[i] !== 0 || !(distance || zeroIsUnknown));
    nearness[i] = !known ? Number.NaN : distance ? Math.min(1 / value, 1e30) : value;
  }
  return nearness;
}

/**
 * Unknown depth takes the farther of its two neighbours in the row, since most of it is occluded background.
 * A row with nothing known is the farthest there is.
 */
function fillUnknown(values: Float32Array, width: number): void {
  for (let row = 0; row < values.length; row += width) {
    for (let x = 0; x < width; x++) {
      const start = x;
      while (x < width && Number.isNaN(values[row + x])) x++;
      if (x === start) continue;
      const left = start ? values[row + start - 1] : Number.POSITIVE_INFINITY;
      values.fill(x - start === width ? 0 : Math.min(left, x < width ? values[row + x] : left), row + start, row + x);
    }
  }
}

/** Levels as floats, neither rounded nor clipped. */
export function exactDepthLevels(plane: SamplePlane, layout: DepthLayout & { format: PixelFormat }): Float32Array {
  const nearness = nearnessOf(plane, layout);
  fillUnknown(nearness, plane.width);
  const [far, near] = layout.levels ?? [0, topValue(layout.format)];
  return nearness.map((value) => ((value - far) * TOP_LEVEL) / (near - far));
}

export function toDepthLevels(plane: SamplePlane, layout: DepthLayout & { format: PixelFormat }): Plane {
  const { width, height, data } = plane;
  if (data instanceof Uint8Array && !layout.levels && !layout.zeroIsUnknown) return { width, height, data };
  const nearness = nearnessOf(plane, layout);
  fillUnknown(nearness, width);
  const [far, near] = layout.levels ?? [0, topValue(layout.format)];
  const factor = TOP_LEVEL / (near - far);
  const levels = new Uint8Array(nearness.length);
  for (let i = 0; i < levels.length; i++)
    levels[i] = Math.max(0, Math.min(TOP_LEVEL, (nearness[i] - far) * factor + 0.5));
  return { width, height, data: levels };
}

/** Levels further apart than this belong to different surfaces. */
const SURFACE_LEVELS = 10;

/** Each sample takes the surface of the nearest stored one, and is interpolated among the neighbours on that surface. */
export function enlargeDepth(plane: Plane, { width, height }: Size): Plane {
  if (plane.width === width && plane.height === height) return plane;
  const placesOf = (from: number, to: number) =>
    count(to).map((i) => {
      const place = clamp(((i + 0.5) * from) / to - 0.5, 0, from - 1);
      const nearest = Math.round(place);
      return { nearest, other: nearest + Math.sign(place - nearest), share: Math.abs(place - nearest) };
    });
  const [columns, rows] = [placesOf(plane.width, width), placesOf(plane.height, height)];
  const data = new Uint8Array(width * height);
  let i = 0;
  for (const y of rows) {
    const [near, far] = [y.nearest, y.other].map((row) => plane.data.subarray(row * plane.width));
    for (const x of columns) {
      const own = near[x.nearest];
      const pull = (level: number) => (Math.abs(level - own) <= SURFACE_LEVELS ? level - own : 0);
      const beyond = (1 - x.share) * pull(far[x.nearest]) + x.share * pull(far[x.other]);
      data[i++] = own + (1 - y.share) * x.share * pull(near[x.other]) + y.share * beyond + 0.5;
    }
  }
  return { width, height, data };
}
