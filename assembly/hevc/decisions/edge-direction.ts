// The angular mode that runs along a block's edges, by the structure tensor of the source.
import { roughResidual8 } from "../../block/common";
import { layout } from "../../common/picture";
import { addDot, sum32 } from "../../simd";
import { INTRA_HORIZONTAL, INTRA_VERTICAL } from "../reconstruction/coding-unit";

/** Modes from an axis to a diagonal, and how much closer they lie near the axis. */
const MODES_TO_DIAGONAL: f32 = 8;
const CROWDING: f32 = 2.6;

/** A 4×4 block is judged with the one beside it. */
export function modeAlongEdges(samples: usize, size: i32): i32 {
  const stride = layout.stride, rowStep = size > 8 ? 2 : 1;
  let xx = i32x4.splat(0), yy = xx, xy = xx;
  for (let y = 0; y < size; y += rowStep) {
    for (let at = samples + y * stride, end = at + size; at < end; at += 8) {
      const falling = roughResidual8(at, at - stride - 1), rising = roughResidual8(at - stride, at - 1);
      const across = i16x8.add(falling, rising), down = i16x8.sub(falling, rising);
      xx = addDot(xx, across, across);
      yy = addDot(yy, down, down);
      xy = addDot(xy, across, down);
    }
  }
  const excess = <f32>sum32(i32x4.sub(xx, yy)), mixed = <f32>sum32(xy) * 2;
  const slope = mixed / (abs(excess) + sqrt(excess * excess + mixed * mixed) + 1);
  const steps = <i32>nearest(slope * (MODES_TO_DIAGONAL + CROWDING * (1 - abs(slope))));
  return excess >= 0 ? INTRA_VERTICAL + steps : INTRA_HORIZONTAL - steps;
}
