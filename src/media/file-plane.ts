/** Planes that stay in their file until they are needed, so that they can be read straight to where they are used. */

import type { FileReader } from '../files/reader.js';
import type { Plane, PlaneFormat, WholeSamples } from './picture.js';
import { formatOf, planeBytes, planeIn } from './picture.js';

export class FilePlane implements Plane {
  readonly width: number;
  readonly height: number;
  readonly bits?: number;
  private loaded?: WholeSamples;

  constructor(
    format: PlaneFormat,
    private readonly file: FileReader,
    private readonly position: number,
  ) {
    ({ width: this.width, height: this.height, bits: this.bits } = formatOf(format, format));
  }

  get data(): WholeSamples {
    this.loaded ??= planeIn(this.file.read(this.position, planeBytes(this)), this).data;
    return this.loaded;
  }

  copyTo(bytes: Uint8Array, at: number): void {
    this.file.fill(bytes.subarray(at, at + planeBytes(this)), this.position);
  }
}
