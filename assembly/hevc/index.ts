// One HEVC picture coder, which is handed its reference pictures. src/codec/mv-hevc/core.ts describes these calls.
export { chooseSliceQp, setObjective } from "./decisions/block-qp";
export { beginPicture, endPicture, searchRow, sliceData, usesSao } from "./decisions/encode-picture";
export { analysePicture, FORECAST_BYTES, prepareGuide } from "./decisions/lookahead";
export { newPhases, preparePhases } from "./decisions/phases";
export { propagate } from "./decisions/propagation";
export { allocateRenderedError, weighByRendering } from "./decisions/rendered-error";
export { setForecasts, setSearchReference } from "./decisions/search-references";
export * from "./decisions/settings";
export { estimatedOffset, estimatedWeight, estimateWeight } from "./decisions/weight-estimate";
export { allocate } from "./memory";
export { extendPicture, newPicture } from "./reconstruction/picture";
export { addReference, setLoopFilters, setSlice, setTools, setWeight } from "./reconstruction/slice";
export { beginStream, exportPlane, importPlane } from "./stream";
export { decodePicture } from "./syntax/slice-data";
