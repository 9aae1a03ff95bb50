/** What YUV samples mean, and the ways between meanings and to and from RGB. */

import { clamp, count, sum } from '../numbers.js';
import type { SamplePlane, Size } from './picture.js';

export const RANGES = ['limited', 'full'] as const;
export const MATRICES = ['bt601', 'bt709', 'bt2020'] as const;

/** A tag that is absent is not known. Where one is needed all the same, it is limited range, and `usualMatrix`. */
export interface Colour {
  range?: (typeof RANGES)[number];
  matrix?: (typeof MATRICES)[number];
  /** The range is not tagged, and is only what the stream's standard assumes. */
  assumed?: boolean;
}

/** matrix_coefficients, as H.264 and H.265 number them. */
export const MATRIX_CODES = { bt601: 6, bt709: 1, bt2020: 9 };

/** The shares of red and blue in luma. */
const SHARES = { bt601: [0.299, 0.114], bt709: [0.2126, 0.0722], bt2020: [0.2627, 0.0593] };

/** What players take untagged video for: BT.709 above standard definition. */
export const usualMatrix = ({ width, height }: Size): 'bt601' | 'bt709' =>
  width >= 1280 || height > 576 ? 'bt709' : 'bt601';

/** The tags by which a video becomes RGB. */
export const shownColour = ({ colour, ...size }: Size & { colour?: Colour }): Colour => ({
  ...colour,
  matrix: colour?.matrix ?? usualMatrix(size),
});

export const colourText = ({ range = 'limited', matrix = 'bt601' }: Colour): string =>
  `${range}-range ${matrix.replace('bt', 'BT.')}`;

/** The tags that say more than is assumed of an untagged file, if there are any. */
export function notableTags({ range, matrix }: Colour): Colour | undefined {
  return range === 'full' || matrix ? { ...(range === 'full' && { range }), ...(matrix && { matrix }) } : undefined;
}

/** `from` as `to` would have it. What either leaves open is left as it is. */
export function commonColour(from: Colour, to: Colour): Colour {
  return { range: from.range && (to.range ?? from.range), matrix: from.matrix && (to.matrix ?? from.matrix) };
}

export const sameColour = (a: Colour, b: Colour): boolean => a.range === b.range && a.matrix === b.matrix;

/** A map of three samples: each result is a row of `gains` on them, plus an offset. */
export interface ColourMap {
  gains: number[][];
  offsets: number[];
}

/** From RGB between 0 and 1 to YUV of `bits` bits. */
function encoding({ range, matrix = 'bt601' }: Colour, bits: number): ColourMap {
  const [red, blue] = SHARES[matrix];
  const luma = [red, 1 - red - blue, blue];
  const difference = (primary: number) =>
    luma.map((share, i) => (Number(i === primary) - share) / (2 * (1 - luma[primary])));
  const unit = 2 ** (bits - 8);
  const spans = range === 'full' ? [2 ** bits - 1, 2 ** bits - 1] : [219 * unit, 224 * unit];
  return {
    gains: [luma, difference(2), difference(0)].map((row, i) => row.map((gain) => gain * spans[Math.min(i, 1)])),
    offsets: [range === 'full' ? 0 : 16 * unit, 128 * unit, 128 * unit],
  };
}

function decoding({ range, matrix = 'bt601' }: Colour, bits: number): ColourMap {
  const [red, blue] = SHARES[matrix];
  const [toRed, toBlue, green] = [2 * (1 - red), 2 * (1 - blue), 1 - red - blue];
  const { gains, offsets } = encoding({ range, matrix }, bits);
  const spans = [sum(gains[0]), 2 * gains[1][2], 2 * gains[2][0]];
  const rows = [
    [1, 0, toRed],
    [1, (-blue * toBlue) / green, (-red * toRed) / green],
    [1, toBlue, 0],
  ].map((row) => row.map((gain, i) => gain / spans[i]));
  return { gains: rows, offsets: rows.map((row) => -sum(row.map((gain, i) => gain * offsets[i]))) };
}

const scaling = (factor: number): ColourMap => ({
  gains: count(3).map((i) => count(3).map((k) => (i === k ? factor : 0))),
  offsets: [0, 0, 0],
});

function chain(first: ColourMap, second: ColourMap): ColourMap {
  return {
    gains: second.gains.map((row) => count(3).map((k) => sum(row.map((gain, i) => gain * first.gains[i][k])))),
    offsets: second.gains.map((row, i) => second.offsets[i] + sum(row.map((gain, k) => gain * first.offsets[k]))),
  };
}

/** To YUV. */
export const rgbMap = (rgbBits: number, to: Colour, toBits = 8): ColourMap =>
  chain(scaling(1 / (2 ** rgbBits - 1)), encoding(to, toBits));

/** From YUV to RGB whose white is `top`. */
export const toRgbMap = (from: Colour, bits = 8, top = 255): ColourMap => chain(decoding(from, bits), scaling(top));

export const yuvMap = (from: Colour, fromBits: number, to: Colour, toBits: number): ColourMap =>
  chain(decoding(from, fromBits), encoding(to, toBits));

/** Gives 4:4:4 planes of `bits` bits. `step` is 4 where each pixel has an alpha too. */
export function rgbToYuv(
  { width, height, data: rgb }: Size & { data: ArrayLike<number> },
  { gains, offsets }: ColourMap,
  step = 3,
  bits = 8,
): SamplePlane[] {
  const top = 2 ** bits - 1;
  return gains.map(([r, g, b], plane) => {
    const data = new (bits > 8 ? Uint16Array : Uint8Array)(width * height);
    const offset = offsets[plane] + 0.5;
    for (let i = 0; i < data.length; i++)
      data[i] = Math.min(top, offset + r * rgb[step * i] + g * rgb[step * i + 1] + b * rgb[step * i + 2]);
    return { width, height, data };
  });
}

/** Maps YUV planes of any chroma format. Chroma never depends on luma, since grey stays grey. */
export function mapYuv(planes: SamplePlane[], { gains, offsets }: ColourMap, toBits: number): SamplePlane[] {
  const [luma, blue, red] = planes;
  return planes.map(({ width, height }, plane) => {
    const data = new (toBits > 8 ? Uint16Array : Uint8Array)(width * height);
    const [own, u, v] = gains[plane];
    const [across, down] = [Number(blue?.width < width), Number(blue?.height < height)];
    for (let y = 0, i = 0; y < height; y++) {
      for (let x = 0; x < width; x++, i++) {
        const at = (y >> down) * blue?.width + (x >> across);
        const value = (plane ? 0 : own * luma.data[i]) + (blue ? u * blue.data[at] + v * red.data[at] : 0);
        data[i] = clamp(Math.round(value + offsets[plane]), 0, 2 ** toBits - 1);
      }
    }
    return { width, height, data };
  });
}

/** The curve of IEC 61966-2-1, both ways, between 0 and 1. */
export const lightToSrgb = (light: number): number =>
  light <= 0.003_130_8 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055;
export const srgbToLight = (value: number): number =>
  value <= 0.040_45 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4;

/** From linear light to sRGB of 16 bits. What lies outside 0 to 1 is clipped. */
export function toSrgb({ data, ...size }: SamplePlane): SamplePlane {
  const coded = new Uint16Array(data.length);
  for (let i = 0; i < data.length; i++) coded[i] = 0.5 + 65_535 * lightToSrgb(clamp(data[i], 0, 1));
  return { ...size, data: coded };
}
