/** Views without depth. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compare, decode, encode, optimize, synth } from '../../dist/index.js';
import { stereoClip } from '../footage.js';
import { DATA, folder, LONG, plainPsnr, testWith } from '../helpers.js';

const QUICK = { codec: 'mv-hevc', preset: 'fast' };

test.for([{ codec: 'avc' }, { codec: 'hevc', interView: 'picture' }, { ...QUICK, dependentScale: 2 }])(
  'all views are coded, and the file decodes to what was measured: %j',
  async (options) => {
    const clip = stereoClip(1);
    const output = join(clip.place, 'a.mvd');
    const point = await encode(clip.manifest, { ...options, qp: 30, threads: 1, output });
    expect(point).toMatchObject({ qd: null, psnrSynth: null, rendered: [] });
    await decode(output, { out: join(clip.place, 'out'), threads: 1 });
    for (const [eye, { id, texture }] of point.views.entries()) {
      const luma = readFileSync(join(clip.place, 'out', `texture_${id}.yuv`)).subarray(0, 96 * 64);
      expect(plainPsnr(luma, clip.eyes[eye])).toBeCloseTo(texture.psnr, 9);
    }
  },
);

test('optimize keeps the eyes close, reports each, and gives the points that encode gives', LONG, async () => {
  const { manifest } = stereoClip(3);
  const out = folder();
  const { curve, equal } = await optimize(manifest, { ...QUICK, qpRange: [24, 38], out });
  expect(curve.length).toBeGreaterThan(4);
  expect(curve.some((point) => !equal.includes(point))).toBe(true);
  const gapOf = ({ views }) => Math.abs(views[0].texture.psnr - views[1].texture.psnr);
  for (const { qp, viewOffset, dependentScale, kbps, psnr } of curve) {
    const point = await encode(manifest, { ...QUICK, qp, viewOffset, dependentScale, cache: false, threads: 1 });
    expect([point.kbps, point.psnr]).toEqual([kbps, psnr]);
    expect(gapOf(point)).toBeLessThanOrEqual(Math.max(0.7, gapOf(await encode(manifest, { ...QUICK, qp }))));
  }
  const report = readFileSync(join(out, 'report.html'), 'utf8');
  expect(report).toMatch(/coded views/);
  expect(report).toMatch(/>left\b[\s\S]*>right\b/);
});

test.for([{ strategy: 'descent' }, { strategy: 'grid', choose: 'view-offset' }, { step: 4 }])(
  'the searches of views with depth serve views without: %j',
  async (options) => {
    const { equal, points, model, bdRate } = await optimize(stereoClip(1).manifest, {
      ...QUICK,
      qpRange: [24, 32],
      ...options,
    });
    expect(equal.map(({ qp }) => qp)).toEqual(expect.arrayContaining([24, 28, 32]));
    expect(points.every(({ qd, psnrSynth }) => qd === null && psnrSynth === null)).toBe(true);
    expect(model).toBeNull();
    expect(bdRate).toBeLessThanOrEqual(0);
  },
);

test('compare finds that prediction between the eyes pays', async () => {
  const { manifest } = stereoClip(3);
  const result = await compare([manifest], { ...QUICK, scheme: ['picture'] });
  expect(result.sequences[0].deltas[0].coded.bdRate).toBeLessThan(-10);
});

test('what needs depth says so', async () => {
  const { manifest, place } = stereoClip(1);
  await expect(encode(manifest, { ...QUICK, qp: 30, interView: 'warp' })).rejects.toThrow(/depth/);
  await expect(synth(manifest, { at: 1.5, output: join(place, 'a.png') })).rejects.toThrow(/depth/);
});

for (const name of ['kitti', 'tartanair'])
  testWith('data')(`the eyes of ${name} lie within 0.7 dB`, LONG, async () => {
    const { views } = await encode(join(DATA, 'stereo', name), { ...QUICK, qp: 32, frames: 5 });
    expect(Math.abs(views[0].texture.psnr - views[1].texture.psnr)).toBeLessThan(0.7);
  });
