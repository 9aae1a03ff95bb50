// Short names for the arithmetic of four floats.

@inline export function all(value: f32): v128 { return f32x4.splat(value); }
@inline export function add(a: v128, b: v128): v128 { return f32x4.add(a, b); }
@inline export function sub(a: v128, b: v128): v128 { return f32x4.sub(a, b); }
@inline export function mul(a: v128, b: v128): v128 { return f32x4.mul(a, b); }
@inline export function lesser(a: v128, b: v128): v128 { return f32x4.pmin(a, b); }
@inline export function greater(a: v128, b: v128): v128 { return f32x4.pmax(a, b); }

/** ab − cd */
@inline export function crossed(a: v128, b: v128, c: v128, d: v128): v128 {
  return sub(mul(a, b), mul(c, d));
}

@inline export function surfaceStep(inverse: v128, limits: usize): v128 {
  return greater(v128.load32_splat(limits), mul(inverse, v128.load32_splat(limits, 4)));
}

/** Whole numbers from 0 to 2^23, as integers. Adding 2^23 leaves them in the mantissa, which is faster than converting. */
@inline export function wholeOf(values: v128): v128 {
  return i32x4.sub(add(values, all(8388608)), all(8388608));
}
