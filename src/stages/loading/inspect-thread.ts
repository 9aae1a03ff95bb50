/** Opens a plug-in for the first time, on a thread that can be stopped if its code hangs. */

import { readFileSync, statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { parentPort, workerData } from 'node:worker_threads';
import type { PlainError } from '../../errors.js';
import { errorMessage, flattenError, InputError, onFile } from '../../errors.js';
import { definedOnly } from '../../objects.js';
import type { Declared } from '../declaration.js';
import { infoOf, stagesOf } from '../declaration.js';
import { guarded } from '../guard.js';
import { stageText } from '../kinds.js';
import type { LoadedPlugin } from '../registry.js';
import { importPlugin } from '../running.js';
import { twinFault } from '../trial-inputs.js';
import { pluginOfKernel, WasmKernel } from '../wasm-kernel.js';
import { compileAssembly, NO_COMPILER } from './assembly.js';
import { filesOfAssembly, hashOf, isWasm } from './sources.js';

export interface Inspection {
  path: string;
  /** From `joinModules`, unless the path is that of a kernel. */
  joined?: { code: string; sources: string[] };
  scratch: string;
}

export type InspectionMessage =
  { running: string | undefined } | { notice: string } | { plugin: LoadedPlugin } | { error: PlainError };

const tell = (message: InspectionMessage) => parentPort?.postMessage(message);

async function readKernel(path: string): Promise<Uint8Array | undefined> {
  if (!isWasm(path)) return onFile(path, () => statSync(path)) && compileAssembly(path);
  const bytes = onFile(path, () => readFileSync(path));
  if (WebAssembly.validate(bytes)) return new Uint8Array(bytes);
  throw new InputError(`${path}: it is no WebAssembly module that this Node can run`);
}

/** Whether a stage's kernel can stand for it. If not, its twin runs, and the user is told why. */
function isUsable(stage: Declared, bytes: Uint8Array | undefined, path: string): boolean {
  const what = `${path}: ${stageText(stage.kind, stage.name)}`;
  if (!bytes && !stage.run) throw new InputError(`${what} is a kernel, and ${NO_COMPILER}`);
  if (!bytes) {
    tell({ notice: `${what} runs as its plain twin, since ${NO_COMPILER}` });
    return false;
  }
  let kernel: WasmKernel;
  try {
    kernel = new WasmKernel(bytes, stage);
  } catch (error) {
    throw new InputError(`${what}: ${errorMessage(error)}`);
  }
  tell({ running: stageText(stage.kind, stage.name) });
  const fault =
    stage.run && twinFault(guarded({ ...stage, run: kernel.stageFunction }, path), guarded(stage, path), kernel.isDeep);
  tell({ running: undefined });
  if (fault) tell({ notice: `${what} runs as its plain twin, since its kernel differs from that: ${fault}` });
  return !fault;
}

async function inspect({ path, joined, scratch }: Inspection): Promise<LoadedPlugin> {
  const kernels = new Map<string, Uint8Array | undefined>();
  async function exported(): Promise<unknown> {
    if (joined)
      return importPlugin(joined.code, scratch).catch((error) => {
        throw new InputError(`${path}: it failed as it was loaded: ${errorMessage(error)}`);
      });
    const bytes = await readKernel(path);
    if (!bytes) throw new InputError(`${path}: ${NO_COMPILER}`);
    kernels.set(basename(path), bytes);
    return pluginOfKernel(bytes, path);
  }
  const { stages, files } = stagesOf(await exported(), path);
  const beside = (name: string) => resolve(dirname(path), name);
  for (const { kernel } of stages)
    if (kernel && !kernels.has(kernel)) kernels.set(kernel, await readKernel(beside(kernel)));
  const ofKernels = [...kernels.keys()].map(beside).flatMap((file) => (isWasm(file) ? file : filesOfAssembly(file)));
  const sources = [...new Set([...(joined?.sources ?? []), ...ofKernels, ...files.map(beside)])];
  return {
    ...{ path, hash: hashOf(sources), code: joined?.code, sources },
    kernels: definedOnly(Object.fromEntries(kernels)) as LoadedPlugin['kernels'],
    stages: stages.map((stage) => ({
      ...infoOf(stage),
      compiled: Boolean(stage.kernel) && isUsable(stage, kernels.get(stage.kernel as string), path),
    })),
  };
}

try {
  tell({ plugin: await inspect(workerData) });
} catch (error) {
  tell({ error: flattenError(error) });
}
