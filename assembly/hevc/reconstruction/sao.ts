// Sample adaptive offset (clause 8.7.3). It takes the deblocked picture to the finished one.
import { allocate, copyVectors } from "../../common/memory";
import { copySamples, extendPicture, layout, Picture, sampleAt, subsampling } from "../../common/picture";
import { DEEP, extraBits, loadLanes, sampleOf, setSample, storeEight } from "../../sample";
import { grid, mayFilterAcross, mostCtbs, neighbourBit } from "./ctb-grid";
import { slice } from "./slice";
import { storeMotion } from "./temporal-motion";
import { tools } from "./tools";
import { copyUnfiltered } from "./unfiltered";

export const SAO_NONE = 0;
export const SAO_BAND = 1;
export const SAO_EDGE = 2;
export const SAO_BANDS = 32;
export const SAO_EDGE_CLASSES = 4;

@inline export function maxSaoOffset(): i32 {
  return (8 << min(extraBits(), 2)) - 1;
}

@unmanaged export class SaoParameters {
  /** Four signed bytes. */
  offsets: u32;
  type: u8;
  /** The edge class, or the first band. */
  position: u8;

  @inline offset(index: i32): i32 {
    return load<i8>(changetype<usize>(this) + index);
  }
  @inline copy(other: SaoParameters): void {
    store<u64>(changetype<usize>(this), load<u64>(changetype<usize>(other)));
  }
  @inline setOffset(index: i32, value: i32): void {
    store<i8>(changetype<usize>(this) + index, value);
  }
}

export const SAO_OWN = 0;
export const SAO_MERGE_LEFT = 1;
export const SAO_MERGE_UP = 2;
export const SAO_CTB_BYTES = 32;

@unmanaged export class SaoCtb {
  merge: i32;

  @inline plane(plane: i32): SaoParameters {
    return changetype<SaoParameters>(changetype<usize>(this) + 8 + 8 * plane);
  }
  @inline copy(other: SaoCtb, merge: i32): void {
    copyVectors(changetype<usize>(this), changetype<usize>(other), SAO_CTB_BYTES);
    this.merge = merge;
  }
}

let ctbs: usize = 0;

export function allocateSao(): void {
  ctbs = allocate(mostCtbs() * SAO_CTB_BYTES);
}

export function clearSao(): void {
  memory.fill(ctbs, 0, grid.columns * grid.rows * SAO_CTB_BYTES);
}

@inline export function saoAt(column: i32, row: i32): SaoCtb {
  return changetype<SaoCtb>(ctbs + (row * grid.columns + column) * SAO_CTB_BYTES);
}

/** Whether a class compares samples along the row, and down the column. */
@inline export function looksAcross(edgeClass: i32): bool {
  return edgeClass != 1;
}
@inline export function looksDown(edgeClass: i32): bool {
  return edgeClass != 0;
}

/** From a sample to one of its two neighbours in a class. */
@inline export function edgeStep(edgeClass: i32): i32 {
  return (looksDown(edgeClass) ? layout.stride : 0) + (edgeClass == 3 ? -1 : i32(looksAcross(edgeClass)));
}

@inline function signOf(a: v128, b: v128): v128 {
  if (DEEP) return i16x8.sub(i16x8.gt_s(b, a), i16x8.gt_s(a, b));
  const larger = i8x16.max_u(a, b);
  return i8x16.sub(i8x16.eq(larger, b), i8x16.eq(larger, a));
}

@inline function shapesOfLanes(at: usize, step: i32): v128 {
  const here = loadLanes(at), before = signOf(here, loadLanes(at - step)), after = signOf(here, loadLanes(at + step));
  return DEEP ? i16x8.add(before, after) : i8x16.add(before, after);
}

/** From -2 in a valley to 2 on a peak, a byte for each of 16 samples. */
@inline export function edgeShapes(at: usize, step: i32): v128 {
  return DEEP ? i8x16.narrow_i16x8_s(shapesOfLanes(at, step), shapesOfLanes(at + 8, step)) : shapesOfLanes(at, step);
}

/** A byte for each of 16 samples. */
@inline function bandsOf(at: usize): v128 {
  const shift = 3 + extraBits();
  return DEEP ? i8x16.narrow_i16x8_u(i16x8.shr_u(loadLanes(at), shift), i16x8.shr_u(loadLanes(at + 8), shift)) : i8x16.shr_u(loadLanes(at), shift);
}

@inline function offsetRows(to: usize, from: usize, width: i32, height: i32, sao: SaoParameters, edge: bool): void {
  const offsets = <u64>sao.offsets, step = edgeStep(sao.position), top = i8x16.splat(-128);
  // A flat sample, of shape 0, lies between the first two offsets and the last two.
  const table = i64x2(edge ? (offsets & 0xffff) | ((offsets >> 16) << 24) : offsets, 0);
  const start = i8x16.splat(<i8>(edge ? -2 : <i32>sao.position)), lastBand = i8x16.splat(<i8>(SAO_BANDS - 1));
  for (let y = 0; y < height; y++, to += layout.stride, from += layout.stride) {
    for (let x = 0; x < width; x += 16) {
      const samples = loadLanes(from + x), kinds = edge ? edgeShapes(from + x, step) : bandsOf(from + x);
      const offset = i8x16.swizzle(table, v128.and(i8x16.sub(kinds, start), lastBand));
      if (DEEP) {
        storeEight(to + x, i16x8.add(samples, i16x8.extend_low_i8x16_s(offset)), 8);
        storeEight(to + x + 8, i16x8.add(loadLanes(from + x + 8), i16x8.extend_high_i8x16_s(offset)), 8);
      } else {
        v128.store(to + x, v128.xor(i8x16.add_sat_s(v128.xor(samples, top), offset), top));
      }
    }
  }
}

/** -1 ahead of a block, 0 within it, and 1 beyond it. */
@inline function sideOf(position: i32, length: i32): i32 {
  return i32(position >= length) - i32(position < 0);
}

/** Samples with a neighbour in a `closed` block stay as they were. */
function restoreBorder(to: usize, from: usize, width: i32, height: i32, edgeClass: i32, closed: i32): void {
  const dx = edgeClass == 3 ? -1 : i32(looksAcross(edgeClass)), dy = i32(looksDown(edgeClass));
  for (let y = 0; y < height; y++, to += layout.stride, from += layout.stride) {
    for (let x = 0; x < width; x += y == 0 || y == height - 1 ? 1 : width - 1) {
      const ahead = neighbourBit(sideOf(x + dx, width), sideOf(y + dy, height));
      if (closed & (ahead | neighbourBit(sideOf(x - dx, width), sideOf(y - dy, height)))) setSample(to + x, sampleOf(from + x));
    }
  }
}

function offsetBlock(picture: Picture, plane: i32, column: i32, row: i32, closed: i32): void {
  const shift = subsampling(plane), size = (1 << tools.log2Ctb) >> shift, stride = layout.stride, sao = saoAt(column, row).plane(plane);
  const x = column * size, y = row * size;
  const width = min(size, (layout.width >> shift) - x), height = min(size, (layout.height >> shift) - y);
  const from = sampleAt(slice.work, plane, x, y), to = sampleAt(picture, plane, x, y);
  if (sao.type == SAO_NONE) copySamples(to, stride, from, stride, (width + 15) & ~15, height);
  else if (sao.type == SAO_BAND) offsetRows(to, from, width, height, sao, false);
  else offsetRows(to, from, width, height, sao, true);
  if (sao.type == SAO_EDGE && closed) restoreBorder(to, from, width, height, sao.position, closed);
}

/** The blocks around one that the filter must not look into, by `neighbourBit`. */
function closedNeighbours(column: i32, row: i32): i32 {
  let closed = 0;
  for (let i = 0; i < 9; i++) if (!mayFilterAcross(column, row, (i % 3) - 1, i / 3 - 1)) closed |= 1 << i;
  return closed;
}

/** Makes `picture` from the deblocked one, ready to be predicted from. */
export function finishPicture(picture: Picture): void {
  for (let row = 0; row < grid.rows; row++) {
    for (let column = 0; column < grid.columns; column++) {
      const closed = closedNeighbours(column, row);
      for (let plane = 0; plane < layout.planes; plane++) offsetBlock(picture, plane, column, row, closed);
    }
  }
  copyUnfiltered(picture, slice.work);
  extendPicture(picture, layout.width, layout.height);
  storeMotion(picture);
}
