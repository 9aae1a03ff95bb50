/** From the paths that a user gives to plug-ins that threads can run. No other path is ever loaded. */

import { existsSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { mapLimited } from '../../concurrency.js';
import { errorMessage, InputError, onFile, reviveError } from '../../errors.js';
import { flagOf } from '../../files/text.js';
import { stageText } from '../kinds.js';
import type { LoadedPlugin } from '../registry.js';
import { knownStages } from '../registry.js';
import type { Inspection, InspectionMessage } from './inspect-thread.js';
import { joinModules } from './join.js';

/** What a folder's plug-in may be named. */
const ENTRIES = ['plugin.ts', 'plugin.js', 'plugin.mjs', 'index.ts', 'index.js', 'index.mjs'];
/** In seconds, unless the user allows a task less. Compiling takes a few. */
export const PATIENCE = 60;

export interface LoadOptions {
  stallTimeout?: number;
  signal?: AbortSignal;
  onNotice?(message: string): void;
}

function entryOf(given: string): string {
  const path = onFile(`--plugin ${given}`, () => realpathSync(given));
  if (!statSync(path).isDirectory()) return path;
  const entry = ENTRIES.map((name) => join(path, name)).find((file) => existsSync(file));
  if (entry) return entry;
  throw new InputError(
    `--plugin ${given}: the folder has no plugin.ts, plugin.js or index.js; name the plug-in's file`,
  );
}

async function loadPlugin(
  path: string,
  scratch: string,
  { stallTimeout, signal, onNotice }: LoadOptions,
): Promise<LoadedPlugin> {
  const joined = /\.(wasm|as\.ts)$/i.test(path) ? undefined : await joinModules(path);
  const workerData: Inspection = { path, joined, scratch };
  const worker = new Worker(new URL('./inspect-thread.js', import.meta.url), { workerData, execArgv: [] });
  const seconds = stallTimeout ?? PATIENCE;
  const ended = new AbortController();
  let running: string | undefined;
  try {
    return await new Promise((resolve, reject) => {
      const fail = (what: string) => reject(new InputError(`${path}: ${running ?? 'it'} ${what}`));
      const timer = setTimeout(
        () =>
          fail(`did not end within ${seconds} s as the plug-in was loaded; if it is only slow, raise --stall-timeout`),
        1000 * seconds,
      );
      ended.signal.addEventListener('abort', () => clearTimeout(timer));
      signal?.addEventListener('abort', () => reject(signal.reason), { signal: ended.signal });
      worker.on('error', (error) => fail(`failed as the plug-in was loaded: ${errorMessage(error)}`));
      worker.on('exit', () => fail('ended its thread, or waited for what never came, as the plug-in was loaded'));
      worker.on('message', (message: InspectionMessage) => {
        timer.refresh();
        if ('running' in message) ({ running } = message);
        else if ('notice' in message) onNotice?.(message.notice);
        else if ('error' in message) reject(reviveError(message.error));
        else resolve(message.plugin);
      });
    });
  } finally {
    ended.abort();
    await worker.terminate();
  }
}

export async function loadPlugins(paths: string[], scratch: string, options: LoadOptions): Promise<LoadedPlugin[]> {
  const plugins = await mapLimited([...new Set(paths.map(entryOf))], 1, (path) => loadPlugin(path, scratch, options));
  const { stages } = knownStages(plugins);
  for (const [i, { kind, name, plugin }] of stages.entries()) {
    const earlier = stages.slice(0, i).findLast((other) => other.kind === kind && other.name === name);
    if (earlier?.plugin)
      throw new InputError(
        `--plugin: ${earlier.plugin.path} and ${plugin?.path} both have ${stageText(kind, name)}; rename one`,
      );
    if (earlier) options.onNotice?.(`${flagOf(kind)} ${name} means the stage of ${plugin?.path}, and not mvdlab's own`);
  }
  return plugins;
}
