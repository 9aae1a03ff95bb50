import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DOMParser } from 'linkedom';
import { expect, test } from 'vitest';
import { fitCurves } from '../../dist/analysis/line-fit.js';
import { bdrate, encode, fit, optimize } from '../../dist/index.js';
import { folder, LONG, mvdJson, smallScene } from '../helpers.js';

const source = smallScene({ width: 128, height: 96, frames: 2 });
const SEARCH = { interView: 'picture', preset: 'veryfast' };

test.for(['avc', 'hevc', 'mv-hevc'])('--view-offset moves the quantizers of the side views with %s', async (codec) => {
  const quantizers = ({ views }) => views.map(({ texture, depth }) => [texture.qp, depth.qp]);
  expect(quantizers(await encode(source, { codec, qp: 30, qd: 49, viewOffset: 4 }))).toEqual([
    [34, 51],
    [30, 49],
    [34, 51],
  ]);
  const flags = ['--codec', codec, '--qp', 30, '--qd', 2, '--view-offset', -3, '-o', join(folder(), 'a.mvd')];
  expect(quantizers(await mvdJson('encode', source, ...flags))).toEqual([
    [27, 1],
    [30, 2],
    [27, 1],
  ]);
});

test(
  'with all choices the curve beats every fixed scheme within the budget, and encode gives its points',
  LONG,
  async () => {
    const out = folder();
    const chosen = await optimize(source, { ...SEARCH, choose: 'all', out });
    for (const depthScale of [1, 2]) {
      for (const dependentScale of [1, 2]) {
        const fixed = await optimize(source, { ...SEARCH, depthScale, dependentScale });
        expect(bdrate(fixed.curve, chosen.curve).bdRate).toBeLessThan(0);
        if (depthScale + dependentScale > 2) continue;
        expect(chosen.encodes).toBeLessThanOrEqual(6 * fixed.encodes);
        expect(fixed.model).toEqual(fitCurves([{ curve: fixed.curve, ...fixed.settings }]));
      }
    }
    for (const { qp, qd, depthScale, dependentScale, viewOffset, bytes, psnr } of chosen.curve.filter(
      (_, i) => i % 5 === 0,
    )) {
      expect(await encode(source, { ...SEARCH, qp, qd, depthScale, dependentScale, viewOffset })).toMatchObject({
        bytes,
        psnr,
      });
    }
    const tried = (key) => [...new Set(chosen.points.map((point) => String(point[key])))].sort();
    expect(tried('depthScale')).toEqual(['1', '1.5', '2', '3', '4']);
    expect(tried('dependentScale')).toEqual(['1', '1.5', '2', '2x1']);
    expect(chosen.choices.gains.map(({ choice }) => choice)).toEqual(['depth-scale', 'dependent-scale', 'view-offset']);
    expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain('Which scheme wins at which rate');
    expect((await fit([out])).alpha).toBe(chosen.model.alpha);

    const charts = readdirSync(out).filter((name) => name.endsWith('.svg'));
    expect(charts).toHaveLength(6);
    const svg = new DOMParser().parseFromString(readFileSync(join(out, charts.sort()[0]), 'utf8'), 'image/svg+xml');
    expect([...svg.querySelectorAll('text')].map((text) => text.textContent)).toEqual(
      expect.arrayContaining(['Rate and quality', 'optimized', 'QP = QD']),
    );
  },
);

test('the search over both scales lies within 1 % of their grid', LONG, async () => {
  const options = { ...SEARCH, choose: ['depth-scale', 'dependent-scale'], qpRange: [28, 40], qdRange: [32, 44] };
  const [fast, grid] = [await optimize(source, options), await optimize(source, { ...options, strategy: 'grid' })];
  expect(grid.points.length).toBeGreaterThanOrEqual(4 * 13 * 13);
  expect(bdrate(grid.curve, fast.curve).bdRate).toBeLessThan(1);
});

test('a bitrate with choices gives a better file than the given scheme, at that rate', LONG, async () => {
  const options = { ...SEARCH, bitrate: 250 };
  const [plain, best] = [await encode(source, options), await encode(source, { ...options, choose: ['all'] })];
  expect(Math.abs(best.rateControl.error)).toBeLessThan(2);
  expect(best.psnr).toBeGreaterThan(plain.psnr);
  expect(best.settings).toMatchObject({ depthScale: best.depthScale, dependentScale: best.dependentScale });
  await expect(encode(source, { qp: 30, qd: 30, choose: 'all' })).rejects.toThrow(/--choose needs --bitrate/);
  await expect(optimize(source, { choose: 'gop' })).rejects.toThrow(/--choose: choose depth-scale/);
});
