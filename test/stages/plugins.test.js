import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import asc from 'assemblyscript/asc';
import { describe, expect, test } from 'vitest';
import { compare, decode, encode, info, optimize, pluginInit, psnr, score, synth } from '../../dist/index.js';
import { digest, folder, heard, LONG, mvd, mvdJson, smallScene, write } from '../helpers.js';

const source = smallScene({ frames: 2 });
const HALF = { codec: 'mv-hevc', preset: 'veryfast', qp: 30, qd: 34, dependentScale: 2 };
const edit = (path, from, to) => writeFileSync(path, readFileSync(path, 'utf8').replace(from, to));
const plugin = (stages, name = 'plugin.js') => write(folder(), name, `export default ${stages};`);
const flat = (level) =>
  `(_, { width, height }) => ({ width, height, data: new Uint8Array(width * height).fill(${level}) })`;

async function fileOf(options) {
  const output = join(folder(), 'a.mvd');
  return { output, ...(await encode(source, { ...HALF, ...options, output })) };
}

async function decodedOf(file, options) {
  const out = folder();
  await decode(file, { ...options, out });
  return (name) => readFileSync(join(out, `${name}.yuv`));
}

describe('the example', async () => {
  const { folder: dir, next } = await pluginInit(join(folder(), 'my plug-in'));
  const example = { plugins: [dir], upsampler: 'example' };

  test(
    'runs as a kernel, as its twin does, and its file decodes to the pictures that were measured',
    LONG,
    async () => {
      const { output, views, notices } = await heard((onNotice) => fileOf({ ...example, onNotice }));
      expect(notices).toEqual([]);
      const twin = folder();
      cpSync(dir, twin, { recursive: true });
      edit(join(twin, 'plugin.ts'), ", kernel: './kernel.as.ts'", '');
      expect((await fileOf({ ...example, plugins: twin })).views).toEqual(views);
      const measured = await psnr(output, source, { plugins: dir, view: '1' });
      expect(measured.psnrY).toBeCloseTo(views[0].texture.psnr, 9);
      expect(Math.abs(measured.psnrY - (await fileOf({})).views[0].texture.psnr)).toBeLessThan(0.5);
      expect((await info(output)).scheme.upsampler).toMatch(/^example@[0-9a-f]{12}$/);
    },
  );

  test('says what to run next, and overwrites nothing', async () => {
    expect(next[0]).toBe(`mvd bench kernels --plugin '${dir}' --only example`);
    const { stderr } = await mvd('plugin', 'init', dir);
    expect(stderr).toMatch(/filter\.ts: it exists already/);
  });

  test('with a kernel that differs from its twin, the twin runs and the user is told where', LONG, async () => {
    const changed = folder();
    cpSync(dir, changed, { recursive: true });
    edit(join(changed, 'kernel.as.ts'), '(sum + 32)', '(sum + 0)');
    const { notices, views } = await heard((onNotice) => fileOf({ ...example, plugins: changed, onNotice }));
    expect(notices.join()).toMatch(/"example" runs as its plain twin.*size of \d+×\d+.* at x \d+, y \d+/);
    expect(views[0].texture.psnr).toBe((await fileOf({ ...example, plugins: dir })).views[0].texture.psnr);
  });
});

test(
  'an edit, also of an import, is never served a stale result, and its old files are refused by name',
  LONG,
  async () => {
    const dir = folder();
    const level = write(dir, 'level.ts', 'export const LEVEL: number = 10;');
    write(
      dir,
      'plugin.ts',
      `import { LEVEL } from './level.js';\nexport default { upsamplers: { flat: ${flat('LEVEL')} } };`,
    );
    const options = { plugins: dir, upsampler: 'flat' };
    const first = await fileOf(options);
    expect((await decodedOf(first.output, { plugins: dir }))('texture_1')[0]).toBe(10);
    await expect(decodedOf(first.output)).rejects.toThrow(/needs the upsampler "flat" of a plug-in.*--plugin/);

    // A copy elsewhere, with other line ends, is the same plug-in.
    const copy = folder();
    cpSync(dir, copy, { recursive: true });
    edit(join(copy, 'plugin.ts'), '\n', '\r\n');
    expect((await decodedOf(first.output, { plugins: copy }))('texture_1')[0]).toBe(10);

    edit(level, '10', '90');
    const second = await fileOf(options);
    expect(second.psnr).not.toBe(first.psnr);
    expect((await decodedOf(second.output, { plugins: dir }))('texture_1')[0]).toBe(90);
    await expect(decodedOf(first.output, { plugins: dir })).rejects.toThrow(/"flat".*plugin\.ts has changed/);
    // The user may still choose a stage in the place of the file's.
    expect((await decodedOf(first.output, options))('texture_1')[0]).toBe(90);
    expect((await decodedOf(first.output, { upsampler: '6-tap' }))('texture_1')).toEqual(
      (await decodedOf((await fileOf({})).output))('texture_1'),
    );
  },
);

test('each kind of stage does its own part', LONG, async () => {
  const plugins = plugin(`{
    downsamplers: { d: ${flat(50)} }, depthDownsamplers: { d: ${flat(60)} }, depthUpsamplers: { u: ${flat(70)} },
    filters: { f: (plane) => ({ ...plane, data: plane.data.map((value) => 255 - value) }) },
    depthFilters: { f: (plane) => ({ ...plane, data: plane.data.map((value) => value + 1) }) },
  }`);
  const reduced = await fileOf({
    plugins,
    depthScale: 2,
    qp: 4,
    qd: 4,
    downsampler: 'd',
    depthDownsampler: 'd',
    depthDistortion: 'plain',
  });
  const small = await decodedOf(reduced.output, { plugins });
  expect([small('texture_1')[100], small('depth_3')[100]]).toEqual([50, 60]);

  const stages = { depthUpsampler: 'u', filter: 'f', depthFilter: 'f' };
  const [plain, staged] = [await fileOf({ depthScale: 2 }), await fileOf({ plugins, depthScale: 2, ...stages })];
  const [before, after] = [await decodedOf(plain.output), await decodedOf(staged.output, { plugins })];
  for (const name of ['texture_1', 'texture_3']) expect(after(name)).toEqual(before(name).map((value) => 255 - value));
  expect(after('depth_5')[0]).toBe(71);
  expect((await decodedOf(plain.output, { plugins, ...stages }))('texture_1')).toEqual(after('texture_1'));
});

test('a stage is given what it asks for, and what it fits is stored and counted', async () => {
  const plugins = plugin(`{ filters: { probe: {
    needs: ['views', 'depth'],
    fit: (samples) => new Uint8Array(300).fill(samples[0].original[0].data[0]),
    run(plane, { own, guide, others, parameters, frame, frames, pictureAt }) {
      const data = plane.data.slice();
      data.set([+own.id, +(guide?.id ?? 0), ...others.map(({ id }) => +id), own.depth.data[9], others[0].texture[0].data[9]]);
      data.set([own.camera.position[0] < others[0].camera.position[0], parameters[299], frame, frames, pictureAt(1)[0].data[9]], 6);
      return { ...plane, data };
    } } } }`);
  const [plain, probed] = [await fileOf({}), await fileOf({ plugins, filter: 'probe' })];
  const [before, after] = [await decodedOf(plain.output), await decodedOf(probed.output, { plugins })];
  const original = await decodedOf((await fileOf({ codec: 'avc', qp: 0, dependentScale: 1 })).output);
  expect([...after('texture_1').subarray(0, 11)]).toEqual([
    ...[1, 3, 3, 5, before('depth_1')[9], before('texture_3')[9]],
    ...[1, original('texture_1')[0], 0, 2, before('texture_1')[96 * 64 * 1.5 + 9]],
  ]);
  expect(probed.views[0].texture.bytes - plain.views[0].texture.bytes).toBe(303);
  expect(readFileSync(probed.output)).toHaveLength(probed.bytes);
});

test('a metric and a renderer serve every command that measures or renders', LONG, async () => {
  const plugins = plugin(`{
    metrics: { mae: ([a], [b]) => -a.data.reduce((sum, value, i) => sum + Math.abs(value - b.data[i]), 0) / a.data.length },
    renderers: { first: ([{ texture }]) => texture },
  }`);
  const chosen = { plugins, metric: 'mae', renderer: 'first' };
  const { output, views, rendered, psnr: overall } = await fileOf(chosen);
  const [coded, original] = [
    await decodedOf(output),
    await decodedOf((await fileOf({ codec: 'avc', qp: 0, dependentScale: 1 })).output),
  ];
  const luma = (video) =>
    [0, 1].flatMap((frame) => [
      ...video('texture_1')
        .subarray(9216 * frame)
        .subarray(0, 6144),
    ]);
  const truth = luma(original);
  const wanted = -luma(coded).reduce((sum, value, i) => sum + Math.abs(value - truth[i]), 0) / truth.length;
  expect(views[0].texture.psnr).toBeCloseTo(wanted, 9);
  expect(rendered[0].psnr).toBeCloseTo(wanted, 9);
  expect((await psnr(output, source, { plugins, metric: 'mae', view: '1' })).score).toBeCloseTo(wanted, 9);
  expect((await score(source, output, chosen)).psnr).toBeCloseTo(overall, 9);

  const view = join(folder(), 'view.yuv');
  await synth(output, { plugins, renderer: 'first', at: '2', output: view });
  expect(readFileSync(view)).toEqual(coded('texture_1'));

  const { qp, qd, ...scheme } = HALF;
  const { curve, command } = await optimize(source, { ...scheme, ...chosen, qpRange: [30, 33], qdRange: [33, 36] });
  expect(curve.at(-1).psnr).toBeLessThan(0);
  expect(command).toContain(`--metric mae --renderer first --plugin ${plugins}`);
});

test('a scheme chooses a stage, and --choose tries every filter', async () => {
  const plugins = plugin(`{ upsamplers: { grey: ${flat(128)} }, filters: { same: (plane) => plane } }`);
  const flags = ['--plugin', plugins, '--codec', 'mv-hevc', '--preset', 'veryfast', '--anchor', 'scheme2'];
  const { sequences } = await mvdJson('compare', source, ...flags, '--scheme', 'a:dependent-scale=2,upsampler=grey');
  expect(sequences[0].curves[1].points.every(({ psnrViews }) => psnrViews[1] < 20)).toBe(true);
  const { points } = await optimize(source, { plugins, choose: 'filter', qpRange: [30, 31], qdRange: [30, 31] });
  expect(new Set(points.map(({ filter }) => filter))).toEqual(new Set(['none', 'guided', 'same']));
  await expect(compare(source, { scheme: ['a:dependent-scale=2,upsampler=grey'] })).rejects.toThrow(
    '--upsampler: choose 6-tap, guided, or give the --plugin that has "grey"',
  );
});

test('a .wasm file or an AssemblyScript source is a plug-in by itself', LONG, async () => {
  const text = `export function filter_invert(from: usize, width: i32, height: i32, to: usize): void {
    for (let i = 0; i < width * height; i++) store<u8>(to + i, 255 - load<u8>(from + i));
  }`;
  const { binary } = await asc.compileString(text, { runtime: 'stub', importMemory: true });
  const { output } = await fileOf({});
  const wanted = (await decodedOf(output))('texture_3').map((value) => 255 - value);
  for (const plugins of [write(folder(), 'a.as.ts', text), write(folder(), 'a.wasm', Buffer.from(binary))])
    expect((await decodedOf(output, { plugins, filter: 'invert' }))('texture_3')).toEqual(wanted);
});

test('a plug-in may use our kernels, a package of its own, and CommonJS', LONG, async () => {
  const dir = folder();
  mkdirSync(join(dir, 'node_modules', 'lib'), { recursive: true });
  const library = write(join(dir, 'node_modules', 'lib'), 'index.js', 'exports.taps = [1, 1];');
  write(
    dir,
    'index.mjs',
    `import { upsample } from 'mvdlab'; import lib from 'lib';
    export default { upsamplers: { mine: (plane, size) => upsample(plane, size, lib.taps) } };`,
  );
  const { output, views } = await fileOf({ plugins: dir, upsampler: 'mine', interView: 'none' });
  expect(views[0].texture.psnr).toBe((await fileOf({ upTaps: [1, 1], interView: 'none' })).views[0].texture.psnr);
  edit(library, '1, 1', '2, 2');
  await expect(decodedOf(output, { plugins: dir })).rejects.toThrow(/has changed/);
  const plugins = write(folder(), 'a.cjs', `module.exports = { upsamplers: { flat: ${flat(7)} } };`);
  expect((await decodedOf(output, { plugins, upsampler: 'flat' }))('texture_5')[0]).toBe(7);
});

test.for([
  ['throws', '() => { throw new Error("no luck") }', /the upsampler "bad" failed.*no luck/],
  ['hangs', '() => { for (;;); }', /the upsampler "bad" of .*plugin\.js made no progress for 2 s/],
  ['returns the wrong size', '(plane) => plane', /the upsampler "bad" returned 48×32 .* 96×64 is wanted/],
  ['returns nothing', '() => {}', /the upsampler "bad" must return/],
  ['is async', 'async () => {}', /the upsampler "bad" returned a promise/],
  ['ends its thread', '() => process.exit(3)', /the upsampler "bad" of .*plugin\.js/],
  ['is no function', '5', /the upsampler "bad".*give a function/],
  ['has a misspelt key', '{ run() {}, need: [] }', /the upsampler "bad".*need/],
  ['does not compile', '(]', /plugin\.js: it does not compile/],
])('a stage that %s gets an error that names it, and no file is left', async ([, stage, message]) => {
  const plugins = plugin(`{ upsamplers: { bad: ${stage} } }`);
  const output = write(folder(), 'a.mvd', 'earlier');
  const before = digest(output);
  const run = encode(source, { ...HALF, plugins, upsampler: 'bad', output, stallTimeout: 2 });
  await expect(run).rejects.toThrow(message);
  expect(digest(output)).toBe(before);
});
