import { LIGHT_BITS, MAP_BITS, MIX_BITS, OPAQUE, PIXEL_BYTES, SHARE_BYTES } from "../../src/kernels/plain/rgba";
import { storeBytes, zipHigh16, zipHigh32, zipHigh8, zipLow16, zipLow32, zipLow8 } from "../simd";

/** Clips eight pixels' 16-bit channels and stores them, or as many as are `left`. */
@inline function storePixels(to: usize, red: v128, green: v128, blue: v128, left: i32): void {
  const redBlue = i8x16.narrow_i16x8_u(red, blue), greenAlpha = i8x16.narrow_i16x8_u(green, i16x8.splat(<i16>OPAQUE));
  const redGreen = zipLow8(redBlue, greenAlpha), blueAlpha = zipHigh8(redBlue, greenAlpha);
  storeBytes(to, zipLow16(redGreen, blueAlpha), PIXEL_BYTES * left);
  if (left > 4) storeBytes(to + 16, zipHigh16(redGreen, blueAlpha), PIXEL_BYTES * (left - 4));
}

@inline function fourSamples(at: usize): v128 {
  return i32x4.extend_low_i16x8_u(v128.load8x8_u(at));
}

@inline function times(samples: v128, factor: usize): v128 {
  return i32x4.mul(samples, v128.load32_splat(factor));
}

/** One channel of eight pixels, which share four samples of each chroma. */
@inline function mapped(low: v128, high: v128, u: v128, v: v128, row: usize): v128 {
  const tint = i32x4.add(i32x4.add(times(u, row + 4), times(v, row + 8)), v128.load32_splat(row + 12));
  return i16x8.narrow_i32x4_s(
    i32x4.shr_s(i32x4.add(times(low, row), zipLow32(tint, tint)), MAP_BITS),
    i32x4.shr_s(i32x4.add(times(high, row), zipHigh32(tint, tint)), MAP_BITS),
  );
}

export function toRgba(luma: usize, blue: usize, red: usize, width: i32, height: i32, table: usize, to: usize): void {
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x += 8) {
      const own = y * width + x, chroma = (y >> 1) * ((width + 1) >> 1) + (x >> 1);
      const low = fourSamples(luma + own), high = fourSamples(luma + own + 4);
      const u = fourSamples(blue + chroma), v = fourSamples(red + chroma);
      storePixels(
        to + PIXEL_BYTES * own,
        mapped(low, high, u, v, table), mapped(low, high, u, v, table + 16), mapped(low, high, u, v, table + 32),
        width - x,
      );
    }
  }
}

/** The light that one eye's pixel gives to R, G and B. */
@inline function lightOf(pixel: usize, table: usize): v128 {
  const red = v128.load(table + SHARE_BYTES * <usize>load<u8>(pixel));
  const green = v128.load(table + SHARE_BYTES * <usize>load<u8>(pixel, 1), 256 * SHARE_BYTES);
  return i32x4.add(i32x4.add(red, green), v128.load(table + SHARE_BYTES * <usize>load<u8>(pixel, 2), 512 * SHARE_BYTES));
}

export function mixEyes(left: usize, right: usize, count: i32, table: usize, curve: usize, to: usize): void {
  const black = i32x4.splat(0), white = i32x4.splat(1 << LIGHT_BITS), rightTable = table + 768 * SHARE_BYTES;
  for (let at = 0; at < PIXEL_BYTES * count; at += PIXEL_BYTES) {
    const total = i32x4.add(lightOf(left + at, table), lightOf(right + at, rightTable));
    const light = i32x4.min_s(i32x4.max_s(i32x4.shr_s(total, MIX_BITS - LIGHT_BITS), black), white);
    const red = <u32>load<u8>(curve + i32x4.extract_lane(light, 0));
    const green = <u32>load<u8>(curve + i32x4.extract_lane(light, 1));
    const blue = <u32>load<u8>(curve + i32x4.extract_lane(light, 2));
    store<u32>(to + at, red | (green << 8) | (blue << 16) | (<u32>OPAQUE << 24));
  }
}
