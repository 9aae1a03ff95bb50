/** The files that a plug-in is made of, and their hash. */

import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { onFile } from '../../errors.js';
import { parseJson } from '../../files/json.js';
import { decodeText, readText } from '../../files/text.js';

/** The same code has the same hash, wherever it lies and however its lines end. */
export function hashOf(files: Iterable<string>): string {
  const digests = [...new Set(files)].map((path) => {
    const bytes = onFile(path, () => readFileSync(path));
    const content = /\.([cm]?[jt]sx?|json|as)$/i.test(path) ? decodeText(bytes).replaceAll('\r\n', '\n') : bytes;
    return createHash('sha256').update(basename(path)).update('\0').update(content).digest('hex');
  });
  return createHash('sha256').update(digests.sort().join()).digest('hex').slice(0, 12);
}

/** The folder of an installed package, as Node would find it from `folder`. */
export function findPackage(name: string, folder: string): string | undefined {
  const own = join(folder, 'node_modules', name);
  if (existsSync(own)) return realpathSync(own);
  return dirname(folder) === folder ? undefined : findPackage(name, dirname(folder));
}

/** All files of a package and of those that it depends on. Optional ones differ between systems, and are left out. */
export function filesOfPackage(folder: string, seen = new Set<string>()): string[] {
  if (seen.has(folder)) return [];
  seen.add(folder);
  const filesIn = (place: string): string[] =>
    readdirSync(place, { withFileTypes: true }).flatMap((entry) =>
      entry.isFile()
        ? join(place, entry.name)
        : entry.isDirectory() && entry.name !== 'node_modules'
          ? filesIn(join(place, entry.name))
          : [],
    );
  const manifest = join(folder, 'package.json');
  const { dependencies = {} } = (existsSync(manifest) ? parseJson(readText(manifest), manifest) : {}) as {
    dependencies?: object;
  };
  const others = Object.keys(dependencies).flatMap((name) => findPackage(name, folder) ?? []);
  return [...filesIn(folder), ...others.flatMap((other) => filesOfPackage(other, seen))];
}

/** An AssemblyScript file and all that it imports. They are found without the compiler, which a host may lack. */
export function filesOfAssembly(path: string, seen = new Set<string>()): string[] {
  if (seen.has(path)) return [];
  seen.add(path);
  const imports = [...readText(path).matchAll(/\b(?:from|import)\s*(["'])([^"'\n]+)\1/g)].flatMap(([, , name]) => {
    if (!name.startsWith('.')) {
      const folder = findPackage(/^(@[^/]+\/)?[^/]+/.exec(name)?.[0] as string, dirname(path));
      return folder ? filesOfPackage(folder, seen) : [];
    }
    const stem = resolve(dirname(path), name.replace(/\.[jt]s$/, ''));
    const found = [`${stem}.ts`, join(stem, 'index.ts')].find((file) => existsSync(file));
    return found ? filesOfAssembly(found, seen) : [];
  });
  return [path, ...imports];
}

export const isWasm = (path: string): boolean => /\.wasm$/i.test(path);
