/** What the picture coders of `assembly/hevc` and `assembly/mvc` have in common. Addresses and pictures are numbers, in its memory. */

import { RunError } from '../../errors.js';
import { readWasm } from '../../kernels/wasm-files.js';
import { deepBits } from '../../kernels/workspace.js';
import type { Plane, PlaneFormat } from '../../media/picture.js';
import {
  asBytes,
  type Component,
  formatOf,
  type Picture,
  pictureBytes,
  planeBytes,
  planeIn,
  planeSizes,
  type Region,
  type Size,
  sizeText,
} from '../../media/picture.js';
import type { StreamFormat } from '../codec.js';
import { codedSize, type Standard } from './standard.js';

/** WebAssembly takes a boolean as 0 or 1, and gives a number back. */
export interface CommonCalls {
  beginStream(width: number, height: number, planes: number, encoding: boolean): void;
  allocate(bytes: number): number;
  newPicture(): number;
  importPlane(picture: number, plane: number, from: number, width: number, height: number): void;
  exportPlane(
    picture: number,
    plane: number,
    to: number,
    left: number,
    top: number,
    width: number,
    height: number,
  ): void;
  extendPicture(picture: number, width: number, height: number): void;

  importQuarterSamples(picture: number, phase: number, from: number, width: number, height: number): void;

  newPhases(): number;
  prepareGuide(phases: number, picture: number): void;
  analysePicture(
    forecasts: number,
    source: number,
    past: number,
    future: number,
    base: number,
    depth: number,
    geometry: number,
  ): void;
  propagate(
    forecasts: number,
    own: number,
    past: number,
    future: number,
    base: number,
    columns: number,
    rows: number,
    baseColumns: number,
    baseRows: number,
    across: number,
    down: number,
    qp: number,
  ): void;
  setObjective(source: number, importance: number, qp: number): void;
  allocateFilter(): void;
  beginFilter(qp: number): void;
  addToFilter(neighbour: number, guide: number, distance: number, strength: number): void;
  endFilter(): void;
  allocateRenderedError(): void;
  weighByRendering(texture: number, geometries: number, neighbours: number): void;
  weighByLevel(table: number): void;
  useSampleWeights(strength: number, known: number): void;
  chooseSliceQp(): number;
  setForecasts(forecasts: number): void;
  beginEncoding(): void;
  searchRow(): void;
  endEncoding(picture: number): number;
}

const CELL = 16;

/** The grid of cells that the look-ahead and the maps of importance have. */
export const cellGrid = ({ width, height }: Size): Size => ({
  width: Math.ceil(width / CELL),
  height: Math.ceil(height / CELL),
});

/** This thread's instance of each module. */
const instances = new Map<string, ReturnType<typeof instantiate>>();

function instantiate(module: Parameters<typeof readWasm>[0]) {
  const memory = new WebAssembly.Memory({ initial: 4 });
  // The block kernels take their scratch from below this, in the room that asconfig.json leaves ahead of the data.
  const stackPointer = new WebAssembly.Global({ value: 'i32', mutable: true }, 8192);
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(readWasm(module)), {
    env: { memory, stackPointer },
  });
  return { memory, exports };
}

/** This thread's coder, set up for one stream. The next core of its standard takes its memory over. */
export class CommonCore<
  Calls extends CommonCalls = CommonCalls,
  Format extends PlaneFormat & { component: Component } = StreamFormat,
> {
  readonly calls: Calls;
  private readonly memory: WebAssembly.Memory;
  private readonly exports: WebAssembly.Exports;
  private readonly sizes: Size[];
  private readonly staging: number;
  private room = { at: 0, bytes: 0 };

  constructor(
    readonly standard: Standard,
    readonly format: Format,
    encoding: boolean,
  ) {
    const module = deepBits(format) ? standard.deepModule : standard.module;
    if (!module) throw new Error(`${standard.module} has no build for ${format.bits} bits`);
    const instance = instances.get(module) ?? instantiate(module);
    instances.set(module, instance);
    ({ memory: this.memory, exports: this.exports } = instance);
    if (deepBits(format)) (this.exports.setBitDepth as (bits?: number) => void)(format.bits);
    this.calls = this.exports as unknown as Calls;
    this.sizes = planeSizes(format, format.component);
    const { width, height } = codedSize(standard, format);
    this.calls.beginStream(width, height, this.sizes.length, encoding);
    this.staging = this.newStaging();
  }

  /** Room for one picture's planes on their way in or out. */
  newStaging(): number {
    const { standard, format } = this;
    return this.calls.allocate(pictureBytes(formatOf(codedSize(standard, format), format), format.component));
  }

  setEffort(level: number): void {
    for (const [name, values] of Object.entries(this.standard.efforts)) this.global(name).value = values[level];
  }

  /** Until the next `setEffort`. */
  adjustEffort(settings: Record<string, number> = {}): void {
    for (const [name, value] of Object.entries(settings)) this.global(name).value = value;
  }

  global(name: string): WebAssembly.Global {
    return this.exports[name] as WebAssembly.Global;
  }

  /** Valid until the next allocation. */
  bytes(at: number, length: number): Uint8Array {
    return new Uint8Array(this.memory.buffer, at >>> 0, length);
  }

  floats(at: number, length: number): Float32Array {
    return new Float32Array(this.memory.buffer, at >>> 0, length);
  }

  /** Copies coded data into the core, and gives its address. It is valid until the next call. */
  stage(data: Uint8Array): number {
    if (data.length > this.room.bytes) this.room = { at: this.calls.allocate(2 * data.length), bytes: 2 * data.length };
    this.bytes(this.room.at, data.length).set(data);
    return this.room.at;
  }

  /** Copies planes into a picture, and repeats their edges. */
  load(picture: number, planes: Picture): number {
    for (const [i, { width, height, data }] of planes.slice(0, this.sizes.length).entries()) {
      this.bytes(this.staging, data.byteLength).set(asBytes(data));
      this.calls.importPlane(picture, i, this.staging, width, height);
    }
    this.calls.extendPicture(picture, planes[0].width, planes[0].height);
    return picture;
  }

  /** From then on, luma is predicted from these planes of the picture, and is not interpolated. */
  loadQuarterSamples(picture: number, phases: Plane[]): void {
    for (const [phase, { width, height, data }] of phases.entries()) {
      this.bytes(this.staging, data.byteLength).set(asBytes(data));
      this.calls.importQuarterSamples(picture, phase, this.staging, width, height);
    }
  }

  /** Like `view`, with the samples outside the conformance window. */
  uncropped(picture: number): Picture {
    return this.view(picture, codedSize(this.standard, this.format));
  }

  /** A part of the picture, by default all but its padding. It is valid until its `staging` is used again. */
  view(
    picture: number,
    { left = 0, top = 0, ...size }: Size & Partial<Region> = this.format,
    staging = this.staging,
  ): Picture {
    let at = staging;
    return planeSizes(formatOf(size, this.format), this.format.component).map((plane, i) => {
      this.calls.exportPlane(picture, i, at, i ? left / 2 : left, i ? top / 2 : top, plane.width, plane.height);
      at += planeBytes(plane);
      return planeIn(this.bytes(at - planeBytes(plane), planeBytes(plane)), plane);
    });
  }
}

/** The core traps when it cannot grow its memory. */
export function inCore<T>(size: Size, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof WebAssembly.RuntimeError && /unreachable/.test(error.message))) throw error;
    throw new RunError(`the codec ran out of its 4 GiB of memory at ${sizeText(size)}; use a smaller --gop`);
  }
}
