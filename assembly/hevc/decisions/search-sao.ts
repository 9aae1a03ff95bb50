// Chooses the sample adaptive offset of each coding tree block, and whether the slice has any.
import { coder } from "../../common/cabac/bins";
import { binRate, ONE_BIT } from "../../common/cabac/probabilities";
import { bitsCost, INFINITE, rateCost, sumOfLanes } from "../../common/decisions/distortion";
import { clearVectors, clip3, intAt, setFloat, setInt } from "../../common/memory";
import { layout } from "../../common/picture";
import { enterCtb, grid, nextCtb, rewindGrid } from "../reconstruction/ctb-grid";
import {
  clearSao, SAO_BAND, SAO_BANDS, SAO_CTB_BYTES, SAO_EDGE, SAO_EDGE_CLASSES, maxSaoOffset, SAO_MERGE_LEFT, SAO_MERGE_UP,
  SAO_NONE, SAO_OWN, saoAt, SaoCtb,
} from "../reconstruction/sao";
import { slice } from "../reconstruction/slice";
import { ENTROPY_STATE_BYTES, initializeContexts, restoreEntropyState, SAO_TYPE_IDX, saveEntropyState } from "../syntax/contexts";
import { codeSao } from "../syntax/sao";
import { FIRST_BAND, gatherSaoStatistics, meanError, offsetChange } from "./sao-statistics";

const own = changetype<SaoCtb>(memory.data(SAO_CTB_BYTES, 16));
const rival = changetype<SaoCtb>(memory.data(SAO_CTB_BYTES, 16));
const before = memory.data(ENTROPY_STATE_BYTES, 16);
const bandCosts = memory.data(4 * SAO_BANDS, 4);
const bandOffsets = memory.data(4 * SAO_BANDS, 4);

let chosenOffset = 0;

/** The cost of the best offset from `low` to `high` for one kind of samples. */
function chooseOffset(plane: i32, kind: i32, low: i32, high: i32): f32 {
  let least = bitsCost(1);
  chosenOffset = 0;
  for (let offset = clip3(low, high, meanError(plane, kind)); offset; offset += offset < 0 ? 1 : -1) {
    const bits = min(abs(offset) + 1, maxSaoOffset()) + i32(kind >= FIRST_BAND);
    const cost = offsetChange(plane, kind, offset) + bitsCost(<f32>bits);
    if (cost >= least) continue;
    least = cost;
    chosenOffset = offset;
  }
  return least;
}

function chooseEdgeOffsets(plane: i32, edgeClass: i32): f32 {
  const sao = rival.plane(plane);
  let cost: f32 = plane == 2 ? 0 : bitsCost(2);
  sao.type = <u8>SAO_EDGE;
  sao.position = <u8>edgeClass;
  for (let i = 0; i < 4; i++) {
    cost += chooseOffset(plane, 4 * edgeClass + i, i < 2 ? 0 : -maxSaoOffset(), i < 2 ? maxSaoOffset() : 0);
    sao.setOffset(i, chosenOffset);
  }
  return cost;
}

function chooseBandOffsets(plane: i32): f32 {
  for (let band = 0; band < SAO_BANDS; band++) {
    setFloat(bandCosts, band, chooseOffset(plane, FIRST_BAND + band, -maxSaoOffset(), maxSaoOffset()));
    setInt(bandOffsets, band, chosenOffset);
  }
  const sao = rival.plane(plane);
  let least = INFINITE;
  sao.type = <u8>SAO_BAND;
  for (let first = 0; first <= SAO_BANDS - 4; first++) {
    const cost = sumOfLanes(v128.load(bandCosts + 4 * first));
    if (cost >= least) continue;
    least = cost;
    sao.position = <u8>first;
    for (let i = 0; i < 4; i++) sao.setOffset(i, intAt(bandOffsets, first + i));
  }
  return least + bitsCost(5);
}

/** Planes that share a type are chosen together. */
function choosePlanes(first: i32, last: i32): void {
  let least = rateCost(binRate(SAO_TYPE_IDX, 0));
  for (let way = 0; way <= SAO_EDGE_CLASSES; way++) {
    let cost = rateCost(binRate(SAO_TYPE_IDX, 1) + ONE_BIT);
    for (let plane = first; plane <= last; plane++) cost += way < SAO_EDGE_CLASSES ? chooseEdgeOffsets(plane, way) : chooseBandOffsets(plane);
    if (cost >= least) continue;
    least = cost;
    for (let plane = first; plane <= last; plane++) own.plane(plane).copy(rival.plane(plane));
  }
}

function distortionChange(ctb: SaoCtb): f32 {
  let change: f32 = 0;
  for (let plane = 0; plane < layout.planes; plane++) {
    const sao = ctb.plane(plane), first = sao.type == SAO_EDGE ? 4 * <i32>sao.position : FIRST_BAND + sao.position;
    for (let i = 0; sao.type != SAO_NONE && i < 4; i++) change += offsetChange(plane, first + i, sao.offset(i));
  }
  return change;
}

function costOf(column: i32, row: i32, parameters: SaoCtb, merge: i32): f32 {
  saoAt(column, row).copy(parameters, merge);
  restoreEntropyState(before);
  coder.rate = 0;
  codeSao();
  return distortionChange(parameters) + rateCost(coder.rate);
}

function searchCtb(column: i32, row: i32): f32 {
  clearVectors(changetype<usize>(own), SAO_CTB_BYTES);
  for (let plane = 0; plane < (slice.saoChroma ? 3 : 1); plane++) gatherSaoStatistics(plane, column, row);
  choosePlanes(0, 0);
  if (slice.saoChroma) choosePlanes(1, 2);
  saveEntropyState(before);
  const alone = costOf(column, row, own, SAO_OWN);
  const left = column > 0 ? costOf(column, row, saoAt(column - 1, row), SAO_MERGE_LEFT) : INFINITE;
  const up = row > 0 ? costOf(column, row, saoAt(column, row - 1), SAO_MERGE_UP) : INFINITE;
  if (left <= min(alone, up)) return costOf(column, row, saoAt(column - 1, row), SAO_MERGE_LEFT);
  return up <= alone ? costOf(column, row, saoAt(column, row - 1), SAO_MERGE_UP) : costOf(column, row, own, SAO_OWN);
}

/** Within what the slice allows. It turns the slice's flags off if that is better. */
export function searchSao(): void {
  clearSao();
  if (!slice.saoLuma) return;
  initializeContexts();
  let total: f32 = 0, usesChroma = false;
  for (rewindGrid(); grid.row < grid.rows; nextCtb()) {
    enterCtb();
    total += searchCtb(grid.column, grid.row);
    if (saoAt(grid.column, grid.row).plane(1).type != SAO_NONE) usesChroma = true;
  }
  slice.saoLuma = total < 0;
  slice.saoChroma = total < 0 && usesChroma;
  if (!slice.saoLuma) clearSao();
}
