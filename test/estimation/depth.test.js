import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { depth, encode, info, psnr, synth } from '../../dist/index.js';
import { DATA, digest, folder, LONG, planeOf, randomPlane, readJson, smallScene, testWith, write } from '../helpers.js';

const [WIDTH, HEIGHT] = [160, 96];
const noise = randomPlane(128, 128, 7).data;

/** Smooth random texture, for any real place. */
function shade(x, y) {
  const [u, v] = [x / 2.5 + 20, y / 2.5 + 20];
  const at = (du, dv) =>
    noise[(Math.floor(v) + dv) * 128 + Math.floor(u) + du] * Math.abs(1 - du - (u % 1)) * Math.abs(1 - dv - (v % 1));
  return (at(0, 0) + at(1, 0) + at(0, 1) + at(1, 1)) / 2.5;
}

/** A bright box before a wall that comes nearer downwards. Gives the disparity for each unit of place. */
const disparityAt = (place, x, y, bias) =>
  bias + (Math.abs(x + place * (12 + bias) - 85) < 22 && Math.abs(y - 45) < 22 ? 12 : 3 + y / 32);

function footage({ places = [0, 1], bias = 0, drop = 0, gain = 1, frames = 1, grain = 0 } = {}) {
  const place = folder();
  const views = places.map((at, id) => {
    const pictures = Array.from({ length: frames }, (_, frame) => {
      const grains = randomPlane(WIDTH, HEIGHT, 10 * frame + id + 1).data;
      const { data } = planeOf(WIDTH, HEIGHT, (x, y) => {
        const disparity = disparityAt(at, x, y - at * drop, bias);
        const value = shade(x + at * disparity, y - at * drop) + (disparity - bias === 12 ? 120 : 30);
        return (id ? gain : 1) * value + (grain * grains[y * WIDTH + x]) / 256;
      });
      return [data, Buffer.alloc((WIDTH * HEIGHT) / 2, 128)];
    });
    return { id, texture: write(place, `${id}.yuv`, Buffer.concat(pictures.flat())) };
  });
  return write(place, 'sequence.json', { width: WIDTH, height: HEIGHT, fps: 10, views });
}

/** The first view's disparity to the second, from the files alone. */
function disparities({ manifest, files, width, height }, frame = 0) {
  const [own, other] = readJson(manifest).cameras;
  const levels = readFileSync(files[1]).subarray(
    frame * (width * height + 2 * Math.ceil(width / 2) * Math.ceil(height / 2)),
  );
  const inverse = (level) => (level / 255) * (1 / own.zNear - 1 / own.zFar) + 1 / own.zFar;
  return Float32Array.from(
    levels.subarray(0, width * height),
    (level) => other.position[0] * inverse(level) + own.principalPoint[0] - other.principalPoint[0],
  );
}

test.for([
  ['plain', {}],
  ['converged', { bias: -9 }],
  ['misaligned', { drop: 2.5 }],
  ['unevenly exposed', { gain: 0.7 }],
])('a %s pair gives its disparity to a fraction of a pixel', async ([, scene]) => {
  const result = await depth(footage(scene), { out: folder() });
  const errors = disparities(result)
    .map((found, i) => Math.abs(found - disparityAt(0, i % WIDTH, Math.floor(i / WIDTH), scene.bias ?? 0)))
    .sort();
  expect(errors[errors.length >> 1]).toBeLessThan(0.2);
  expect(errors[Math.floor(0.96 * errors.length)]).toBeLessThan(1);
  expect(result.pairs[0].verticalOffset).toBeCloseTo(scene.drop ?? 0, 0);
  expect(result.warnings).toEqual([]);
  expect((await info(result.manifest)).warnings).toEqual([]);
  expect(existsSync(result.picture)).toBe(true);
});

test('views in a row need not stand evenly', async () => {
  const { manifest } = await depth(footage({ places: [0, 1, 1.5] }), { out: folder(), preset: 'fast' });
  expect(readJson(manifest).cameras[2].position[0]).toBeCloseTo(1.5, 1);
});

test('swapped eyes, and a pair with nothing in common, are told of', async () => {
  expect((await depth(footage({ places: [1, 0] }), { out: folder() })).warnings.join()).toMatch(/seem to be swapped/);
  expect((await depth(footage({ gain: 0, grain: 9 }), { out: folder() })).warnings.join()).toMatch(/no usable match/);
  await expect(depth(footage({ places: [0] }), { out: folder() })).rejects.toThrow(/two views or more/);
});

test('depth stays steady under noise, across the runs that it is estimated in, on any threads', LONG, async () => {
  const source = footage({ frames: 26, grain: 4 });
  const [result, again] = [
    await depth(source, { out: folder(), preset: 'fast' }),
    await depth(source, { out: folder(), preset: 'fast', threads: 1, cache: false }),
  ];
  const changed = (frame) => {
    const [before, now] = [disparities(result, frame - 1), disparities(result, frame)];
    return now.filter((value, i) => Math.abs(value - before[i]) > 0.3).length / now.length;
  };
  expect(changed(10)).toBeLessThan(0.02);
  expect(changed(24)).toBeLessThan(0.04);
  expect(digest(again.files[3])).toBe(digest(result.files[3]));
  const coding = { codec: 'mv-hevc', preset: 'fast', qp: 34, intraPeriod: 16 };
  const [onTheWay, fromFiles] = [
    await encode(source, { ...coding, depth: 'estimate', depthPreset: 'fast' }),
    await encode(result.manifest, coding),
  ];
  expect(onTheWay.psnrSynth).toBe(fromFiles.psnrSynth);
});

test.for(['demo', 'demo-arc'])('with the cameras of %s, it renders nearly as well as the true depth', async (scene) => {
  const source = smallScene({ scene, width: 192, height: 128, frames: 1 });
  const rendered = async (from, options) =>
    (await synth(from, { at: 2, output: join(folder(), 'a.y4m'), ...options })).output;
  const seen = await rendered(source, { depth: 'estimate', views: [2, 3] });
  const { manifest } = await depth(source, { views: [1, 3, 5], out: folder() });
  expect(readJson(manifest).views.map(({ id }) => id)).toEqual(['1', '2', '3', '4', '5']);
  const [ours, exact] = [await psnr(await rendered(manifest), seen), await psnr(await rendered(source), seen)];
  expect(ours.psnrY).toBeGreaterThan(exact.psnrY - 4);
});

// The bounds are two thirds of the share that OpenCV's SGBM gets wrong.
testWith('data')('on Art, fewer than 12.4 % of the known pixels are over 2 off', async () => {
  const from = join(DATA, 'middlebury', 'Art');
  const found = disparities(await depth([join(from, 'view1.png'), join(from, 'view5.png')], { out: folder() }));
  const truth = await sharp(join(from, 'disp1.png')).toColourspace('b-w').raw().toBuffer();
  const off = truth.filter((value, i) => value && Math.abs(found[i] - value / 2) > 2).length;
  expect(off / truth.filter(Boolean).length).toBeLessThan(0.124);
});
