/** From stored depth of any kind to levels that are linear in inverse distance. */

import { clamp, count } from '../numbers.js';
import type { Plane, SamplePlane, Size, WholeSamples } from './picture.js';
import { bitsOf, formatOf, newPlane, peakOf } from './picture.js';
import { FLOAT_BITS, type PixelFormat } from './pixel-format.js';

export const DEPTH_KINDS = ['inverse', 'distance', 'disparity'] as const;
/** Of 8-bit depth. */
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
  /** What becomes the least and the greatest level. Default: all that the format can hold. */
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
  if (!(data instanceof Float32Array || distance || zeroIsUnknown || negated)) {
    nearness.set(data);
    return nearness;
  }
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

export function toDepthLevels(plane: SamplePlane, layout: DepthLayout & { format: PixelFormat }, bits = 8): Plane {
  const format = formatOf(plane, { bits });
  if (layout.format.bits === bits && !layout.levels && !layout.zeroIsUnknown)
    return { ...format, data: plane.data as WholeSamples };
  const isPlain = !mayBeUnknown(layout) && !layout.negated;
  const nearness = isPlain ? plane.data : nearnessOf(plane, layout);
  if (!isPlain) fillUnknown(nearness as Float32Array, plane.width);
  const [far, near] = layout.levels ?? [0, topValue(layout.format)];
  const [result, top] = [newPlane(format), peakOf(format)];
  const [factor, levels] = [top / (near - far), result.data];
  for (let i = 0; i < levels.length; i++) {
    const level = (nearness[i] - far) * factor + 0.5;
    levels[i] = level >= top ? top : Math.max(0, level | 0);
  }
  return result;
}

/** Whether a kind of depth has a value for "not known". */
export const mayBeUnknown = ({ depthKind, zeroIsUnknown, format }: DepthLayout & { format: PixelFormat }): boolean =>
  depthKind === 'distance' || Boolean(zeroIsUnknown) || format.bits === FLOAT_BITS;

/** 255 where the nearest stored sample is known, and else 0. */
export function knownSamples(plane: SamplePlane, layout: DepthLayout, { width, height }: Size): Plane {
  const [nearness, known] = [nearnessOf(plane, layout), newPlane({ width, height })];
  const columns = count(width).map((x) => Math.floor(((x + 0.5) * plane.width) / width));
  for (let y = 0, i = 0; y < height; y++) {
    const row = Math.floor(((y + 0.5) * plane.height) / height) * plane.width;
    for (let x = 0; x < width; x++) known.data[i++] = Number.isNaN(nearness[row + columns[x]]) ? 0 : 255;
  }
  return known;
}

/** Depth whose unknown samples are filled from the known ones, whatever they held. */
export function refilled(depth: Plane, known: Plane): Plane {
  const [values, result] = [new Float32Array(depth.data), newPlane(depth)];
  for (let i = 0; i < values.length; i++) if (!known.data[i]) values[i] = Number.NaN;
  fillUnknown(values, depth.width);
  result.data.set(values);
  return result;
}

/** Depth for a file in which 0 is unknown. A known sample of that level moves one nearer. */
export function withZeroForUnknown(depth: Plane, known: Plane): Plane {
  const result = newPlane(depth);
  for (let i = 0; i < known.data.length; i++) if (known.data[i]) result.data[i] = depth.data[i] || 1;
  return result;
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
  const result = newPlane(formatOf({ width, height }, plane));
  const [{ data }, surface] = [result, SURFACE_LEVELS << (bitsOf(plane) - 8)];
  let i = 0;
  for (const y of rows) {
    const [near, far] = [y.nearest, y.other].map((row) => plane.data.subarray(row * plane.width));
    for (const x of columns) {
      const own = near[x.nearest];
      const pull = (level: number) => (Math.abs(level - own) <= surface ? level - own : 0);
      const beyond = (1 - x.share) * pull(far[x.nearest]) + x.share * pull(far[x.other]);
      data[i++] = own + (1 - y.share) * x.share * pull(near[x.other]) + y.share * beyond + 0.5;
    }
  }
  return result;
}
