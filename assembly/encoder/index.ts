export { deblockHorizontalEdge, deblockVerticalEdge } from "./avc-deblock";
export { addInverse4x4, addInverse8x8 } from "./avc-inverse";
export { halfSamplePlanes, predictChroma, predictLuma, referenceBlock, weighBlock } from "./avc-inter";
export { lastCoefficient, quantizeAvc, transform4x4, transform8x8 } from "./avc-transform";
export {
  addResidual, average, copyBlock, copyBytes, copyRows, halfSizePhases, interleavePlanes, joinChroma, splitChroma,
  subtractBlocks,
} from "./blocks";
export { chromaVariance, moments, ssd } from "./energy";
export { hadamard8x8, satd } from "./hadamard";
export { averageIntermediate, filterBothWays, filterIntermediate, filterPixels, filterRows, toIntermediate } from "./hevc-inter";
export { predictAngular } from "./hevc-intra";
export { edgeStatisticsAcross, edgeStatisticsDown, edgeStatisticsDownRight } from "./hevc-sao";
export { dequantizeHevc, forwardPass, inversePass, quantizeHevc, weighPicture } from "./hevc-transform";
export { sad, sadX3, sadX4 } from "./sad";
