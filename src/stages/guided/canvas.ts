/** Planes in a workspace, with margins, and with sides that are whole blocks. */

import type { Workspace } from '../../kernels/workspace.js';
import type { Plane, PlaneFormat } from '../../media/picture.js';
import { formatOf, newPlane } from '../../media/picture.js';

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
    readonly size: PlaneFormat,
  ) {
    [this.columns, this.rows] = [Math.ceil(size.width / BLOCK), Math.ceil(size.height / BLOCK)];
    this.stride = BLOCK * this.columns + 2 * MARGIN;
    this.samples = this.stride * (BLOCK * this.rows + 2 * MARGIN);
    this.origin = MARGIN * (this.stride + 1);
  }

  /** A plane with its margins, as one row. */
  private get format(): PlaneFormat {
    return formatOf({ width: this.samples, height: 1 }, this.size);
  }

  /** Planes go by the address of their margin's corner, which counts samples. */
  allocate(): number {
    return this.space.allocatePlane(this.format);
  }

  /** The picture's edges are repeated into all that lies around it. */
  put({ width, height, data }: Plane): number {
    const [plane, { stride, samples }] = [this.allocate(), this];
    const own = this.space.lend(plane, this.format).data;
    const [first, last] = [MARGIN * stride, (MARGIN + height - 1) * stride];
    for (let y = 0, row = first; y < height; y++, row += stride) {
      const end = row + MARGIN + width;
      own.set(data.subarray(y * width, (y + 1) * width), row + MARGIN);
      own.fill(own[row + MARGIN], row, row + MARGIN).fill(own[end - 1], end, row + stride);
    }
    for (let row = 0; row < first; row += stride) own.copyWithin(row, first, first + stride);
    for (let row = last + stride; row < samples; row += stride) own.copyWithin(row, last, last + stride);
    return plane;
  }

  take(plane: number): Plane {
    const [{ data }, result] = [this.space.lend(plane, this.format), newPlane(this.size)];
    const { width, height } = result;
    for (let y = 0, at = this.origin; y < height; y++, at += this.stride)
      result.data.set(data.subarray(at, at + width), y * width);
    return result;
  }
}
