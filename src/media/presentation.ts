/** How a video is to be shown, beyond its samples. */
import { count, greatestDivisor, leastBy } from '../numbers.js';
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

export const PROJECTIONS = [
  'equirectangular',
  'half-equirectangular',
  'fisheye',
  'parametric',
  'cubemap',
  'mesh',
] as const;

/** How pictures that are not rectilinear lie around the viewer. */
export interface Projection {
  kind: (typeof PROJECTIONS)[number];
  /** Of part of a sphere: the shares that are cut from its top, bottom, left and right. */
  bounds?: number[];
  /** Yaw, pitch and roll, in degrees. */
  pose?: number[];
  /** Of a cube map or a mesh: the body of its box in Google's Spherical Video V2, in base 64. */
  data?: string;
}

/** Where a chroma sample lies among its four luma samples, in the order of H.273's codes. */
export const SITINGS = ['left', 'center', 'topleft', 'top', 'bottomleft', 'bottom'] as const;
export type Siting = (typeof SITINGS)[number];

export interface Presentation extends Spatial {
  colourCodes?: ColourCodes;
  /** Absent if it is not known. */
  chromaSiting?: Siting;
  /**
   * For HDR, in the order and the units of SMPTE ST 2086: x and y of green, blue, red and white in 50,000ths, and then
   * the greatest and the least luminance in 10,000ths of a cd/m².
   */
  masteringDisplay?: number[];
  /** The brightest sample, and the brightest frame's mean, in cd/m². */
  lightLevels?: number[];
  /** Absent for rectilinear pictures. */
  projection?: Projection;
  /** The width of a sample, by its height. Absent if they are square. */
  pixelAspect?: [number, number];
  /** Quarter turns clockwise that a player gives the stored pictures. */
  turns?: number;
}

/** What a file says of two eyes in one picture. */
export interface PackingTag {
  layout: 'sbs' | 'tb';
  rightFirst: boolean;
  /** Few tags say this. */
  squeezed?: boolean;
}

const MATRIX_OF_CODE: Record<number, Colour['matrix']> = { 1: 'bt709', 5: 'bt601', 6: 'bt601', 9: 'bt2020' };
export const matrixOf = (codes?: ColourCodes): Colour['matrix'] => codes && MATRIX_OF_CODE[codes[2]];

/** The codes to tag a stream with. The matrix is that of its samples, whatever the input's was. */
export function codesOf({ matrix }: Colour = {}, given?: ColourCodes): ColourCodes | undefined {
  if (given && matrixOf(given) === matrix) return given;
  const [primaries = UNSPECIFIED_CODE, transfer = UNSPECIFIED_CODE] = given ?? [];
  return matrix || given ? [primaries, transfer, matrix ? MATRIX_CODES[matrix] : UNSPECIFIED_CODE] : undefined;
}

/** Streams have 16 bits for each term. */
const LARGEST_TERM = 65_535;

function tidyRatio([across, down]: [number, number]): [number, number] {
  const factor = Math.max(greatestDivisor(across, down), Math.max(across, down) / LARGEST_TERM);
  return [Math.round(across / factor) || 1, Math.round(down / factor) || 1];
}

/** From the top left luma sample, in luma samples: across and down. */
export const sitingOffsets = (siting: Siting): [number, number] => [
  siting.endsWith('left') ? 0 : 0.5,
  siting.startsWith('top') ? 0 : siting.startsWith('bottom') ? 1 : 0.5,
];

/** How pictures are shown once they have been given quarter turns clockwise. No code puts chroma on the right. */
export function turnedPresentation(presentation: Presentation, turns: number): Presentation {
  if (turns % 4 === 0) return presentation;
  const { pixelAspect, chromaSiting } = presentation;
  const [x, y] = count(turns % 4).reduce(
    ([across, down]) => [1 - down, across],
    sitingOffsets(chromaSiting ?? 'center'),
  );
  const distance = (siting: Siting) => Math.hypot(sitingOffsets(siting)[0] - x, sitingOffsets(siting)[1] - y);
  return {
    ...presentation,
    pixelAspect: pixelAspect && turns % 2 ? [pixelAspect[1], pixelAspect[0]] : pixelAspect,
    chromaSiting: chromaSiting && leastBy(SITINGS, distance),
  };
}

/** Half a sphere has a name of its own. `bounds` are in Google's units of 2⁻³². */
export function sphereWithin(bounds: number[]): Projection {
  const shares = bounds.map((bound) => Number((bound / 2 ** 32).toFixed(6)));
  const isHalf = shares.every((share, side) => Math.abs(share - (side < 2 ? 0 : 0.25)) < 0.002);
  return isHalf
    ? { kind: 'half-equirectangular' }
    : { kind: 'equirectangular', ...(shares.some(Boolean) && { bounds: shares }) };
}

/** Without the keys that say nothing. */
export function tidyPresentation({ colourCodes, pixelAspect, turns, ...rest }: Presentation): Presentation {
  const all = {
    ...rest,
    colourCodes: colourCodes?.some((code) => code !== UNSPECIFIED_CODE) ? colourCodes : undefined,
    pixelAspect: pixelAspect?.every(Boolean) && pixelAspect[0] !== pixelAspect[1] ? tidyRatio(pixelAspect) : undefined,
    turns: turns || undefined,
  };
  return definedOnly(all);
}
