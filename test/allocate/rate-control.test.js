import { statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { dither } from '../../dist/allocate/rate-control/frame-level.js';
import { allocate, fitRateModel, quantizerFor } from '../../dist/allocate/rate-control/model.js';
import { decode, encode } from '../../dist/index.js';
import { gainOver } from '../../dist/study/rate-control.js';
import { DATA, folder, LONG, smallScene, testWith } from '../helpers.js';

describe('the models', () => {
  test('two pre-encodes give back tau and rho, and eq. 31 inverts the rate', () => {
    const rate = (q) => 20000 * (2 ** ((q - 4) / 6)) ** -1.1;
    const model = fitRateModel([24, 32], [rate(24), rate(32)]);
    expect(model).toEqual({ tau: expect.closeTo(-1.1, 9), rho: expect.closeTo(20000, 5) });
    expect(quantizerFor(model, rate(41))).toBeCloseTo(41, 9);
  });

  test('eq. 22 splits by k / tau, but gives no stream less than it can take; the fixed split is 4:1', () => {
    const streams = [
      ['texture', -0.6, -1],
      ['depth', -0.1, -0.5],
      ['texture', -1, -1],
      ['depth', -0.2, -1],
    ].map(([component, k, tau]) => ({ component, k, tau, rho: 2000 }));
    const near = (values) => values.map((value) => expect.closeTo(value, 6));
    expect(allocate(streams, 2000, 'rdo', [1, 51])).toEqual(near([600, 200, 1000, 200]));
    const along = allocate(streams, 2000, { alpha: 1.2, beta: -3 }, [1, 51]).map((kbps, i) =>
      quantizerFor(streams[i], kbps),
    );
    expect(along).toEqual(near([along[0], 1.2 * along[0] - 3, along[0], 1.2 * along[0] - 3]));
    expect(allocate(streams, 2000, 'fixed', [1, 51])).toEqual(near([800, 200, 800, 200]));
    const floor = 2000 * 2 ** (-47 / 12);
    expect(allocate(streams, floor + 900, 'rdo', [1, 51])).toEqual(near([300, floor, 500, 100]));
  });

  test('a fractional quantizer raises that share of the frames', () => {
    expect(dither(30.25, 24)).toMatchObject({ qp: 30, raised: { length: 6 } });
    expect(dither(30.999, 24)).toEqual({ qp: 31, raised: [] });
  });
});

describe('encode --bitrate', () => {
  const source = smallScene({ width: 160, height: 112, frames: 14 });
  const common = { bitrate: 400, intraPeriod: 6 };

  test.for([
    {},
    { codec: 'hevc' },
    { interView: 'warp', depthScale: 2, dependentScale: 2 },
    { views: [3], bitrate: 150 },
    { views: [1, 5], allocation: 'fixed' },
    { allocation: 'together', codec: 'mvc', viewOffset: 2 },
  ])('frame is within 0.5 %% with %j, and its file decodes', async (changes) => {
    const options = { ...common, ...changes, output: join(folder(), 'a.mvd') };
    const { rateControl } = await encode(source, options);
    expect(Math.abs((statSync(options.output).size * 8 * 30) / 14 / 1000 / options.bitrate - 1)).toBeLessThan(0.005);
    expect(rateControl.streams.some(({ frameQps }) => new Set(frameQps).size > 1)).toBe(true);
    expect((await decode(options.output, { out: folder() })).frames).toBe(14);
  });

  test('cq has one quantizer for each stream, and the view that more depend on gets more', async () => {
    const { rateControl } = await encode(source, { ...common, rateControl: 'cq' });
    const { error, streams, parameters } = rateControl;
    expect(Math.abs(error)).toBeLessThan(2);
    for (const { frameQps } of streams) expect(new Set(frameQps).size).toBe(1);
    expect(streams[2].targetKbps).toBeGreaterThan(1.2 * streams[0].targetKbps);
    expect(
      [parameters.alpha, parameters.beta, parameters.gamma, parameters.texture.tau].every((value) => value < 0),
    ).toBe(true);
  });

  test("the fixed split, and the paper's one-shot estimate", async () => {
    const { streams, error } = (await encode(source, { ...common, allocation: 'fixed', oneShot: true })).rateControl;
    expect(streams.map(({ targetKbps }) => targetKbps / streams[1].targetKbps)).toEqual(
      [4, 1, 4, 1, 4, 1].map((ratio) => expect.closeTo(ratio, 6)),
    );
    expect(Math.abs(error)).toBeLessThan(10);
  });

  test('a rate out of reach gives the range, whose ends can be reached', LONG, async () => {
    const message = await encode(source, { ...common, bitrate: 1 }).catch((error) => error.message);
    const [low, high] = /the range is ([\d.]+) to ([\d.]+) kbit/.exec(message).slice(1).map(Number);
    await expect(encode(source, { ...common, bitrate: 1.02 * high })).rejects.toThrow(
      message.replace('--bitrate 1 ', ''),
    );
    for (const bitrate of [1.02 * low, 0.98 * high])
      expect(Math.abs((await encode(source, { ...common, bitrate })).rateControl.error)).toBeLessThan(0.5);
  });
});

testWith('data')('on real footage, rdo beats the fixed split at equal rate', LONG, async () => {
  const run = (allocation) => encode(join(DATA, 'jct3v', 'balloons'), { frames: 9, bitrate: 2500, allocation });
  const [rdo, fixed] = [await run('rdo'), await run('fixed')];
  expect(Math.max(...[rdo, fixed].map(({ kbps }) => Math.abs(kbps / 2500 - 1)))).toBeLessThan(0.005);
  expect(rdo.psnr).toBeGreaterThan(fixed.psnr);
});

test('the study gives no gain for bits spent over the target', () => {
  const curve = [1000, 2000, 4000].map((kbps) => ({ kbps, psnr: 4 * Math.log2(kbps) }));
  for (const kbps of [900, 2200, 4400])
    expect(gainOver(curve, { kbps, psnr: 4 * Math.log2(kbps) + 0.3 })).toBeCloseTo(0.3, 9);
});
