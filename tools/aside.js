// Programs that only the checks need. `node tools/aside.js NAME VERSION` installs one and prints its folder.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** Installs an npm package under build/, apart from the project's own, and gives its folder. */
export function installAside(name, version) {
  const folder = join(ROOT, 'build', `${name.replace(/\W+/g, '-')}-${version}`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{}');
  execFileSync('npm', ['install', '--silent', '--no-audit', '--no-fund', `${name}@${version}`], { cwd: folder });
  return join(folder, 'node_modules', name);
}

export const nodeBinary = (version) => join(installAside(`node-linux-${process.arch}`, version), 'bin', 'node');

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(installAside(process.argv[2], process.argv[3]));
