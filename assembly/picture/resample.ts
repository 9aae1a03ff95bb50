// Separable polyphase filtering, rounded once. The twin in src/kernels/plain defines the results.
import { DEEP, loadEight, storeEight } from "../sample";
import { addDot, storeBytes, zipHigh32, zipHigh64, zipLow32, zipLow64 } from "../simd";

/** The rows that one output row is made of, each as its address and its tap. */
const terms = memory.data(8 * 64, 16);

/** Four sums for each of two samples become two for each. */
@inline function fold(a: v128, b: v128): v128 {
  return i32x4.add(zipLow32(a, b), zipHigh32(a, b));
}

@inline function dot(samples: usize, taps: usize): v128 {
  return i32x4.dot_i16x8_s(loadEight(samples), v128.load(taps));
}

/** Along a row, into 32-bit sums. `length` is a multiple of 8. */
function filterRow(sums: usize, row: usize, toWidth: i32, firsts: usize, taps: usize, length: i32): void {
  const each = 2 * length;
  for (const end = sums + 4 * toWidth; sums < end; sums += 16, firsts += 16, taps += 4 * each) {
    const p = row + load<i32>(firsts), q = row + load<i32>(firsts, 4), r = row + load<i32>(firsts, 8), s = row + load<i32>(firsts, 12);
    let a = dot(p, taps), b = dot(q, taps + each), c = dot(r, taps + 2 * each), d = dot(s, taps + 3 * each);
    for (let k = 8; k < length; k += 8) {
      const at = taps + 2 * k;
      a = addDot(a, loadEight(p + k), v128.load(at));
      b = addDot(b, loadEight(q + k), v128.load(at + each));
      c = addDot(c, loadEight(r + k), v128.load(at + 2 * each));
      d = addDot(d, loadEight(s + k), v128.load(at + 3 * each));
    }
    const low = fold(a, b), high = fold(c, d);
    v128.store(sums, i32x4.add(zipLow64(low, high), zipHigh64(low, high)));
  }
}

function sumRows(to: usize, toWidth: i32, termsEnd: usize, shift: i32): void {
  const half = i32x4.splat(1 << (shift - 1));
  for (let x = 0; x < toWidth; x += 16) {
    let a = half, b = half, c = half, d = half;
    for (let term = terms; term < termsEnd; term += 8) {
      const at = load<usize>(term) + 4 * x, tap = v128.load32_splat(term, 4);
      a = i32x4.add(a, i32x4.mul(v128.load(at), tap));
      b = i32x4.add(b, i32x4.mul(v128.load(at, 16), tap));
      c = i32x4.add(c, i32x4.mul(v128.load(at, 32), tap));
      d = i32x4.add(d, i32x4.mul(v128.load(at, 48), tap));
    }
    const low = i16x8.narrow_i32x4_s(i32x4.shr_s(a, shift), i32x4.shr_s(b, shift));
    const high = i16x8.narrow_i32x4_s(i32x4.shr_s(c, shift), i32x4.shr_s(d, shift));
    if (DEEP) storeEight(to + x, low, min(8, toWidth - x));
    if (DEEP) storeEight(to + x + 8, high, max(0, toWidth - x - 8));
    else storeBytes(to + x, i8x16.narrow_i16x8_u(low, high), toWidth - x);
  }
}

/** Rows go first here, since their taps then multiply bytes. `ring` holds the last `rowLength` filtered rows. */
export function resample(
  from: usize, width: i32, to: usize, toWidth: i32, toHeight: i32, firstColumns: usize, columnTaps: usize, columnLength: i32,
  firstRows: usize, rowTaps: usize, rowLength: i32, shift: i32, ring: usize,
): void {
  const rowBytes = 4 * ((toWidth + 3) & ~3);
  let heldFrom = 0, heldTo = 0;
  for (let y = 0; y < toHeight; y++, to += toWidth) {
    const first = load<i32>(firstRows + 4 * y);
    let term = terms;
    for (let k = 0; k < rowLength; k++) {
      const row = first + k, sums = ring + (row % rowLength) * rowBytes, tap = <i32>load<i16>(rowTaps + 2 * (y * rowLength + k));
      if (row < heldFrom || row >= heldTo) filterRow(sums, from + row * width, toWidth, firstColumns, columnTaps, columnLength);
      if (!tap) continue;
      store<usize>(term, sums);
      store<i32>(term, tap, 4);
      term += 8;
    }
    heldFrom = first;
    heldTo = first + rowLength;
    sumRows(to, toWidth, term, shift);
  }
}
