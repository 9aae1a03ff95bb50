import { clamp, least, scaleQ15 } from './arithmetic.js';
import { byteAt, type int, sampleOf, setByte, setSample } from './machine.js';
import { FULL_DOUBT, SAME_SURFACE } from './tuning.js';

/** A neighbour's sample if it is no nearer than the hole's background, and else the hole's own. */
function backgroundAt(samples: int, nearness: int, other: int, own: int): int {
  return sampleOf(samples + (byteAt(nearness + other) <= byteAt(nearness + own) + SAME_SURFACE ? other : own));
}

/**
 * Carries the background into the holes that `fillHoles` has marked, from above and then from below. `shares` has, for
 * each of 16 marks, the 64ths that come from the row before.
 */
export function spreadBackground(
  samples: int,
  nearness: int,
  doubt: int,
  width: int,
  height: int,
  stride: int,
  shares: int,
): void {
  for (let n = 0; n < 2 * height; n++) {
    const y = n < height ? n : 2 * height - 1 - n;
    const before = clamp(n < height ? y - 1 : y + 1, 0, height - 1) * stride;
    for (let x = 0; x < width; x++) {
      const at = y * stride + x;
      const mark = byteAt(doubt + at) - FULL_DOUBT;
      if (mark <= 0) continue;
      if (n >= height) setByte(doubt + at, FULL_DOUBT);
      if (before === y * stride) continue;
      const left = backgroundAt(samples, nearness, before + clamp(x - 1, 0, width - 1), at);
      const right = backgroundAt(samples, nearness, before + clamp(x + 1, 0, width - 1), at);
      const carried = (((left + right + 1) >> 1) + backgroundAt(samples, nearness, before + x, at) + 1) >> 1;
      const own = sampleOf(samples + at);
      setSample(samples + at, own + scaleQ15(carried - own, byteAt(shares + least(mark, 15)) << 9));
    }
  }
}
