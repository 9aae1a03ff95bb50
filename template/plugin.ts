// A plug-in for mvdlab. docs/plugins.md in the mvdlab package describes every kind of stage.
import type { AnyPlane, Plugin, Size, StageContext } from 'mvdlab';
import { weight } from './filter.js';

/** Makes `count` samples for each row of `plane` from the four around each, and writes the rows as columns. */
function enlargeAndTurn({ width, height, data, bits = 8 }: AnyPlane, count: number, ratio: number): AnyPlane {
  const turned = bits > 8 ? new Uint16Array(count * height) : new Uint8Array(count * height);
  for (let x = 0; x < count; x++) {
    // Sample i of the small picture lies on sample i · ratio of the large one.
    const first = Math.floor(x / ratio);
    const taps = [0, 1, 2, 3].map((tap) => weight(tap, x / ratio - first));
    const places = [0, 1, 2, 3].map((tap) => Math.min(Math.max(first - 1 + tap, 0), width - 1));
    for (let y = 0; y < height; y++) {
      let sum = 32;
      for (let tap = 0; tap < 4; tap++) sum += taps[tap] * data[y * width + places[tap]];
      turned[x * height + y] = Math.min(Math.max(sum >> 6, 0), (1 << bits) - 1);
    }
  }
  return { width: height, height: count, data: turned, bits };
}

/** Called for each plane of each reduced picture. It goes across, and then down. */
function upsample(plane: AnyPlane, size: Size, { scale: [across, down] }: StageContext): AnyPlane {
  return enlargeAndTurn(enlargeAndTurn(plane, size.width, across), size.height, down);
}

export default {
  upsamplers: {
    // `run` defines the result. At 8 bits, the kernel takes its place for as long as it gives the same.
    example: { run: upsample, kernel: './kernel.as.ts' },
  },
} satisfies Plugin;
