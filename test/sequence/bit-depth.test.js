/** Samples of more than 8 bits through every command. */
import { readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import {
  bench,
  compare,
  decode,
  depth,
  encode,
  info,
  optimize,
  pluginInit,
  psnr,
  score,
  synth,
} from '../../dist/index.js';
import { randomClip } from '../clips.js';
import { folder, heard, LONG, plainPsnr, readJson, readWords, run71, testWith, viewBy71, write } from '../helpers.js';

const SIZE = { width: 64, height: 48 };
const LUMA = SIZE.width * SIZE.height;
const source = randomClip({ ...SIZE, frames: 1, deep: true });
const original = (name) => readWords(join(dirname(source), `${name}.yuv`));
const OWN = { codec: 'mv-hevc', preset: 'veryfast', qp: 20, qd: 20 };
const DEEP = { ...OWN, bitDepth: 10, depthBits: 12 };
const plugin = (stages) => write(folder(), 'plugin.js', `export default ${stages};`);

async function coded(options, from = source) {
  const out = folder();
  const output = join(out, 'a.mvd');
  const result = await heard((onNotice) => encode(from, { ...options, output, onNotice }));
  const { manifest } = await decode(output, {
    out,
    plugins: options.plugins,
    codec: options.codec?.endsWith('.json') ? options.codec : undefined,
  });
  return { ...result, output, out, manifest, fileOf: (name) => join(out, `${name}.yuv`) };
}

describe('quality is measured against the input at its own depth', () => {
  test('when 8 bits are coded, which is the default, and the notice names the options', async () => {
    const { views, notices, fileOf } = await coded({ ...OWN, qp: 0 });
    const decoded = Uint16Array.from(readFileSync(fileOf('texture_1')).subarray(0, LUMA), (level) => 4 * level);
    expect(views[1].texture.psnr).toBeCloseTo(plainPsnr(decoded, original('t1').subarray(0, LUMA), 1023), 9);
    expect(views[1].texture.psnr).toBeLessThan(59);
    expect(notices.join()).toMatch(/--bit-depth 10.*--depth-bits 10 or 12/s);
  });

  test.for([
    {},
    { interView: 'warp', depthScale: 2 },
    { dependentScale: 1.5, filter: 'guided' },
    { dependentScale: 2, upsampler: 'guided', referenceFilter: 'quarter-sample' },
    { codec: 'hevc', preset: 'ultrafast', depthScale: 2 },
    { qp: undefined, qd: undefined, bitrate: 400 },
  ])('when more are coded, with %j, and `psnr` and `score` agree', async (options) => {
    const { views, fileOf, output, manifest, bytes, ...point } = await coded({ ...DEEP, ...options });
    expect(bytes).toBe(statSync(output).size);
    const luma = readWords(fileOf('texture_0')).subarray(0, LUMA);
    expect(luma.some((sample) => sample % 4)).toBe(true);
    expect(views[0].texture.psnr).toBeCloseTo(plainPsnr(luma, original('t0').subarray(0, LUMA), 1023), 9);
    expect(views[0].texture.psnr).toBeGreaterThan(24);
    for (const decoded of [output, manifest]) {
      const compared = await psnr(decoded, source, { view: '0' });
      expect([compared.bits, compared.psnrY]).toEqual([10, expect.closeTo(views[0].texture.psnr, 9)]);
      expect(compared.psnrDepth).toBeCloseTo(views[0].depth.psnr, 1);
      expect((await score(source, decoded, { kbps: 1, depthBits: 12 })).psnr).toBeCloseTo(point.psnr, 9);
    }
  });
});

test("`score` takes another decoder's deep files at the depths that it is told", async () => {
  const { psnr: wanted, out } = await coded(DEEP);
  const bare = folder();
  for (const [view, name] of ['0', '1', '2'].entries()) {
    write(bare, `out_${2 * view}.yuv`, readFileSync(join(out, `texture_${name}.yuv`)));
    write(bare, `out_${2 * view + 1}.yuv`, readFileSync(join(out, `depth_${name}.yuv`)).subarray(0, 2 * LUMA));
  }
  expect((await score(source, bare, { kbps: 1, bitDepth: 10, depthBits: 12 })).psnr).toBeCloseTo(wanted, 9);
});

test('at QP 0, 10 bits come closer to the input than 8 can', async () => {
  const [deep, shallow] = [await coded({ ...DEEP, qp: 0 }), await coded({ ...OWN, qp: 0 })];
  expect(deep.psnrCoded).toBeGreaterThan(shallow.psnrCoded + 2);
});

test('x265 at 12 bits loses quality steadily up to the coarsest quantizer', async () => {
  const clip = randomClip({ ...SIZE, frames: 5, views: 2, deep: true });
  const at = async (qd) => (await coded({ codec: 'hevc', depthBits: 12, qp: 40, qd }, clip)).views[0].depth.psnr;
  expect(await at(51)).toBeGreaterThan((await at(46)) - 5);
});

test('a manifest may set both depths, an option wins, and the file says what it has', async () => {
  const own = write(dirname(source), 'deep.json', { ...readJson(source), bitDepth: 10, depthBits: 10 });
  const { output, settings } = await coded({ ...OWN, depthBits: 12 }, own);
  expect([settings, (await info(output)).scheme]).toMatchObject(Array(2).fill({ bitDepth: 10, depthBits: 12 }));
  const out = folder();
  await decode(output, { out, bitDepth: 8, depthBits: 8 });
  expect(statSync(join(out, 'texture_0.yuv')).size).toBe(1.5 * LUMA);
});

test('a codec that cannot is refused by name', LONG, async () => {
  for (const codec of ['avc', 'mvc'])
    await expect(coded({ ...DEEP, preset: 'fast', codec })).rejects.toThrow(`${codec} codes only 8 bits`);
  const described = (extra) => {
    const command = (...files) => [
      process.execPath,
      '-e',
      'for (const to of process.argv.slice(2, 4)) fs.copyFileSync(process.argv[1], to)',
      ...files,
    ];
    return write(folder(), 'c.json', {
      name: 'mine',
      encode: command('{input}', '{stream}', '{recon}', ...extra),
      decode: command('{stream}', '{recon}'),
    });
  };
  const external = { bitDepth: 10, qp: 20, qd: 20 };
  await expect(coded({ ...external, codec: described([]) })).rejects.toThrow(/mine has neither {bitDepth}/);
  const { views, fileOf } = await coded({ ...external, codec: described(['{bitDepth}']) });
  expect([views[0].texture.psnr, readWords(fileOf('texture_2'))]).toEqual([100, original('t2')]);
});

test('schemes of different depths are judged at one, and a search takes deep samples', async () => {
  const shallow = randomClip({ ...SIZE, frames: 1 });
  const common = { codec: 'mv-hevc', preset: 'veryfast' };
  const { sequences } = await compare([shallow], { ...common, anchor: 'a:gop=8', scheme: ['b:bit-depth=10'] });
  const alone = await encode(shallow, { ...common, qp: 41, output: join(folder(), 'a.mvd') });
  expect(sequences[0].curves[0].points[0].psnrCoded).toBeCloseTo(alone.psnrCoded + 20 * Math.log10(1023 / 1020), 9);
  const { qp, qd, ...scheme } = DEEP;
  const { curve } = await optimize(source, { ...scheme, qpRange: [30, 32], qdRange: [30, 32], out: folder() });
  expect(curve[0].psnr).toBe((await coded({ ...DEEP, qp: curve[0].qp, qd: curve[0].qd })).psnr);
});

describe('outputs', () => {
  const rendered = async (name, options) => {
    const output = join(folder(), name);
    await synth(source, { at: 1, output, ...options });
    return output;
  };

  test('a name that states 10 bits gets them, and one that misstates is refused', async () => {
    expect(readWords(await rendered('v_64x48_yuv420p10le.yuv'))).toEqual(original('t1'));
    expect(statSync(await rendered('v.yuv')).size).toBe(1.5 * LUMA);
    for (const [name, options] of [
      ['v_yuv420p10le.yuv', { bitDepth: 8 }],
      ['v_yuv420p.yuv', { bitDepth: 10 }],
      ['v_yuv444p.yuv'],
      ['v_16bit.yuv'],
    ])
      await expect(rendered(name, options)).rejects.toThrow(/states another format/);
    await expect(rendered('v_32x48.yuv')).rejects.toThrow(/states 32×48/);
  });

  testWith('ffmpeg71')('Y4M and movies hold 10 bits, packed too', async () => {
    expect(
      viewBy71(await rendered('v.y4m', { bitDepth: 10 }), 'vidx:0').equals(
        readFileSync(join(dirname(source), 't1.yuv')),
      ),
    ).toBe(true);
    for (const [name, options] of [
      ['v.mp4', { packing: 'half-sbs' }],
      ['v.mov', {}],
      ['v.y4m', { packing: 'quilt', quilt: { columns: 2, rows: 1 } }],
    ]) {
      const output = await rendered(name, { at: [0.5, 1.5], bitDepth: 10, ...options });
      expect(`${run71('ffprobe', '-show_entries', 'stream=pix_fmt', '-of', 'csv=p=0', output)}`).toMatch(
        /^yuv420p10le/,
      );
    }
  });

  test('estimated depth keeps the texture as it came', async () => {
    const { manifest, files } = await depth(source, { bitDepth: 10, depthBits: 10, preset: 'fast', out: folder() });
    expect(readWords(files[0])).toEqual(original('t0'));
    expect(readJson(manifest)).toMatchObject({ depthFormat: 'yuv420p10le', depthBits: 10 });
  });
});

describe('HDR', () => {
  /** Two eyes of four grey bands, with these 10-bit codes. */
  function hdrPair(transfer, codes) {
    const place = folder();
    const frame = Uint16Array.from({ length: 1.5 * LUMA }, (_, i) => (i < LUMA ? codes[(i % SIZE.width) >> 4] : 512));
    write(place, 'eye.yuv', Buffer.from(frame.buffer));
    return write(place, 'sequence.json', {
      ...{ ...SIZE, fps: 25, textureFormat: 'yuv420p10le', textureMatrix: 'bt2020', colourCodes: [9, transfer, 9] },
      ...{ lightLevels: [1000, 400], views: ['left', 'right'].map((id) => ({ id, texture: 'eye.yuv' })) },
    });
  }

  // By BT.2100, these are 0, 10, 100 and 1000 cd/m². The first three lie below the knee, so sRGB has them as shares of 203.
  test.for([
    [16, [64, 327, 509, 723]],
    [18, [64, 287, 615, 940]],
  ])('transfer %i is tone-mapped for PNG', async ([transfer, codes]) => {
    const output = join(folder(), 'a.png');
    const { notices } = await heard((onNotice) => decode(hdrPair(transfer, codes), { output, onNotice }));
    const rgb = await sharp(output).raw().toBuffer();
    for (const [band, level] of [0, 63, 186, 255].entries())
      for (const channel of [0, 1, 2])
        expect(Math.abs(rgb[3 * (16 * band + 8) + channel] - level)).toBeLessThanOrEqual(2);
    expect(notices.join()).toMatch(/tone-mapped/);
  });

  testWith('ffmpeg71')('spatial video and a packed file keep 10 bits and the tags', async () => {
    const [spatial, packed, out] = [join(folder(), 'a.mov'), join(folder(), 'b.mp4'), folder()];
    await encode(hdrPair(16, [64, 327, 509, 723]), { bitDepth: 10, qp: 22, output: spatial });
    await decode(spatial, { bitDepth: 10, output: packed });
    await decode(spatial, { bitDepth: 10, out });
    expect(viewBy71(spatial, 'vpos:right').equals(readFileSync(join(out, 'texture_right.yuv')))).toBe(true);
    for (const path of [spatial, packed])
      expect(`${run71('ffprobe', '-show_streams', path)}`).toMatch(
        /pix_fmt=yuv420p10le.*color_transfer=smpte2084.*max_content=1000/s,
      );
  });
});

test('`bench bit-depth` sets the two depths side by side', async () => {
  const sequence = randomClip({ ...SIZE, frames: 1 });
  const { bitDepths } = await bench({ sequence, parts: ['bit-depth'], presets: ['veryfast'], repeats: 1 });
  expect(bitDepths.map(({ work }) => work)).toEqual([
    'encoding, veryfast',
    'rendering, rectified',
    'rendering, general',
  ]);
  expect(Math.abs(bitDepths[0].bdRateCoded)).toBeLessThan(5);
});

describe('plug-ins', () => {
  const HALF = { ...DEEP, dependentScale: 2, upsampler: 'example' };

  test('the example takes deep planes, as its twin', LONG, async () => {
    const { folder: plugins } = await pluginInit(join(folder(), 'example'));
    const [mine, usual] = [await coded({ ...HALF, plugins }), await coded({ ...HALF, upsampler: undefined })];
    expect(Math.abs(mine.views[0].texture.psnr - usual.views[0].texture.psnr)).toBeLessThan(1);
  });

  test('one that gives bytes, or samples out of range, is named', async () => {
    const giving = (Type) =>
      plugin(
        `{ upsamplers: { example: (_, size) => ({ ...size, data: new ${Type}(size.width * size.height).fill(1024) }) } }`,
      );
    await expect(coded({ ...HALF, plugins: giving('Uint8Array') })).rejects.toThrow(
      /example.* was given samples of 10 bits/,
    );
    await expect(coded({ ...HALF, plugins: giving('Uint16Array') })).rejects.toThrow(/sample of 1024/);
  });

  test('a kernel needs an export for deep samples', LONG, async () => {
    const body = 'from: usize, width: i32, height: i32, to: usize, a: i32, b: i32, c: usize, d: f64, e: f64';
    const bytes = `export function filter_mine(${body}): void { memory.copy(to, from, width * height); }`;
    const deep = `export function deep_filter_mine(${body}, bits: i32): void { for (let i = 0; i < width * height; i++) { const top: i32 = (1 << bits) - 1; store<u16>(to + 2 * i, <u16>top - load<u16>(from + 2 * i)); } }`;
    const using = (code) => coded({ ...DEEP, filter: 'mine', plugins: write(folder(), 'k.as.ts', code) });
    await expect(using(bytes)).rejects.toThrow(/export deep_filter_mine too/);
    const [inverted, usual] = [await using(`${bytes}\n${deep}`), await coded(DEEP)].map(({ fileOf }) =>
      readWords(fileOf('texture_1')),
    );
    expect(inverted).toEqual(usual.map((sample) => 1023 - sample));
  });
});
