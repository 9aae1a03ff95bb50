import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compare, decode, encode, optimize, psnr, synth } from '../../dist/index.js';
import { ivPsnr } from '../../dist/kernels/iv-psnr.js';
import { BACKENDS, Workspace } from '../../dist/kernels/workspace.js';
import { seededRandom } from '../../dist/random.js';
import { randomClip } from '../clips.js';
import { DATA, folder, LONG, mvdJson, SEEDED, testWith } from '../helpers.js';

/** From the definition, with none of our code. */
function plainIvPsnr(first, second, peak) {
  const { width, height } = first[0];
  const at = (picture, x, y) =>
    picture.map(
      (plane) =>
        plane.values[
          (Math.min(Math.max(y, 0), height - 1) >> (plane.height < height)) * plane.width +
            (Math.min(Math.max(x, 0), width - 1) >> (plane.width < width))
        ],
    );
  const pixels = Array.from({ length: width * height }, (_, i) => [i % width, Math.floor(i / width)]);
  const oneWay = (test, reference) => {
    const shifts = [0, 1, 2].map((c) => {
      const gap =
        pixels.reduce((total, place) => total + at(reference, ...place)[c] - at(test, ...place)[c], 0) / pixels.length;
      return Math.sign(gap) * Math.min(Math.round(Math.abs(gap)), Math.round(peak / 100));
    });
    const errors = pixels.map(([x, y]) =>
      Array.from({ length: 25 }, (_, i) =>
        at(reference, x + (i % 5) - 2, y + Math.floor(i / 5) - 2).map(
          (value, c) => (at(test, x, y)[c] + shifts[c] - value) ** 2,
        ),
      ).reduce((best, e) => (4 * e[0] + e[1] + e[2] < 4 * best[0] + best[1] + best[2] ? e : best)),
    );
    const [y, u, v] = [0, 1, 2].map(
      (c) => 10 * Math.log10((peak * peak * pixels.length) / (errors.reduce((total, e) => total + e[c], 0) || 1)),
    );
    return (4 * y + u + v) / 6;
  };
  return Math.min(oneWay(first, second), oneWay(second, first));
}

test('every build gives the value of the definition, at any size, depth and chroma format', () => {
  const spaces = BACKENDS.map((backend) => new Workspace(backend));
  const side = fc.integer({ min: 1, max: 21 });
  const property = (width, height, bits, [across, down], spread, seed) => {
    const random = seededRandom(seed);
    const peak = 2 ** bits - 1;
    const pictures = [0, 1].map((offset) =>
      [0, 1, 1].map((chroma) => {
        const size = {
          width: Math.ceil(width / 2 ** (across * chroma)),
          height: Math.ceil(height / 2 ** (down * chroma)),
        };
        const sample = () =>
          spread ? offset * (seed % 7) + spread * random() : peak * (random() < (offset ? 0.99 : 0.01));
        const values = (bits > 8 ? Uint16Array : Uint8Array).from({ length: size.width * size.height }, sample);
        return { ...size, values, data: new Uint8Array(values.buffer) };
      }),
    );
    for (const space of spaces) expect(ivPsnr(...pictures, bits, space)).toBeCloseTo(plainIvPsnr(...pictures, peak), 9);
  };
  fc.assert(
    fc.property(
      side,
      side,
      fc.constantFrom(8, 10, 12),
      fc.constantFrom([1, 1], [1, 0], [0, 0]),
      fc.constantFrom(0, 4, 240),
      fc.nat(),
      property,
    ),
    { ...SEEDED, numRuns: 80 },
  );
});

testWith('data')("Kendo gives QMIV's values", LONG, async () => {
  const view = (id) => join(DATA, 'jct3v', 'kendo', `texture_v${id}.mkv`);
  expect((await mvdJson('psnr', view(3), view(1), '--frames', 3, '--metric', 'iv-psnr')).ivPsnr).toBeCloseTo(
    22.367016,
    5,
  );
});

test("an experiment's figures are those of psnr on its decoded and rendered files, and say so", async () => {
  const size = { width: 64, height: 40 };
  const source = randomClip({ ...size, frames: 3, views: 2 });
  const out = folder();
  const metric = 'iv-psnr';
  const result = await encode(source, { qp: 35, qd: 35, metric, virtual: 1, output: join(out, 'a.mvd') });
  await decode(join(out, 'a.mvd'), { out });
  for (const [from, name] of [
    [source, 'truth.yuv'],
    [out, 'ours.yuv'],
  ])
    await synth(from, { at: 0.5, output: join(out, name) });
  const between = async (a, b) => (await psnr(a, b, { size, metric })).ivPsnr;
  expect(result.psnrSynth).toBeCloseTo(await between(join(out, 'ours.yuv'), join(out, 'truth.yuv')), 9);
  expect(result.views[1].texture.psnr).toBeCloseTo(
    await between(join(out, 'texture_1.yuv'), join(dirname(source), 't1.yuv')),
    9,
  );
  expect(result.settings.metric).toBe(metric);

  const { command } = await optimize(source, { metric, qpRange: [30, 34], qdRange: [30, 34], out });
  expect(command).toContain('--metric iv-psnr');
  expect(readFileSync(join(out, 'chart-1-rate-and-quality.svg'), 'utf8')).toContain('IV-PSNR (dB)');
  expect(
    (await compare(source, { metric, scheme: ['picture'], qps: [30, 35] })).sequences[0].curves[0].points[0].psnr,
  ).toBe((await encode(source, { qp: 35, qd: 35, metric })).psnr);
});

test('pictures that cannot be compared are refused', () => {
  const plane = (side) => ({ width: side, height: side, data: new Uint8Array(side * side) });
  const picture = [8, 4, 4].map(plane);
  expect(() => ivPsnr([plane(8)], [plane(8)])).toThrow(/needs Y, U and V/);
  expect(() => ivPsnr(picture, [8, 8, 8].map(plane))).toThrow(/same sizes/);
  expect(() => ivPsnr(picture, picture, 16)).toThrow(/up to 12 bits/);
});
