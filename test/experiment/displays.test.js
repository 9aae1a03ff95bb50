/** Views for displays, and one view with depth as a whole sequence. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { decode, encode, info, optimize, psnr, synth } from '../../dist/index.js';
import { folder, heard, readJson, smallScene, write } from '../helpers.js';
import { depthOf, HEIGHT, image, METRIC, millimetres, png, scene, WIDTH } from '../square-scene.js';

const rig = await scene('png', millimetres, METRIC);
const QUICK = { codec: 'mv-hevc', preset: 'fast' };
const rendered = async (source, options, name = 'a.png') =>
  (await synth(source, { ...options, output: join(folder(), name) })).output;
const samples = (path, region) =>
  (region ? sharp(path).extract({ width: WIDTH, height: HEIGHT, ...region }) : sharp(path)).raw().toBuffer();

const pixels = async (...args) =>
  createHash('sha256')
    .update(await samples(...args))
    .digest('hex');

test('two positions are a stereo pair, in any packing', async () => {
  const [left, right] = [
    await samples(await rendered(rig, { at: 0.5 })),
    await samples(await rendered(rig, { at: 1.5 })),
  ];
  const packed = await rendered(rig, { at: '0.5,1.5', packing: 'tb' });
  expect(await samples(packed, { left: 0, top: 0 })).toEqual(left);
  expect(await samples(packed, { left: 0, top: HEIGHT })).toEqual(right);
  const anaglyph = await samples(await rendered(rig, { at: [0.5, 1.5], packing: 'anaglyph' }));
  // The scene is grey, so red is the left eye and blue the right one, but for the cross terms.
  const total = (data, channel) =>
    data.reduce((sum, value, i) => sum + (i % 3 === channel ? Math.abs(value - anaglyph[i]) : 0), 0);
  expect(total(left, 0)).toBeLessThan(total(right, 0) / 2);
  expect(total(right, 2)).toBeLessThan(total(left, 2) / 2);
});

test('a quilt begins at the bottom left, and ends at the top right', async () => {
  const quilt = await rendered(rig, { packing: 'quilt', quilt: { columns: 3, rows: 3 } });
  for (const [at, left, top] of [
    [0, 0, 2],
    [0.25, 1, 2],
    [1, 1, 1],
    [2, 2, 0],
  ])
    expect(await pixels(quilt, { left: left * WIDTH, top: top * HEIGHT })).toEqual(
      await pixels(await rendered(rig, { at })),
    );
});

test('each view may have its own file, and three need that or a quilt', async () => {
  const { files } = await synth(rig, { at: [0.5, 1, 3], output: join(folder(), 'v{view}.png') });
  expect(files.map((file) => file.replace(/.*\//, ''))).toEqual(['v0.5.png', 'v1.png', 'v3.png']);
  await expect(rendered(rig, { at: [0.5, 1, 3] })).rejects.toThrow(/--packing/);
});

test('a position outside the rig goes on along it', async () => {
  const manifest = readJson(join(rig, 'sequence.json'));
  const two = write(rig, 'two.json', { ...manifest, views: manifest.views.slice(0, 2) });
  expect(await pixels(await rendered(two, { at: 2 }))).toEqual(
    await pixels(await rendered(rig, { views: [0], at: 2 })),
  );
});

test('a calmer pair is spatial video with half the baseline', async () => {
  const film = join(folder(), 'film.mov');
  await encode(smallScene({ width: 160, height: 96, frames: 2 }), {
    ...QUICK,
    views: [1, 3],
    qp: 20,
    baseline: 64,
    fov: 60,
    output: film,
  });
  const calmer = await rendered(film, { depth: 'estimate', at: '1.25,1.75', preset: 'fast', qp: 12 }, 'calmer.mov');
  expect((await info(calmer)).presentation).toMatchObject({ baseline: 32, fov: 60 });
  const packed = await rendered(film, { depth: 'estimate', at: '1.25,1.75', packing: 'sbs' }, 'calmer.y4m');
  expect((await psnr(calmer, packed, { packing: 'sbs' })).psnrY).toBeGreaterThan(42);
});

const single = write(rig, 'single.json', {
  fps: 1,
  ...METRIC,
  cameras: [{ id: 0, focal: 100, position: 0 }],
  views: [{ id: 0, texture: 'im0.png', depth: 'd0.png' }],
});

test('one view with depth is judged over its reach, and by the error of its distances', async () => {
  const [near, far] = [
    await encode(single, { qp: 2, qd: 51, reach: 0.2 }),
    await encode(single, { qp: 2, qd: 51, reach: 2 }),
  ];
  expect(near.rendered.map(({ at }) => at)).toEqual(['-1', '-0.6667', '-0.3333', '0.3333', '0.6667', '1']);
  expect(near.psnrSynth).toBeGreaterThan(far.psnrSynth);
  const output = join(folder(), 'a.mvd');
  const { depthMae, settings } = await encode(single, { qp: 20, qd: 44, output });
  // 2 % of 96 pixels, at a focal length of 100 between 12.5 and 50.
  expect(settings.reach).toBe(0.32);
  const levels = readFileSync((await decode(output, { out: folder() })).files[1]);
  const truth = depthOf(0, Float64Array, (disparity) => 100_000 / disparity);
  const errors = truth.map((distance, i) =>
    Math.abs(1000 / (1 / 50 + (levels[i] / 255) * (1 / 12.5 - 1 / 50)) - distance),
  );
  expect(depthMae).toBeCloseTo(errors.reduce((a, b) => a + b) / errors.length, 1);
});

test('searches and rate control work on one view', async () => {
  const source = smallScene({ frames: 9 });
  const options = { ...QUICK, views: [3], reach: 0.2 };
  const { curve } = await optimize(source, { ...options, qpRange: [30, 36], qdRange: [30, 40] });
  expect(curve.every(({ psnrSynth }) => psnrSynth > 20)).toBe(true);
  expect(Math.abs((await encode(source, { ...options, codec: 'avc', bitrate: 100 })).rateControl.error)).toBeLessThan(
    3,
  );
});

test('colour beside grey depth is one view, from which synth makes a pair', async () => {
  const colour = await sharp(join(rig, 'im0.png')).toColourspace('b-w').raw().toBuffer();
  const levels = depthOf(0, Uint8Array, (disparity) => (disparity === 8 ? 255 : 0));
  const both = Buffer.concat(
    Array.from({ length: HEIGHT }, (_, y) =>
      [colour, levels].map((data) => data.subarray(y * WIDTH, (y + 1) * WIDTH)),
    ).flat(),
  );
  const file = write(
    folder(),
    'rgbd.png',
    await sharp(both, { raw: { width: 2 * WIDTH, height: HEIGHT, channels: 1 } })
      .toColourspace('b-w')
      .png()
      .toBuffer(),
  );
  write(rig, 'levels.png', await png(image(Uint8Array, (x, y) => levels[y * WIDTH + x])));
  const apart = write(rig, 'apart.json', { fps: 1, views: [{ id: 0, texture: 'im0.png', depth: 'levels.png' }] });
  const pair = await rendered(file, { packing: 'rgbd', outputPacking: 'sbs', reach: 4 });
  expect(await pixels(pair)).toEqual(await pixels(await rendered(apart, { reach: 4 })));
  expect(await pixels(pair, { left: 0, top: 0 })).not.toEqual(await pixels(pair, { left: WIDTH, top: 0 }));
});

test("with one view, a camera's name means that camera, unless --reach is given", async () => {
  const manifest = readJson(join(rig, 'sequence.json'));
  const alone = write(rig, 'alone.json', { ...manifest, views: manifest.views.slice(0, 1) });
  const captured = await pixels(await rendered(rig, { views: [0], at: 1 }));
  expect(await pixels(await rendered(alone, { at: 1 }))).toBe(captured);
  const quilt = await rendered(alone, { at: [0, 2], quilt: { columns: 3, rows: 1 } });
  expect(await pixels(quilt, { left: WIDTH, top: 0 })).toBe(captured);
  const moved = await pixels(await rendered(single, { at: 1, reach: 0.3 }));
  expect(await pixels(await rendered(alone, { at: 1, reach: 0.3 }))).toBe(moved);
  expect(await pixels(await rendered(alone))).toBe(await pixels(await rendered(single)));
});

test('a quilt has the grid that its name tells a display', async () => {
  const output = join(folder(), 'q_qs3x2a1.78.png');
  const { quilt, notices } = await heard((onNotice) => synth(rig, { packing: 'quilt', output, onNotice }));
  expect(quilt).toEqual({ columns: 3, rows: 2 });
  expect(await sharp(output).metadata()).toMatchObject({ width: 3 * WIDTH, height: 2 * HEIGHT });
  expect(notices).toContainEqual(expect.stringMatching(/the shape 1.78, and they have 1.50/));
  await expect(synth(rig, { quilt: { columns: 2, rows: 3 }, output })).rejects.toThrow(
    /grid of 3x2, and --quilt gives 2x3/,
  );
});

test('depth on the left is found, beside colour or beside grey', async () => {
  const grey = await sharp(join(rig, 'im0.png')).toColourspace('b-w').raw().toBuffer();
  const levels = depthOf(0, Uint8Array, (disparity) => (disparity === 8 ? 255 : 0));
  for (const tint of [0, 40]) {
    const results = [];
    for (const order of [0, 1]) {
      const both = Uint8Array.from({ length: 6 * WIDTH * HEIGHT }, (_, i) => {
        const [x, y] = [Math.floor(i / 3) % (2 * WIDTH), Math.floor(i / (6 * WIDTH))];
        const at = y * WIDTH + (x % WIDTH);
        return Math.floor(x / WIDTH) === order ? grey[at] / 2 + (i % 3) * tint : levels[at];
      });
      const file = write(
        folder(),
        'rgbd.png',
        await sharp(both, { raw: { width: 2 * WIDTH, height: HEIGHT, channels: 3 } })
          .png()
          .toBuffer(),
      );
      const { output, notices } = await heard((onNotice) =>
        synth(file, { packing: 'rgbd', output: `${file}.out.png`, onNotice }),
      );
      expect(/depth on the left/.test(notices)).toBe(order === 1);
      results.push(await pixels(output));
    }
    expect(results[1]).toBe(results[0]);
  }
});
