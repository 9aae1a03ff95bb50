import { readFileSync } from 'node:fs';

/** A module that the build made from `assembly/`. */
export function readWasm(
  name: 'encoder' | 'mvc' | `${'hevc' | 'kernels' | 'kernels-scalar'}${'' | '-deep'}`,
): Uint8Array<ArrayBuffer> {
  return readFileSync(new URL(`../wasm/${name}.wasm`, import.meta.url));
}
