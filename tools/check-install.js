// Installs the package into empty folders, from `npm pack` and from git, and uses it there as a user would.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const base = mkdtempSync(join(tmpdir(), 'mvd-install-'));
const env = { ...process.env, MVD_CACHE: join(base, 'cache') };
const node = (cwd, ...args) =>
  execFileSync(process.execPath, args, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
const npm = (cwd, ...args) => node(cwd, process.env.npm_execpath, ...args);

const PROGRAM = `import { encode, type EncodeResult, view } from 'mvdlab';
const point: EncodeResult = await encode('demo', { qp: 30, qd: 36, frames: 1, codec: 'hevc' });
// @ts-expect-error The options are typed.
const wrong = () => encode('demo', { interView: 'both' });
const viewer = await view('demo', { frames: 1 });
const served = await Promise.all(['', 'viewer.js', 'viewer.css', 'frames/0-0-0'].map((name) => fetch(viewer.url + name)));
await viewer.close();
console.log(point.kbps > 0 && served.every(({ ok }) => ok) && typeof wrong);
`;

/** The path of a newcomer: write a plug-in, edit its filter, time it, and see its BD-rate. */
function tryPlugin(folder, withCompiler) {
  const mvd = (...args) => JSON.parse(npm(folder, 'exec', '--no', '--', 'mvd', ...args, '--json', '--quiet'));
  if (withCompiler) npm(folder, 'install', 'assemblyscript');
  const { next, files, canCompile } = mvd('plugin', 'init', 'mine');
  const [timing, comparing] = next.map((line) => line.split(' ').slice(1));
  const before = mvd(...comparing).average[0].coded.bdRate;
  writeFileSync(files[0], readFileSync(files[0], 'utf8').replace('= -0.5', '= -0.75'));
  const [row] = mvd(...timing, '--repeats', '1').kernels;
  assert.deepEqual([canCompile, 'simd' in row, row.difference ?? null], [withCompiler, withCompiler, null]);
  assert.notEqual(mvd(...comparing).average[0].coded.bdRate, before);
}

try {
  const packed = npm(root, 'pack', '--silent', '--pack-destination', base).trim().split('\n').at(-1);
  for (const [name, source] of Object.entries({ pack: join(base, packed), git: `git+${pathToFileURL(root).href}` })) {
    const folder = join(base, name);
    mkdirSync(folder);
    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
    npm(folder, 'install', source);
    const { bdRate } = JSON.parse(
      npm(folder, 'exec', '--no', '--', 'mvd', 'optimize', 'demo', '--out', 'out', '--json', '--quiet'),
    );
    tryPlugin(folder, name === 'pack');
    writeFileSync(join(folder, 'use.ts'), PROGRAM);
    node(
      folder,
      createRequire(import.meta.url).resolve('typescript/bin/tsc'),
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2022',
      'use.ts',
      join('mine', 'plugin.ts'),
    );
    if (!(bdRate < 0) || node(folder, 'use.js').trim() !== 'function')
      throw new Error(`the install from ${name} does not work`);
    console.log(`Installed from ${name}: the command, the typed import, the viewer and a plug-in work.`);
  }
} catch (error) {
  console.error(error.stdout || error);
  process.exitCode = 1;
} finally {
  rmSync(base, { recursive: true, force: true });
}
