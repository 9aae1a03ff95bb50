import { byteAt, type int, intAt, setByte } from './machine.js';

export const PIXEL_BYTES: int = 4;
export const OPAQUE: int = 255;
/** Bits after the point in the table of `toRgba`, whose sums have 32 bits. */
export const MAP_BITS: int = 20;
/** Bits after the point in the shares of light that `mixEyes` adds up, and in the index of its curve. */
export const MIX_BITS: int = 20;
export const LIGHT_BITS: int = 14;
/** A row of its table has the shares of R, G and B, and a fourth number that fills a vector. */
export const SHARE_BYTES: int = 16;

function within(value: int, most: int): int {
  if (value < 0) return 0;
  if (value > most) return most;
  return value;
}

/** From 4:2:0. For each of R, G and B, `table` has the factors of Y, U and V, and an offset that also rounds. */
export function toRgba(luma: int, blue: int, red: int, width: int, height: int, table: int, to: int): void {
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const own = y * width + x;
      const chroma = (y >> 1) * ((width + 1) >> 1) + (x >> 1);
      for (let channel = 0; channel < 3; channel++) {
        const row = table + 16 * channel;
        const tint = intAt(row + 4) * byteAt(blue + chroma) + intAt(row + 8) * byteAt(red + chroma);
        const total = intAt(row) * byteAt(luma + own) + tint + intAt(row + 12);
        setByte(to + PIXEL_BYTES * own + channel, within(total >> MAP_BITS, 255));
      }
      setByte(to + PIXEL_BYTES * own + 3, OPAQUE);
    }
  }
}

/**
 * Mixes in linear light. `table` has a row for each value of the left eye's R, G and B and then of the right eye's,
 * and `curve` has the byte for each amount of light.
 */
export function mixEyes(left: int, right: int, count: int, table: int, curve: int, to: int): void {
  for (let at = 0; at < PIXEL_BYTES * count; at += PIXEL_BYTES) {
    for (let channel = 0; channel < 3; channel++) {
      let total = 0;
      for (let from = 0; from < 6; from++) {
        const value = byteAt(from < 3 ? left + at + from : right + at + from - 3);
        total += intAt(table + SHARE_BYTES * (256 * from + value) + 4 * channel);
      }
      const light = total >> (MIX_BITS - LIGHT_BITS);
      setByte(to + at + channel, byteAt(curve + within(light, 1 << LIGHT_BITS)));
    }
    setByte(to + at + 3, OPAQUE);
  }
}
