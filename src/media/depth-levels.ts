/** From stored depth of any kind to 8-bit levels that are linear in inverse distance. */
import type { Plane } from './picture.js';
import { FLOAT_BITS, type PixelFormat } from './pixel-format.js';
import type { SamplePlane } from './samples.js';

export const DEPTH_KINDS = ['inverse', 'distance'] as const;
export const TOP_LEVEL = 255;

/** A range of nearness: of the stored value for inverse depth, and of its reciprocal for distance. */
export type NearnessRange = [far: number, near: number];

export interface DepthLayout {
  depthKind?: (typeof DEPTH_KINDS)[number];
  /** A depth of 0 means "not known". For distance it always does. */
  zeroIsUnknown?: boolean;
  /** What becomes levels 0 and 255. Default: all that the format can hold. */
  levels?: NearnessRange;
}

/** The stored value of the near plane, for inverse depth. */
export const topValue = ({ bits }: PixelFormat): number => (bits === FLOAT_BITS ? 1 : 2 ** bits - 1);

/** Each sample's nearness, or NaN where it is not known. */
export function nearnessOf({ data }: SamplePlane, { depthKind, zeroIsUnknown }: DepthLayout): Float32Array {
  const nearness = new Float32Array(data.length);
  const distance = depthKind === 'distance';
  for (let i = 0; i < data.length; i++) {
    const value = data[i];
    const known = value < Number.POSITIVE_INFINITY && (value > 0 || (value === 0 && !distance && !zeroIsUnknown));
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
