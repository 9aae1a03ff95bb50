import { byteNear, clamp, distance, least } from './arithmetic.js';
import { byteAt, type int, quotient, setByte } from './machine.js';
import { RECORD_BYTES, RECORD_LUMA, RECORD_MARK, RECORD_SLOPES } from './matching.js';

/**
 * Writes each pixel's record, from four planes of one size. The census says which of the eight neighbours are no
 * brighter, at a distance of one and of two.
 */
export function describePixels(
  luma: int,
  blue: int,
  red: int,
  marks: int,
  width: int,
  height: int,
  features: int,
  _padded: int,
  _stride: int,
  _block: int,
): void {
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const at = y * width + x;
      const record = features + RECORD_BYTES * at;
      for (let reach = 1; reach <= 2; reach++) {
        let bits = 0;
        for (let k = 0; k < 9; k++) {
          const other = byteNear(
            luma,
            x + reach * ((k % 3) - 1),
            y + reach * (quotient(k, 3) - 1),
            width,
            height,
            width,
          );
          if (k !== 4) bits = 2 * bits + (other <= byteAt(luma + at) ? 1 : 0);
        }
        setByte(record + reach - 1, bits);
      }
      setByte(record + RECORD_LUMA, byteAt(luma + at));
      setByte(record + RECORD_LUMA + 1, byteAt(blue + at));
      setByte(record + RECORD_LUMA + 2, byteAt(red + at));
      for (let dy = 0; dy <= 1; dy++) {
        const slope =
          byteNear(luma, x + 1 - dy, y + dy, width, height, width) -
          byteNear(luma, x - 1 + dy, y - dy, width, height, width);
        setByte(record + RECORD_SLOPES + dy, clamp(128 + slope, 0, 255));
      }
      setByte(record + RECORD_MARK, byteAt(marks + at));
    }
  }
}

/** For `count` pixels, one of 16 `costs` by how much each differs in colour from the pixel `step` further on. */
export function edgeCosts(luma: int, blue: int, red: int, count: int, step: int, costs: int, to: int): void {
  for (let at = 0; at < count; at++) {
    const chroma =
      distance(byteAt(blue + at), byteAt(blue + at + step)) + distance(byteAt(red + at), byteAt(red + at + step));
    const gap = (((distance(byteAt(luma + at), byteAt(luma + at + step)) + 1) >> 1) + chroma + 1) >> 1;
    setByte(to + at, byteAt(costs + least(gap, 15)));
  }
}
