/** Several views in one picture, as displays take them. */

import { PIXEL_BYTES } from '../kernels/plain/rgba.js';
import { anaglyphRgba } from '../kernels/rgba.js';
import { type Colour, rgbMap, rgbToYuv } from '../media/colour.js';
import { averageDown } from '../media/convert.js';
import { PACKINGS, packEyes, packedSize, paste } from '../media/packing.js';
import {
  bitsOf,
  formatOf,
  halfSize,
  newPlane,
  type Picture,
  type Plane,
  planeSizes,
  reframePicture,
  type Size,
} from '../media/picture.js';
import type { Siting } from '../media/presentation.js';
import { count } from '../numbers.js';

export const OUTPUT_PACKINGS = [...PACKINGS, 'anaglyph', 'quilt'] as const;
export type OutputPacking = (typeof OUTPUT_PACKINGS)[number];

/** A grid whose first view, the leftmost, lies at the bottom left. Its rows go upwards. */
export interface Quilt {
  columns: number;
  rows: number;
}

export type Layout = Exclude<OutputPacking, 'quilt'> | Quilt;

/** Tiles are halved until the quilt has no side longer than this, the largest that such displays usually take. */
const LARGEST_QUILT = 4096;

/** Even sides give each tile its own chroma. */
function tileOf({ width, height }: Size, { columns, rows }: Quilt): Size & { halvings: number } {
  const halvings = Math.max(
    0,
    Math.ceil(Math.log2(Math.max(columns * (width + (width % 2)), rows * (height + (height % 2))) / LARGEST_QUILT)),
  );
  const [across, down] = [width, height].map((side) => 2 * Math.ceil(side / 2 ** (halvings + 1)));
  return { width: across, height: down, halvings };
}

export function displaySize(view: Size, layout: Layout): Size {
  if (layout === 'anaglyph') return { width: view.width, height: view.height };
  if (typeof layout === 'string') return packedSize(view, layout);
  const { width, height } = tileOf(view, layout);
  return { width: layout.columns * width, height: layout.rows * height };
}

function halved(picture: Picture): Picture {
  const half = halfSize(picture[0]);
  return picture.map((plane, i) => {
    const size = i ? halfSize(half) : half;
    return averageDown(plane, size) as Plane;
  });
}

function quiltOf(views: Picture[], grid: Quilt): Picture {
  const { halvings, ...tile } = tileOf(views[0][0], grid);
  const format = formatOf(displaySize(views[0][0], grid), views[0][0]);
  const quilt = planeSizes(format, 'texture').map((size, i) => newPlane(size, (i ? 128 : 16) << (bitsOf(format) - 8)));
  for (const [i, view] of views.entries()) {
    const small = count(halvings).reduce(halved, view);
    paste(
      quilt,
      reframePicture(small, tile),
      (i % grid.columns) * tile.width,
      (grid.rows - 1 - Math.floor(i / grid.columns)) * tile.height,
    );
  }
  return quilt;
}

/** `views` run from left to right. The memory of `reuse`, an earlier result, may be used again. */
export function packViews(
  views: Picture[],
  layout: Layout,
  colour: Colour = {},
  siting?: Siting,
  reuse?: Picture,
): Picture {
  if (typeof layout !== 'string') return quiltOf(views, layout);
  if (layout !== 'anaglyph') return packEyes(views, layout, siting, reuse);
  const { width, height } = views[0][0];
  const planes = rgbToYuv({ width, height, data: anaglyphRgba(views, colour) }, rgbMap(8, colour), PIXEL_BYTES);
  return planeSizes(views[0][0], 'texture').map((size, i) => averageDown(planes[i], size) as Plane);
}
