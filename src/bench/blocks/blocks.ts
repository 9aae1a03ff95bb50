/** The codecs' block kernels, each beside the C function of x264 or x265 that gives the same result. */

import { coreHash, readCoreMap } from '../../codec/ffmpeg/core/compile.js';
import type { Replacement } from '../../codec/ffmpeg/core/splice.js';
import { signedLeb128 } from '../../codec/ffmpeg/core/splice.js';
import { leb128 } from '../../codec/ffmpeg/core/wasm-binary.js';
import { mapLimited } from '../../concurrency.js';
import { count, leastBy } from '../../numbers.js';
import { TRIALS } from '../../stages/trial-inputs.js';
import type { KernelContext, KernelResult } from '../kernels/result.js';
import { raceKernel } from '../kernels/result.js';
import { CATALOG } from './catalog.js';
import { agree, arena, BlockData, type Callable, openCore, readCore, readLibrary } from './trials.js';

/** So many calls are made from wasm at a time, since a call from JavaScript costs more than a small kernel. */
const CALLS = 2000;

/** A function that calls `run` with `args` CALLS times. Its module imports `run` and holds nothing but the loop. */
function repeater(run: Callable['run'], args: number[]): () => void {
  const section = (id: number, ...bytes: number[]) => [id, ...leb128(bytes.length), ...bytes];
  const constant = (value: number) => [0x41, ...signedLeb128(value)];
  const result = run(...args);
  const results = result === undefined ? [] : [typeof result === 'bigint' ? 0x7e : 0x7f];
  const code = [
    ...[1, 1, 0x7f], // one local, which counts
    ...[0x03, 0x40], // loop
    ...[...args.flatMap(constant), 0x10, 0, ...results.map(() => 0x1a)], // call, and drop any result
    ...[0x20, 0, ...constant(1), 0x6a, 0x22, 0, ...constant(CALLS), 0x49, 0x0d, 0], // again while ++count < CALLS
    ...[0x0b, 0x0b],
  ];
  const module = new WebAssembly.Module(
    Uint8Array.from([
      ...[0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
      ...section(1, 2, 0x60, args.length, ...args.map(() => 0x7f), results.length, ...results, 0x60, 0, 0),
      ...section(2, 1, 1, 0x61, 1, 0x61, 0, 0), // imports a.a
      ...section(3, 1, 1),
      ...section(7, 1, 1, 0x61, 0, 1), // exports a
      ...section(10, 1, ...leb128(code.length), ...code),
    ]),
  );
  return new WebAssembly.Instance(module, { a: { a: run } }).exports.a as () => void;
}

export const BLOCK_KERNELS = Object.keys(CATALOG);

/** Of a kernel's variants, that for 16×16 blocks, or else the first that is 16 wide. */
const rankOf = ([, width, height]: Replacement) => Number(width !== 16) + Number(height !== 16) / 2;

export async function benchBlocks(names: string[], context: KernelContext): Promise<KernelResult[]> {
  if (!names.length) return [];
  const { sha256, functions } = readCoreMap();
  if (sha256 !== coreHash()) {
    context.notice('the installed @ffmpeg/core-mt is not the one that the block kernels fit, so they are left out');
    return [];
  }
  const chosen = names.map((name) =>
    leastBy(
      Object.entries(functions).filter(([, [kernel]]) => kernel === name),
      ([, replacement]) => rankOf(replacement),
    ),
  );
  const patched = readCore();
  readLibrary().spliceInto(patched, functions);
  const cores = [patched, readCore()].map((core) =>
    openCore(
      core,
      chosen.map(([index]) => Number(index)),
    ),
  );
  return mapLimited(chosen, 1, async ([index, [kernel, ...constants]]) => {
    const { call, covers = (_, [width, height]) => width * height } = CATALOG[kernel];
    const [simd, scalar] = cores.map(({ exports, bytes }) => ({ run: exports[Number(index)], bytes }));
    const makeArguments = (data: BlockData) => call(data, constants);
    const failed = count(TRIALS).find((seed) => !agree(scalar, simd, makeArguments, seed));
    // Sizes that are arguments vary with the seed. Every fourth seed gives noise.
    const argumentsOf = (seed: number) => makeArguments(new BlockData(simd.bytes, 4 * seed));
    const args = argumentsOf(leastBy(count(TRIALS), (seed) => -covers(argumentsOf(seed), constants)));
    arena(scalar.bytes).set(arena(simd.bytes));
    const samples = covers(args, constants);
    return {
      ...{ kernel, samples, difference: failed === undefined ? null : `with the data of seed ${failed}` },
      ...(await raceKernel(kernel, { simd: repeater(simd.run, args), scalar: repeater(scalar.run, args) }, context, {
        calls: CALLS,
        samples,
      })),
    };
  });
}
