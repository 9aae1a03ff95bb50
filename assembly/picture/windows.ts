// Two runs of hypotheses in one vector. The twin in src/kernels/plain defines them.
import { WINDOW } from "../../src/kernels/plain/matching";

/** The bytes of both runs, out of a table that has one for each hypothesis. */
@inline export function inWindows(table: usize, first: i32, second: i32): v128 {
  return v128.load64_lane(table + second, v128.load64_zero(table + first), 1);
}

/** `ramps` counts from 0 in each half. */
@inline export function hypothesesOf(windows: usize, ramps: v128): v128 {
  return i8x16.add(v128.shuffle<u64>(v128.load8_splat(windows), v128.load8_splat(windows, 1), 0, 2), ramps);
}

/** For `swizzle`: the place of each of `hypotheses` in another pixel's windows, or else 16 or more. `last` is a run's last place. */
@inline export function placesIn(windows: usize, hypotheses: v128, last: v128): v128 {
  const first = i8x16.sub(hypotheses, v128.load8_splat(windows)), second = v128.load8_splat(windows, 1);
  const beyond = i8x16.add_sat_u(i8x16.sub_sat_u(hypotheses, second), i8x16.splat(<i8>WINDOW));
  return v128.bitselect(beyond, v128.or(first, i8x16.gt_u(first, last)), i8x16.ge_u(hypotheses, second));
}
