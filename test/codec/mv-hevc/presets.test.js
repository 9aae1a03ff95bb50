import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bench, encode } from '../../../dist/index.js';
import { randomClip } from '../../clips.js';
import { folder, LONG } from '../../helpers.js';

const clip = randomClip({ width: 96, height: 64, frames: 9 });
const coding = { codec: 'mv-hevc', qp: 28, cache: false };

async function bytesOf(options, source = clip) {
  const output = join(folder(), 'a.mvd');
  return { ...(await encode(source, { ...coding, ...options, output })), file: readFileSync(output) };
}

test('the temporal filter changes texture alone, and is refused for codecs that have none', LONG, async () => {
  const [on, off] = [await bytesOf({}), await bytesOf({ temporalFilter: 'off' })];
  expect(on.views[1].texture.bytes).not.toBe(off.views[1].texture.bytes);
  expect(on.views.map(({ depth }) => depth)).toEqual(off.views.map(({ depth }) => depth));
  await expect(encode(clip, { codec: 'avc', qp: 30, qd: 30, temporalFilter: 'on' })).rejects.toThrow(
    /--temporal-filter/,
  );
});

test('views that are coded in step on several threads give the bytes of one thread', LONG, async () => {
  const odd = randomClip({ width: 75, height: 41, frames: 11 });
  for (const options of [{}, { intraPeriod: 4, gop: 4 }, { interView: 'warp' }, { dependentScale: 2 }]) {
    const [one, many] = [
      await bytesOf({ ...options, threads: 1 }, odd),
      await bytesOf({ ...options, threads: 4 }, odd),
    ];
    expect(many.file.equals(one.file), JSON.stringify(options)).toBe(true);
  }
});

test('without measuring, the same file is written and no view is rendered', async () => {
  const [measured, bare] = [await bytesOf({}), await bytesOf({ measure: false })];
  expect(bare.file.equals(measured.file)).toBe(true);
  expect([bare.rendered, bare.psnr, bare.psnrCoded]).toEqual([[], Number.NaN, measured.psnrCoded]);
});

test('bench stereo scores each preset against the first, and draws them', LONG, async () => {
  const chart = join(folder(), 'chart.svg');
  const { stereo } = await bench({
    sequence: clip,
    parts: ['stereo'],
    presets: ['veryfast', 'slow'],
    frames: 5,
    chart,
  });
  expect(stereo.map(({ preset, points }) => [preset, points.length])).toEqual([
    ['veryfast', 4],
    ['slow', 4],
  ]);
  expect(stereo[0].bdRate).toBeCloseTo(0, 9);
  expect(stereo[1].bdRate).toBeLessThan(0);
  expect(readFileSync(chart, 'utf8')).toMatch(/<svg[\s\S]*veryfast/);
});
