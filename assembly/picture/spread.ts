// Background from above and below, for holes that were filled along rows. The twin in src/kernels/plain defines the results.
import { FULL_DOUBT, SAME_SURFACE } from "../../src/kernels/plain/tuning";
import { DEEP, loadLanes, meanOf, storeLanes } from "../sample";
import { bytes, opaqueZero, shorts, zipHigh8, zipLow8 } from "../simd";
import { mix, mixDeep } from "./blend";
import { clampIndex, extendRow, extendSamples } from "./rows";

/** `limit` has a byte for each of 16 samples. Deep samples come in a low and a `high` half. */
@inline function backgroundAt(samples: usize, nearness: usize, limit: v128, own: v128, high: bool): v128 {
  const behind = i8x16.le_u(v128.load(nearness), limit);
  return v128.bitselect(loadLanes(samples + (high ? 8 : 0)), own, DEEP ? (high ? zipHigh8(behind, behind) : zipLow8(behind, behind)) : behind);
}

/** What the row at `samples` passes on. */
@inline function carriedFrom(samples: usize, nearness: usize, limit: v128, own: v128, high: bool): v128 {
  const beside = meanOf(backgroundAt(samples - 1, nearness - 1, limit, own, high), backgroundAt(samples + 1, nearness + 1, limit, own, high));
  return meanOf(beside, backgroundAt(samples, nearness, limit, own, high));
}

export function spreadBackground(samples: usize, nearness: usize, doubt: usize, width: i32, height: i32, stride: i32, shares: usize): void {
  const nil = opaqueZero(width), table = v128.load(shares), full = bytes(FULL_DOUBT, nil);
  for (let n = 0; n < 2 * height; n++) {
    const up = n >= height, y = up ? 2 * height - 1 - n : n, row = y * stride;
    const step = (clampIndex(up ? y + 1 : y - 1, height) - y) * stride;
    let changed = false;
    for (let at = row; at < row + width; at += 16) {
      const doubts = v128.load(doubt + at), marks = i8x16.sub_sat_u(doubts, full);
      if (!v128.any_true(marks)) continue;
      changed = true;
      if (up) v128.store(doubt + at, i8x16.min_u(doubts, full));
      if (!step) continue;
      const own = loadLanes(samples + at), limit = i8x16.add_sat_u(v128.load(nearness + at), bytes(SAME_SURFACE, nil)), other = at + step;
      const carried = carriedFrom(samples + other, nearness + other, limit, own, false), share = i8x16.swizzle(table, marks);
      storeLanes(samples + at, DEEP ? mixDeep(carried, own, share, false) : mix(carried, own, share, shorts(32, nil)));
      if (DEEP) {
        const rest = loadLanes(samples + at + 8);
        storeLanes(samples + at + 8, mixDeep(carriedFrom(samples + other, nearness + other, limit, rest, true), rest, share, true));
      }
    }
    if (!changed) continue;
    extendSamples(samples + row, width);
    extendRow(doubt + row, width);
  }
}
