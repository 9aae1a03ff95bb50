// Samples to another bit depth. The twin in src/kernels/plain defines the results.
import { clipToBytes, storeBytes, zipHigh16, zipLow16 } from "../simd";

@inline function scaled(values: v128, gain: v128, offset: v128, top: v128): v128 {
  const clipped = f32x4.pmin(top, f32x4.pmax(f32x4.splat(0), f32x4.add(f32x4.mul(gain, f32x4.convert_i32x4_s(values)), offset)));
  // Adding 2^23 leaves a whole number in the mantissa, which is faster than converting it.
  return v128.and(f32x4.add(f32x4.floor(clipped), f32x4.splat(8388608)), i32x4.splat(0xffff));
}

export function rescale(from: usize, fromBytes: i32, to: usize, toBytes: i32, count: i32, gain: f64, offset: f64, top: i32): void {
  const gains = f32x4.splat(<f32>gain), offsets = f32x4.splat(<f32>offset), tops = f32x4.splat(<f32>top), zero = i32x4.splat(0);
  const whole = i16x8.splat(<i16>gain), isShift = gain == <f64><i32>gain && offset == 0.5 && fromBytes == 1 && 255 * gain <= <f64>top;
  for (let i = 0; i < count; i += 8) {
    const values = fromBytes > 1 ? v128.load(from + 2 * i) : v128.load8x8_u(from + i);
    const words = isShift
      ? i16x8.mul(values, whole)
      : i16x8.narrow_i32x4_u(scaled(zipLow16(values, zero), gains, offsets, tops), scaled(zipHigh16(values, zero), gains, offsets, tops));
    storeBytes(to + toBytes * i, toBytes > 1 ? words : clipToBytes(words), toBytes * min(8, count - i));
  }
}
