// The deblocking filter (clause 8.7.2): which edges are filtered, and how strongly.
import { MAX_QP, qpOffset } from "../../common/limits";
import { byteAt, clip3 } from "../../common/memory";
import { layout, Picture, sampleAt } from "../../common/picture";
import { mvX, mvY } from "../../common/vector";
import { clipSample, extraBits, sampleOf, setSample } from "../../sample";
import { ctbAt, grid, mayFilterAcross } from "./ctb-grid";
import { filterHorizontalEdge, filterVerticalEdge } from "./deblock-luma";
import { Motion } from "./motion";
import { mapChromaQp } from "./residual";
import { slice, SliceRecord } from "./slice";
import { tools } from "./tools";
import { copyUnfiltered } from "./unfiltered";
import { Unit, unitAt } from "./units";

const TC_TABLE = memory.data<u8>([
  0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 5, 5, 6, 6, 7,
  8, 9, 10, 11, 13, 14, 16, 18, 20, 22, 24,
]);
const INTRA_STRENGTH = 2;

/** The slices on the two sides of the edge in hand. The one to the right or below has the say. */
let own = changetype<SliceRecord>(0);
let other = changetype<SliceRecord>(0);

/** β′ of table 8-12, which is two straight lines. */
@inline function betaOf(qp: i32): i32 {
  const q = clip3(0, MAX_QP, qp + own.betaOffset);
  return (q < 16 ? 0 : q < 29 ? q - 10 : 2 * q - 38) << extraBits();
}

@inline function tcOf(qp: i32, strength: i32): i32 {
  return strength ? byteAt(TC_TABLE, clip3(0, MAX_QP + 2, qp + 2 * (strength - 1) + own.tcOffset)) << extraBits() : 0;
}

@inline function pictureOf(record: SliceRecord, motion: Motion, list: i32): usize {
  return motion.ref(list) < 0 ? 0 : changetype<usize>(record.reference(list, motion.ref(list)).picture);
}

/** Whether a list of `p` and one of `q` have one picture, or none, and vectors less than a sample apart. */
function isAlike(p: Motion, pList: i32, q: Motion, qList: i32): bool {
  const a = p.mv(pList), b = q.mv(qList);
  return pictureOf(other, p, pList) == pictureOf(own, q, qList) && abs(mvX(a) - mvX(b)) < 4 && abs(mvY(a) - mvY(b)) < 4;
}

/** `position` is that of the edge, across it. Inside a prediction unit motion is equal, so its edges need no record. */
@inline function boundaryStrength(p: Unit, q: Unit, position: i32): i32 {
  if (!(position & ((1 << <i32>q.log2TransformSize) - 1))) {
    if (p.isIntra() || q.isIntra()) return INTRA_STRENGTH;
    if (p.lumaCoded || q.lumaCoded) return 1;
  }
  if (p.equals(q) && own == other) return 0;
  return i32(!((isAlike(p, 0, q, 0) && isAlike(p, 1, q, 1)) || (isAlike(p, 0, q, 1) && isAlike(p, 1, q, 0))));
}

function filterChromaEdge(at: usize, across: i32, along: i32, tc: i32): void {
  for (let i = 0; i < 4; i++, at += along) {
    const p0 = sampleOf(at - across), q0 = sampleOf(at);
    const delta = clip3(-tc, tc, (4 * (q0 - p0) + sampleOf(at - 2 * across) - sampleOf(at + across) + 4) >> 3);
    setSample(at - across, clipSample(p0 + delta));
    setSample(at, clipSample(q0 - delta));
  }
}

/** Eight luma samples of an edge, and their chroma. */
@inline function filterEdge(x: i32, y: i32, vertical: bool): void {
  const stride = layout.stride, dx = i32(vertical), dy = 1 - dx, position = vertical ? x : y, q = unitAt(x, y);
  // Most edges lie inside a block that is skipped as a whole.
  if (q.skip && position & ((1 << <i32>q.log2CodingSize) - 1)) return;
  const p = unitAt(x - dx, y - dy), first = boundaryStrength(p, q, position);
  const second = boundaryStrength(unitAt(x - dx + 4 * dy, y - dy + 4 * dx), unitAt(x + 4 * dy, y + 4 * dx), position);
  if (!(first | second)) return;
  const qp = ((<i32>p.qp + <i32>q.qp + 1) >> 1) - qpOffset(), at = sampleAt(slice.work, 0, x, y);
  if (vertical) filterVerticalEdge(at, stride, betaOf(qp), tcOf(qp, first), tcOf(qp, second));
  else filterHorizontalEdge(at, stride, betaOf(qp), tcOf(qp, first), tcOf(qp, second));
  if (first != INTRA_STRENGTH || position & 15) return;
  for (let plane = 1; plane < layout.planes; plane++) {
    const tc = tcOf(mapChromaQp(qp + (plane == 1 ? tools.cbQpOffset : tools.crQpOffset)), first);
    filterChromaEdge(sampleAt(slice.work, plane, x >> 1, y >> 1), vertical ? 1 : stride, vertical ? stride : 1, tc);
  }
}

@inline function filterCtb(column: i32, row: i32, vertical: bool): void {
  own = ctbAt(column, row).slice;
  if (!own.deblocked) return;
  const dx = i32(vertical), dy = 1 - dx, size = 1 << tools.log2Ctb, left = column * size, top = row * size;
  const right = min(layout.width, left + size), bottom = min(layout.height, top + size);
  const inset = mayFilterAcross(column, row, -dx, -dy) ? 0 : 8, before = inset ? own : ctbAt(column - dx, row - dy).slice;
  // A tree that is skipped as a whole has no edge but its own.
  const first = unitAt(left, top), isWhole = first.skip && <i32>first.log2CodingSize == tools.log2Ctb;
  for (let y = top + inset * dy; y < (isWhole && !vertical ? top + 1 : bottom); y += 8) {
    for (let x = left + inset * dx; x < (isWhole && vertical ? left + 1 : right); x += 8) {
      other = (vertical ? x == left : y == top) ? before : own;
      filterEdge(x, y, vertical);
    }
  }
}

/** No edge changes a sample that another of its direction reads, so unfiltered blocks are put back once for each. */
export function deblockPicture(spare: Picture): void {
  copyUnfiltered(spare, slice.work);
  for (let row = 0; row < grid.rows; row++) {
    for (let column = 0; column < grid.columns; column++) filterCtb(column, row, true);
  }
  copyUnfiltered(slice.work, spare);
  for (let row = 0; row < grid.rows; row++) {
    for (let column = 0; column < grid.columns; column++) filterCtb(column, row, false);
  }
  copyUnfiltered(slice.work, spare);
}
