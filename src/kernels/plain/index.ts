export { blend, fillHoles, soften } from './blend.js';
export { dilateDepth, doubleDepth, halveDepth } from './depth.js';
export { matchedError, packColours } from './iv-psnr.js';
export { linearPhases, quarterPhases } from './phases.js';
export { fetchProjected, projectDepth } from './project.js';
export { squaredError } from './psnr.js';
export { downsample, upsample } from './resample.js';
export { warpRectified } from './warp.js';
