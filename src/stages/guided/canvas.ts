/** Planes in a workspace, with margins, and with sides that are whole blocks. */

import type { Workspace } from '../../kernels/workspace.js';
import type { Plane, Size } from '../../media/picture.js';

export const BLOCK = 16;
export const MARGIN = 16;

export class Canvas {
  /** In blocks. */
  readonly columns: number;
  readonly rows: number;
  readonly stride: number;
  /** Of one plane, with its margins. */
  readonly samples: number;
  /** Where the picture begins in a plane. */
  readonly origin: number;

  constructor(
    readonly space: Workspace,
    readonly size: Size,
  ) {
    [this.columns, this.rows] = [Math.ceil(size.width / BLOCK), Math.ceil(size.height / BLOCK)];
    this.stride = BLOCK * this.columns + 2 * MARGIN;
    this.samples = this.stride * (BLOCK * this.rows + 2 * MARGIN);
    this.origin = MARGIN * (this.stride + 1);
  }

  /** Planes go by the address of their margin's corner. */
  put({ width, height, data }: Plane): number {
    const plane = this.space.allocate(this.samples);
    const { bytes } = this.space;
    for (let y = 0; y < height; y++)
      bytes.set(data.subarray(y * width, (y + 1) * width), plane + this.origin + y * this.stride);
    return this.extend(plane);
  }

  /** Repeats the picture's edges into all that lies around it. */
  extend(plane: number): number {
    const { stride, space, size } = this;
    const { bytes } = space;
    const [first, last] = [plane + MARGIN * stride, plane + (MARGIN + size.height - 1) * stride];
    for (let row = first; row <= last; row += stride) {
      const end = row + MARGIN + size.width;
      bytes.fill(bytes[row + MARGIN], row, row + MARGIN).fill(bytes[end - 1], end, row + stride);
    }
    for (let row = plane; row < first; row += stride) bytes.copyWithin(row, first, first + stride);
    for (let row = last + stride; row < plane + this.samples; row += stride) bytes.copyWithin(row, last, last + stride);
    return plane;
  }

  take(plane: number): Plane {
    const { width, height } = this.size;
    const [{ bytes }, data] = [this.space, new Uint8Array(width * height)];
    for (let y = 0, at = plane + this.origin; y < height; y++, at += this.stride)
      data.set(bytes.subarray(at, at + width), y * width);
    return { width, height, data };
  }
}
