// Inter prediction (clause 8.4.2), with the default weights.
import { predictChroma, predictLuma } from "../../block/avc-inter";
import { meanOfBlocks } from "../../block/blocks";
import { RECON_STRIDE } from "../../block/common";
import { clip3 } from "../../common/memory";
import { PHASE_REACH } from "../../common/phase-planes";
import { copySamples, layout, quarterPlane, subsampling } from "../../common/picture";
import { mvX, mvY } from "../../common/vector";
import { CANVAS_BYTES, CANVAS_LEAD, planeIn } from "./canvas";
import { DIRECT, Macroblock, MB_SIZE, PART_16X16, PART_8X8 } from "./macroblock";
import { here } from "./macroblock-grid";
import { firstQuadrant, partCount, partHeight, partWidth, quadrantLeft, quadrantTop } from "./partitions";
import { referenceAt } from "./slice";

/** A block may begin this far outside the picture. Any further out it would see the same repeated edge. */
const BEFORE_EDGE = MB_SIZE + PHASE_REACH;
const BEYOND_EDGE = 4;

/** The kernels take a weight, and this one is not in use. */
const UNWEIGHTED = memory.data(48, 16);
const second = memory.data(CANVAS_BYTES, 16) + CANVAS_LEAD;

/** In quarter samples, from the picture's corner. */
@inline function displace(place: i32, component: i32, extent: i32): i32 {
  return clip3(-4 * BEFORE_EDGE, 4 * (extent + BEYOND_EDGE), (4 * place + component) & ~7) | ((4 * place + component) & 7);
}

function predictFrom(canvas: usize, mb: Macroblock, list: i32, quadrant: i32, width: i32, height: i32, withChroma: bool): void {
  const reference = referenceAt(list, mb.ref(list, quadrant)), mv = mb.mv(list, quadrant);
  const left = quadrantLeft(quadrant), top = quadrantTop(quadrant), offset = top * RECON_STRIDE + left;
  const x = displace(here.x + left, mvX(mv), layout.width), y = displace(here.y + top, mvY(mv), layout.height);
  const given = reference.picture.quarterSamples;
  if (given) copySamples(canvas + offset, RECON_STRIDE, quarterPlane(given, x, y) + (y >> 2) * layout.stride + (x >> 2), layout.stride, width, height);
  else predictLuma(canvas + offset, RECON_STRIDE, changetype<usize>(reference), layout.stride, x, y, width, height, UNWEIGHTED);
  if (!withChroma) return;
  const cb = planeIn(canvas, 1) + (offset >> 1), cr = planeIn(canvas, 2) + (offset >> 1);
  predictChroma(cb, cr, RECON_STRIDE, reference.chroma, layout.stride, x, y, width >> 1, height >> 1);
}

function predictPart(canvas: usize, mb: Macroblock, quadrant: i32, width: i32, height: i32): void {
  const lists = mb.listsUsed(quadrant), withChroma = layout.planes > 1;
  predictFrom(canvas, mb, ctz(lists), quadrant, width, height, withChroma);
  if (popcnt(lists) == 1) return;
  predictFrom(second, mb, 1, quadrant, width, height, withChroma);
  for (let plane = 0; plane < layout.planes; plane++) {
    const shift = subsampling(plane), offset = (quadrantTop(quadrant) * RECON_STRIDE + quadrantLeft(quadrant)) >> shift;
    const own = planeIn(canvas, plane) + offset;
    meanOfBlocks(own, RECON_STRIDE, own, RECON_STRIDE, planeIn(second, plane) + offset, RECON_STRIDE, width >> shift, height >> shift);
  }
}

export function predictInter(canvas: usize, mb: Macroblock): void {
  const kind: i32 = mb.movesAsOne() ? PART_16X16 : mb.kind == DIRECT ? PART_8X8 : mb.kind;
  for (let part = 0; part < partCount(kind); part++) predictPart(canvas, mb, firstQuadrant(kind, part), partWidth(kind), partHeight(kind));
}
