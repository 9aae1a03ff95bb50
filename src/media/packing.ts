/** Two eyes in one picture: side by side or top and bottom, left first, and whole or squeezed to half. */

import { formatOf, newPlane, type Picture, planeSizes, type Size } from './picture.js';
import type { PackingTag, Siting } from './presentation.js';
import { resizePicture } from './reshape.js';

export const PACKINGS = ['sbs', 'tb', 'half-sbs', 'half-tb'] as const;
export type Packing = (typeof PACKINGS)[number];

/** `rgbd` is one view: its colour, and to the right of that its depth as grey, with white for near. */
export const INPUT_PACKINGS = [...PACKINGS, 'rgbd'] as const;
export type InputPacking = (typeof INPUT_PACKINGS)[number];

export const layoutOf = (packing: Packing): PackingTag['layout'] => (packing.endsWith('sbs') ? 'sbs' : 'tb');
export const isSqueezed = (packing: Packing): boolean => packing.startsWith('half');
export const packedSide = (packing: Packing): keyof Size => (layoutOf(packing) === 'sbs' ? 'width' : 'height');

/** The room that an eye takes. It is even if it is squeezed, so that each half has its own chroma. */
function cellOf({ width, height }: Size, packing: Packing): Size {
  const [size, side] = [{ width, height }, packedSide(packing)];
  return isSqueezed(packing) ? { ...size, [side]: 2 * Math.ceil(size[side] / 4) } : size;
}

export function packedSize(eye: Size, packing: Packing): Size {
  const [cell, side] = [cellOf(eye, packing), packedSide(packing)];
  return { ...cell, [side]: 2 * cell[side] };
}

/** Copies a picture into a larger one. At an odd place, its chroma goes half a sample up or to the left. */
export function paste(into: Picture, picture: Picture, left: number, top: number): void {
  for (const [i, { width, height, data }] of picture.entries()) {
    const [x, y] = i ? [left >> 1, top >> 1] : [left, top];
    for (let row = 0; row < height; row++)
      into[i].data.set(data.subarray(row * width, (row + 1) * width), (y + row) * into[i].width + x);
  }
}

export function packEyes(eyes: Picture[], packing: Packing, siting?: Siting, reuse?: Picture): Picture {
  const cell = cellOf(eyes[0][0], packing);
  const packed =
    reuse ?? planeSizes(formatOf(packedSize(eyes[0][0], packing), eyes[0][0]), 'texture').map((size) => newPlane(size));
  const across = Number(layoutOf(packing) === 'sbs');
  for (const [i, eye] of eyes.entries())
    paste(packed, resizePicture(eye, cell, siting), i * across * cell.width, i * (1 - across) * cell.height);
  return packed;
}
