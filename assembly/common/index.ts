// The calls that every codec's core has. src/codec/common/core.ts describes them.
export { binsEncoded } from "./cabac/arithmetic-encoder";
export { chooseSliceQp, setObjective } from "./decisions/block-qp";
export { analysePicture, FORECAST_BYTES, prepareGuide } from "./decisions/lookahead";
export { propagate } from "./decisions/propagation";
export { allocateRenderedError, useSampleWeights, weighByLevel, weighByRendering } from "./decisions/rendered-error";
export { setForecasts } from "./decisions/seeds";
export * from "./decisions/settings";
export { addToFilter, allocateFilter, beginFilter, endFilter } from "./decisions/temporal-filter";
export { allocate } from "./memory";
export { newPhases } from "./phase-planes";
export { exportPlane, extendPicture, importPlane, importQuarterSamples, newPicture } from "./picture";
