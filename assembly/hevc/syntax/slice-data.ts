// slice_segment_data and coding_quadtree (clauses 7.3.8.1 and 7.3.8.4), for a whole picture.
import { allocate } from "../memory";
import {
  CODING_UNIT_BYTES, CodingUnit, LEVEL_BYTES_PER_UNIT, newCodingUnit, unitsIn,
} from "../reconstruction/coding-unit";
import { deblockPicture } from "../reconstruction/deblock";
import { CTB_SIZE, layout, LOG2_CTB, LOG2_MIN_CB, Picture } from "../reconstruction/picture";
import { reconstructCodingUnit } from "../reconstruction/reconstruct";
import { clearSao, finishPicture } from "../reconstruction/sao";
import { slice } from "../reconstruction/slice";
import { isInPicture, quadrantX, quadrantY, zOrder } from "../reconstruction/units";
import { decodeTerminate, isAtEnd, isDamaged, startDecoder } from "./arithmetic-decoder";
import { bytesEncoded, encodeTerminate, startEncoder } from "./arithmetic-encoder";
import { coder, isReading, READING, WRITING } from "./cabac";
import { codeCodingUnit, codeSplitFlag } from "./coding-unit";
import { initializeContexts } from "./contexts";
import { codeSao } from "./sao";
import { beginQuantizationGroup } from "./transform-tree";

/** The encoder keeps a whole picture's coding units, since offsets that are decided last are written first. */
let kept: usize = 0;
let keptBlocks: usize = 0;
let keptLevels: usize = 0;
/** The decoder needs only one. */
let parsed = changetype<CodingUnit>(0);

export function allocateSyntax(encoding: bool): void {
  parsed = newCodingUnit();
  if (!encoding) return;
  const units = layout.ctbColumns * layout.ctbRows * unitsIn(LOG2_CTB);
  kept = allocate((units / unitsIn(LOG2_MIN_CB)) * CODING_UNIT_BYTES);
  keptBlocks = allocate(units);
  keptLevels = allocate(units * LEVEL_BYTES_PER_UNIT);
}

/** The encoder's coding unit that begins at (x, y). */
export function keptCodingUnit(x: i32, y: i32): CodingUnit {
  const z = zOrder(x, y), cu = changetype<CodingUnit>(kept + (z / unitsIn(LOG2_MIN_CB)) * CODING_UNIT_BYTES);
  cu.blocks = keptBlocks + z;
  cu.levels = keptLevels + z * LEVEL_BYTES_PER_UNIT;
  return cu;
}

function codeQuadtree(x: i32, y: i32, log2Size: i32): void {
  if (!isInPicture(x, y)) return;
  const cu = isReading() ? parsed : keptCodingUnit(x, y), half = log2Size - 1;
  if (log2Size >= slice.log2QuantizationGroup) beginQuantizationGroup(x, y);
  if (codeSplitFlag(x, y, log2Size, cu.log2Size < log2Size)) {
    for (let i = 0; i < 4; i++) codeQuadtree(quadrantX(x, i, half), quadrantY(y, i, half), half);
    return;
  }
  cu.x = x;
  cu.y = y;
  cu.log2Size = log2Size;
  codeCodingUnit(cu);
  if (isReading()) reconstructCodingUnit(cu);
}

/** False if what is read is damaged. */
function codeSliceData(mode: i32): bool {
  coder.mode = mode;
  initializeContexts();
  for (let row = 0; row < layout.ctbRows; row++) {
    for (let column = 0; column < layout.ctbColumns; column++) {
      codeSao(column, row);
      codeQuadtree(column * CTB_SIZE, row * CTB_SIZE, LOG2_CTB);
      const last = row == layout.ctbRows - 1 && column == layout.ctbColumns - 1;
      if (mode == WRITING) encodeTerminate(last);
      else if (decodeTerminate() != last || isDamaged()) return false;
    }
  }
  return true;
}

/** Writes the picture that the encoder has decided, and gives the number of bytes. */
export function writeSliceData(to: usize): i32 {
  startEncoder(to);
  codeSliceData(WRITING);
  return bytesEncoded();
}

/** Decodes slice data into `picture`. False if it is damaged. */
export function decodePicture(from: usize, bytes: i32, picture: Picture): bool {
  startDecoder(from, bytes);
  clearSao();
  if (!codeSliceData(READING) || !isAtEnd()) return false;
  deblockPicture();
  finishPicture(picture);
  return true;
}
