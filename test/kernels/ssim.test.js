import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ivSsim, psnr, ssim } from '../../dist/index.js';
import { BACKENDS, Workspace } from '../../dist/kernels/workspace.js';
import { seededRandom } from '../../dist/random.js';
import { DATA, planeOf, randomPlane, SEEDED, testWith } from '../helpers.js';
import { expectAlike } from './twins.js';

/** From the definition, with none of our code. */
function plainSsim(a, b, peak) {
  const figures = [];
  for (let top = 0; top + 8 <= a.height; top += 4)
    for (let left = 0; left + 8 <= a.width; left += 4) {
      const [x, y] = [a, b].map(({ data }) =>
        Array.from({ length: 64 }, (_, i) => data[(top + (i >> 3)) * a.width + left + (i & 7)]),
      );
      const mean = (term) => x.reduce((total, _, i) => total + term(i), 0) / 64;
      const [mx, my] = [mean((i) => x[i]), mean((i) => y[i])];
      const spread = mean((i) => (x[i] - mx) ** 2 + (y[i] - my) ** 2);
      const [c1, c2] = [(0.01 * peak) ** 2, (0.03 * peak) ** 2];
      const shared = mean((i) => (x[i] - mx) * (y[i] - my));
      figures.push(((2 * mx * my + c1) * (2 * shared + c2)) / ((mx * mx + my * my + c1) * (spread + c2)));
    }
  return figures.reduce((total, figure) => total + figure) / figures.length;
}

function noisy(width, height, bits, seed, noise) {
  const [random, peak] = [seededRandom(seed), 2 ** bits - 1];
  const sample = (_, i) => peak * ((1 - noise) * ((i % 7) / 6) + noise * random());
  return { width, height, bits, data: (bits > 8 ? Uint16Array : Uint8Array).from({ length: width * height }, sample) };
}

const side = fc.integer({ min: 8, max: 45 });
const cases = [side, side, fc.constantFrom(8, 10, 12), fc.nat(1e6), fc.constantFrom(0.02, 0.3, 1)];

test('every build gives the SSIM of the definition', () => {
  const spaces = BACKENDS.map((backend) => new Workspace(backend));
  const property = (width, height, bits, seed, noise) => {
    const [a, b] = [0, 1].map((i) => noisy(width, height, bits, seed + i, noise));
    for (const space of spaces) expect(ssim(a, b, space)).toBeCloseTo(plainSsim(a, b, 2 ** bits - 1), 9);
  };
  fc.assert(fc.property(...cases, property), { ...SEEDED, numRuns: 40 });
});

test('every build gives the same IV-SSIM', () => {
  const property = (width, height, bits, seed, noise) => {
    const [a, b] = [0, 3].map((i) =>
      [0, 1, 1].map((half, k) => noisy((width + half) >> half, (height + half) >> half, bits, seed + i + k, noise)),
    );
    expectAlike((space) => ivSsim(a, b, seed % 2 ? [-1, 1.2] : undefined, space));
  };
  fc.assert(fc.property(...cases, property), { ...SEEDED, numRuns: 20 });
});

test('IV-SSIM forgives a shift of one sample, and SSIM does not', () => {
  const { data } = randomPlane(200, 40, 1);
  const grey = planeOf(96, 20, () => 128);
  const [a, b] = [0, 1].map((shift) => [planeOf(192, 40, (x, y) => data[200 * y + x + shift]), grey, grey]);
  expect(ssim(a[0], b[0])).toBeLessThan(0.1);
  expect(ivSsim(a, b)).toBeGreaterThan(0.99);
  expect(() => ssim(randomPlane(7, 9, 1), randomPlane(7, 9, 2))).toThrow(/at least 8×8/);
});

testWith('data')("two cameras of the room give QMIV's values", async () => {
  const [a, b] = [0, 1].map((id) => join(DATA, 'miv', 'room', `v${id}_texture_640x320_yuv420p10le.yuv`));
  const figure = async (metric, latitudeRange) => {
    const { score, ivPsnr } = await psnr(a, b, { metric, latitudeRange, threads: 1 });
    return score ?? ivPsnr;
  };
  for (const [metric, latitudeRange, expected] of [
    ['ws-psnr', 180, 17.298151],
    ['ws-psnr', 120, 17.469011],
    ['iv-psnr', 180, 52.840273],
    ['iv-psnr', 120, 52.007738],
    ['ssim', undefined, 0.2892791],
    ['iv-ssim', undefined, 0.7013889],
    ['iv-ssim', 180, 0.71345599],
  ])
    expect(await figure(metric, latitudeRange), metric).toBeCloseTo(expected, 5);
});
