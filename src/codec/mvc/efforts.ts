/** How hard the core searches in one picture. No setting here changes what a decoder must know. */
import { COMMON_EFFORTS } from '../common/standard.js';

/** From `LEAST` to `MOST`. A threshold is in bits, by lambda. */
export const MVC_EFFORTS = {
  ...COMMON_EFFORTS,
  /** A skip below this error ends the macroblock before any search. */
  skipThreshold: [30, 16, 8, 2],
  /** The range of the wide motion search around the best seed, in samples. */
  searchRange: [0, 16, 32, 64],
  /** The wide search runs only above this rough cost. */
  wideSearchThreshold: [0, 128, 64, 0],
  /** 1 to 4: steps and directions of the search between samples. 0 only guesses. */
  fineSearch: [1, 2, 3, 4],
  /** `fineSearch` for the parts of a macroblock. */
  partFineSearch: [0, 2, 2, 4],
  /** `fineSearch` for one vector of a pair. */
  biFineSearch: [0, 1, 2, 4],
  /** Times that one vector of a pair is searched again with the other fixed. */
  biRounds: [0, 1, 2, 4],
  /** `biRounds` for the parts of a macroblock, which only try their predictors. */
  partBiRounds: [0, 0, 1, 2],
  /** Parts search only references within this factor of the best one for the whole. */
  referenceMargin: [1, 1.1, 1.3, 3],
  /** A macroblock below this rough cost is not partitioned. */
  partitionThreshold: [120, 80, 40, 15],
  /** Halves are searched only if quadrants came within this rough cost of the whole. */
  halvesBits: [10, 15, 25, 50],
  /** Kinds of inter macroblock that are coded in full. */
  interTrials: [1, 3, 3, 5],
  /** An inter macroblock is coded only within this factor of the best rough cost. */
  interMargin: [1, 1.1, 1.15, 1.3],
  /** A quadrant whose error is below this stays empty untried. */
  residualThreshold: [10, 8, 6, 4],
  /** Chroma whose error in both planes is below this stays empty untried. */
  chromaThreshold: [12, 10, 8, 4],
  /** 4×4 transforms are tried if 8×8 ones, without the header, came within this factor of the best cost. */
  smallTransformMargin: [0.7, 0.9, 1.05, 1.2],
  /** 1 tries 4×4 transforms even where 8×8 ones found nothing to code. */
  alwaysSmallTransforms: [0, 0, 0, 1],
  /** Intra is not tried below this cost. */
  intraThreshold: [40, 25, 10, 0],
  /** Intra is tried only if Intra_16x16 is within this factor of the best rough cost. */
  intraMargin: [1.25, 1.5, 1.7, 3],
  /** Intra_16x16 is coded only within this factor of the best rough cost. */
  wholeIntraMargin: [1, 1.05, 1.15, 1.5],
  /** Intra blocks are given up once their share of the best cost exceeds their share of the area by this. */
  intraLead: [0.15, 0.2, 0.35, 1],
  /** Modes of an intra block that are coded in full. */
  intraTrials: [1, 1, 3, 5],
  /** Intra_4x4 is tried if intra is best so far, or Intra_8x8 came within this factor without its header. */
  quarterIntraMargin: [0, 0.9, 1, 1.2],
  /** Intra_4x4 is not tried below this cost. */
  quarterIntraThreshold: [100, 60, 30, 0],
};
