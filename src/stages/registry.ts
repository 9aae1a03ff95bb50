/** Stages by kind and name: ours, and those of the plug-ins that the user has given. */

import { InputError } from '../errors.js';
import { flagOf, quote } from '../files/text.js';
import { BUILT_IN } from './built-in.js';
import type { StageInfo } from './declaration.js';
import { infoOf, stagesOf } from './declaration.js';
import type { StageRef } from './kinds.js';
import { KINDS, stageText } from './kinds.js';
import type { StageKind } from './plugin.js';

/** A plug-in as it passes between threads. It never passes between hosts. */
export interface LoadedPlugin {
  path: string;
  /** The hash of the plug-in's sources, imports included. */
  hash: string;
  /** All its JavaScript as one module. Absent if it is only a kernel. */
  code?: string;
  /** Compiled, by the names that its stages give them. */
  kernels: Record<string, Uint8Array>;
  stages: (StageInfo & { /** Its kernel is used, and not its twin. */ compiled: boolean })[];
  /** All that it is made of. */
  sources: string[];
}

export type Registered<Info = StageInfo> = Info & { ref: StageRef; plugin?: LoadedPlugin };

export class Registry<Info extends Pick<StageInfo, 'kind' | 'name'> = StageInfo> {
  /** A later one hides an earlier one of its name, so a stage that we add never breaks a user's. */
  readonly stages: Registered<Info>[] = [];

  register(stages: Info[], plugin?: LoadedPlugin): this {
    for (const stage of stages)
      this.stages.push({ ...stage, plugin, ref: plugin ? `${stage.name}@${plugin.hash}` : stage.name });
    return this;
  }

  private named(kind: StageKind, name: string): Registered<Info> | undefined {
    return this.stages.findLast((stage) => stage.kind === kind && stage.name === name);
  }

  names(kind: StageKind): string[] {
    return [...new Set(this.stages.flatMap((stage) => (stage.kind === kind ? stage.name : [])))];
  }

  /** The stage that an option names. */
  choose(kind: StageKind, name: string): Registered<Info> {
    const found = name.includes('@') ? this.get(kind, name, flagOf(kind)) : this.named(kind, name);
    if (found) return found;
    throw new InputError(
      `${flagOf(kind)}: choose ${this.names(kind).join(', ')}, or give the --plugin that has ${quote(name)}`,
    );
  }

  /** The stage that an option names, as tasks and files refer to it. Undefined if it is the default. */
  unlessUsual(kind: StageKind, name?: string): StageRef | undefined {
    const ref = name && this.choose(kind, name).ref;
    return ref === KINDS[kind].usual ? undefined : ref;
  }

  /** The very stage that a file or a task names. `who` needs it. */
  get(kind: StageKind, ref: StageRef = KINDS[kind].usual, who = 'a task'): Registered<Info> {
    const found = this.stages.find((stage) => stage.kind === kind && stage.ref === ref);
    if (found) return found;
    const [name, hash] = ref.split('@');
    const other = this.named(kind, name)?.plugin;
    if (!hash)
      throw new InputError(`${who}: it needs ${stageText(kind, ref)}, which this mvdlab does not have; upgrade mvdlab`);
    throw new InputError(
      `${who}: it needs ${stageText(kind, ref)} of a plug-in with the hash ${hash}${other ? `, but ${other.path} has changed, and now has ${other.hash}` : '; give that plug-in with --plugin'}`,
    );
  }
}

export const OWN_STAGES = stagesOf(BUILT_IN, 'mvdlab').stages;

/** What the thread that plans a run knows. It runs no plug-in's code. */
export function knownStages(plugins: LoadedPlugin[] = []): Registry {
  const registry = new Registry().register(OWN_STAGES.map(infoOf));
  for (const plugin of plugins) registry.register(plugin.stages, plugin);
  return registry;
}
