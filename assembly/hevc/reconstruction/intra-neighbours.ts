// The samples around an intra block, with substitutes for those that are missing (clause 8.4.4.2.2).
import { copyVectors } from "../../common/memory";
import { layout, sampleAt, subsampling } from "../../common/picture";
import { extraBits, LANES, repeatedAt, SAMPLE_SHIFT, sampleOf, setSample, storeLanes } from "../../sample";
import { hasAbove, hasLeft, isAvailable, isCtbUsable } from "./ctb-grid";
import { slice } from "./slice";
import { ctbMask, tools } from "./tools";
import { unitAt } from "./units";

export const NEIGHBOURS = 4 * 32 + 32;
/** The corner, then twice the block's size above, then as many to the left. */
export const neighbours = memory.data(NEIGHBOURS << SAMPLE_SHIFT, 16) >> SAMPLE_SHIFT;

@inline function midGrey(): i32 {
  return 128 << extraBits();
}

@inline function repeat(to: usize, from: usize, count: i32): void {
  const value = repeatedAt(from);
  for (let at = 0; at < count; at += LANES) storeLanes(to + at, value);
}

/** Goes from the bottom left up and on to the right. A missing sample takes the one before, or else the first there is. */
function fetchOneByOne(plane: i32, x: i32, y: i32, size: i32): void {
  const shift = subsampling(plane);
  let last = -1;
  for (let i = -2 * size; i <= 2 * size; i++) {
    const column = x - 1 + max(0, i), row = y - 1 + max(0, -i), lumaX = column << shift, lumaY = row << shift;
    if (isAvailable(x << shift, y << shift, lumaX, lumaY) && (!tools.constrainedIntra || unitAt(lumaX, lumaY).isIntra())) {
      const sample = sampleOf(sampleAt(slice.work, plane, column, row));
      if (last < 0) repeat(neighbours, sampleAt(slice.work, plane, column, row), 4 * size + 1);
      last = sample;
    }
    setSample(neighbours + (i < 0 ? 2 * size - i : i), last < 0 ? midGrey() : last);
  }
}

export function fetchNeighbours(plane: i32, x: i32, y: i32, size: i32): void {
  const shift = subsampling(plane), stride = layout.stride, lumaX = x << shift, lumaY = y << shift, lumaSize = size << shift;
  // Only a slice or a tile that begins nearby, or constrained prediction, leaves gaps among the neighbours.
  if (tools.constrainedIntra || (x > 0 && !hasLeft(lumaX)) || (y > 0 && !hasAbove(lumaY)) ||
    (x > 0 && y > 0 && !((lumaX | lumaY) & ctbMask()) && !isCtbUsable(-1, -1))) {
    fetchOneByOne(plane, x, y, size);
    return;
  }
  const at = sampleAt(slice.work, plane, x, y), above = neighbours + 1, left = above + 2 * size;
  setSample(neighbours, y > 0 ? sampleOf(at - stride - i32(x > 0)) : x > 0 ? sampleOf(at - 1) : midGrey());

  // Each side is written in whole vectors, so the left one comes last.
  let count = 0;
  if (y > 0) {
    count = isAvailable(lumaX, lumaY, lumaX + lumaSize, lumaY - 1) ? min(2 * size, (layout.width >> shift) - x) : size;
    copyVectors(above << SAMPLE_SHIFT, (at - stride) << SAMPLE_SHIFT, count << SAMPLE_SHIFT);
  }
  repeat(above + count, above + count - 1, 2 * size - count);
  count = 0;
  if (x > 0) {
    count = isAvailable(lumaX, lumaY, lumaX - 1, lumaY + lumaSize) ? min(2 * size, (layout.height >> shift) - y) : size;
    for (let i = 0, from = at - 1; i < count; i++, from += stride) setSample(left + i, sampleOf(from));
  }
  repeat(left + count, count ? left + count - 1 : neighbours, 2 * size - count);
}
