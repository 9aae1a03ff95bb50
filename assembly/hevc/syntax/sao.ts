// The sample adaptive offset of a coding tree block (clause 7.3.8.3).
import { codeBypass, codeBypassFlag, codeFlag, codeUnary } from "../../common/cabac/bins";
import { grid, isCtbUsable } from "../reconstruction/ctb-grid";
import { SAO_BAND, SAO_EDGE, maxSaoOffset, SAO_MERGE_LEFT, SAO_MERGE_UP, SAO_NONE, saoAt, SaoCtb } from "../reconstruction/sao";
import { slice } from "../reconstruction/slice";
import { SAO_MERGE_FLAG, SAO_TYPE_IDX } from "./contexts";

const BAND_POSITION_BITS = 5;
const EDGE_CLASS_BITS = 2;

/** Cr takes its type and its edge class from Cb. */
function codeSaoPlane(ctb: SaoCtb, plane: i32): void {
  const sao = ctb.plane(plane), cb = ctb.plane(1);
  sao.type = plane == 2 ? cb.type : <u8>codeUnary(sao.type, SAO_EDGE, SAO_TYPE_IDX, 1);
  if (sao.type == SAO_NONE) return;
  let magnitudes = 0;
  for (let i = 0; i < 4; i++) magnitudes |= codeUnary(abs(sao.offset(i)), maxSaoOffset(), 0, 0) << (8 * i);
  for (let i = 0; i < 4; i++) {
    const magnitude = (magnitudes >> (8 * i)) & 255;
    const negative = sao.type == SAO_EDGE ? i >= 2 : magnitude > 0 && codeBypassFlag(sao.offset(i) < 0);
    sao.setOffset(i, negative ? -magnitude : magnitude);
  }
  if (sao.type == SAO_BAND) sao.position = <u8>codeBypass(sao.position, BAND_POSITION_BITS);
  else sao.position = plane == 2 ? cb.position : <u8>codeBypass(sao.position, EDGE_CLASS_BITS);
}

/** Of the block in hand. */
export function codeSao(): void {
  if (!slice.saoLuma && !slice.saoChroma) return;
  const column = grid.column, row = grid.row, ctb = saoAt(column, row);
  if (isCtbUsable(-1, 0) && codeFlag(SAO_MERGE_FLAG, ctb.merge == SAO_MERGE_LEFT)) ctb.copy(saoAt(column - 1, row), SAO_MERGE_LEFT);
  else if (isCtbUsable(0, -1) && codeFlag(SAO_MERGE_FLAG, ctb.merge == SAO_MERGE_UP)) ctb.copy(saoAt(column, row - 1), SAO_MERGE_UP);
  else for (let plane = 0; plane < 3; plane++) if (plane ? slice.saoChroma : slice.saoLuma) codeSaoPlane(ctb, plane);
}
