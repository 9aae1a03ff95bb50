/** Stages with their code, on a thread that may run them. */

import { randomUUID } from 'node:crypto';
import { rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { onFile } from '../errors.js';
import type { Reference } from '../synthesis/reference.js';
import type { Declared } from './declaration.js';
import { stagesOf } from './declaration.js';
import { guarded } from './guard.js';
import type { StageRef } from './kinds.js';
import type { PreparedRenderer, StageFunctions, StageKind } from './plugin.js';
import type { LoadedPlugin } from './registry.js';
import { OWN_STAGES, Registry } from './registry.js';
import { pluginOfKernel, WasmKernel } from './wasm-kernel.js';

/** Imports a plug-in's joined code. The file is gone again at once, since Node keeps the module. */
export async function importPlugin(code: string, scratch: string): Promise<unknown> {
  const file = join(scratch, `mvd-plugin-${randomUUID()}.mjs`);
  onFile(scratch, () => writeFileSync(file, code));
  try {
    const module = await import(pathToFileURL(file).href);
    // Some compilers give a CommonJS module's default export a second wrapping.
    return module.default?.default ?? module.default;
  } finally {
    rmSync(file, { force: true });
  }
}

/** A plug-in's stages as it declares them. */
export async function declaredIn({ path, code, kernels }: LoadedPlugin, scratch: string): Promise<Declared[]> {
  const exported =
    code === undefined ? pluginOfKernel(kernels[basename(path)], path) : await importPlugin(code, scratch);
  return stagesOf(exported, path).stages;
}

/** By path, hash and the kernels in use: threads outlive a run, and a plug-in may be edited between two. */
const opened = new Map<string, Promise<Declared[]>>();

async function open(plugin: LoadedPlugin, scratch: string): Promise<Declared[]> {
  return (await declaredIn(plugin, scratch)).map((stage, i) =>
    plugin.stages[i].compiled
      ? { ...stage, run: new WasmKernel(plugin.kernels[stage.kernel as string], stage).stageFunction }
      : stage,
  );
}

export type Stages = Registry<Declared>;

export const ownStages = (): Stages => new Registry<Declared>().register(OWN_STAGES);

/** `watch` is told the place, among all the plug-ins' stages, of the one that runs. */
export async function runningStages(
  plugins: LoadedPlugin[],
  scratch: string,
  watch: (place?: number) => void,
): Promise<Stages> {
  const registry = ownStages();
  let first = 0;
  for (const plugin of plugins) {
    const key = JSON.stringify([plugin.path, plugin.hash, plugin.stages]);
    const stages = opened.get(key) ?? open(plugin, scratch);
    opened.set(key, stages);
    const places = plugin.stages.map(() => first++);
    registry.register(
      (await stages).map((stage, i) => guarded(stage, plugin.path, (running) => watch(running && places[i]))),
      plugin,
    );
  }
  return registry;
}

export const stageOf = <Kind extends StageKind>(stages: Stages, kind: Kind, ref?: StageRef) =>
  stages.get(kind, ref) as unknown as Declared<Kind> & { run: StageFunctions[Kind] };

/** A renderer for one frame. */
export function prepareRenderer(stages: Stages, ref: StageRef | undefined, references: Reference[]): PreparedRenderer {
  const { prepare, run } = stageOf(stages, 'renderer', ref);
  return prepare?.(references) ?? { render: (target) => run(references, target) };
}
