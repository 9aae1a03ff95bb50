// Codes one picture: decides its blocks, filters it, and writes it.
import { allocate } from "../memory";
import { deblockPicture } from "../reconstruction/deblock";
import { CTB_SIZE, layout, LOG2_CTB, Picture } from "../reconstruction/picture";
import { finishPicture } from "../reconstruction/sao";
import { slice } from "../reconstruction/slice";
import { coder, COUNTING } from "../syntax/cabac";
import { initializeContexts } from "../syntax/contexts";
import { writeSliceData } from "../syntax/slice-data";
import { allocateWeights, balanceChroma } from "./block-qp";
import { searchSao } from "./search-sao";
import { searchTree } from "./search-tree";
import { allocateTrials } from "./trial";

/** More than noise takes at QP 0. */
const MAX_BYTES_PER_SAMPLE = 4;

export let sliceData: usize = 0;

export function allocateEncoder(): void {
  allocateTrials();
  allocateWeights();
  sliceData = allocate(MAX_BYTES_PER_SAMPLE * layout.width * layout.height + 64);
}

export function beginPicture(): void {
  coder.mode = COUNTING;
  initializeContexts();
  balanceChroma();
}

/** A row at a time, so that the host can show signs of life. */
export function searchRow(row: i32): void {
  for (let column = 0; column < layout.ctbColumns; column++) searchTree(column * CTB_SIZE, row * CTB_SIZE, LOG2_CTB);
}

/** Gives the number of bytes at `sliceData`. */
export function endPicture(picture: Picture): i32 {
  deblockPicture();
  searchSao();
  finishPicture(picture);
  return writeSliceData(sliceData);
}

export function usesSao(chroma: bool): bool {
  return chroma ? slice.saoChroma : slice.saoLuma;
}
