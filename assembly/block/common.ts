// These kernels are spliced into the core, so each is a leaf: no calls, no data, and no global but the one below.
// Parameters after the `/* fixed */` mark are not passed by the core; they become constants when a body is spliced.
import { DEEP, extraBits, loadEight } from "../sample";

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
  return i16x8.sub(loadEight(a), loadEight(b));
}

/** Estimates of error keep 10 bits of a difference, so that their sums seldom reach the limit of 16. */
@inline export function droppedBits(): i32 {
  return max(0, extraBits() - 2);
}
@inline export function roughResidual8(a: usize, b: usize): v128 {
  return DEEP ? i16x8.shr_s(residual8(a, b), droppedBits()) : residual8(a, b);
}

/** x264 keeps the macroblock being coded, and its reconstruction, at these strides. */
export const SOURCE_STRIDE = 16;
export const RECON_STRIDE = 32;
