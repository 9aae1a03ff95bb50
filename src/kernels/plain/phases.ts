import { clipSample, distance, sampleNear } from './arithmetic.js';
import { type int, setSample } from './machine.js';

/** HEVC's luma filters at -1/4, 0, +1/4 and +1/2 of a sample, over the samples -3 to +4. */
// biome-ignore format: a table
const TAPS: int[] = [
   1, -5,  17, 58, -10,   4, -1,  0,
   0,  0,   0, 64,   0,   0,  0,  0,
  -1,  4, -10, 58,  17,  -5,  1,  0,
  -1,  4, -11, 40,  40, -11,  4, -1,
];

/** Four rows, one for each phase, for every row from -1 to height + 1. */
export function quarterPhases(from: int, width: int, height: int, phases: int, stride: int, _row: int): void {
  for (let y = -1; y < height + 2; y++) {
    for (let phase = 0; phase < 4; phase++) {
      for (let x = 0; x < width; x++) {
        let sum = 32;
        for (let k = 0; k < 8; k++) sum += TAPS[8 * phase + k] * sampleNear(from, x + k - 3, y, width, height, width);
        setSample(phases + (4 * (y + 1) + phase) * stride + x, clipSample(sum >> 6));
      }
    }
  }
}

/** `quarterPhases` by linear interpolation, which is enough for chroma. */
export function linearPhases(from: int, width: int, height: int, phases: int, stride: int, _row: int): void {
  for (let y = -1; y < height + 2; y++) {
    for (let phase = 0; phase < 4; phase++) {
      const share = distance(phase, 1);
      for (let x = 0; x < width; x++) {
        const own = sampleNear(from, x, y, width, height, width);
        const other = sampleNear(from, phase > 0 ? x + 1 : x - 1, y, width, height, width);
        setSample(phases + (4 * (y + 1) + phase) * stride + x, ((4 - share) * own + share * other + 2) >> 2);
      }
    }
  }
}
