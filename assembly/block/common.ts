// These kernels are spliced into the core, so each is a leaf: no calls, no data, and no global but the one below.
// Parameters after the `/* fixed */` mark are not passed by the core; they become constants when a body is spliced.

/** Global 0 here, as in the core. */
@external("env", "stackPointer")
declare let stackPointer: usize;

/** Room below the core's stack pointer, which is free for as long as a leaf runs. */
@inline export function scratch(bytes: i32): usize {
  return (stackPointer - bytes) & ~15;
}

/** Columns in the strip at `x`. Written so that it folds to a constant for most fixed widths. */
@inline export function stripWidth(width: i32, x: i32, strip: i32): i32 {
  return width <= strip ? width : (width & (strip - 1)) == 0 ? strip : min(width - x, strip);
}

/** Eight differences as 16-bit lanes. */
@inline export function residual8(a: usize, b: usize): v128 {
  return i16x8.sub(v128.load8x8_u(a), v128.load8x8_u(b));
}

/** x264 keeps the macroblock being coded, and its reconstruction, at these strides. */
export const SOURCE_STRIDE = 16;
export const RECON_STRIDE = 32;
