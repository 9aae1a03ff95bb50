/** Pictures as screens take them. Each result is lent: it lasts until the workspace is used again. */

import { type Colour, lightToSrgb, srgbToLight, toRgbMap } from '../media/colour.js';
import type { Picture } from '../media/picture.js';
import { count } from '../numbers.js';
import { LIGHT_BITS, MAP_BITS, MIX_BITS, PIXEL_BYTES } from './plain/rgba.js';
import { sharedWorkspace, type Workspace } from './workspace.js';

/** Dubois's least-squares projection for red and cyan glasses, in linear light: R, G and B from those of the left and the right eye. */
const RED_CYAN = [
  [0.437, 0.449, 0.164, -0.011, -0.032, -0.007],
  [-0.062, -0.062, -0.024, 0.377, 0.761, 0.009],
  [-0.048, -0.05, -0.017, -0.026, -0.093, 1.234],
];

const fixedPoint = (rows: number[][], bits: number) =>
  Int32Array.from(rows.flat(), (value) => Math.round(value * 2 ** bits));

/** The address of the pixels. */
function convert(picture: Picture, colour: Colour, space: Workspace): number {
  const [{ width, height }] = picture;
  const { gains, offsets } = toRgbMap(colour);
  const rows = gains.map((row, channel) => [...row, offsets[channel] + 0.5]);
  const table = space.put(fixedPoint(rows, MAP_BITS));
  const [luma, blue, red] = picture.map(({ data }) => space.put(data));
  const to = space.allocate(PIXEL_BYTES * width * height);
  space.kernels.toRgba(luma, blue, red, width, height, table, to);
  return to;
}

const lend = (space: Workspace, at: number, pixels: number) =>
  new Uint8ClampedArray(space.bytes.buffer as ArrayBuffer, at, PIXEL_BYTES * pixels);

/** From 4:2:0. */
export function pictureToRgba(
  picture: Picture,
  colour: Colour,
  space = sharedWorkspace(),
): Uint8ClampedArray<ArrayBuffer> {
  space.reset();
  return lend(space, convert(picture, colour, space), picture[0].data.length);
}

let mixing: { shares: Int32Array; curve: Uint8Array } | undefined;

/** Screens are taken to have sRGB's curve. */
function mixingTables() {
  const rows = count(6 * 256).map((row) => [
    ...RED_CYAN.map((gains) => gains[row >> 8] * srgbToLight((row & 255) / 255)),
    0,
  ]);
  const white = 2 ** LIGHT_BITS;
  const curve = Uint8Array.from(count(white + 1), (light) =>
    Math.round(255 * lightToSrgb(Math.min(1, (light + 0.5) / white))),
  );
  return { shares: fixedPoint(rows, MIX_BITS), curve };
}

export function anaglyphRgba(
  eyes: Picture[],
  colour: Colour,
  space = sharedWorkspace(),
): Uint8ClampedArray<ArrayBuffer> {
  space.reset();
  const pixels = eyes[0][0].data.length;
  const [left, right] = eyes.map((eye) => convert(eye, colour, space));
  mixing ??= mixingTables();
  const [table, curve, to] = [space.put(mixing.shares), space.put(mixing.curve), space.allocate(PIXEL_BYTES * pixels)];
  space.kernels.mixEyes(left, right, pixels, table, curve, to);
  return lend(space, to, pixels);
}
