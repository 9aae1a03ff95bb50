export { blend, fillHoles, soften } from "./blend";
export { dilateDepth, doubleDepth, halveDepth } from "./depth";
export { matchedError, packColours } from "./iv-psnr";
export { fetchProjected, projectDepth } from "./project";
export { squaredError } from "./psnr";
export { downsample, upsample } from "./resample";
export { linearPhases, quarterPhases } from "./phases";
export { warpRectified } from "./warp";
