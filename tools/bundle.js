// Joins modules into a few files: one set for each group of commands, and one for the pool's threads. Node takes about
// a millisecond to load a module, and each of those would load some three hundred. The library is left as it is.
import { copyFileSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { build } from 'rolldown';

const FOLDER = 'dist/cli/bundle';
/** The one library that is made of many modules. All others are loaded from where they are installed. */
const JOINED = 'zod';

/** A module finds its files from where it would have been. */
const keepPlaces = {
  name: 'keep-places',
  transform(code, path) {
    const place = JSON.stringify(relative(FOLDER, path).replaceAll(sep, '/'));
    return code.replaceAll('import.meta.url', `new URL(${place}, import.meta.url).href`);
  },
};

await build({
  input: ['dist/cli/program.js', 'dist/bench/job-process.js', 'dist/engine/pool-thread.js'],
  platform: 'node',
  external: (name, _, isResolved) => !isResolved && /^[\w@][\w@/.:-]*$/.test(name) && name !== JOINED,
  plugins: [keepPlaces],
  output: { dir: FOLDER, format: 'esm' },
});
copyFileSync(new URL('LICENSE', import.meta.resolve(JOINED)), `${FOLDER}/LICENSE-${JOINED}`);
