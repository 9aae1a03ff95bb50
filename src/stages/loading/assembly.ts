/** Compiles a plug-in's AssemblyScript, with the compiler that the user has installed. */

import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { errorMessage, InputError } from '../../errors.js';
import { readText } from '../../files/text.js';
import { findPackage } from './sources.js';

export const NO_COMPILER = 'compiling AssemblyScript needs "npm install assemblyscript"';

/** The compiler's package: beside the source in `folder`, in the working folder, or beside mvdlab. */
export const findCompiler = (folder: string): string | undefined =>
  [folder, process.cwd(), fileURLToPath(new URL('.', import.meta.url))]
    .map((place) => findPackage('assemblyscript', place))
    .find(Boolean);

/** Undefined if there is no compiler. */
export async function compileAssembly(path: string, simd = true): Promise<Uint8Array | undefined> {
  const folder = findCompiler(dirname(path));
  if (!folder) return undefined;
  const asc: typeof import('assemblyscript/asc') = await import(pathToFileURL(join(folder, 'dist', 'asc.js')).href);
  let binary: Uint8Array | undefined;
  const options =
    `-O3 --${simd ? 'enable' : 'disable'} simd --runtime stub --noColors --disableWarning 201 --outFile kernel.wasm`.split(
      ' ',
    );
  const { error, stderr } = await asc.main([basename(path), '--baseDir', dirname(path), ...options], {
    readFile(name, base) {
      const file = resolve(base, name);
      // A file that TypeScript shares names its imports with an ending, which AssemblyScript does not take.
      return name !== 'asconfig.json' && existsSync(file)
        ? readText(file).replace(/(\bfrom\s*["']\.[^"']*)\.[jt]s(?=["'])/g, '$1')
        : null;
    },
    writeFile(_, content) {
      if (typeof content !== 'string') binary = content;
    },
  });
  if (binary && !error) return binary;
  throw new InputError(
    `${path}: it does not compile: ${
      stderr
        .toString()
        .split(/\n(?=ERROR|FAILURE)/)[0]
        .trim() || errorMessage(error)
    }`,
  );
}
