// Lints all code. AssemblyScript's decorators on functions are not TypeScript, so its files go through a copy without them.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { layerFaults } from './layers.js';

const biome = (cwd, ...args) =>
  spawnSync(
    process.execPath,
    [createRequire(import.meta.url).resolve('@biomejs/biome/bin/biome'), ...args, '--error-on-warnings'],
    { cwd, stdio: 'inherit' },
  ).status;

const copy = mkdtempSync(join(tmpdir(), 'mvd-lint-'));
for (const name of readdirSync('assembly', { recursive: true }).filter((file) => file.endsWith('.ts'))) {
  mkdirSync(dirname(join(copy, name)), { recursive: true });
  writeFileSync(
    join(copy, name),
    readFileSync(join('assembly', name), 'utf8').replace(/@inline |@external\(.*\)/g, ''),
  );
}
// In AssemblyScript, == is the comparison of numbers, loops step in their conditions, and there is no `import type`.
const rules = { suspicious: { noDoubleEquals: 'off', noAssignInExpressions: 'off' }, style: { useImportType: 'off' } };
writeFileSync(join(copy, 'biome.json'), JSON.stringify({ linter: { rules } }));
const statuses = [biome('.', 'ci'), biome(copy, 'lint')];
rmSync(copy, { recursive: true });
const faults = layerFaults();
for (const fault of faults) console.error(fault);
process.exitCode = faults.length || statuses.some((status) => status !== 0) ? 1 : 0;
