// Codes one picture: decides its blocks, filters it, and writes it.
import { coder, COUNTING } from "../../common/cabac/bins";
import { ONE_BIT } from "../../common/cabac/probabilities";
import { allocateWeights, balanceChroma } from "../../common/decisions/block-qp";
import { objective } from "../../common/decisions/distortion";
import { allocate } from "../../common/memory";
import { layout, Picture } from "../../common/picture";
import { extraBits } from "../../sample";
import { CTB_SIZE, LOG2_CTB } from "../reconstruction/block-sizes";
import { enterCtb, grid, nextCtb } from "../reconstruction/ctb-grid";
import { deblockPicture } from "../reconstruction/deblock";
import { planeQp } from "../reconstruction/residual";
import { finishPicture } from "../reconstruction/sao";
import { slice } from "../reconstruction/slice";
import { tools } from "../reconstruction/tools";
import { ENTROPY_STATE_BYTES, initializeContexts, restoreEntropyState, saveEntropyState } from "../syntax/contexts";
import { writeSliceData } from "../syntax/slice-data";
import { setLeastQp } from "./group-qp";
import { searchSao } from "./search-sao";
import { searchTree, treeRate } from "./search-tree";
import { estimatedTrials, lumaTrials } from "./settings";
import { settleTree } from "./settle-tree";
import { allocateTrials } from "./trial";

/** More than noise takes at QP 0. */
const MAX_BYTES_PER_SAMPLE = 4;

export let sliceData: usize = 0;

export function allocateEncoder(): void {
  allocateTrials();
  allocateWeights();
  sliceData = allocate(MAX_BYTES_PER_SAMPLE * layout.width * layout.height + 64);
}

export function beginEncoding(): void {
  coder.mode = COUNTING;
  initializeContexts();
  balanceChroma(slice.qp, planeQp(slice.qp, 1));
}

/** Clause A.3.2 allows a coding tree unit 5/3 of its raw bits. The rest is room for SAO and for miscounting. */
function maxCtbRate(): i32 {
  return <i32>(0.97 * 5 / 3 * <f64>(8 + extraBits()) * (tools.monochrome ? 1 : 1.5) * CTB_SIZE * CTB_SIZE * ONE_BIT);
}
const beforeCtb = memory.data(ENTROPY_STATE_BYTES, 16);

/** Gives the rate. The estimate knows no weights for single samples. */
function decideTree(x: i32, y: i32): i32 {
  objective.estimated = estimatedTrials != 0 && !objective.amplitudes;
  objective.planes = objective.estimated && lumaTrials ? 1 : layout.planes;
  searchTree(x, y, LOG2_CTB);
  if (!objective.estimated) return treeRate;
  objective.estimated = false;
  objective.planes = layout.planes;
  restoreEntropyState(beforeCtb);
  return settleTree(x, y, LOG2_CTB);
}

/** Only noise at the finest quantizers takes too many bits, and is then coded again more coarsely. */
function searchCtb(): void {
  enterCtb();
  saveEntropyState(beforeCtb);
  for (let leastQp = 0; ; leastQp += 2) {
    setLeastQp(leastQp);
    if (decideTree(grid.column * CTB_SIZE, grid.row * CTB_SIZE) <= maxCtbRate()) return;
    restoreEntropyState(beforeCtb);
  }
}

/** A row at a time, so that the host can show signs of life. */
export function searchRow(): void {
  for (let column = 0; column < grid.columns; column++, nextCtb()) searchCtb();
}

/** Gives the number of bytes at `sliceData`. */
export function endEncoding(picture: Picture): i32 {
  deblockPicture(picture);
  searchSao();
  finishPicture(picture);
  return writeSliceData(sliceData);
}

export function usesSao(chroma: bool): bool {
  return chroma ? slice.saoChroma : slice.saoLuma;
}
