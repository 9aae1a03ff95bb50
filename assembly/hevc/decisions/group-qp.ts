// The QP of each quantization group.
import { wantedQp } from "../../common/decisions/block-qp";
import { meanWeight } from "../../common/decisions/distortion";
import { qpOffset } from "../../common/limits";
import { slice } from "../reconstruction/slice";
import { tools } from "../reconstruction/tools";
import { quantizer } from "../syntax/contexts";

/** A group keeps its predicted QP unless it wants one this far off, which saves the delta. */
const QP_TOLERANCE: f32 = 1;

let leastQp = 0;

/** No group gets a finer QP from now on. */
export function setLeastQp(qp: i32): void {
  leastQp = qp;
}

/** For a quantization group that has just begun. */
export function chooseGroupQp(x: i32, y: i32, log2Size: i32): i32 {
  if (!tools.cuQpDelta) return slice.qp;
  const wanted = wantedQp(meanWeight(x, y, log2Size)) + <f32>qpOffset();
  return max(leastQp, abs(wanted - <f32>quantizer.qp) < QP_TOLERANCE ? <i32>quantizer.qp : <i32>nearest(wanted));
}
