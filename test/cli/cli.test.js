import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { encode, optimize, readCurve } from '../../dist/index.js';
import { nodeFault } from '../../dist/node-version.js';
import { folder, LONG, mvd, mvdJson, ROOT, readJson, smallScene, start, write } from '../helpers.js';

const source = smallScene();
const POINT = ['qp', 'qd', 'kbps', 'psnr', 'psnrCoded', 'psnrSynth'];
const numbers = (keys) => Object.fromEntries(keys.map((key) => [key, expect.any(Number)]));

test('optimize keeps its contract, and its recorded command repeats it', LONG, async () => {
  const out = folder();
  const { status, stdout, stderr } = await mvd(
    'optimize',
    source,
    '--qp-range',
    '24:44',
    '--qd-range',
    '24:44',
    '--virtual',
    1,
    '--out',
    out,
    '--json',
  );
  const result = JSON.parse(stdout);
  expect([status, stderr]).toEqual([0, expect.stringMatching(/\d+\/\d+/)]);
  expect(result).toMatchObject({ ...numbers(['bdRate', 'encodes', 'evaluations']), model: numbers(['alpha', 'beta']) });
  for (const point of [...result.curve, ...result.equal]) expect(point).toMatchObject(numbers(POINT));
  expect(result.equal.every(({ qp, qd }) => qp === qd)).toBe(true);
  expect(result.evaluations).toBe(result.points.length);
  expect(result.encodes).toBe(
    3 * (new Set(result.points.map(({ qp }) => qp)).size + new Set(result.points.map(({ qd }) => qd)).size),
  );
  expect(readJson(join(out, 'result.json'))).toEqual(result);
  expect(readCurve(join(out, 'points.csv'))).toEqual(result.points.map(({ kbps, psnr }) => ({ kbps, psnr })));
  const [, name, , ...flags] = result.command.replace(/'[^']*'/, 'path').split(' ');
  expect(await mvdJson(name, source, ...flags)).toEqual(result);
});

test('encode takes QD from a name, a pair or a file', async () => {
  const output = join(folder(), 'a.mvd');
  const qdWith = async (model) =>
    (await mvdJson('encode', source, '--codec', 'mvc', '--qp', 30, '--qd-model', model, '-o', output)).qd;
  expect(
    await Promise.all(['MV-HEVC', '0.5,-1.6', write(folder(), 'line.json', { alpha: 1, beta: 7 })].map(qdWith)),
  ).toEqual([27, 13, 37]);
  expect(await mvdJson('info', output)).toMatchObject({
    kind: 'mvd',
    bytes: readFileSync(output).length,
    views: { length: 3 },
  });
});

const out = folder();
test.for([
  [['optimize', 'nowhere'], /nowhere: no such file/],
  [['optimize', source, '--qp-range', '50:10'], /--qp-range: give the lower end first/],
  [['optimize', source, '--qd-range', '10:60'], /--qd-range: avc has quantizers from 0 to 51/],
  [['optimize', source, '--strategy', 'luck'], /--strategy: choose fast, descent, grid/],
  [['optimize', source, '--frames', 'many'], /--frames: give a whole number/],
  [['optimize', source, '--views', '1,2'], /--views: .* no view "2" with depth/],
  [['optimize', source, '--views', '3'], /only one is coded/],
  [['optimize', source, '--preset', 'quick'], /--preset "quick": choose/],
  [['optimize', source, '--out', source], /sequence\.json.*not a folder/],
  [['optimize', source, '--colour'], /unknown option '--colour'/],
  [['encode', source, '--qp', 30, '-o', join(out, 'a.mvd')], /--qp needs either --qd or --qd-model/],
  [['encode', source, '--qp', 30, '--qd', 30], /-o, --output/],
  [['encode', source, '--qp', 30, '--bitrate', 99, '-o', join(out, 'a.mvd')], /--bitrate chooses/],
  [['decode', write(out, 'text.mvd', 'some text'), '--out', out], /not a \.mvd file/],
  [['decode', join(out, 'gone.mp4'), '--out', out], /gone\.mp4: no such file/],
  [['synth', source, '--at', 99, '-o', join(out, 'a.yuv')], /--at "99": give a view's id/],
  [['synth', source, '--at', 2, '-o', join(out, 'a.gif')], /must end in/],
  [['psnr', write(out, 'raw.yuv', 'x'), join(out, 'raw.yuv')], /give --size/],
  [['compare', source], /--scheme/],
  [['compare', source, '--scheme', 'x:depth-scale=5'], /--scheme "x": --depth-scale: give a ratio from 1 to 4/],
  [['study', 'six', source], /choose optimized-pairs/],
  [['worker'], /--queue/],
])('a mistake exits with status 2 and no stack trace: %#', async ([args, message]) => {
  const { status, stdout, stderr } = await mvd(...args, '--json');
  expect({ status, stdout, stderr }).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  expect(stderr).not.toMatch(/\n\s+at /);
});

test('the process has the streams and the exit status of its command', async () => {
  expect(await start(['optimize', 'nowhere']).ended).toEqual(await mvd('optimize', 'nowhere'));
  expect(await start(['--version']).ended).toEqual({
    ...{ status: 0, stderr: '' },
    stdout: `${readJson(join(ROOT, 'package.json')).version}\n`,
  });
});

test('the API refuses an option that it does not know', async () => {
  await expect(optimize(source, { depthscale: 2 })).rejects.toThrow(/unrecognized key: "depthscale"/);
  await expect(encode(source, { qp: 30.5, qd: 30 })).rejects.toThrow(/--qp: give a whole number/);
});

test('every command has help with examples', async () => {
  const names = [...(await mvd('--help')).stdout.matchAll(/^ {2}([a-z]+) \[options\]/gm)].map(([, name]) => name);
  expect(names.length).toBe(18);
  for (const name of names)
    expect(await mvd(name, '--help')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(`Examples:\n  mvd ${name}`),
    });
});

test('the supported releases of Node are those of package.json', () => {
  expect(readJson(join(ROOT, 'package.json')).engines.node).toBe('^20.19 || >=22.12');
  for (const version of ['20.19.0', '20.20.2', '22.12.0', '23.0.0', '24.1.0'])
    expect(nodeFault(version)).toBeUndefined();
  for (const version of ['18.20.4', '20.18.3', '21.7.3', '22.11.0']) expect(nodeFault(version)).toContain(version);
});
