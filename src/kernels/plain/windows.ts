// Which hypotheses a pixel has costs for. See `WINDOW`.
import { byteAt, type int } from './machine.js';
import { WINDOW } from './matching.js';

/** The hypothesis of a pixel's `place`th cost. */
export function hypothesisAt(windows: int, pixel: int, place: int): int {
  if (!windows) return place;
  return place < WINDOW ? byteAt(windows + 2 * pixel) + place : byteAt(windows + 2 * pixel + 1) + place - WINDOW;
}

/** The other way round, or -1 if the pixel has no cost for it. */
export function placeIn(windows: int, pixel: int, hypothesis: int): int {
  if (!windows) return hypothesis;
  for (let run = 0; run < 2; run++) {
    const place = hypothesis - byteAt(windows + 2 * pixel + run);
    if (place >= 0 && place < WINDOW) return run * WINDOW + place;
  }
  return -1;
}
