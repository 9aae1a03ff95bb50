import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compare, decode, encode, optimize, psnr } from '../../dist/index.js';
import { Workspace } from '../../dist/kernels/workspace.js';
import { alignView } from '../../dist/stages/guided/align.js';
import { DATA, digest, folder, LONG, planeOf, randomPlane, smallScene, testWith } from '../helpers.js';

const source = smallScene({ width: 200, height: 136, frames: 5 });
const CODING = { codec: 'mv-hevc', preset: 'veryfast', gop: 2, intraPeriod: 4 };

test('matching undoes a shift of the guide', () => {
  const { data } = randomPlane(40, 30, 1);
  const blocks = (x, y) => data[(y >> 3) * 40 + (x >> 3)];
  const [own, guide] = [planeOf(256, 160, (x, y) => blocks(x + 21, y + 2)), planeOf(256, 160, blocks)];
  const middle = (plane) => planeOf(160, 96, (x, y) => plane.data[(y + 32) * 256 + x + 32]);
  expect(middle(alignView(own, guide, new Workspace()))).toEqual(middle(own));
});

test.for([
  { dependentScale: 2, upsampler: 'guided' },
  { dependentScale: '3/2x1', upsampler: 'guided', codec: 'avc', structure: 'chain', interView: 'picture' },
  { filter: 'guided', codec: 'mvc', preset: 'fast', start: 1, views: [1, 5] },
  { filter: 'guided', upsampler: 'guided', perView: '3:scale=2', depthScale: 2 },
])('%o gains on the same streams, and its file decodes to what was measured', LONG, async (given) => {
  const { filter, upsampler, ...scheme } = { ...CODING, qp: 28, qd: 34, ...given };
  const output = join(folder(), 'a.mvd');
  const [plain, guided] = [
    await encode(source, scheme),
    await encode(source, { ...scheme, filter, upsampler, output }),
  ];
  expect(guided.psnrCoded).toBeGreaterThan(plain.psnrCoded + 0.05);
  expect(guided.bytes - plain.bytes).toBeLessThan(500);
  for (const { id, texture } of guided.views)
    expect((await psnr(output, source, { view: id, cache: false })).psnrY).toBeCloseTo(texture.psnr, 9);
  const again = join(folder(), 'b.mvd');
  await encode(source, { ...scheme, filter, upsampler, output: again, threads: 1, cache: false });
  expect(digest(again)).toBe(digest(output));
});

test('a file without its weights refuses it', LONG, async () => {
  const output = join(folder(), 'a.mvd');
  await encode(source, { ...CODING, qp: 30, dependentScale: 2, output });
  await expect(decode(output, { upsampler: 'guided', out: folder() })).rejects.toThrow(/an encoder must fit it/);
});

test('rate control counts its weights', LONG, async () => {
  const { kbps } = await encode(source, { ...CODING, bitrate: 300, dependentScale: 2, filter: 'guided' });
  expect(Math.abs(kbps / 300 - 1)).toBeLessThan(0.015);
});

test(
  '--choose all finds the filter and a finer quantizer for reduced views, and encode gives its points',
  LONG,
  async () => {
    const small = smallScene({ width: 128, height: 96, frames: 2 });
    const search = { codec: 'mv-hevc', preset: 'veryfast', qpRange: [26, 42], qdRange: [26, 46] };
    const { curve, points, choices } = await optimize(small, { ...search, choose: 'all' });
    expect(choices.gains.map(({ choice }) => choice).slice(3)).toEqual(['dependent-offset', 'filter']);
    expect(choices.gains[4].bdRate).toBeLessThan(0);
    expect(points.some(({ dependentScale, dependentOffset }) => dependentScale !== 1 && dependentOffset < 0)).toBe(
      true,
    );
    const {
      qp,
      qd,
      depthScale,
      dependentScale,
      viewOffset,
      dependentOffset,
      filter,
      bytes,
      psnr: quality,
    } = curve.findLast((point) => point.filter === 'guided');
    const chosen = { qp, qd, depthScale, dependentScale, viewOffset, dependentOffset, filter };
    expect(await encode(small, { codec: 'mv-hevc', preset: 'veryfast', ...chosen })).toMatchObject({
      bytes,
      psnr: quality,
    });
  },
);

test('--dependent-offset moves only the texture of the side views', async () => {
  const { views } = await encode(source, { ...CODING, qp: 30, qd: 40, viewOffset: 2, dependentOffset: -5 });
  expect(views.flatMap(({ texture, depth }) => [texture.qp, depth.qp])).toEqual([27, 42, 30, 40, 27, 42]);
});

testWith('data')('it needs 4 % less than the 6-tap filter on the coded views of real footage', LONG, async () => {
  const options = { codec: 'mv-hevc', preset: 'veryfast', frames: 3, dependentScale: 2, virtual: 1 };
  const { average } = await compare(join(DATA, 'jct3v', 'poznanstreet'), {
    ...options,
    anchor: 'scheme2',
    scheme: ['a:upsampler=guided'],
  });
  expect(average[0].coded.bdRate).toBeLessThan(-4);
});
