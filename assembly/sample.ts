// The type of a sample. Sources that use only these calls are compiled twice: for 8 bits, and for more.
// The address of a sample counts samples, and not bytes, so that strides and places are the same in both builds.
import { absDiff8, storeBytes } from "./simd";

/** Whether samples take 16 bits. asconfig.json defines the name for those builds. */
export const DEEP = isDefined(SIXTEEN_BIT_SAMPLES);
/** From a sample's address to that of its first byte. */
export const SAMPLE_SHIFT = i32(DEEP);
/** Samples in a vector. */
export const LANES = 16 >> SAMPLE_SHIFT;

let extra = 0;

/** From 8 to 12. */
export function setBitDepth(bits: i32): void {
  extra = bits - 8;
}
/** Bits beyond 8. */
@inline export function extraBits(): i32 {
  return DEEP ? extra : 0;
}
@inline export function maxSample(): i32 {
  return (256 << extraBits()) - 1;
}
/** A sample's step in those of 8 bits. Errors are kept on that scale, so that lambdas and thresholds suit every depth. */
@inline export function sampleUnit(): f32 {
  return reinterpret<f32>((127 - extraBits()) << 23);
}

@inline export function sampleOf(at: usize): i32 {
  return DEEP ? <i32>load<u16>(at << 1) : <i32>load<u8>(at);
}
@inline export function setSample(at: usize, value: i32): void {
  if (DEEP) store<u16>(at << 1, value);
  else store<u8>(at, value);
}
@inline export function clipSample(value: i32): i32 {
  return min(maxSample(), max(0, value));
}
@inline export function copyRun(to: usize, from: usize, count: i32): void {
  memory.copy(to << SAMPLE_SHIFT, from << SAMPLE_SHIFT, count << SAMPLE_SHIFT);
}

// Eight samples as 16-bit lanes, whatever their type.
@inline export function loadEight(at: usize): v128 {
  return DEEP ? v128.load(at << 1) : v128.load8x8_u(at);
}
/** Clips 16-bit lanes, and gives them as samples from the first lane on. */
@inline export function clipEight(words: v128): v128 {
  return DEEP ? i16x8.min_s(i16x8.max_s(words, i32x4.splat(0)), i16x8.splat(<i16>maxSample())) : i8x16.narrow_i16x8_u(words, words);
}
/** Clips, and stores the first `count` of up to eight. */
@inline export function storeEight(to: usize, words: v128, count: i32): void {
  storeFirst(to, clipEight(words), count);
}

// Whole vectors of samples.
@inline export function loadLanes(at: usize): v128 {
  return v128.load(at << SAMPLE_SHIFT);
}
@inline export function storeLanes(to: usize, samples: v128): void {
  v128.store(to << SAMPLE_SHIFT, samples);
}
@inline export function storeFirst(to: usize, samples: v128, count: i32): void {
  storeBytes(to << SAMPLE_SHIFT, samples, count << SAMPLE_SHIFT);
}
@inline export function repeatedAt(at: usize): v128 {
  return DEEP ? v128.load16_splat(at << 1) : v128.load8_splat(at);
}
@inline export function repeated(value: i32): v128 {
  return DEEP ? i16x8.splat(<i16>value) : i8x16.splat(<i8>value);
}
@inline export function meanOf(a: v128, b: v128): v128 {
  return DEEP ? i16x8.avgr_u(a, b) : i8x16.avgr_u(a, b);
}
/** Rounded down. */
@inline export function lowMeanOf(a: v128, b: v128, one: v128): v128 {
  const odd = v128.and(v128.xor(a, b), one);
  return DEEP ? i16x8.sub(i16x8.avgr_u(a, b), odd) : i8x16.sub(i8x16.avgr_u(a, b), odd);
}
/** By how much `a` exceeds `b`, or 0. */
@inline export function excessOf(a: v128, b: v128): v128 {
  return DEEP ? i16x8.sub_sat_u(a, b) : i8x16.sub_sat_u(a, b);
}
@inline export function clippedSum(a: v128, b: v128): v128 {
  return DEEP ? i16x8.min_u(i16x8.add(a, b), repeated(maxSample())) : i8x16.add_sat_u(a, b);
}
@inline export function greaterOf(a: v128, b: v128): v128 {
  return DEEP ? i16x8.max_u(a, b) : i8x16.max_u(a, b);
}
@inline export function lesserOf(a: v128, b: v128): v128 {
  return DEEP ? i16x8.min_u(a, b) : i8x16.min_u(a, b);
}
/** For samples of up to 15 bits. */
@inline export function gapOf(a: v128, b: v128): v128 {
  return DEEP ? i16x8.abs(i16x8.sub(a, b)) : absDiff8(a, b);
}
