/** How hard the core searches in one picture. No setting here changes what a decoder must know. */
import { COMMON_EFFORTS, NEVER } from '../common/standard.js';

/** From `LEAST` to `MOST`. A threshold is in bits, by lambda, for each sample along a block's side. */
export const EFFORTS = {
  ...COMMON_EFFORTS,
  /** 1 judges trials by estimates, and quantizes only the blocks of the best tree. */
  estimatedTrials: [1, 1, 0, 0],
  /** 1 leaves chroma out of the estimates, and predicts luma as the motion search does. */
  lumaTrials: [1, 0, 0, 0],
  /** In bits. Estimates flatter intra blocks, which they predict from the source. */
  intraPenalty: [5, 5, 0, 0],
  /** Merge candidates that are tried as skips. */
  mergeTrials: [1, 1, 2, 5],
  /** Merge candidates that are also tried with a residual. */
  mergeResidualTrials: [1, 1, 1, 5],
  /** A further merge candidate is tried only within this factor of the best rough cost. */
  mergeMargin: [1.1, 1.1, 1.2, 3],
  /** Above this rough cost, motion is searched first, and the best merge candidate is a further one. */
  lateMergeThreshold: [10, NEVER, NEVER, NEVER],
  /** No residual is tried below this error. */
  mergeResidualThreshold: [2, 2, 0.5, 0.2],
  /** A skip below this error ends the block before any motion search. */
  skipThreshold: [3, 3, 0.4, 0.1],
  /** A skip below this error ends the block after the motion search, before partitions and intra modes. */
  searchedSkipThreshold: [4, 4, 0.6, 0.2],
  /** A skipped block below this cost is not split. */
  skipSplitThreshold: [4, 3.5, 0.7, 0.1],
  /** A block that is not skipped but has no residual is not split below this cost. */
  quietSplitThreshold: [8, 6, 1, 0.3],
  /** A block with a residual is not split below this cost. */
  splitThreshold: [4, 3, 1.5, 0.3],
  /**
   * A split is given up once its first quarter takes this share of the whole block's cost, or later ones a quarter
   * more each.
   */
  firstQuarterShare: [0.6, 0.6, 0.75, 1],
  /** The log2 sizes between which motion is searched. Other blocks can only merge. */
  smallestSearched: [4, 3, 3, 3],
  largestSearched: [5, 6, 6, 6],
  /** The range of the wide motion search around the best predictor, in samples. */
  searchRange: [0, 16, 64, 128],
  /** The wide search runs only above this rough cost. */
  wideSearchThreshold: [0, 8, 3, 0],
  /** 1 to 4: steps and directions of the search between samples. 0 only guesses. */
  fineSearch: [1, 2, 4, 4],
  /** Times that one vector of a pair is searched again with the other fixed. */
  biRounds: [0, 0, 1, 4],
  /** `fineSearch` for the parts of a block, which start from the vectors of the whole. */
  partFineSearch: [1, 1, 1, 4],
  /** `biRounds` for the parts of a block. */
  partBiRounds: [0, 0, 0, 4],
  /** 1 searches every reference at every size. */
  allReferences: [0, 0, 1, 1],
  /** Without `allReferences`, a reference is searched only if it came within this factor of the best for the larger block. */
  referenceMargin: [1.1, 1.1, 1.2, 3],
  /** Searched motion is coded only within this factor of the best rough cost. */
  interMargin: [1, 1.03, 1.1, 1.6],
  /** 1 tries halves and unequal parts. */
  partitions: [0, 0, 1, 1],
  /** Unequal parts are tried only if halves came within this factor of the whole block's rough cost. */
  unequalMargin: [1, 1, 1.02, 9],
  /** A block below this cost is not partitioned. */
  partitionThreshold: [0, 0, 1.5, 0],
  /** A partition is coded only within this factor of the best rough cost. */
  partitionMargin: [1, 1, 1, 1.3],
  /** An intra block is coded only within this factor of the best rough cost. */
  intraMargin: [1, 1, 1.2, 2],
  /** Other intra modes are ranked only if the three likeliest come within this factor of the best rough cost. */
  intraGuessMargin: [1, 1.2, 1.6, 3],
  /** Between the angular modes of a first pass over them all, or 0 for no such pass. */
  intraStep: [0, 0, 8, 1],
  /** The first of the halving steps around the best angular mode. */
  intraRefinement: [0, 1, 2, 0],
  /** Luma modes that are coded in full. */
  intraTrials: [1, 1, 3, 8],
  /** Chroma modes that are coded in full, or 0 for luma's alone. */
  chromaTrials: [0, 1, 1, 5],
  /** An 8×8 intra block below this cost is not tried in quarters. */
  quarterIntraThreshold: [NEVER, 10, 3, 1],
  /** 1 tries quarters even where an inter block beat the whole intra block. */
  quarterIntraAlways: [0, 0, 0, 0],
  /** Levels of the residual quadtree that are searched in an inter block. */
  interTransformSplits: [0, 0, 1, 2],
  /** Levels of the residual quadtree that are searched in an intra block. */
  intraTransformSplits: [0, 0, 1, 2],
  /** An empty transform block below this cost is not split. */
  transformSplitThreshold: [3, 3, 3, 1],
  /** A transform block whose error is below this stays empty untried. */
  residualThreshold: [2, 2, 1.5, 0.5],
};

/**
 * Most of a keyframe whose references are far away is coded as intra, so no shortcut may rule that out. What can be
 * predicted lies far from where the search starts, and in either reference.
 */
export const FAR_KEY_EFFORTS = {
  ...{ intraMargin: NEVER, intraGuessMargin: NEVER, quarterIntraAlways: 1 },
  ...{ interMargin: 1.2, searchRange: 64, wideSearchThreshold: 0, allReferences: 1 },
};
