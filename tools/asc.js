// Compiles assembly/ to dist/wasm. The plain twins are compiled too, as the scalar build.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import asc from 'assemblyscript/asc';

/** The twins are ordinary TypeScript: their `.js` and type imports are put the way AssemblyScript wants them. */
function readFile(name, folder) {
  const path = name.endsWith('plain/machine.ts') ? 'assembly/scalar-machine.ts' : resolve(folder, name);
  try {
    return readFileSync(path, 'utf8')
      .replaceAll(".js';", "';")
      .replace(/import \{[^}]*\}/g, (list) => list.replaceAll('type ', ''));
  } catch {
    return null;
  }
}

for (const [name, entry, ...flags] of [
  ['encoder', 'assembly/encoder/index.ts', '--enable', 'simd'],
  ['kernels', 'assembly/picture/index.ts', '--enable', 'simd'],
  ['kernels-scalar', 'src/kernels/plain/index.ts', '--uncheckedBehavior', 'always'],
]) {
  // Warning 201 is about mixing addresses with 32-bit offsets, which matters only on wasm64.
  const options = ['-O3', '--runtime', 'stub', '--noAssert', '--importMemory', '--disableWarning', '201', ...flags];
  const { error } = await asc.main([entry, '-o', `dist/wasm/${name}.wasm`, ...options], {
    readFile,
    stderr: process.stderr,
  });
  if (error) process.exit(1);
}
