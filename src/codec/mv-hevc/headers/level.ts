/** The lowest level and tier whose limits a stream keeps (clause A.4). */

import type { Size } from '../../../media/picture.js';
import { firstExcess, keepsRate, type Level } from '../../common/level.js';
import type { PictureFormat } from './picture-format.js';
import { MONOCHROME } from './picture-format.js';

/** Tables A.8 and A.9. Each tier has its bit rate in kbit/s and its least compression ratio. */
const LEVELS: [level: number, samples: number, sampleRate: number, ...tiers: number[][]][] = [
  [30, 36_864, 552_960, [128, 2]],
  [60, 122_880, 3_686_400, [1500, 2]],
  [63, 245_760, 7_372_800, [3000, 2]],
  [90, 552_960, 16_588_800, [6000, 2]],
  [93, 983_040, 33_177_600, [10_000, 2]],
  [120, 2_228_224, 66_846_720, [12_000, 4], [30_000, 4]],
  [123, 2_228_224, 133_693_440, [20_000, 4], [50_000, 4]],
  [150, 8_912_896, 267_386_880, [25_000, 6], [100_000, 4]],
  [153, 8_912_896, 534_773_760, [40_000, 8], [160_000, 4]],
  [156, 8_912_896, 1_069_547_520, [60_000, 8], [240_000, 4]],
  [180, 35_651_584, 1_069_547_520, [60_000, 8], [240_000, 4]],
  [183, 35_651_584, 2_139_095_040, [120_000, 8], [480_000, 4]],
  [186, 35_651_584, 4_278_190_080, [240_000, 6], [800_000, 4]],
];
/** Level 8.5 has no limits, but only other profiles may state it. */
const HIGHEST: Level = { level: 186, highTier: true };
const MAX_FRAME_RATE = 300;
/** The coded picture buffer holds one second, but at level 1 this many kbit. */
const SMALLEST_BUFFER = 350;

/** MaxDpbSize: the smaller the pictures are for their level, the more of them fit. */
const bufferCapacity = (share: number) => (share <= 1 / 4 ? 16 : share <= 1 / 2 ? 12 : share <= 3 / 4 ? 8 : 6);

/** `layers` has the bytes of each layer's pictures, in decoding order. The limits hold for each layer. */
export function lowestLevel(
  { width, height, chromaFormat, bitDepths: [bits] = [8] }: Size & Partial<PictureFormat>,
  fps: number,
  bufferedPictures: number,
  layers: number[][],
): Level {
  // Table A.10: CpbVclFactor and FormatCapabilityFactor, by what a sample takes raw.
  const [rateFactor, formatFactor] = chromaFormat === MONOCHROME ? [bits / 12, bits / 8] : [1, (1.5 * bits) / 8];
  const size = width * height;
  let excess: string | undefined;
  for (const [level, samples, sampleRate, ...tiers] of LEVELS) {
    const tier = tiers.findIndex(([kbps, ratio]) => {
      const most = (picture: number) =>
        (formatFactor * (picture ? sampleRate / fps : Math.max(size, sampleRate / MAX_FRAME_RATE))) / ratio;
      return layers.every(
        (pictures) =>
          keepsRate(pictures, fps, rateFactor * kbps, rateFactor * Math.max(SMALLEST_BUFFER, kbps)) &&
          pictures.every((bytes, i) => bytes <= most(i)),
      );
    });
    const limits = {
      'picture size': size <= samples && Math.max(width, height) ** 2 <= 8 * samples,
      'frame rate': fps <= Math.min(MAX_FRAME_RATE, sampleRate / size),
      'number of buffered pictures': bufferedPictures <= bufferCapacity(size / samples),
      bitrate: tier >= 0,
    };
    excess = firstExcess(limits);
    if (!excess) return { level, highTier: tier > 0 };
  }
  return { ...HIGHEST, excess };
}
