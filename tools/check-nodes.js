// Runs the built command on other releases of Node (Linux only). All that are supported must give the same bytes.
import assert from 'node:assert/strict';
import { execFile, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { BUILT_IN_CODECS } from '../dist/codec/codec.js';
import { nodeBinary, ROOT } from './aside.js';

const SUPPORTED = ['20.19', '22', '24', 'latest'];
const TOO_OLD = ['18', '20.18', '22.6'];
const MAIN = join(ROOT, 'dist', 'cli', 'main.js');
const STORED = join(ROOT, 'test', 'stored');
const base = mkdtempSync(join(tmpdir(), 'mvd-nodes-'));
const digest = (path) => createHash('sha256').update(readFileSync(path)).digest('hex').slice(0, 16);

async function resultsOn(node) {
  const out = mkdtempSync(join(base, 'run-'));
  const mvd = async (...args) =>
    JSON.parse((await promisify(execFile)(node, [MAIN, ...args, '--json', '--cache', join(out, 'cache')])).stdout);
  for (const [name, digests] of Object.entries(JSON.parse(readFileSync(join(STORED, 'digests.json'), 'utf8')))) {
    const { files } = await mvd('decode', join(STORED, name), '--out', join(out, name));
    assert.deepEqual(files.map(digest), digests, `${name} decodes differently`);
  }
  const results = {};
  for (const codec of BUILT_IN_CODECS) {
    const demo = ['demo', '--codec', codec, '--frames', '3'];
    const { curve } = await mvd('optimize', ...demo, '--qp-range', '26:44', '--qd-range', '26:50');
    const file = join(out, `${codec}.mvd`);
    await mvd('encode', ...demo, '--inter-view', 'warp', '--qp', '30', '--qd', '36', '-o', file);
    // Releases round the last bit of a logarithm differently.
    results[codec] = [digest(file), curve.map(({ qp, qd, bytes, psnr }) => [qp, qd, bytes, psnr.toFixed(9)])];
  }
  const plugin = join(out, 'plugin');
  await promisify(execFile)(node, [MAIN, 'plugin', 'init', plugin]);
  const staged = ['--plugin', plugin, '--dependent-scale', '2', '--upsampler', 'example', '--filter', 'guided'];
  await mvd('encode', 'demo', '--frames', '3', '--qp', '30', '--qd', '36', ...staged, '-o', join(out, 'staged.mvd'));
  return { ...results, staged: digest(join(out, 'staged.mvd')) };
}

try {
  for (const version of TOO_OLD) {
    const { status, stderr } = spawnSync(nodeBinary(version), [MAIN, 'optimize', 'demo'], { encoding: 'utf8' });
    assert.equal(status, 1);
    assert.match(stderr, /^mvd: this is Node\.js [^\n]* 22\.12 [^\n]*\n$/);
    console.log(`Node ${version} is refused in one line.`);
  }
  let first;
  for (const version of SUPPORTED) {
    const results = await resultsOn(nodeBinary(version));
    first ??= results;
    assert.deepEqual(results, first, `Node ${version} differs from Node ${SUPPORTED[0]}`);
    console.log(`Node ${version} opens the stored files, and gives the same bytes with ${BUILT_IN_CODECS.join(', ')}.`);
  }
} finally {
  rmSync(base, { recursive: true, force: true });
}
