/** How a video is to be shown, beyond its samples. */
import { definedOnly } from '../objects.js';
import { type Colour, MATRIX_CODES } from './colour.js';

/** Colour primaries, transfer characteristics and matrix coefficients, as H.273 numbers them. */
export type ColourCodes = [number, number, number];
export const UNSPECIFIED_CODE = 2;

/** What spatial video says of its pair of cameras. */
export interface Spatial {
  /** Between the lenses, in millimetres. */
  baseline?: number;
  /** The horizontal field of view, in degrees. */
  fov?: number;
  /** How far a player shifts the eyes against each other, as a share of the width. */
  disparityAdjustment?: number;
}

export interface Presentation extends Spatial {
  colourCodes?: ColourCodes;
  /** The width of a sample, by its height. Absent if they are square. */
  pixelAspect?: [number, number];
  /** Quarter turns clockwise that a player gives the stored pictures. */
  turns?: number;
}

/** What a file says of two eyes in one picture. No such tag says whether they are squeezed. */
export interface PackingTag {
  layout: 'sbs' | 'tb';
  rightFirst: boolean;
}

const MATRIX_OF_CODE: Record<number, Colour['matrix']> = { 1: 'bt709', 5: 'bt601', 6: 'bt601', 9: 'bt2020' };
export const matrixOf = (codes?: ColourCodes): Colour['matrix'] => codes && MATRIX_OF_CODE[codes[2]];

/** The codes to tag a stream with. The matrix is that of its samples, whatever the input's was. */
export function codesOf({ matrix }: Colour = {}, given?: ColourCodes): ColourCodes | undefined {
  if (given && matrixOf(given) === matrix) return given;
  const [primaries = UNSPECIFIED_CODE, transfer = UNSPECIFIED_CODE] = given ?? [];
  return matrix || given ? [primaries, transfer, matrix ? MATRIX_CODES[matrix] : UNSPECIFIED_CODE] : undefined;
}

/** Without the keys that say nothing. */
export function tidyPresentation({ colourCodes, pixelAspect, turns, ...rest }: Presentation): Presentation {
  const all = {
    ...rest,
    colourCodes: colourCodes?.some((code) => code !== UNSPECIFIED_CODE) ? colourCodes : undefined,
    pixelAspect: pixelAspect?.every(Boolean) && pixelAspect[0] !== pixelAspect[1] ? pixelAspect : undefined,
    turns: turns || undefined,
  };
  return definedOnly(all);
}
