// Moves another view onto this one, block by block. The twin in src/kernels/plain defines the results.
import { addDot, clipToBytes, evenBytes, oddBytes, sum32 } from "../simd";

export function blockCosts(pairs: usize, count: i32, stride: i32, costs: usize): void {
  for (const end = costs + 4 * count; costs < end; costs += 4, pairs += 8) {
    let own = load<usize>(pairs), other = load<usize>(pairs, 4), sums = i16x8.splat(0), squares = sums;
    for (let y = 0; y < 16; y++, own += stride, other += stride) {
      const a = v128.load(own), b = v128.load(other);
      const even = i16x8.sub(evenBytes(a), evenBytes(b)), odd = i16x8.sub(oddBytes(a), oddBytes(b));
      sums = i16x8.add(sums, i16x8.add(even, odd));
      squares = addDot(addDot(squares, even, even), odd, odd);
    }
    const half = sum32(i32x4.extadd_pairwise_i16x8_s(sums)) >> 1;
    store<i32>(costs, sum32(squares) - 7 * ((half * half) >> 9));
  }
}

/** Each of a cell's four sources, read once, as 16 rows of 16 shorts. */
const blocks = memory.data(4 * 512, 16);

@inline function tapped(at: usize, tap: v128): v128 {
  return i16x8.mul(v128.load8x8_u(at), tap);
}

function readSource(to: usize, source: usize, stride: i32): void {
  const taps = load<usize>(source, 4);
  const a = v128.load16_splat(taps), b = v128.load16_splat(taps, 2), c = v128.load16_splat(taps, 4);
  const d = v128.load16_splat(taps, 6), e = v128.load16_splat(taps, 8), f = v128.load16_splat(taps, 10);
  const half = i16x8.splat(32);
  for (let i = 0; i < 32; i++) {
    const at = load<usize>(source) + (i >> 1) * stride + 8 * (i & 1);
    const left = i16x8.add(i16x8.add(tapped(at - 2, a), tapped(at - 1, b)), tapped(at, c));
    const right = i16x8.add(i16x8.add(tapped(at + 1, d), tapped(at + 2, e)), tapped(at + 3, f));
    v128.store(to + 16 * i, i16x8.extend_low_i8x16_u(clipToBytes(i16x8.shr_s(i16x8.add(i16x8.add(left, right), half), 6))));
  }
}

/** Neighbours often have one vector, and then share a block. */
@inline function blockOf(cell: usize, which: i32, stride: i32): usize {
  const source = cell + 4 + 8 * which;
  let first = 0;
  while (load<u64>(cell + 4 + 8 * first) != load<u64>(source)) first++;
  if (first == which) readSource(blocks + 512 * which, source, stride);
  return blocks + 512 * first;
}

@inline function faded(a: v128, b: v128, weight: v128): v128 {
  return i16x8.add(i16x8.shl(a, 5), i16x8.mul(i16x8.sub(b, a), weight));
}

export function overlapBlocks(cells: usize, count: i32, stride: i32): void {
  const two = i16x8.splat(2), half = i16x8.splat(128);
  for (let cell = cells; cell < cells + 36 * count; cell += 36) {
    const p = blockOf(cell, 0, stride), q = blockOf(cell, 1, stride), r = blockOf(cell, 2, stride), s = blockOf(cell, 3, stride);
    for (let side = 0; side < 2; side++) {
      const across = i16x8.add(i16x8(1, 3, 5, 7, 9, 11, 13, 15), i16x8.splat(<i16>(16 * side)));
      for (let y = 0; y < 16; y++) {
        const at = 32 * y + 16 * side;
        const upper = i16x8.shr_u(i16x8.add(faded(v128.load(p + at), v128.load(q + at), across), two), 2);
        const lower = i16x8.shr_u(i16x8.add(faded(v128.load(r + at), v128.load(s + at), across), two), 2);
        const mixed = i16x8.shr_u(i16x8.add(faded(upper, lower, i16x8.splat(<i16>(2 * y + 1))), half), 8);
        v128.store64_lane(load<usize>(cell) + y * stride + 8 * side, clipToBytes(mixed), 0);
      }
    }
  }
}
