import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { changesOf } from '../../dist/bench/against.js';
import { CATALOG } from '../../dist/bench/blocks/catalog.js';
import { WORKLOADS } from '../../dist/bench/kernels/workloads.js';
import { benchText } from '../../dist/bench/text.js';
import { Reported, steadyRace } from '../../dist/bench/timing.js';
import { bench, pluginInit } from '../../dist/index.js';
import { randomClip } from '../clips.js';
import { folder, LONG, readJson, smallScene, write } from '../helpers.js';

const QUICK = { sequence: smallScene({ frames: 1 }), repeats: 1 };
const timed = { seconds: expect.any(Number), spread: 0 };

beforeEach(() => {
  // Each kernel is repeated until the clock has moved far enough, so a fast clock shortens the test.
  const now = performance.now.bind(performance);
  const spy = vi.spyOn(performance, 'now').mockImplementation(() => 500 * now());
  return () => spy.mockRestore();
});

test(
  'every kernel agrees with its twin on random sizes, and is timed at the size that is asked for',
  LONG,
  async () => {
    const { kernels, blockKernels } = await bench({ ...QUICK, parts: ['kernels'], size: { width: 131, height: 45 } });
    // Some kernels are called for a band of rows at a time, and count only its samples.
    const banded = WORKLOADS.flatMap(({ kernels: own, rowsACall, bands = {} }) =>
      rowsACall ? own : Object.keys(bands),
    );
    for (const row of kernels) {
      expect(row).toMatchObject({ difference: null, copy: timed });
      if (!banded.includes(row.kernel)) expect(row.samples, row.kernel).toBe(131 * 45);
    }
    const samplesOf = (name) => kernels.find(({ kernel }) => kernel === name).samples;
    expect(['similarityOfRow', 'projectRow'].map(samplesOf)).toEqual([131 * 4, 131]);
    expect(kernels.filter(({ sharp }) => sharp).map(({ kernel }) => kernel)).toEqual(['downsample', 'upsample']);
    expect(blockKernels.map(({ kernel }) => kernel)).toEqual(Object.keys(CATALOG));
    for (const row of blockKernels) {
      expect(row).toMatchObject({ difference: null, simd: timed, scalar: timed });
      expect(row.samples, row.kernel).toBeGreaterThanOrEqual(16);
    }
  },
);

test("a plug-in's kernel is timed three ways beside ours, and the benchmark says where it differs", LONG, async () => {
  const { folder: plugins, files } = await pluginInit(folder());
  const save = join(folder(), 'run.json');
  const { kernels, blockKernels } = await bench({ ...QUICK, plugins, only: 'example', save });
  const all = { simd: timed, scalar: timed, typescript: timed, sharp: timed, difference: null };
  expect(kernels).toMatchObject([
    { kernel: 'example', stage: 'upsampler', ...all },
    { kernel: 'upsample', ...all },
  ]);
  expect(blockKernels).toEqual([]);
  expect(readJson(save).kernels).toEqual(kernels);

  writeFileSync(files[1], readFileSync(files[1], 'utf8').replace('i32x4.splat(32)', 'i32x4.splat(0)'));
  const edited = await bench({ ...QUICK, plugins, only: 'example', against: save });
  expect(benchText(edited).at(-1)).toMatch(
    /^example \(upsampler\) differs from its plain twin: as SIMD wasm .* x \d+, y \d+/,
  );
  expect(edited.changes.map(({ row, time }) => `${row} ${time}`)).toContain('example upsampler simd');
  await expect(bench({ ...QUICK, only: 'sad', against: save, size: { width: 9, height: 9 } })).rejects.toThrow(
    /it was timed on planes of 96×64/,
  );
});

test('every kind of stage can be timed, and one that hangs is named', LONG, async () => {
  const plugins = write(
    folder(),
    'a.js',
    `export default {
    filters: { a: { fit: () => Uint8Array.of(1), run: (plane, { parameters }) => parameters[0] && plane }, stuck() { for (;;); } },
    renderers: { a: { prepare: ([{ texture }]) => ({ render: () => texture }) } }, metrics: { a: () => 1 },
    depthDownsamplers: { a: (_, size) => ({ ...size, data: new Uint8Array(size.width * size.height) }) } };`,
  );
  const { kernels } = await bench({ ...QUICK, plugins, only: ['a'] });
  expect(kernels.slice(0, 4)).toMatchObject(
    ['filter', 'depthDownsampler', 'renderer', 'metric'].map((stage) => ({ stage, typescript: timed })),
  );
  await expect(bench({ ...QUICK, plugins, only: 'stuck', stallTimeout: 3 })).rejects.toThrow(
    /the filter "stuck" did not end/,
  );
  await expect(bench({ ...QUICK, only: 'a' })).rejects.toThrow(/--only "a": there is no such kernel/);
  await expect(bench({ ...QUICK, parts: ['renderer'], plugins })).rejects.toThrow('--plugin needs the part kernels');
});

test('a race goes on until its figures are steady, and marks those that never are', async () => {
  const context = { repeats: 3, progress() {} };
  const times = (list) => () => new Reported(list.length > 1 ? list.shift() : list[0]);
  expect(await steadyRace('', { a: times([9, 5, 3, 2, 2.1, 2]), b: times([1]) }, context, [])).toEqual({
    a: { seconds: 2, spread: expect.closeTo(2.5) },
    b: { seconds: 1, spread: 0 },
  });
  let calls = 0;
  const { a } = await steadyRace('', { a: () => new Reported(1 + (calls++ % 2)) }, context, []);
  expect([a.unsteady, calls]).toEqual([true, 19]);
});

test.for([
  [0.8, 2, 'faster'],
  [1.2, 2, 'slower'],
  [1.04, 1, 'same'],
  [1.2, 30, 'unclear'],
])('%f of the time, ± %i %%, is %s', ([seconds, spread, verdict]) => {
  const run = (simd) => ({ kernels: [{ kernel: 'a', simd, copy: simd }] });
  expect(changesOf(run({ seconds: 1, spread: 1 }), run({ seconds, spread }))).toEqual([
    { part: 'kernels', row: 'a', time: 'simd', speedUp: 1 / seconds, verdict },
  ]);
});

test('footage that is flat, and so gives a filter nothing to fit, is timed too', async () => {
  const sequence = randomClip({ width: 32, height: 16, frames: 1, content: 'flat' });
  const { kernels } = await bench({ parts: ['kernels'], only: ['addDetail'], sequence, repeats: 1 });
  expect(kernels.map(({ kernel, difference }) => [kernel, difference])).toEqual([['addDetail', null]]);
});

test('a kernel that works on some rows at a time is credited with only those', async () => {
  const only = ['warpRectified', 'projectRow', 'blend'];
  const { kernels } = await bench({ ...QUICK, parts: ['kernels'], only, size: { width: 64, height: 96 } });
  const rows = Object.fromEntries(kernels.map(({ kernel, samples }) => [kernel, samples / 64]));
  expect(rows).toEqual({ warpRectified: 48, projectRow: 1, blend: 96 });
});
