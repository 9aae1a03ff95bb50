/** Sequences in the form of MPEG immersive video, against pictures that are drawn from TMIV's conventions. */
import { readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { decode, encode, info, psnr, synth } from '../../dist/index.js';
import { DATA, folder, heard, LONG, plainPsnr, readJson, readWords, testWith, wordsOf, write } from '../helpers.js';
import { mivScene, pinhole, sphere, textureOf } from '../miv-scene.js';

const SPHERES = [
  sphere('v0', [0.2, 0.2, 0.1]),
  sphere('v1', [-0.2, 0.1, -0.1], { Rotation: [100, 10, 5] }),
  sphere('v2', [0, -0.25, 0]),
];
const TARGETS = [
  sphere('whole', [0, 0, 0.05], { Rotation: [-40, 0, 0] }),
  sphere('part', [0.1, 0, 0], { Resolution: [48, 32], Hor_range: [60, 170], Ver_range: [-20, 70] }),
  pinhole('seam', [0, 0, 0], [180, 0, 0]),
  pinhole('zenith', [0.05, 0, 0], [0, -90, 0]),
  pinhole('tilted', [0, 0.1, 0], [30, 60, 25], [40, 56]),
];
const viewport = pinhole('viewport', [0.1, 0, 0], [70, 0, 0]);
const source = mivScene([viewport, ...SPHERES, ...TARGETS], 2);

async function rendered(from, options) {
  const { output } = await synth(from, { threads: 1, ...options, output: join(folder(), 'a_yuv420p10le.yuv') });
  return readWords(output);
}

/** The largest error of any sample, in 10-bit levels. */
const worstOf = (ours, truth) => ours.reduce((worst, value, i) => Math.max(worst, Math.abs(value - truth[i])), 0);

test.for(TARGETS)('camera $Name is rendered from spheres as it would see the scene', async (target) => {
  const [ours, truth] = [await rendered(source, { at: target.Name }), wordsOf(textureOf(target, 2))];
  expect(ours.length).toBe(truth.length);
  expect(plainPsnr(ours, truth, 1023)).toBeGreaterThan(52);
  // A crack at the seam or a pole would hardly show in the mean.
  expect(worstOf(ours, truth)).toBeLessThan(24);
});

test('a part of a sphere is rendered from pinholes of different sizes', async () => {
  const target = sphere('part', [0, 0, 0], { Resolution: [48, 24], Hor_range: [-40, 40], Ver_range: [-15, 15] });
  const sources = [pinhole('v0', [0, 0.1, 0], [25, 0, 0]), pinhole('v1', [0, -0.1, 0], [-25, 0, 0], [96, 64])];
  const ours = await rendered(mivScene([...sources, target]), { at: 'part' });
  expect(plainPsnr(ours, wordsOf(textureOf(target)), 1023)).toBeGreaterThan(52);
});

test('the file and its folder open alike, at their own bit depths and with no alarm', async () => {
  const [file, place] = await Promise.all([source, dirname(source)].map((path) => info(path, { threads: 1 })));
  expect(place).toEqual(file);
  expect(file.warnings).toEqual([]);
  expect(file.views.filter(({ role }) => role === 'coded').map(({ id }) => id)).toEqual(['v0', 'v1', 'v2']);
  const { settings } = await encode(source, { codec: 'mv-hevc', qp: 30, frames: 1, preset: 'veryfast', threads: 1 });
  expect([settings.bitDepth, settings.depthBits, settings.structure]).toEqual([10, 12, 'auto']);
});

test('positions in the wrong unit are warned of', LONG, async () => {
  const json = readJson(source);
  const cameras = json.cameras.map((camera) => ({
    ...camera,
    Position: camera.Position.map((metres) => 3.28 * metres),
  }));
  const wrong = write(dirname(mivScene(SPHERES, 2)), 'ball.json', { ...json, cameras });
  expect((await info(wrong, { threads: 1 })).warnings.join()).toMatch(/cameras/);
});

test('a missing picture and a source that is no camera are named', async () => {
  const own = mivScene(SPHERES);
  const stranger = write(dirname(own), 'other.json', { ...readJson(own), sourceCameraNames: ['v0', 'v9'] });
  await expect(info(stranger)).rejects.toThrow(/"v9", which is no camera/);
  rmSync(join(dirname(own), 'v1_depth_128x64_yuv420p16le.yuv'));
  await expect(info(own)).rejects.toThrow(/v1_depth_128x64_yuv420p16le\.yuv/);
});

test('cameras of several sizes and projections are coded, stored and rendered from the file', async () => {
  const sources = [
    SPHERES[0],
    SPHERES[2],
    pinhole('v3', [0, 0, 0.2]),
    pinhole('v4', [0, 0.1, 0.2], [5, 0, 0], [80, 40]),
  ];
  const mixed = mivScene([...sources, TARGETS[4]]);
  const [out, options] = [folder(), { codec: 'mv-hevc', preset: 'veryfast', threads: 1 }];
  const output = join(out, 'a.mvd');
  const { views } = await encode(mixed, { ...options, qp: 12, qd: 12, output });
  await decode(output, { out, threads: 1 });
  for (const { id, texture } of views) {
    const camera = sources.find(({ Name }) => Name === id);
    const luma = (words) => words.subarray(0, camera.Resolution[0] * camera.Resolution[1]);
    const decoded = readWords(
      join(out, readJson(join(out, 'sequence.json')).views.find((own) => own.id === id).texture),
    );
    expect(texture.psnr).toBeCloseTo(plainPsnr(luma(decoded), luma(wordsOf(textureOf(camera))), 1023), 6);
  }
  const fromFile = await rendered(output, { at: 'tilted' });
  expect(fromFile).toEqual(await rendered(out, { at: 'tilted' }));
  expect(plainPsnr(fromFile, wordsOf(textureOf(TARGETS[4])), 1023)).toBeGreaterThan(45);
  await expect(encode(mixed, { ...options, qp: 30, structure: 'centre' })).rejects.toThrow(
    /another size or projection/,
  );
});

test('a pose trace moves the viewport, and plays short footage forwards and backwards', async () => {
  const poses = [
    [0, 0, 0, 0, 0, 0],
    [0.1, -0.1, 0, 175, 10, 0],
    [-0.2, 0, 0.1, -60, -30, 15],
  ];
  const rows = [['X', 'Y', 'Z', 'Yaw', 'Pitch', 'Roll'], ...poses];
  const poseTrace = write(folder(), 'p.csv', rows.map((row) => row.join(',')).join('\n'));
  const { ours, notices } = await heard(async (onNotice) => ({
    ours: await rendered(source, { poseTrace, onNotice }),
  }));
  const size = ours.length / poses.length;
  for (const [i, [x, y, z, ...angles]] of poses.entries()) {
    const truth = wordsOf(textureOf(pinhole('', [0.1 + x, y, z], angles), 2)).subarray(i ? size : 0);
    expect(plainPsnr(ours.subarray(i * size, (i + 1) * size), truth, 1023)).toBeGreaterThan(52);
  }
  expect(notices.join()).not.toMatch(/has only/);

  const saved = `\ufeff${rows.map((row) => row.join(';').replaceAll('.', ',')).join('\r\n')}\r\n;;;;;\r\n`;
  expect(await rendered(source, { poseTrace: write(folder(), 'p.csv', saved) })).toEqual(ours);
  const faulty = write(folder(), 'p.csv', `${readFileSync(poseTrace, 'utf8')}\n0,0,0,left,0,0`);
  await expect(rendered(source, { poseTrace: faulty })).rejects.toThrow(/line 5: its Yaw is no number/);
  await expect(rendered(mivScene(SPHERES), { poseTrace })).rejects.toThrow(/no camera named "viewport"/);
});

test('WS-PSNR takes the latitudes of a sequence from its cameras', async () => {
  const out = folder();
  const output = join(out, 'a.mvd');
  const options = { metric: 'ws-psnr', frames: 1, threads: 1 };
  const { views } = await encode(source, { ...options, codec: 'mv-hevc', preset: 'veryfast', qp: 40, output });
  await decode(output, { out, threads: 1 });
  const decoded = readWords(
    join(out, readJson(join(out, 'sequence.json')).views.find(({ id }) => id === 'v0').texture),
  );
  const truth = wordsOf(textureOf(SPHERES[0]));
  let [error, area] = [0, 0];
  for (let i = 0; i < 128 * 64; i++) {
    const weight = Math.cos((((i >> 7) + 0.5 - 32) * Math.PI) / 64);
    [error, area] = [error + weight * (decoded[i] - truth[i]) ** 2, area + weight];
  }
  const expected = 10 * Math.log10((1023 ** 2 * area) / error);
  expect(views.find(({ id }) => id === 'v0').texture.psnr).toBeCloseTo(expected, 6);
  expect((await psnr(output, source, { ...options, view: 'v0' })).score).toBeCloseTo(expected, 6);
});

testWith('data')('the real rigs raise no alarm', LONG, async () => {
  for (const path of ['miv/lego/sequence.json', 'miv/room/room.json', 'lightfield'])
    expect((await info(join(DATA, path), { frames: 1 })).warnings).toEqual([]);
});
