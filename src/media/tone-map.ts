/** HDR pictures for ordinary screens. The curves are those of ITU-R BT.2100, and white is that of BT.2408. */

import { clamp, count } from '../numbers.js';
import type { Colour } from './colour.js';
import { lightToSrgb, rgbMap, rgbToYuv, toRgbMap } from './colour.js';
import { averageDown } from './convert.js';
import type { Picture, Plane } from './picture.js';
import { bitsOf, planeSizes } from './picture.js';
import type { Presentation } from './presentation.js';

export interface ToneMap {
  transfer: 'pq' | 'hlg';
  colour: Colour;
  /** Whether the primaries are BT.2020's, and not BT.709's. */
  wide: boolean;
  /** The brightest light, in cd/m². */
  peak: number;
}

export const TONE_MAPPED: Colour = { matrix: 'bt709' };

const TRANSFERS: Record<number, ToneMap['transfer']> = { 16: 'pq', 18: 'hlg' };
const BT2020_PRIMARIES = 9;
/** In cd/m². */
const [REFERENCE_WHITE, USUAL_PEAK] = [203, 1000];
/** Light up to this share of the screen's white is kept as it is. */
const KNEE = 0.5;
const STEPS = 4095;
/** Linear BT.2020 as BT.709, from BT.2407. */
const TO_BT709 = [1.6605, -0.5876, -0.0728, -0.1246, 1.1329, -0.0083, -0.0182, -0.1006, 1.1187];
const UNCHANGED = [1, 0, 0, 0, 1, 0, 0, 0, 1];

/** Undefined unless the pictures are HDR. */
export function toneMapOf(
  { colourCodes, lightLevels, masteringDisplay }: Presentation,
  colour: Colour,
): ToneMap | undefined {
  const transfer = colourCodes && TRANSFERS[colourCodes[1]];
  if (!transfer) return undefined;
  const stated = transfer === 'pq' ? lightLevels?.[0] || (masteringDisplay?.[8] ?? 0) / 10_000 : 0;
  return {
    transfer,
    colour,
    wide: colourCodes[0] === BT2020_PRIMARIES,
    peak: Math.max(REFERENCE_WHITE, stated || USUAL_PEAK),
  };
}

/** From a signal of 0 to 1: PQ gives cd/m², and HLG the scene's light from 0 to 1. */
const LIGHT = {
  pq(signal: number) {
    const root = signal ** (32 / 2523);
    return 10_000 * (Math.max(0, root - 107 / 128) / (2413 / 128 - (2392 / 128) * root)) ** (8192 / 1305);
  },
  hlg: (signal: number) =>
    signal <= 0.5 ? (signal * signal) / 3 : (Math.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12,
};

/** R, G and B at full size, each from 0 to `STEPS`. */
function signalsOf([luma, blue, red]: Picture, colour: Colour): Uint16Array[] {
  const { gains, offsets } = toRgbMap(colour, bitsOf(luma), STEPS);
  return gains.map(([own, u, v], channel) => {
    const signal = new Uint16Array(luma.data.length);
    for (let y = 0, i = 0; y < luma.height; y++) {
      for (let x = 0; x < luma.width; x++, i++) {
        const at = (y >> 1) * blue.width + (x >> 1);
        signal[i] = clamp(own * luma.data[i] + u * blue.data[at] + v * red.data[at] + offsets[channel] + 0.5, 0, STEPS);
      }
    }
    return signal;
  });
}

/** Gives 8-bit BT.709. Light above the knee is squeezed so that the peak becomes white, and each pixel keeps its hue. */
export function toneMapped(picture: Picture, { transfer, colour, wide, peak }: ToneMap): Picture {
  const [{ width, height }] = picture;
  const signals = signalsOf(picture, colour);
  const light = Float32Array.from(count(STEPS + 1), (step) => LIGHT[transfer](step / STEPS));
  const shown = Uint16Array.from(count(4 * STEPS + 1), (step) => 65_535 * lightToSrgb(step / (4 * STEPS)));
  const [matrix, top] = [wide ? TO_BT709 : UNCHANGED, (peak / REFERENCE_WHITE - KNEE) / (1 - KNEE)];
  const rgb = new Uint16Array(3 * width * height);
  for (let i = 0; i < width * height; i++) {
    const [r, g, b] = [light[signals[0][i]], light[signals[1][i]], light[signals[2][i]]];
    const gain = (transfer === 'hlg' ? peak * (0.2627 * r + 0.678 * g + 0.0593 * b) ** 0.2 : 1) / REFERENCE_WHITE;
    const red = gain * (matrix[0] * r + matrix[1] * g + matrix[2] * b);
    const green = gain * (matrix[3] * r + matrix[4] * g + matrix[5] * b);
    const blue = gain * (matrix[6] * r + matrix[7] * g + matrix[8] * b);
    const most = Math.max(red, green, blue);
    const over = Math.min(top, (most - KNEE) / (1 - KNEE));
    const share =
      4 * STEPS * (over > 0 ? (KNEE + ((1 - KNEE) * over * (1 + over / (top * top))) / (1 + over)) / most : 1);
    rgb[3 * i] = shown[Math.round(share * Math.max(0, red))];
    rgb[3 * i + 1] = shown[Math.round(share * Math.max(0, green))];
    rgb[3 * i + 2] = shown[Math.round(share * Math.max(0, blue))];
  }
  const planes = rgbToYuv({ width, height, data: rgb }, rgbMap(16, TONE_MAPPED));
  return planeSizes({ width, height }, 'texture').map((size, i) => averageDown(planes[i], size) as Plane);
}
