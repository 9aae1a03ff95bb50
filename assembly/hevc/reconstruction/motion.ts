// Motion vectors, and the motion of a prediction block.
import { clip3, intAt, setInt } from "../memory";

/** Two 16-bit components in quarter samples, x in the low half. */
export type Mv = i32;

@inline export function mvOf(x: i32, y: i32): Mv {
  return (x & 0xffff) | (y << 16);
}
@inline export function mvX(mv: Mv): i32 {
  return (mv << 16) >> 16;
}
@inline export function mvY(mv: Mv): i32 {
  return mv >> 16;
}
@inline export function addMv(a: Mv, b: Mv): Mv {
  return mvOf(a + b, mvY(a) + mvY(b));
}
@inline export function subtractMv(a: Mv, b: Mv): Mv {
  return mvOf(a - b, mvY(a) - mvY(b));
}

@inline function scaleComponent(value: i32, factor: i32): i32 {
  const product = value * factor, magnitude = (abs(product) + 127) >> 8;
  return clip3(-32768, 32767, product < 0 ? -magnitude : magnitude);
}

/** A vector that spans `from` pictures, stretched to span `to` (equations 8-179 to 8-183). */
export function scaleMv(mv: Mv, from: i32, to: i32): Mv {
  if (from == to) return mv;
  const td = clip3(-128, 127, from), tb = clip3(-128, 127, to);
  const factor = clip3(-4096, 4095, (tb * ((16384 + (abs(td) >> 1)) / td) + 32) >> 6);
  return mvOf(scaleComponent(mvX(mv), factor), scaleComponent(mvY(mv), factor));
}

export const UNUSED = -1;
export const MOTION_BYTES = 16;

/** A list that is not used has the index `UNUSED` and a zero vector, so that equal motion has equal bytes. */
@unmanaged export class Motion {
  mv0: Mv;
  mv1: Mv;
  ref0: i8;
  ref1: i8;

  @inline mv(list: i32): Mv {
    return intAt(changetype<usize>(this), list);
  }
  @inline ref(list: i32): i32 {
    return load<i8>(changetype<usize>(this) + list, offsetof<Motion>("ref0"));
  }
  @inline setList(list: i32, ref: i32, mv: Mv): void {
    setInt(changetype<usize>(this), list, mv);
    store<i8>(changetype<usize>(this) + list, ref, offsetof<Motion>("ref0"));
  }
  @inline clear(): void {
    store<u64>(changetype<usize>(this), 0);
    this.ref0 = this.ref1 = <i8>UNUSED;
  }
  @inline isBi(): bool {
    return (this.ref0 | this.ref1) >= 0;
  }
  @inline isIntra(): bool {
    return (this.ref0 & this.ref1) < 0;
  }
  @inline copy(other: Motion): void {
    store<u64>(changetype<usize>(this), load<u64>(changetype<usize>(other)));
    store<u16>(changetype<usize>(this), load<u16>(changetype<usize>(other), 8), 8);
  }
  @inline equals(other: Motion): bool {
    const a = changetype<usize>(this), b = changetype<usize>(other);
    return load<u64>(a) == load<u64>(b) && load<u16>(a, 8) == load<u16>(b, 8);
  }
}

@inline export function motionAt(list: usize, index: i32): Motion {
  return changetype<Motion>(list + index * MOTION_BYTES);
}
