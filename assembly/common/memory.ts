// A codec's memory: handed out in order, and taken back all at once when the next stream begins.
import { SAMPLE_SHIFT } from "../sample";

const PAGE_BITS = 16;
/** Vector loads may read this far past the end of a block. */
const SLACK = 256;

let next: u64 = 0;

export function releaseAll(): void {
  next = __heap_base + SLACK;
}

/** The bytes are not cleared. It traps if wasm's 4 GiB are used up. */
export function allocate(bytes: i32): usize {
  const at = (next + 63) & ~63;
  next = at + <u64>bytes + SLACK;
  const missing = <i32>(next >> PAGE_BITS) + 1 - memory.size();
  if (missing > 0 && memory.grow(missing) < 0) unreachable();
  return <usize>at;
}

/** Gives the address of the first sample. */
@inline export function allocateSamples(count: i32): usize {
  return allocate(count << SAMPLE_SHIFT) >> SAMPLE_SHIFT;
}

/** Copies whole vectors. For short runs that is faster than `memory.copy`, which leaves wasm. */
@inline export function copyVectors(to: usize, from: usize, bytes: i32): void {
  for (let at = 0; at < bytes; at += 16) v128.store(to + at, v128.load(from + at));
}

@inline export function clearVectors(to: usize, bytes: i32): void {
  for (let at = 0; at < bytes; at += 16) v128.store(to + at, i32x4.splat(0));
}

@inline export function byteAt(table: usize, index: i32): i32 {
  return load<u8>(table + index);
}
@inline export function intAt(table: usize, index: i32): i32 {
  return load<i32>(table + (index << 2));
}
@inline export function setInt(table: usize, index: i32, value: i32): void {
  store<i32>(table + (index << 2), value);
}
@inline export function floatAt(table: usize, index: i32): f32 {
  return load<f32>(table + (index << 2));
}
@inline export function setFloat(table: usize, index: i32, value: f32): void {
  store<f32>(table + (index << 2), value);
}

@inline export function clip3<T>(low: T, high: T, value: T): T {
  return min(high, max(low, value));
}
