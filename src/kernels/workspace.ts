import { InputError, RunError } from '../errors.js';
import type { Plane, PlaneFormat } from '../media/picture.js';
import { bytesEach, copyOfPlane, planeBytes, planeIn } from '../media/picture.js';
import * as plain from './plain/index.js';
import { attach } from './plain/machine.js';
import { readWasm } from './wasm-files.js';

/** The three builds of every picture kernel. They give the same bits. */
export const BACKENDS = ['simd', 'scalar', 'typescript'] as const;
export type Backend = (typeof BACKENDS)[number];
export type Kernels = typeof plain;

/** Kernels read, but never write, up to this far past what they are given. */
const GAP = 256;
/** Below this lie the kernels' own tables. */
const FIRST_ADDRESS = 1 << 16;
const PAGE = 1 << 16;

const modules = new Map<string, WebAssembly.Module>();

/** A memory, and one backend's kernels over it. */
export class Workspace {
  private readonly memory = new WebAssembly.Memory({ initial: 2 });
  private readonly instances = new Map<string, WebAssembly.Exports>();
  private next = FIRST_ADDRESS;
  /** Everything handed out since the last `reset`. */
  readonly blocks: { at: number; bytes: number }[] = [];

  /** With `only`, all other kernels are the TypeScript twins. */
  constructor(
    private readonly backend: Backend = 'simd',
    private readonly only?: (keyof Kernels)[],
  ) {}

  private instance(deep: boolean): WebAssembly.Exports {
    const name = `${this.backend === 'simd' ? 'kernels' : 'kernels-scalar'}${deep ? '-deep' : ''}` as const;
    const known = this.instances.get(name);
    if (known) return known;
    const module = modules.get(name) ?? new WebAssembly.Module(readWasm(name));
    modules.set(name, module);
    const { exports } = new WebAssembly.Instance(module, { env: { memory: this.memory } });
    this.instances.set(name, exports);
    return exports;
  }

  /**
   * With `bits`, the kernels for samples of that depth in two bytes each. Those take the addresses of planes in samples,
   * as `putPlane` gives them. Valid until the next call.
   */
  kernelsFor(bits?: number): Kernels {
    const { backend, only } = this;
    if (backend === 'typescript' || only) attach(this.memory.buffer, bits);
    if (backend === 'typescript') return plain;
    const compiled = this.instance(bits !== undefined);
    if (bits) (compiled.setBitDepth as (bits: number) => void)(bits);
    return (
      only ? { ...plain, ...Object.fromEntries(only.map((name) => [name, compiled[name]])) } : compiled
    ) as Kernels;
  }

  get kernels(): Kernels {
    return this.kernelsFor();
  }

  /** Valid until the next `allocate`. */
  get bytes(): Uint8Array {
    return new Uint8Array(this.memory.buffer);
  }

  reset(): void {
    this.next = FIRST_ADDRESS;
    this.blocks.length = 0;
  }

  /** The address of `bytes` bytes, which also has `before` bytes of room ahead of it. */
  allocate(bytes: number, before = 0): number {
    const at = this.next;
    this.blocks.push({ at, bytes: before + bytes });
    this.next = Math.ceil((at + before + bytes + GAP) / 64) * 64;
    if (this.next >= 2 ** 31) throw new RunError('the pictures need more than the 2 GiB that the kernels can address');
    const missing = this.next - this.memory.buffer.byteLength;
    if (missing > 0) this.memory.grow(Math.ceil(missing / PAGE));
    return at + before;
  }

  /** Runs `work`, and takes back what it allocates. */
  borrow(work: () => void): void {
    const [next, blocks] = [this.next, this.blocks.length];
    work();
    [this.next, this.blocks.length] = [next, blocks];
  }

  write(at: number, values: ArrayBufferView): number {
    this.bytes.set(new Uint8Array(values.buffer, values.byteOffset, values.byteLength), at);
    return at;
  }

  put(values: ArrayBufferView): number {
    return this.write(this.allocate(values.byteLength), values);
  }

  /** Gives the address of its first sample, counted in samples. */
  allocatePlane(format: PlaneFormat): number {
    return this.allocate(planeBytes(format)) / bytesEach(format);
  }

  putPlane(plane: Plane): number {
    if (plane.data.BYTES_PER_ELEMENT !== bytesEach(plane))
      throw new InputError(
        'a plane of more than 8 bits needs a Uint16Array and its "bits", and any other a Uint8Array',
      );
    return this.put(plane.data) / bytesEach(plane);
  }

  /** Valid until the next `allocate`. */
  lend(at: number, format: PlaneFormat): Plane {
    return planeIn(this.bytes.subarray(at * bytesEach(format), at * bytesEach(format) + planeBytes(format)), format);
  }

  take(at: number, format: PlaneFormat): Plane {
    return copyOfPlane(this.lend(at, format));
  }
}

/** The most bits that kernels compute with. Only PSNR and `rescale` take more. */
export const MAX_KERNEL_BITS = 12;

/** What `kernelsFor` takes for a plane. */
export const deepBits = ({ bits = 8 }: { bits?: number }): number | undefined => (bits > 8 ? bits : undefined);

/** The stride of working planes: whole vectors, and 16 spare bytes either side of each row. */
export const strideFor = (width: number): number => ((width + 15) & ~15) + 32;

let shared: Workspace | undefined;

/** This thread's workspace for operations that keep nothing between calls. */
export function sharedWorkspace(): Workspace {
  shared ??= new Workspace();
  return shared;
}
