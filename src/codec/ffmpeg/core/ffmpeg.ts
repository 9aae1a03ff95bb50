import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { errorMessage, RunError } from '../../../errors.js';
import { imitateBrowser } from './browser.js';
import { CORE_FILES, CORE_MEMORY_PAGES } from './files.js';
import type { VirtualFile } from './virtual-file.js';
import { WorkerStandIn } from './worker-stand-in.js';

interface FileNode {
  usedBytes: number;
  node_ops: object;
  stream_ops: object;
}

interface Emscripten {
  asm: Record<string, (value?: number) => number>;
  HEAPU8: Uint8Array;
  HEAPU32: Uint32Array;
  FS: { create(path: string): FileNode; unlink(path: string): void };
  PThread: { unusedWorkers: WorkerStandIn[]; runningWorkers: WorkerStandIn[] };
  _malloc(size: number): number;
  exec(...args: string[]): number;
  reset(): void;
  setLogger(logger: (line: { message: string }) => void): void;
}

/** Enough for any file's metadata and chapters, which come ahead of its streams. */
const LOG_LINES = 100_000;
const ZEROS = new Uint8Array(4096);

/**
 * One instance of the core, put back to its pristine state before every run. That cures the stack leak that
 * kills a plain instance after some 47 runs, and keeps one run from influencing the next.
 */
class Instance {
  private readonly pristine: Uint8Array;
  private readonly stackPointer: number;
  private readonly setStackPointer: (value: number) => number;
  /** The word that holds the end of the heap. */
  private readonly heapEndWord: number;

  private constructor(readonly core: Emscripten) {
    const glue = readFileSync(CORE_FILES.glue, 'utf8');
    const minified = (name: string) => {
      const found = new RegExp(`${name}=Module\\["asm"\\]\\["(.+?)"\\]`).exec(glue);
      if (!found) throw new RunError('the installed @ffmpeg/core-mt is not supported; reinstall mvdlab');
      return core.asm[found[1]];
    };
    this.setStackPointer = minified('stackRestore');
    this.stackPointer = minified('stackSave')();

    // After a large allocation, the highest address near its end that static data holds is the heap's end.
    const probe = 1 << 24;
    const start = core._malloc(1);
    this.pristine = core.HEAPU8.slice(0, start + (1 << 17));
    const end = core._malloc(probe) + probe;
    const words = core.HEAPU32;
    let best = 0;
    for (let i = 0; i < start / 4; i++) {
      const value = words[i];
      const changed = value >= end && value < end + (1 << 17) && this.changedWord(i);
      if (changed && (!best || value > words[best])) best = i;
    }
    this.heapEndWord = best;
  }

  private changedWord(index: number): boolean {
    return new Uint32Array(this.pristine.buffer, index * 4, 1)[0] !== this.core.HEAPU32[index];
  }

  static async create(module: WebAssembly.Module): Promise<Instance> {
    imitateBrowser();
    Object.assign(globalThis, { Worker: WorkerStandIn });
    const { default: createCore } = await import(pathToFileURL(CORE_FILES.glue).href);
    return new Instance(
      await createCore({
        wasmMemory: new WebAssembly.Memory({ initial: CORE_MEMORY_PAGES, maximum: CORE_MEMORY_PAGES, shared: true }),
        instantiateWasm(imports: WebAssembly.Imports, receive: (i: WebAssembly.Instance, m: unknown) => unknown) {
          return receive(new WebAssembly.Instance(module, imports), module);
        },
      }),
    );
  }

  private get threads(): WorkerStandIn[] {
    return [...this.core.PThread.unusedWorkers, ...this.core.PThread.runningWorkers];
  }

  restore(): void {
    const { HEAPU8, HEAPU32 } = this.core;
    // Filling with a pattern runs at the speed of memcpy; with a number, shared memory is written byte by byte.
    Buffer.from(HEAPU8.buffer).fill(ZEROS, this.pristine.length, HEAPU32[this.heapEndWord]);
    HEAPU8.set(this.pristine);
    this.setStackPointer(this.stackPointer);
    this.core.reset();
  }

  /** True when every thread of the last run has ended, so that the instance can serve another. */
  settle(): boolean {
    return this.core.PThread.runningWorkers.length === 0 && this.threads.every((thread) => thread.settle());
  }

  dispose(): void {
    for (const thread of this.threads) thread.terminate();
  }

  mount(name: string, file: VirtualFile, onActivity: () => void): void {
    const node = this.core.FS.create(`/${name}`);
    const view = (heap: Int8Array, offset: number, length: number) =>
      new Uint8Array(heap.buffer, heap.byteOffset + offset, length);
    node.usedBytes = file.size;
    node.node_ops = { ...node.node_ops, setattr() {} };
    node.stream_ops = {
      ...node.stream_ops,
      read(_: unknown, heap: Int8Array, offset: number, length: number, position: number) {
        onActivity();
        const count = Math.max(0, Math.min(length, file.size - position));
        if (count) file.read?.(view(heap, offset, count), position);
        return count;
      },
      write(_: unknown, heap: Int8Array, offset: number, length: number, position: number) {
        onActivity();
        file.write?.(view(heap, offset, length), position);
        node.usedBytes = file.size;
        return length;
      },
    };
  }
}

export interface FfmpegOutcome {
  status: number;
  log: string[];
}

/** Runs ffmpeg command lines, one at a time, on the calling thread. */
export class Ffmpeg {
  private instance?: Instance;

  /** `onActivity` is called at every read and write, as a sign of life for a watchdog. */
  constructor(
    private readonly module: WebAssembly.Module,
    private readonly onActivity: () => void = () => {},
  ) {}

  /** Gives the exit status and the log. Only a crash, or an error thrown by one of `files`, throws. */
  async exec(args: string[], files: Record<string, VirtualFile>): Promise<FfmpegOutcome> {
    const instance = this.instance ?? (await Instance.create(this.module));
    this.instance = undefined;
    const log: string[] = [];
    instance.core.setLogger(({ message }) => {
      if (log.length < LOG_LINES && !message.startsWith('Aborted(')) log.push(message);
    });
    instance.restore();
    for (const [name, file] of Object.entries(files)) instance.mount(name, file, this.onActivity);
    try {
      const status = instance.core.exec('-hide_banner', '-nostats', ...args);
      for (const name of Object.keys(files)) instance.core.FS.unlink(`/${name}`);
      if (instance.settle()) this.instance = instance;
      return { status, log };
    } catch (error) {
      if (!(error instanceof WebAssembly.RuntimeError)) throw error;
      throw new RunError(`ffmpeg.wasm crashed: ${[errorMessage(error), ...log.slice(-2)].join('; ')}`);
    } finally {
      if (!this.instance) instance.dispose();
    }
  }

  /** Like `exec`, for commands that have no reason to fail. */
  async run(what: string, args: string[], files: Record<string, VirtualFile>): Promise<void> {
    const { status, log } = await this.exec(['-v', 'error', ...args], files);
    if (status === 0) return;
    const outOfMemory = log.some((line) => /OOM|malloc|allocate memory/i.test(line));
    const cause = outOfMemory
      ? 'ffmpeg.wasm ran out of its 2 GiB of memory; use a smaller --gop or an external encoder'
      : log.slice(-3).join('; ') || `ffmpeg.wasm ended with status ${status}`;
    throw new RunError(`${what} failed: ${cause}`);
  }

  /** The core's memory after the last run, for the tool that maps its functions. */
  get memory(): Uint8Array | undefined {
    return this.instance?.core.HEAPU8;
  }
}
