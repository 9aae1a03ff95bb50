/** A plug-in's stages: each one's kernel, with and without SIMD, and its plain twin. */

import { dirname, resolve } from 'node:path';
import { runInNewContext } from 'node:vm';
import { InputError } from '../../errors.js';
import type { Camera } from '../../geometry/camera.js';
import { HALF } from '../../kernels/scale.js';
import type { Backend } from '../../kernels/workspace.js';
import type { Plane, Size } from '../../media/picture.js';
import { planeSizes } from '../../media/picture.js';
import { definedOnly } from '../../objects.js';
import type { Declared } from '../../stages/declaration.js';
import { guarded } from '../../stages/guard.js';
import type { StreamKind } from '../../stages/kinds.js';
import { KINDS, stageText } from '../../stages/kinds.js';
import { compileAssembly } from '../../stages/loading/assembly.js';
import { isWasm } from '../../stages/loading/sources.js';
import type { StageContext } from '../../stages/plugin.js';
import type { LoadedPlugin } from '../../stages/registry.js';
import { declaredIn } from '../../stages/running.js';
import { trialArguments, twinFault } from '../../stages/trial-inputs.js';
import { WasmKernel } from '../../stages/wasm-kernel.js';
import type { Reference } from '../../synthesis/reference.js';
import type { Clip } from '../clip.js';
import type { Contender } from '../timing.js';
import { Frame, tiled } from './frame.js';
import type { KernelContext, KernelResult } from './result.js';
import { raceKernel, sharpResampler } from './result.js';

type Run = (...args: unknown[]) => unknown;

/** Runs a user's code, which is stopped if it takes more than `seconds`. */
function within<T>(seconds: number, who: string, work: () => T): T {
  try {
    return runInNewContext('work()', { work }, { timeout: Math.ceil(1000 * seconds) });
  } catch (error) {
    if ((error as { code?: string }).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    throw new InputError(`${who} did not end within ${seconds} s; if it is only slow, raise --stall-timeout`);
  }
}

/** A source is also compiled without SIMD, which works if it keeps its vectors under `if (ASC_FEATURE_SIMD)`. */
async function buildsOf(
  { path, kernels }: LoadedPlugin,
  { kernel = '' }: Declared,
): Promise<Partial<Record<Backend, Uint8Array>>> {
  const simd = kernels[kernel];
  if (!simd || isWasm(kernel)) return definedOnly({ simd });
  const scalar = await compileAssembly(resolve(dirname(path), kernel), false).catch(() => undefined);
  return scalar && Buffer.compare(scalar, simd) === 0 ? { scalar } : definedOnly({ simd, scalar });
}

/** What a stage is timed with. One that has parameters is first fitted to it. */
function argumentsFor({ kind, fit }: Declared, frame: Frame): unknown[] {
  const args = trialArguments(kind, frame.size, 0, HALF, (size, seed) => tiled(frame.views[seed % 2].texture[0], size));
  if (!fit) return args;
  const [plane, context] = [args[0] as Plane, args.at(-1) as StageContext];
  const picture = planeSizes(plane, 'texture').map((size) => tiled(plane, size));
  const planes = KINDS[kind as StreamKind].component === 'depth' ? 1 : 3;
  const sample = { picture: picture.slice(0, planes), original: frame.views[0].texture.slice(0, planes), context };
  context.parameters = fit([sample], { bytes: plane.data.length });
  return args;
}

async function benchStage(
  stage: Declared,
  plugin: LoadedPlugin,
  frame: Frame,
  patience: number,
  context: KernelContext,
): Promise<KernelResult> {
  const { kind, name } = stage;
  const { role } = KINDS[kind];
  const who = `${plugin.path}: ${stageText(kind, name)}`;
  const twin = guarded(stage, plugin.path);
  const args = within(patience, who, () => argumentsFor(twin, frame));
  const plain = (own: Declared) =>
    own.prepare
      ? () => own.prepare?.(args[0] as Reference[]).render(args[1] as Camera)
      : own.run && (() => (own.run as Run)(...args));
  const contenders: Partial<Record<Backend | 'sharp', Contender>> = { typescript: plain(stage) };
  within(patience, who, () => plain(twin)?.());
  let difference: string | null | undefined;
  for (const [backend, bytes] of Object.entries(await buildsOf(plugin, stage))) {
    const kernel = new WasmKernel(bytes, stage);
    const compiled = guarded({ ...stage, run: kernel.stageFunction }, plugin.path);
    const fault = stage.run && within(patience, who, () => twinFault(compiled, twin));
    if (stage.run) difference ??= fault ? `as ${backend === 'simd' ? 'SIMD' : backend} wasm ${fault}` : null;
    within(patience, who, () => (compiled.run as Run)(...args));
    // As with ours, the copies into its memory and out of it are not timed. A renderer is called for each plane.
    contenders[backend as Backend] =
      role === 'render' ? () => (kernel.stageFunction as Run)(...args) : () => kernel.again();
  }
  if (kind === 'upsampler' || kind === 'downsampler')
    contenders.sharp = await sharpResampler(args[0] as Plane, args[1] as Size);
  return {
    kernel: name,
    stage: kind,
    samples: frame.luma.data.length,
    difference,
    ...(await raceKernel(name, contenders, context)),
  };
}

/** `patience` is in seconds, for each first call. */
export async function benchStages(
  clip: Clip,
  plugins: LoadedPlugin[],
  names: string[],
  patience: number,
  context: KernelContext,
): Promise<KernelResult[]> {
  const frame = new Frame(clip, context.size);
  const results: KernelResult[] = [];
  for (const plugin of plugins) {
    for (const stage of await declaredIn(plugin, context.scratch))
      if (names.includes(stage.name)) results.push(await benchStage(stage, plugin, frame, patience, context));
  }
  return results;
}
