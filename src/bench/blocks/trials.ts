/** Calls single functions of the ffmpeg.wasm core on seeded data, outside any encoder. */

import { readFileSync } from 'node:fs';
import { CORE_FILES } from '../../codec/ffmpeg/core/files.js';
import { KernelLibrary } from '../../codec/ffmpeg/core/splice.js';
import { leb128, SECTION, WasmBinary } from '../../codec/ffmpeg/core/wasm-binary.js';
import { readWasm } from '../../kernels/wasm-files.js';
import { seededRandom } from '../../random.js';

export const readCore = () => new WasmBinary(readFileSync(CORE_FILES.wasm));
export const readLibrary = () => new KernelLibrary(new WasmBinary(readWasm('encoder')));

const PAGES = 512;
const ARENA = 24 << 20;
/** Room for a 64×64 block of 16-bit samples at the widest stride, with margins that must stay untouched. */
const SLOT = 24 << 10;
const ARENA_END = ARENA + 8 * SLOT;

export type CoreFunction = (...args: number[]) => unknown;

/** Instantiates `core` with the functions at `indices` exported under their numbers. */
export function openCore(core: WasmBinary, indices: number[]) {
  const exported = core.read(SECTION.export);
  const count = exported.uint();
  const added = indices.flatMap((i) => [leb128(`${i}`.length), Buffer.from(`${i}`), Uint8Array.of(0), leb128(i)]);
  core.write(
    SECTION.export,
    Buffer.concat([leb128(count + indices.length + 1), exported.bytes.subarray(exported.at), ...added, stackExport()]),
  );
  core.setSharedMemory(PAGES);
  const module = new WebAssembly.Module(core.toBytes());
  const memory = new WebAssembly.Memory({ initial: PAGES, maximum: PAGES, shared: true });
  const refuse = () => {
    throw new Error('a kernel calls nothing outside');
  };
  const imports: WebAssembly.Imports = {};
  for (const { module: from, name, kind } of WebAssembly.Module.imports(module)) {
    imports[from] = { ...imports[from], [name]: kind === 'memory' ? memory : refuse };
  }
  const exports = new WebAssembly.Instance(module, imports).exports as Record<number, CoreFunction>;
  return { exports, bytes: Buffer.from(memory.buffer) };
}

const stackExport = () => Buffer.concat([leb128(5), Buffer.from('stack'), Uint8Array.of(3, 0)]);

let patterns: Uint8Array[] | undefined;

/** Noise, extremes, nearly flat samples, and long runs of black and white, by which whole blocks differ most. */
function makePatterns(): Uint8Array[] {
  const random = seededRandom(1);
  const noise = Uint8Array.from({ length: 1 << 20 }, () => random() * 256);
  return [
    noise,
    noise.map((value) => (value & 1) * 255),
    noise.map((value) => 120 + (value & 3)),
    noise.map((_, i) => (noise[i >> 15] & 1) * 255),
  ];
}

/** Seeded arguments and data for one call. Seeds take turns at the patterns. */
export class BlockData {
  private readonly random: () => number;
  private readonly extreme: boolean;
  private readonly noise: Uint8Array;
  private next = ARENA;

  constructor(
    readonly bytes: Buffer,
    seed: number,
  ) {
    patterns ??= makePatterns();
    [this.noise] = patterns;
    this.random = seededRandom(seed);
    this.extreme = seed % 2 === 1;
    const from = this.int(0, this.noise.length - 8 * SLOT);
    bytes.set(patterns[seed % 4].subarray(from, from + 8 * SLOT), ARENA);
  }

  int(low: number, high: number): number {
    return low + Math.floor(this.random() * (high - low + 1));
  }

  pick<T>(options: T[]): T {
    return options[this.int(0, options.length - 1)];
  }

  private slot(): number {
    this.next += SLOT;
    return this.next - SLOT + 4096;
  }

  pixels(): number {
    return this.slot() + this.int(0, 15);
  }

  stride(): number {
    return this.int(80, 112);
  }

  shorts(low: number, high: number): number {
    const { noise } = this;
    const at = this.slot();
    const view = new Int16Array(this.bytes.buffer, at - 4096, SLOT / 2);
    const from = this.int(0, noise.length / 2);
    for (let i = 0; i < view.length; i++) {
      const share = (noise[from + 2 * i] * 256 + noise[from + 2 * i + 1]) / 65536;
      view[i] = this.extreme ? (share < 0.5 ? low : high) : low + Math.floor(share * (high - low + 1));
    }
    return at;
  }

  signs(): number {
    const at = this.pixels();
    for (let i = -16; i < 96; i++) this.bytes[at + i] = this.int(-1, 1);
    return at;
  }

  words(values: number[]): number {
    const at = this.slot();
    new Int32Array(this.bytes.buffer, at).set(values);
    return at;
  }
}

/** The test data, as it stands now. */
export const arena = (bytes: Buffer): Buffer => bytes.subarray(ARENA, ARENA_END);

export interface Callable {
  run: CoreFunction;
  bytes: Buffer;
}

/** Does `original` give the same result as `kernel`, and leave the same memory, guard bytes and all? */
export function agree(
  original: Callable,
  kernel: Callable,
  makeArguments: (data: BlockData) => number[],
  seed: number,
): boolean {
  const args = makeArguments(new BlockData(kernel.bytes, seed));
  arena(original.bytes).set(arena(kernel.bytes));
  return original.run(...args) === kernel.run(...args) && arena(original.bytes).equals(arena(kernel.bytes));
}
