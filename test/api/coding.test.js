import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { compare, decode, encode, extract, info, optimize, psnr, synth } from '../../dist/index.js';
import {
  DATA,
  digest,
  ffmpeg,
  folder,
  jsonOfNewProcess,
  LONG,
  ROOT,
  readJson,
  smallScene,
  testWith,
  write,
} from '../helpers.js';

const mean = (values) => values.reduce((a, b) => a + b) / values.length;

describe('a point is what decode, synth and psnr give', () => {
  const schemes = ['none', 'picture', 'warp'].flatMap((interView) => [
    { interView },
    { interView, depthScale: 2, dependentScale: 2, referenceFilter: 'decimate', scene: 'demo-arc' },
  ]);
  const cases = [
    ...['avc', 'hevc'].flatMap((codec) => schemes.map((scheme) => ({ codec, ...scheme }))),
    { interView: 'picture', dependentScale: 2, views: [1, 5], downTaps: [1, 2, 1], upTaps: [-1, 9, 9, -1] },
    { interView: 'warp', dependentScale: 2, codec: 'hevc', views: [3, 5] },
  ];

  async function check({ scene, ...options }, decodeTo) {
    const source = smallScene({ scene, width: 97, height: 65, frames: 8 });
    const out = folder();
    const file = join(out, 'a.mvd');
    const point = await encode(source, {
      ...options,
      qp: 30,
      qd: 34,
      gop: 4,
      intraPeriod: 7,
      virtual: 2,
      output: file,
    });
    expect(point.bytes).toBe(statSync(file).size);
    expect(point.kbps).toBeCloseTo((point.bytes * 8 * 30) / 8 / 1000, 9);

    const decoded = join(out, 'decoded');
    const { manifest } = await decodeTo(file, decoded);
    const size = { width: 97, height: 65 };
    const viewOf = async (sequence, at, name) =>
      (await synth(sequence, { at, views: options.views, output: join(out, name) })).output;
    const coded = [];
    for (const { id, texture } of point.views) {
      coded.push(
        (await psnr(join(decoded, `texture_${id}.yuv`), await viewOf(source, id, 'input.yuv'), { size })).psnrY,
      );
      expect(coded.at(-1)).toBeCloseTo(texture.psnr, 10);
    }
    const rendered = [];
    for (const { at } of point.rendered)
      rendered.push(
        (await psnr(await viewOf(manifest, at, 'a.yuv'), await viewOf(source, at, 'b.yuv'), { size })).psnrY,
      );
    expect(rendered.length).toBe(2 * (coded.length - 1));
    expect(mean(rendered)).toBeCloseTo(point.psnrSynth, 10);
    expect(mean([...coded, ...rendered])).toBeCloseTo(point.psnr, 10);
  }

  test.for(cases.filter((_, i) => [0, 5, 8, 12].includes(i)))('%j', (options) =>
    check(options, (file, out) => decode(file, { out, cache: false })),
  );
  test.for(cases)('decoded in a new process: %j', LONG, (options) =>
    check(options, (file, out) => jsonOfNewProcess('decode', file, '--out', out, '--no-cache')),
  );
});

test('optimize reports the points that encode gives, under each measure', LONG, async () => {
  const source = smallScene();
  for (const quality of ['all', 'synth', 'captured']) {
    const { curve } = await optimize(source, {
      quality,
      strategy: 'grid',
      qpRange: [30, 40],
      qdRange: [30, 40],
      step: 10,
    });
    const { qp, qd, kbps, psnr: value } = curve[1];
    const point = await encode(source, { quality, qp, qd, cache: false });
    expect([point.kbps, point.psnr]).toEqual([kbps, value]);
    // Three views are coded, and three are rendered in each of the two gaps.
    const all = (3 * point.psnrCoded + 6 * point.psnrSynth) / 9;
    expect(value).toBeCloseTo({ all, synth: point.psnrSynth, captured: point.psnrCaptured }[quality], 10);
  }
});

test('with warped prediction, texture depends on QD, and is counted and cached so', async () => {
  const source = smallScene({ scene: 'demo-arc' });
  const space = { strategy: 'grid', qpRange: [30, 30], qdRange: [20, 50], step: 30 };
  const [picture, warp] = [
    await optimize(source, { ...space, interView: 'picture' }),
    await optimize(source, { ...space, interView: 'warp' }),
  ];
  const textureRates = ({ points }) => new Set(points.map(({ textureKbps }) => textureKbps)).size;
  // QD 20, 30 and 50 for three views, and QP 30 for three views; under warp, two of those once for each QD.
  expect([picture.encodes, textureRates(picture)]).toEqual([12, 1]);
  expect([warp.encodes, textureRates(warp)]).toEqual([16, 3]);
});

testWith('ffmpeg')('the base view is a plain stream, and a predicted view is refused', LONG, async () => {
  for (const [codec, name] of [
    ['avc', 'base.264'],
    ['hevc', 'base.265'],
  ]) {
    const out = folder();
    const file = join(out, 'a.mvd');
    // High enough for x265 to need no padding, which the plain stream would show.
    const source = smallScene({ height: 72, frames: 7 });
    await encode(source, { codec, qp: 30, qd: 30, intraPeriod: 3, interView: 'warp', output: file });
    await decode(file, { out });
    const { output } = await extract(file, { output: join(out, name) });
    expect(ffmpeg('-i', output, '-f', 'rawvideo', '-').equals(readFileSync(join(out, 'texture_3.yuv')))).toBe(true);
    await expect(extract(file, { view: '1', output })).rejects.toThrow(/predicted from view 3/);
  }
});

describe('files that earlier releases wrote', () => {
  const stored = join(ROOT, 'test', 'stored');
  test.for(Object.entries(readJson(join(stored, 'digests.json'))))(
    '%s decodes as it always did',
    async ([name, digests]) => {
      const { files } = await decode(join(stored, name), { out: folder() });
      expect(files.map((file) => digest(file).slice(0, 16))).toEqual(digests);
    },
  );
});

describe('the .mvd file', () => {
  test('any changed byte, and any other length, is found', LONG, async () => {
    const file = join(folder(), 'a.mvd');
    await encode(smallScene({ width: 32, height: 16, frames: 2 }), { qp: 45, qd: 45, output: file });
    const bytes = readFileSync(file);
    const out = folder();
    const damaged = [...bytes.keys()].flatMap((i) => [
      bytes.map((value, k) => value ^ (k === i ? 16 : 0)),
      bytes.subarray(0, i),
    ]);
    for (const content of [...damaged, Buffer.concat([bytes, Buffer.of(0)])]) {
      await expect(info(write(out, 'bad.mvd', content))).rejects.toThrow(
        /bad\.mvd: .*(damaged|not a \.mvd|format version)/,
      );
    }
    await expect(decode(join(out, 'bad.mvd'), { out: join(out, 'decoded') })).rejects.toThrow(/damaged/);
    expect(existsSync(join(out, 'decoded'))).toBe(false);
  });

  test('decode replaces its own earlier output, but never a sequence of the user', async () => {
    const [source, file] = [smallScene({ frames: 1 }), join(folder(), 'a.mvd')];
    await encode(source, { qp: 40, qd: 40, output: file });
    const out = folder();
    expect(await decode(file, { out })).toEqual(await decode(file, { out }));
    await expect(decode(file, { out: join(source, '..') })).rejects.toThrow(/sequence\.json: it was not written by/);
  });

  test('a name inside it cannot write outside --out', async () => {
    const ids = ['../../up', 'C:\\x:<b>'];
    const views = ids.map((id, i) => ({ id, camera: 1 + 2 * i, texture: 'scene', depth: 'scene' }));
    const place = folder();
    await encode(smallScene({ frames: 1, views }), { qp: 40, qd: 40, output: join(place, 'a.mvd') });
    const { manifest } = await decode(join(place, 'a.mvd'), { out: join(place, 'deep', 'out') });
    expect(
      readdirSync(place, { recursive: true })
        .filter((name) => !name.startsWith(join('deep', 'out')))
        .sort(),
    ).toEqual(['a.mvd', 'deep']);
    expect((await info(manifest)).views.map(({ id }) => id)).toEqual(ids);
  });
});

testWith('data')('inter-view prediction saves on real footage', LONG, async () => {
  const { average } = await compare(join(DATA, 'jct3v', 'kendo'), { scheme: ['picture'], frames: 9, qps: [31, 41] });
  expect(average[0].overall.bdRate).toBeLessThan(-10);
});
