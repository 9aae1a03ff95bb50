import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { readWasm } from '../../../kernels/wasm-files.js';
import { CORE_FILES, CORE_MEMORY_PAGES } from './files.js';
import { type CoreMap, KernelLibrary } from './splice.js';
import { WasmBinary } from './wasm-binary.js';

export interface CompiledCore {
  module: WebAssembly.Module;
  /** Set when SIMD kernels were asked for but could not be used. */
  notice?: string;
}

export function readCoreMap(): CoreMap {
  return JSON.parse(readFileSync(new URL('./core-map.json', import.meta.url), 'utf8'));
}

const sha256 = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex');
let installedHash: string | undefined;

/** Identifies the installed core, and so the encoders, in cache keys. */
export function coreHash(): string {
  installedHash ??= sha256(readFileSync(CORE_FILES.wasm));
  return installedHash;
}

/** Compiles the core, with our SIMD kernels spliced in if it is the very core they were mapped to. */
export async function compileCore(simd: boolean, bytes?: Uint8Array): Promise<CompiledCore> {
  const core = new WasmBinary(bytes ?? readFileSync(CORE_FILES.wasm));
  core.setSharedMemory(CORE_MEMORY_PAGES);
  let notice: string | undefined;
  if (simd) {
    const map = readCoreMap();
    if (map.sha256 === (bytes ? sha256(bytes) : coreHash())) {
      new KernelLibrary(new WasmBinary(readWasm('encoder'))).spliceInto(core, map.functions);
    } else {
      notice = 'the installed @ffmpeg/core-mt is not the one the SIMD kernels fit; its slower stock code is used';
    }
  }
  return { module: await WebAssembly.compile(core.toBytes()), notice };
}
