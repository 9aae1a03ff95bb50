/** The search over ratios, on the surface that record-surface.js measured. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { variantSearch } from '../../dist/allocate/variant-search.js';
import { settingKey } from '../../dist/allocate/variants.js';
import { bdrate, envelope, fastSearch } from '../../dist/index.js';

const [head, ...rows] = readFileSync(new URL('surface.txt', import.meta.url), 'utf8')
  .trim()
  .split(/\r?\n/);
const space = JSON.parse(head);
const recorded = new Map(
  rows.map((row) => {
    const [key, ...fields] = row.split(',');
    const [psnrCoded, psnrSynth, ...pairs] = fields.map(Number);
    const [whole, ...groups] = pairs.flatMap((kbps, i) => (i % 2 ? [] : { kbps, psnr: pairs[i + 1] }));
    return [key, { point: { ...whole, psnrCoded, psnrSynth }, groups }];
  }),
);
const pointsWhere = (pattern) => [...recorded].flatMap(([key, { point }]) => (pattern.test(key) ? point : []));

async function observe(setting) {
  const { point, groups } = recorded.get(settingKey(setting));
  return { point: { ...point, ...setting }, groups };
}

test('it comes within 1 % of the grid at ratios of 1 and 2, beats each of those, and measures a fraction', async () => {
  const points = await variantSearch(observe, space, fastSearch);
  const curve = envelope(points);
  expect(bdrate(envelope(pointsWhere(/^\d+\/\d+\/[12]\/[12]\//)), curve).bdRate).toBeLessThan(1);
  for (const ratios of ['1/1', '1/2', '2/1', '2/2'])
    expect(bdrate(envelope(pointsWhere(new RegExp(`^\\d+/\\d+/${ratios}/`))), curve).bdRate, ratios).toBeLessThan(0.5);
  expect(points.length).toBeLessThan(recorded.size / 8);
});

test('near one rate, it finds a point within 0.1 dB of the best that there is', async () => {
  const best = envelope(pointsWhere(/./));
  const { kbps: focus, psnr } = best[best.length >> 1];
  const curve = envelope(await variantSearch(observe, { ...space, focus }));
  const [below, above] = [curve.findLast(({ kbps }) => kbps <= focus), curve.find(({ kbps }) => kbps > focus)];
  const reached = below.psnr + ((above.psnr - below.psnr) * (focus - below.kbps)) / (above.kbps - below.kbps);
  expect(psnr - reached).toBeLessThan(0.1);
});
