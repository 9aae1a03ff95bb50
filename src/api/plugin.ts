import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import { InputError } from '../errors.js';
import { commandLine } from '../experiment/record.js';
import { validate } from '../files/json.js';
import { Outputs } from '../files/output.js';
import { findCompiler } from '../stages/loading/assembly.js';

const TEMPLATE = fileURLToPath(new URL('../../template', import.meta.url));

export interface PluginInitResult {
  folder: string;
  files: string[];
  /** Whether AssemblyScript is installed. Without it, the example runs as TypeScript. */
  canCompile: boolean;
  /** Commands to run next. */
  next: string[];
}

/** Writes a small working plug-in into a folder. It never overwrites a file. */
export async function pluginInit(dir: string): Promise<PluginInitResult> {
  const given = validate(z.string('give a folder').min(1, 'give a folder'), dir, () => 'plugin init');
  const [folder, names] = [resolve(given), readdirSync(TEMPLATE).sort()];
  const files = names.map((name) => join(folder, name));
  const taken = files.find((file) => existsSync(file));
  if (taken) throw new InputError(`${taken}: it exists already; choose another folder for the new plug-in`);
  await new Outputs([]).commit((outputs) => {
    for (const [i, file] of files.entries()) outputs.write(file, readFileSync(join(TEMPLATE, names[i])));
  });
  const plugins = [given];
  const comparing = {
    plugins,
    frames: 3,
    anchor: 'sixtap:dependent-scale=2',
    scheme: ['mine:dependent-scale=2,upsampler=example'],
  };
  return {
    ...{ folder, files, canCompile: findCompiler(folder) !== undefined },
    next: [
      commandLine(['bench', 'kernels'], { plugins, only: 'example' }),
      commandLine(['compare', 'demo'], comparing),
    ],
  };
}
