/** By how much a picture is reduced for coding. */
import { parseDecimal } from '../files/text.js';
import type { Size } from '../media/picture.js';

export type Ratios = readonly [across: number, down: number];

/** As options and results have it: one ratio for both directions, or two as in `2x1`. */
export type Scale = number | `${string}x${string}`;

export const MAX_RATIO = 4;
export const FULL: Ratios = [1, 1];
export const HALF: Ratios = [2, 2];

function parseRatio(text: string): number {
  const [above, below = 1, ...more] = text.split('/').map(parseDecimal);
  return more.length ? Number.NaN : above / below;
}

/** From a number, or text such as `1.5`, `4/3` or `2x1`. Undefined unless both ratios lie from 1 to `MAX_RATIO`. */
export function parseScale(scale: number | string): Ratios | undefined {
  const [across, down = across, ...more] = typeof scale === 'number' ? [scale] : scale.split(/[x×]/i).map(parseRatio);
  const isValid = !more.length && [across, down].every((ratio) => ratio >= 1 && ratio <= MAX_RATIO);
  return isValid ? [across, down] : undefined;
}

export const ratiosOf = (scale: Scale): Ratios => parseScale(scale) as Ratios;

/** A fraction where a decimal would not end. */
function ratioText(ratio: number): string {
  const below = [3, 6, 7, 9, 11, 12].find((divisor) => Math.round(ratio * divisor) / divisor === ratio);
  return below && String(ratio).length > 6 ? `${Math.round(ratio * below)}/${below}` : String(ratio);
}

export const scaleOf = ([across, down]: Ratios): Scale =>
  across === down ? across : `${ratioText(across)}x${ratioText(down)}`;

export const scaleText = (scale: Scale): string => (typeof scale === 'number' ? ratioText(scale) : scale);

export const isSameScale = (a: Ratios, b: Ratios): boolean => a[0] === b[0] && a[1] === b[1];

/** Rounded up. The margin keeps a quotient that should be whole from being taken for more. */
export function reducedSize({ width, height }: Size, [across, down]: Ratios): Size {
  return { width: Math.ceil(width / across - 1e-9), height: Math.ceil(height / down - 1e-9) };
}
