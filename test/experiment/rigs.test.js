/** Experiments on cameras that stand in no row. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { decode, encode, extract, info, optimize, psnr, synth } from '../../dist/index.js';
import { digest, folder, LONG, readJson, smallScene, testWith, write } from '../helpers.js';
import { mivScene, pinhole, wall } from '../miv-scene.js';

const QUICK = { codec: 'mv-hevc', preset: 'veryfast', bitDepth: 8, depthBits: 8, threads: 1 };
const between = pinhole('between', [0, -0.15, -0.15]);
const grid = mivScene([...wall(3, 3), between], 2);

test('the default structure on a grid takes nearest neighbours, and needs less rate than none', LONG, async () => {
  const output = join(folder(), 'a.mvd');
  const auto = await encode(grid, { ...QUICK, qp: 20, output });
  const none = await encode(grid, { ...QUICK, qp: 20, interView: 'none' });
  expect(auto.bytes).toBeLessThan(0.9 * none.bytes);
  expect(auto.psnr).toBeGreaterThan(none.psnr - 0.3);
  const place = (id) => [id[1] % 3, Math.floor(id[1] / 3)];
  for (const { id, texture } of (await info(output)).views) {
    expect(texture.references.length > 0).toBe(id !== 'v4');
    for (const other of texture.references)
      expect(Math.hypot(...place(id).map((own, axis) => own - place(other)[axis]))).toBeLessThan(1.5);
  }
});

async function autoLayers() {
  const out = folder();
  await encode(grid, { ...QUICK, qp: 30, measure: false, output: join(out, 'a.mvd') });
  await decode(join(out, 'a.mvd'), { out, threads: 1 });
  const { output, layers } = await extract(join(out, 'a.mvd'), { layers: true, output: join(folder(), 'a.hevc') });
  return { output, ours: layers.map(({ view }) => digest(join(out, `texture_${view}.yuv`))) };
}

test("its layers decode as another encoder's stream would", async () => {
  const { output, ours } = await autoLayers();
  const { files } = await decode(output, { out: folder(), fps: 25, threads: 1 });
  expect(files.map(digest).sort()).toEqual(ours.sort());
});

testWith('htm')('HTM gives our pixels for them', async () => {
  const [{ output, ours }, cwd] = [await autoLayers(), folder()];
  execFileSync(process.env.MVD_TEST_HTM, ['-b', output, '-o', 'htm.yuv'], { cwd, stdio: 'pipe' });
  expect(ours.map((_, layer) => digest(join(cwd, `htm_${layer}.yuv`)))).toEqual(ours);
});

test('a grid is judged between each pair of neighbours', async () => {
  const { rendered } = await encode(grid, { ...QUICK, qp: 30, frames: 1, virtual: 1 });
  expect(rendered).toHaveLength(12);
});

test('of the captured views, those among the coded ones judge', async () => {
  const { captured } = await encode(grid, { ...QUICK, qp: 40, frames: 1, quality: 'captured', views: ['v0', 'v1'] });
  expect(captured.map(({ at }) => at)).toEqual(['between']);
});

test('an omitted view is not stored, and is judged as it is rendered from the file', async () => {
  const out = folder();
  const [output, options] = [join(out, 'a.mvd'), { ...QUICK, bitDepth: 10, qp: 30, frames: 1 }];
  const fewer = await encode(grid, { ...options, omit: ['v1', 'v7'], output });
  expect(fewer.views.map(({ id }) => id)).not.toContain('v1');
  const picture = join(out, 'v1.y4m');
  await synth(output, { at: 'v1', output: picture, threads: 1 });
  const { psnrY } = await psnr(picture, grid, { view: 'v1', frames: 1, threads: 1 });
  expect(fewer.omitted[0]).toMatchObject({ at: 'v1', psnr: expect.closeTo(psnrY, 6) });
  await expect(encode(grid, { ...options, omit: ['v12'] })).rejects.toThrow(/none of the coded views/);
});

test('--choose views leaves out views of a dense grid, and its command gives its point', LONG, async () => {
  const options = { ...QUICK, frames: 1, virtual: 1 };
  const ranges = { qpRange: [30, 36], qdRange: [36, 36] };
  const { curve, choices } = await optimize(grid, { ...options, ...ranges, choose: ['views'] });
  expect(curve[0].omit.length).toBeGreaterThan(0);
  expect(choices.gains.map(({ choice }) => choice)).toEqual(['views']);
  const { qp, qd, omit, kbps, psnr: quality } = curve[0];
  const again = await encode(grid, { ...options, qp, qd, omit });
  expect([again.kbps, again.psnr]).toEqual([kbps, expect.closeTo(quality, 6)]);
});

test('depth that is estimated on a grid renders a camera between its rows', async () => {
  const scene = readJson(smallScene({ frames: 1, width: 128, height: 96 }));
  const places = [0, 1].flatMap((y) => [0, 1].map((x) => [0.2 * x, 0.2 * y, 0]));
  const cameras = [...places, [0.1, 0.1, 0]].map((position, id) => ({ ...scene.cameras[0], id, position }));
  const views = cameras.map(({ id }) => ({ id, texture: 'scene', depth: id < 4 ? 'scene' : undefined }));
  const source = write(folder(), 'sequence.json', { ...scene, cameras, views });
  const figures = [];
  for (const depth of [undefined, 'estimate']) {
    const { output } = await synth(source, { at: '4', depth, threads: 1, output: join(folder(), 'a.y4m') });
    figures.push((await psnr(output, source, { view: '4', threads: 1 })).psnrY);
  }
  expect(figures[1]).toBeGreaterThan(Math.max(28, figures[0] - 6));
});

test.for(['demo-dome', 'demo-360'])('%s renders its held-out cameras, and raises no alarm', async (scene) => {
  const { warnings, views } = await info(scene, { frames: 1, threads: 1 });
  expect(warnings).toEqual([]);
  const { id } = views.find(({ role }) => role === 'captured');
  const { output } = await synth(scene, { at: id, frames: 1, threads: 1, output: join(folder(), 'a.y4m') });
  expect((await psnr(output, scene, { view: id, frames: 1, threads: 1 })).psnrY).toBeGreaterThan(28);
});
