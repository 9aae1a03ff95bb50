/** Our own stages. They are a plug-in like any other, but for needing no hash. */

import { ivPsnr } from '../kernels/iv-psnr.js';
import { planePsnr, wsPsnr } from '../kernels/psnr.js';
import { enlargeDepth, enlargeTexture, reduceDepth, reduceTexture } from '../kernels/resample.js';
import { ivSsim, ssim } from '../kernels/ssim.js';
import type { Reference } from '../synthesis/reference.js';
import { sharedRenderer } from '../synthesis/renderer.js';
import { guidedFilter, guidedUpsampler } from './guided/guided.js';
import type { Filter, Plugin } from './plugin.js';

const unchanged: Filter = (plane) => plane;
const prepare = (references: Reference[]) => sharedRenderer(references[0].depth).setReferences(references);

export const BUILT_IN: Plugin = {
  downsamplers: { lowpass: (plane, size, context) => reduceTexture(plane, size, context) },
  upsamplers: { '6-tap': (plane, size, context) => enlargeTexture(plane, size, context), guided: guidedUpsampler },
  filters: { none: unchanged, guided: guidedFilter },
  depthDownsamplers: { nearer: (plane, size, context) => reduceDepth(plane, size, context) },
  depthUpsamplers: { 'edge-aware': (plane, size, context) => enlargeDepth(plane, size, context) },
  depthFilters: { none: unchanged },
  renderers: { blend: { prepare } },
  metrics: {
    psnr: { lumaOnly: true, run: (picture, truth) => planePsnr(picture[0], truth[0]) },
    'iv-psnr': (picture, truth, { latitudes }) => ivPsnr(picture, truth, undefined, undefined, latitudes),
    'ws-psnr': { lumaOnly: true, run: (picture, truth, { latitudes }) => wsPsnr(picture[0], truth[0], latitudes) },
    ssim: { lumaOnly: true, run: (picture, truth) => ssim(picture[0], truth[0]) },
    'iv-ssim': (picture, truth, { latitudes }) => ivSsim(picture, truth, latitudes),
  },
};
