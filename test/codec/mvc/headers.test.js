import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BitReader } from '../../../dist/codec/bits.js';
import { lowestLevel } from '../../../dist/codec/mvc/headers/level.js';
import { unpackUnits } from '../../../dist/codec/mvc/headers/nal-unit.js';
import { readSlices } from '../../../dist/codec/mvc/segment-stream.js';
import { encode, extract } from '../../../dist/index.js';
import { graphOf } from '../../../dist/multiview/graph.js';
import { readMvdFile } from '../../../dist/multiview/mvd-file.js';
import { codedIdsOf, packHeader, unpackHeader } from '../../../dist/multiview/mvd-header.js';
import { randomClip } from '../../clips.js';
import { folder, LONG, ROOT } from '../../helpers.js';

// Worked by hand from table A-1 and clause H.10.2.
test.for([
  ['CIF', [352, 288], 30, 4, 1, 500, 21],
  ['SD', [720, 576], 25, 5, 1, 5000, 30],
  ['SD with a sixth buffered frame', [720, 576], 25, 6, 1, 5000, 31],
  ['full HD', [1920, 1080], 30, 4, 1, 20_000, 40],
  ['full HD at the rate of a Blu-ray disc', [1920, 1080], 24, 4, 2, 60_000, 41],
  ['three views, which share twice the limits', [1920, 1080], 30, 2, 3, 20_000, 42],
  ['two views with five frames each', [1920, 1080], 24, 5, 2, 20_000, 50],
  ['UHD', [3840, 2160], 60, 5, 1, 40_000, 52],
])('%s has the level of table A-1', ([, [width, height], fps, buffered, views, kbps, level]) => {
  const instants = Array(30).fill((125 * kbps) / fps);
  expect(lowestLevel({ width, height }, fps, buffered, views, instants)).toEqual({ level, highTier: false });
});

test('a buffer that no level allows is named', () => {
  expect(lowestLevel({ width: 64, height: 64 }, 25, 9, 2, [100]).excess).toBe('number of buffered pictures');
});

async function coded(clip, options) {
  const output = join(folder(), 'a.mvd');
  await encode(randomClip(clip), { codec: 'mvc', preset: 'fast', measure: false, threads: 1, output, ...options });
  const { records, version } = await readMvdFile(output);
  const { offset, length } = records[0][(clip.views - 1) >> 1].texture;
  return { output, version, base: readFileSync(output).subarray(offset, offset + length) };
}

test.for([
  [2, 128],
  [3, 118],
])('%d views have the profile %d', async ([views, profile]) => {
  const { output, version } = await coded({ width: 32, height: 32, frames: 2, views }, { qp: 30 });
  const stream = readFileSync((await extract(output, { layers: true, output: `${output}.264` })).output);
  const sets = [...unpackUnits(stream)].filter(({ type }) => type === 7 || type === 15);
  expect(sets.map(({ payload }) => new BitReader(payload).u(8))).toEqual([100, profile]);
  expect(version).toBe(4);
});

test('noise at QP 0 keeps to the 3200 bits that a macroblock may take', async () => {
  const { base } = await coded({ width: 16, height: 16, frames: 3, views: 1, content: 'noise' }, { qp: 0, gop: 1 });
  const bits = [...readSlices(base, { frames: 3 }, 0)].map(({ data }) => 8 * (1 + data.findLastIndex(Boolean)));
  expect(Math.max(...bits)).toBeLessThanOrEqual(3200);
  expect(Math.max(...bits)).toBeGreaterThan(2500);
});

test("without the look-ahead, pictures have the QPs of JMVC's cascade", async () => {
  const { base } = await coded({ width: 32, height: 32, frames: 9, views: 1 }, { qp: 30, lookAhead: 'off' });
  const headers = [...readSlices(base, { frames: 9 }, 0)].map(({ header }) => header);
  expect(headers.sort((a, b) => a.order - b.order).map(({ qp }) => qp)).toEqual([30, 35, 34, 35, 33, 35, 34, 35, 30]);
});

test("a user's own codec named mvc, in a file from before ours, stays the user's", async () => {
  const { header } = await readMvdFile(join(ROOT, 'test/stored/avc-no-depth.mvd'));
  const scheme = { ...header.scheme, codec: 'mvc', preset: 'medium', interView: 'none' };
  const text = String(packHeader({ ...header, scheme, graph: graphOf(scheme, codedIdsOf(header), true) }));
  expect([3, 4].map((version) => unpackHeader(text, 'a.mvd', version).scheme.codec)).toEqual(['mvc.external', 'mvc']);
});

test('two views of full HD keep to level 4', LONG, async () => {
  const { output } = await coded(
    { width: 1920, height: 1080, frames: 9, views: 2, content: 'flat' },
    { qp: 45, preset: 'fast' },
  );
  expect((await extract(output, { layers: true, output: `${output}.264` })).level).toBe(4);
});
