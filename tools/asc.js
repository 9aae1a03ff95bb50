// Compiles the targets of asconfig.json, or those named. The plain twins are compiled too, as the scalar build.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import asc from 'assemblyscript/asc';

/** The twins are ordinary TypeScript: their `.js` and type imports are put the way AssemblyScript wants them. */
function readFile(name, folder) {
  const path = name.endsWith('plain/machine.ts') ? 'assembly/scalar-machine.ts' : resolve(folder, name);
  try {
    return readFileSync(path, 'utf8')
      .replaceAll(".js';", "';")
      .replaceAll(path.endsWith('scalar-machine.ts') ? /"\.\//g : /$^/g, '"../../../assembly/')
      .replace(/import \{[^}]*\}/g, (list) => list.replaceAll('type ', ''));
  } catch {
    return null;
  }
}

// The compiler has one list of entries for all targets, so ours stand under a key that it passes over.
// Warning 201, which the options turn off, is about mixing addresses with 32-bit offsets: it matters only on wasm64.
const { targetEntries } = JSON.parse(readFileSync('asconfig.json', 'utf8'));
for (const target of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(targetEntries)) {
  const { error } = await asc.main(
    [...[targetEntries[target]].flat(), '--config', 'asconfig.json', '--target', target],
    {
      readFile,
      stderr: process.stderr,
    },
  );
  if (error) process.exit(1);
}
