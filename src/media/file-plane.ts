/** Planes that stay in their file until they are needed, so that they can be read straight to where they are used. */
import type { FileReader } from '../files/reader.js';
import type { Plane } from './picture.js';

export class FilePlane implements Plane {
  private loaded?: Uint8Array;

  constructor(
    readonly width: number,
    readonly height: number,
    private readonly file: FileReader,
    private readonly position: number,
  ) {}

  get data(): Uint8Array {
    this.loaded ??= this.file.read(this.position, this.width * this.height);
    return this.loaded;
  }

  copyTo(bytes: Uint8Array, at: number): void {
    this.file.fill(bytes.subarray(at, at + this.width * this.height), this.position);
  }
}
