// The macroblocks of the picture so far, and those around the one in hand. A border of unavailable ones lies around them.
import { allocate } from "../../common/memory";
import { layout } from "../../common/picture";
import { ALL_QUADRANTS, Macroblock, MB_SIZE, SUMMARY_BYTES, UNAVAILABLE } from "./macroblock";

@unmanaged class Place {
  /** In luma samples. */
  x: i32;
  y: i32;
  own: Macroblock;
  left: Macroblock;
  above: Macroblock;
  aboveLeft: Macroblock;
  aboveRight: Macroblock;
}
export const here = changetype<Place>(memory.data(offsetof<Place>(), 16));

let summaries: usize = 0;

/** One column of the border serves both sides. */
@inline function summaryAt(column: i32, row: i32): Macroblock {
  return changetype<Macroblock>(summaries + ((row + 1) * (layout.cellColumns + 1) + column + 1) * SUMMARY_BYTES);
}

export function allocateGrid(): void {
  const count = (layout.cellRows + 1) * (layout.cellColumns + 1) + 1;
  summaries = allocate(count * SUMMARY_BYTES);
  for (let i = 0; i < count; i++) {
    // With these, the contexts of most syntax elements need no test for the border.
    const border = changetype<Macroblock>(summaries + i * SUMMARY_BYTES);
    border.reset(UNAVAILABLE);
    border.skip = true;
    border.cbpLuma = <u8>ALL_QUADRANTS;
    border.fillModes(-1);
  }
}

export function enterMacroblock(column: i32, row: i32): void {
  here.x = column * MB_SIZE;
  here.y = row * MB_SIZE;
  here.own = summaryAt(column, row);
  here.left = summaryAt(column - 1, row);
  here.above = summaryAt(column, row - 1);
  here.aboveLeft = summaryAt(column - 1, row - 1);
  here.aboveRight = summaryAt(column + 1, row - 1);
}

/** The macroblock with the quadrant left of this one, which is `quadrant ^ 1` there. */
@inline export function leftOf(mb: Macroblock, quadrant: i32): Macroblock {
  return quadrant & 1 ? mb : here.left;
}

/** The macroblock with the quadrant above this one, which is `quadrant ^ 2` there. */
@inline export function aboveOf(mb: Macroblock, quadrant: i32): Macroblock {
  return quadrant & 2 ? mb : here.above;
}
