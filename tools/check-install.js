// Installs the package into empty folders, from `npm pack` and from git, and uses it there as a user would.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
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
    );
    if (!(bdRate < 0) || node(folder, 'use.js').trim() !== 'function')
      throw new Error(`the install from ${name} does not work`);
    console.log(`Installed from ${name}: the command, the typed import and the viewer work.`);
  }
} catch (error) {
  console.error(error.stdout || error);
  process.exitCode = 1;
} finally {
  rmSync(base, { recursive: true, force: true });
}
