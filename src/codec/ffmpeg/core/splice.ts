import { ByteReader, leb128, type WasmBinary } from './wasm-binary.js';

/** A kernel's name, then the values of its trailing parameters (block size and the like). */
export type Replacement = [kernel: string, ...constants: number[]];

/** Which functions of which core the SIMD kernels replace. `tools/core-map` derives it. */
export interface CoreMap {
  sha256: string;
  functions: Record<string, Replacement>;
}

const I32 = 0x7f;
const I32_CONST = 0x41;
const LOCAL_SET = 0x21;

export function signedLeb128(value: number): number[] {
  const low = value & 127;
  const rest = value >> 7;
  return rest === (low & 64 ? -1 : 0) ? [low] : [low | 128, ...signedLeb128(rest)];
}

/** A copy of a function body that runs `code` first, with `extraLocals` 32-bit locals ahead of its own. */
export function prependCode(body: Uint8Array, code: number[], extraLocals = 0): Uint8Array {
  const reader = new ByteReader(body);
  const groups = reader.uint();
  const groupsAt = reader.at;
  for (let i = 0; i < 2 * groups; i++) reader.uint();
  return Buffer.concat([
    leb128(groups + 1),
    Uint8Array.of(extraLocals, I32),
    body.subarray(groupsAt, reader.at),
    Uint8Array.from(code),
    body.subarray(reader.at),
  ]);
}

/** The kernels of `assembly/spliced`, as bodies that fit functions of the core. */
export class KernelLibrary {
  private readonly exported: Map<string, number>;
  private readonly signatures: string[];

  constructor(private readonly binary: WasmBinary) {
    this.exported = binary.exportedFunctions();
    this.signatures = binary.signatures();
  }

  private indexOf(kernel: string): number {
    const index = this.exported.get(kernel);
    if (index === undefined) throw new Error(`there is no encoder kernel named ${kernel}`);
    return index - this.binary.importedFunctions;
  }

  /** The signature that is left once the constants are bound. */
  signature([kernel, ...constants]: Replacement): string {
    const [parameters, results] = this.signatures[this.indexOf(kernel)].split('>');
    return `${parameters.slice(0, parameters.length - 2 * constants.length)}>${results}`;
  }

  /**
   * Trailing parameters become locals that are set on entry. Locals follow parameters in one index space, so the
   * code needs no other change, and the engine's optimizer specializes it.
   */
  body(replacement: Replacement): Uint8Array {
    const [kernel, ...constants] = replacement;
    const first = this.signature(replacement).indexOf('>') / 2;
    const code = constants.flatMap((value, i) => [I32_CONST, ...signedLeb128(value), LOCAL_SET, first + i]);
    return prependCode(this.binary.bodies[this.indexOf(kernel)], code, constants.length);
  }

  /** Replaces bodies, not table entries, because the core also calls its hot functions directly. */
  spliceInto(core: WasmBinary, functions: CoreMap['functions']): void {
    for (const [index, replacement] of Object.entries(functions)) {
      core.bodies[Number(index) - core.importedFunctions] = this.body(replacement);
    }
  }
}
