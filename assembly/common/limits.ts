// What H.264 and HEVC agree on.
import { extraBits } from "../sample";

export const MAX_QP = 51;

/** QpBdOffset: deep samples also have this many QPs below 0. */
@inline export function qpOffset(): i32 {
  return 6 * extraBits();
}
