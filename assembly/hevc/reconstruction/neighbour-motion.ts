// The five spatial neighbours of a prediction unit (figure 8-3), for merging and for vector prediction.
import { intAt, setInt } from "../memory";
import { CodingUnit, PredictionUnit } from "./coding-unit";
import { Motion } from "./motion";
import { isAvailable, unitAt } from "./units";

export const A0 = 0;
export const A1 = 1;
export const B0 = 2;
export const B1 = 3;
export const B2 = 4;

const found = memory.data(5 * 4, 4);

function note(which: i32, cu: CodingUnit, pu: PredictionUnit, x: i32, y: i32): void {
  const inSameUnit = <u32>((x - cu.x) | (y - cu.y)) >> cu.log2Size == 0;
  const usable = (inSameUnit || isAvailable(pu.x, pu.y, x, y)) && !unitAt(x, y).isIntra();
  setInt(found, which, usable ? changetype<i32>(unitAt(x, y)) : 0);
}

export function findNeighbours(cu: CodingUnit, pu: PredictionUnit): void {
  const x = <i32>pu.x, y = <i32>pu.y, right = x + pu.width, bottom = y + pu.height;
  note(A0, cu, pu, x - 1, bottom);
  note(A1, cu, pu, x - 1, bottom - 1);
  note(B0, cu, pu, right, y - 1);
  note(B1, cu, pu, right - 1, y - 1);
  note(B2, cu, pu, x - 1, y - 1);
}

/** Of the unit last given to `findNeighbours`. Null if it is not available, or is intra. */
@inline export function neighbour(which: i32): Motion | null {
  return changetype<Motion | null>(intAt(found, which));
}
