/** Joins a plug-in's JavaScript or TypeScript into one module, so that what runs is what was hashed. */

import { existsSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import type { Plugin as BundlerPlugin } from 'rolldown';
import { errorMessage, InputError } from '../../errors.js';
import { quote, readText } from '../../files/text.js';
import { filesOfPackage } from './sources.js';

const OURSELVES = 'mvdlab';
/** The folder of the installed package that a file belongs to. */
const PACKAGE = /^.*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/;

export async function joinModules(path: string): Promise<{ code: string; sources: string[] }> {
  const sources: string[] = [];
  const packages = new Set<string>();
  const [home] = PACKAGE.exec(path) ?? [];
  const placing: BundlerPlugin = {
    name: 'places',
    async resolveId(name, importer, options) {
      // A plug-in gets the very library that runs it, wherever it lies.
      if (name === OURSELVES) return { id: new URL('../../index.js', import.meta.url).href, external: true };
      if (!importer || isBuiltin(name)) return undefined;
      const found = await this.resolve(name, importer, { ...options, skipSelf: true });
      if (!found) throw new Error(`${importer} imports ${quote(name)}, which is not found`);
      // Packages may have native parts, or files that they look for beside them, so they stay where they are.
      const [folder] = PACKAGE.exec(found.id) ?? [];
      if (!folder || folder === home) return found;
      sources.push(...filesOfPackage(folder, packages));
      return { id: options.kind === 'require-call' ? found.id : pathToFileURL(found.id).href, external: true };
    },
    load(id) {
      if (!existsSync(id)) return undefined;
      sources.push(id);
      const places = {
        'import.meta.url': pathToFileURL(id).href,
        'import.meta.dirname': dirname(id),
        'import.meta.filename': id,
      };
      const text = readText(id);
      return /\.json$/i.test(id)
        ? text
        : text.replace(/\bimport\.meta\.(url|dirname|filename)\b|(?<!(?:const|let|var) |[.\w])__dirname\b/g, (word) =>
            JSON.stringify(places[word as keyof typeof places] ?? dirname(id)),
          );
    },
  };
  const { rolldown } = await import('rolldown');
  const build = await rolldown({
    ...{ input: path, cwd: dirname(path), platform: 'node', plugins: [placing], logLevel: 'silent', tsconfig: false },
    makeAbsoluteExternalsRelative: false,
  });
  try {
    const { output } = await build.generate({ format: 'esm', codeSplitting: false });
    return { code: output[0].code, sources };
  } catch (error) {
    const [first] = (error as { errors?: Error[] }).errors ?? [error];
    throw new InputError(`${path}: it does not compile: ${stripVTControlCharacters(errorMessage(first)).trim()}`);
  } finally {
    await build.close();
  }
}
