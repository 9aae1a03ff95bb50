/** What two videos must become before their samples can be compared. Nothing here depends on which comes first. */

import { MAX_IV_PSNR_BITS } from '../kernels/iv-psnr.js';
import { type Colour, MATRICES, usualMatrix } from '../media/colour.js';
import { type Conversion, isLinearLight, textureConversions } from '../media/convert.js';
import type { PixelFormat } from '../media/pixel-format.js';
import type { Metric } from '../stages/kinds.js';

const isColouredYuv = ({ rgb, format }: Conversion) => !rgb && format.chroma !== 400;

/** The greater bit depth, so that neither video's error is rounded away. Linear light has no depth of its own. */
function commonFormat(videos: Conversion[], metric: Metric): PixelFormat {
  const [a, b] = videos;
  const isAlike = !a.rgb && !b.rgb && !videos.some(isLinearLight);
  const deepest = Math.max(8, ...videos.map((video) => (isLinearLight(video) ? 8 : video.format.bits)));
  const mayBeReduced = metric === 'iv-psnr' && !(isAlike && a.format.bits === b.format.bits);
  // Pictures are cut and turned only as 4:2:0.
  const chroma =
    !a.rgb && !b.rgb && !a.stored && !b.stored && a.format.chroma === b.format.chroma ? a.format.chroma : 420;
  return {
    bits: mayBeReduced ? Math.min(deepest, MAX_IV_PSNR_BITS) : deepest,
    chroma: chroma === 400 && metric === 'iv-psnr' ? 420 : chroma,
  };
}

/** Limited range wins, and the newer matrix. RGB takes the tags of the video it meets. */
export function onCommonGround(videos: Conversion[], metric: Metric) {
  const tags = videos.filter(isColouredYuv).map(({ colour }) => colour ?? {});
  const ranges = tags.flatMap(({ range }) => range ?? []);
  const isGrey = videos.some(({ rgb, format }) => !rgb && format.chroma === 400);
  // Grey keeps its values, so RGB that meets it must not be squeezed.
  const range = ranges.includes('limited') ? 'limited' : (ranges[0] ?? (isGrey ? 'full' : undefined));
  const yuv = videos.find(isColouredYuv);
  const assumed = yuv && videos.some(({ rgb }) => rgb) ? usualMatrix(yuv.stored ?? yuv) : undefined;
  const toColour: Colour = {
    range,
    matrix: MATRICES.findLast((matrix) => tags.some((own) => own.matrix === matrix)) ?? assumed,
  };
  const toFormat = commonFormat(videos, metric);
  return {
    toFormat,
    toColour,
    conversions: videos.flatMap((video) => textureConversions({ ...video, toFormat, toColour })),
    /** The video that has no tag, as a raw file has none, and is taken to be full range like the other; or -1. */
    doubtful:
      range === 'full' && !isGrey ? videos.findIndex((video) => isColouredYuv(video) && !video.colour?.range) : -1,
  };
}
