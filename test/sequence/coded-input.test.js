/** A .mvd file in the place of a sequence. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { decode, depth, encode, info, optimize, synth } from '../../dist/index.js';
import { randomClip } from '../clips.js';
import { FRAME_BYTES, stereoClip } from '../footage.js';
import { digest, folder, LONG, write } from '../helpers.js';

const ONE = { threads: 1 };
const place = folder();
const [file, decoded] = ['a.mvd', 'decoded'].map((name) => join(place, name));

beforeAll(async () => {
  const clip = randomClip({ width: 32, height: 32, frames: 11 });
  await encode(clip, { ...ONE, codec: 'mv-hevc', preset: 'veryfast', qp: 30, intraPeriod: 4, output: file });
  await decode(file, { ...ONE, out: decoded });
});

test('it gives what its decoded folder gives, from any frame and in periods of any length', LONG, async () => {
  const range = { ...ONE, start: 3, frames: 7 };
  const both = (run) => Promise.all([file, decoded].map(run));
  const rendered = await both(async (source, i) => {
    const { output } = await synth(source, { ...range, at: 0.5, output: join(place, `${i}.yuv`) });
    return digest(output);
  });
  expect(rendered[0]).toBe(rendered[1]);
  const coding = { ...range, codec: 'mvc', preset: 'fast', intraPeriod: 3, views: ['0', '2'] };
  const points = await both((source) => encode(source, { ...coding, qp: 34 }));
  expect(points[0].views).toEqual(points[1].views);
  expect(points[0].psnr).toBe(points[1].psnr);
  const curves = await both((source) => optimize(source, { ...coding, qpRange: [30, 31], qdRange: [30, 31] }));
  expect(curves[0].curve).toEqual(curves[1].curve);
});

test('decode takes a range of its frames, and some of its views', async () => {
  const { files } = await decode(file, { ...ONE, start: 5, frames: 4, views: ['2'], out: folder() });
  const frame = 1.5 * 32 * 32;
  expect(files).toHaveLength(2);
  expect(readFileSync(files[0])).toEqual(readFileSync(join(decoded, 'texture_2.yuv')).subarray(5 * frame, 9 * frame));
});

test('a stereo file can have its eyes swapped, and its depth estimated', async () => {
  const output = join(place, 'stereo.mvd');
  await encode(stereoClip(2).manifest, { ...ONE, codec: 'mvc', preset: 'fast', qp: 20, output });
  const [plain, swapped] = [
    await decode(output, { out: folder() }),
    await decode(output, { out: folder(), swapEyes: true }),
  ];
  expect(swapped.files.map(digest)).toEqual(plain.files.map(digest).reverse());
  const { files, pairs } = await depth(output, { ...ONE, preset: 'fast', out: folder() });
  expect(readFileSync(files[1])).toHaveLength(2 * FRAME_BYTES);
  expect(pairs[0].usable).toBe(true);
});

test("it is refused as one view's pictures, and info says which options it does not use", async () => {
  const manifest = write(place, 'm.json', { fps: 25, views: [{ id: 0, texture: 'a.mvd' }] });
  await expect(info(manifest)).rejects.toThrow(/a\.mvd: a \.mvd file holds whole views/);
  const notices = [];
  await info(file, { start: 2, onNotice: (notice) => notices.push(notice) });
  expect(notices).toEqual([expect.stringMatching(/^--start does nothing/)]);
});
