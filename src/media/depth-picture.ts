/** Depth in colours, from dark blue for far through green to yellow for near. */

import { count } from '../numbers.js';
import { type Colour, rgbMap, rgbToYuv } from './colour.js';
import { averageDown } from './convert.js';
import type { Picture, Plane } from './picture.js';
import { planeSizes } from './picture.js';

const STOPS = [
  [30, 10, 70],
  [40, 90, 170],
  [20, 165, 140],
  [150, 210, 60],
  [255, 240, 120],
];

/** R, G and B for each level. */
export const DEPTH_COLOURS = count(256).map((level) => {
  const place = (level * (STOPS.length - 1)) / 256;
  const [from, to] = STOPS.slice(Math.floor(place));
  return from.map((value, i) => value + (place % 1) * (to[i] - value));
});

export function colouredDepth({ width, height, data }: Plane<Uint8Array>, colour: Colour): Picture {
  const rgb = new Uint8Array(3 * data.length).map((_, i) => DEPTH_COLOURS[data[Math.floor(i / 3)]][i % 3]);
  const planes = rgbToYuv({ width, height, data: rgb }, rgbMap(8, colour));
  return planeSizes({ width, height }, 'texture').map((size, i) => averageDown(planes[i], size) as Plane);
}
