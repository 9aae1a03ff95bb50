/** Pictures and curves as people save them. */
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { parseCurve } from '../../dist/analysis/curve-file.js';
import { bdrate, decode, encode, extract, info, psnr, synth } from '../../dist/index.js';
import { hintsFromName } from '../../dist/media/raw-name.js';
import { loadSequence } from '../../dist/sequence/footage.js';
import { randomClip } from '../clips.js';
import { digest, ffmpeg, folder, LONG, plainPsnr, randomPlane, readJson, testWith, write } from '../helpers.js';

const withFfmpeg = testWith('ffmpeg');
const place = folder();
const PATTERN = ['-f', 'lavfi', '-i', 'testsrc2=size=64x48:rate=25'];
const LOSSLESS = ['-c:v', 'libx264', '-qp', 0];
function made(name, ...args) {
  ffmpeg(...args, join(place, name));
  return join(place, name);
}
const pattern = (name, ...args) => made(name, ...PATTERN, '-frames:v', 3, ...args);
const SAME = { psnrY: 100, psnrU: 100, psnrV: 100 };

test.for([
  ['a_64x48_NV12.yuv', { chroma: 420, bits: 8 }],
  ['a_64x48_P010.yuv', { chroma: 420, bits: 10 }],
  ['Park_3840x2160_50fps_10bit_444.yuv', { chroma: 444, bits: 10 }],
  ['a-64x48-YUV422P10LE.yuv', { chroma: 422, bits: 10 }],
  ['a_64x48_4_0_0.yuv', { chroma: 400, bits: 8 }],
  ['a_64x48.uyvy', { chroma: 422, bits: 8 }],
])('the name %s gives its format', ([name, format]) => {
  expect(hintsFromName(name).format).toMatchObject(format);
});

test.for(['rgb24', 'yuv411p', 'v210'])('a raw file named %s is refused', async (format) => {
  const file = write(place, `a_4x4_${format}.yuv`, new Uint8Array(48));
  await expect(psnr(file, file)).rejects.toThrow(/a format that is not read/);
});

withFfmpeg('interleaved raw files hold the samples of their planar twins', LONG, async () => {
  for (const [packed, planar] of [
    ['nv12', 'yuv420p'],
    ['nv21', 'yuv420p'],
    ['p010le', 'yuv420p10le'],
    ['yuyv422', 'yuv422p'],
    ['uyvy422', 'yuv422p'],
  ]) {
    const twin = pattern(`${planar}.y4m`, '-pix_fmt', planar, '-strict', -1);
    expect(await psnr(made(`a_64x48_${packed}.yuv`, '-i', twin, '-pix_fmt', packed), twin)).toMatchObject(SAME);
  }
});

test('a 10-bit 4:4:4 pair is measured as it is', async () => {
  const [a, b] = [0, 1].map((gap) =>
    write(
      place,
      `${gap}_8x8_yuv444p10le.yuv`,
      new Uint8Array(new Uint16Array(192).map((_, i) => 501 + gap * (i % 2)).buffer),
    ),
  );
  const { psnrY, psnrV, bits } = await psnr(a, b);
  expect([psnrY, psnrV, bits]).toEqual([10 * Math.log10(2 * 1023 ** 2), psnrY, 10]);
});

test('grey images keep their values', async () => {
  const [a, b] = [1, 2].map((seed) => randomPlane(16, 8, seed).data);
  const png = write(
    place,
    'a %d.png',
    await sharp(a, { raw: { width: 16, height: 8, channels: 1 } })
      .toColourspace('b-w')
      .png()
      .toBuffer(),
  );
  expect((await psnr(png, write(place, 'b.pgm', Buffer.concat([Buffer.from('P5 16 8 255\n'), b])))).psnrY).toBeCloseTo(
    plainPsnr(a, b),
    9,
  );
});

withFfmpeg('differing tags are converted with a notice, and RGB takes the matrix of the video', async () => {
  const limited = pattern('limited.y4m', '-color_range', 'tv');
  const full = await psnr(made('full.mp4', '-i', limited, '-pix_fmt', 'yuvj420p', ...LOSSLESS), limited);
  expect(full.psnrY).toBeGreaterThan(55);
  expect(full.conversions).toEqual(['texture converted from full range to limited range']);
  const rgb = made('rgb.png', ...PATTERN, '-frames:v', 1);
  const video = made(
    '709.mp4',
    '-i',
    rgb,
    '-vf',
    'scale=out_color_matrix=bt709',
    '-colorspace',
    'bt709',
    '-pix_fmt',
    'yuv420p',
    ...LOSSLESS,
  );
  expect((await psnr(rgb, video)).psnrY).toBeGreaterThan(55);
});

withFfmpeg('tags go through coding to the stream, the manifest and a rendered file', async () => {
  const source = randomClip({ width: 32, height: 32, frames: 2 });
  const tagged = write(dirname(source), 'tagged.json', {
    ...readJson(source),
    textureRange: 'full',
    textureMatrix: 'bt709',
  });
  for (const codec of ['avc', 'hevc', 'mv-hevc']) {
    const out = folder();
    await encode(tagged, { codec, qp: 30, qd: 30, output: join(out, 'a.mvd') });
    await decode(join(out, 'a.mvd'), { out });
    expect(readJson(join(out, 'sequence.json'))).toMatchObject({ textureRange: 'full', textureMatrix: 'bt709' });
    const { output } = await extract(join(out, 'a.mvd'), {
      output: join(out, `a.${codec === 'avc' ? 'h264' : 'hevc'}`),
    });
    expect(ffmpeg('-i', output, '-f', 'yuv4mpegpipe', '-').toString('latin1', 0, 120)).toContain('XCOLORRANGE=FULL');
    await synth(out, { at: 0.5, output: join(out, 'a.y4m') });
    expect(readFileSync(join(out, 'a.y4m'), 'latin1').split('\n')[0]).toContain('XCOLORRANGE=FULL');
  }
});

withFfmpeg('video files give the frames that ffmpeg gives', LONG, async () => {
  const plain = pattern('plain.mp4', ...LOSSLESS);
  const long = made(
    'long.mkv',
    ...PATTERN,
    '-frames:v',
    40,
    '-c:v',
    'libx264',
    '-x264-params',
    'open-gop=1:keyint=12:bframes=3',
  );
  const files = [
    ...[90, 180].map((angle) =>
      made(`turned${angle}.mp4`, '-i', plain, '-c', 'copy', '-metadata:s:v', `rotate=${angle}`),
    ),
    made('titled.mp4', '-i', plain, '-c', 'copy', '-metadata', 'title=Stream #0:0: Video: none, 1x1'),
    made('cut.mkv', '-ss', 0.6, '-i', long, '-c', 'copy'),
  ];
  for (const file of files)
    expect(
      await psnr(file, made('frames.y4m', '-v', 'fatal', '-i', file, '-vsync', 'passthrough')),
      file,
    ).toMatchObject(SAME);
  expect((await psnr(pattern('a.gif'), pattern('b.apng'))).frames).toBe(3);
});

withFfmpeg('tracks are chosen, never guessed', async () => {
  const grey = made('grey.y4m', '-f', 'lavfi', '-i', 'color=gray:size=64x48', '-frames:v', 3);
  const both = made('both.mkv', '-i', pattern('colour.y4m'), '-i', grey, '-map', 0, '-map', 1, '-c:v', 'ffv1');
  await expect(psnr(both, grey)).rejects.toThrow(/2 video tracks.*--track/);
  expect(await psnr(both, grey, { track: 1 })).toMatchObject(SAME);
  const manifest = (keys) =>
    write(place, 'tracks.json', {
      cameras: [{ id: 0, focal: 50, position: 0, zNear: 1, zFar: 9 }],
      views: [{ id: 0, texture: both, depth: both }],
      ...keys,
    });
  await expect(info(manifest())).rejects.toThrow(/"textureTrack" and "depthTrack"/);
  expect(
    (await encode(manifest({ textureTrack: 0, depthTrack: 1 }), { qp: 30, qd: 1 })).views[0].depth.bytes,
  ).toBeLessThan(300);
});

test('synth gives the same file straight from raw files as through the cache', async () => {
  const source = randomClip({ width: 37, height: 21, frames: 7 });
  const out = folder();
  await encode(source, { qp: 20, qd: 20, output: join(out, 'a.mvd') });
  await decode(join(out, 'a.mvd'), { out });
  const manifest = readJson(join(out, 'sequence.json'));
  await synth(out, { at: 0, output: join(out, 'copy.y4m') });
  // Frames whose headers differ in length cannot be read in place.
  write(
    out,
    'copy.y4m',
    Buffer.from(readFileSync(join(out, 'copy.y4m'), 'latin1').replace(/(FRAME.*?)FRAME/s, '$1FRAME Ip'), 'latin1'),
  );
  manifest.views[0].texture = 'copy.y4m';
  for (const [name, from] of [
    ['direct', out],
    ['cached', write(out, 'framed.json', manifest)],
  ])
    await synth(from, { at: 0.25, start: 2, threads: 2, output: join(out, `${name}.y4m`) });
  expect(digest(join(out, 'direct.y4m'))).toBe(digest(join(out, 'cached.y4m')));
});

test('a six-column HTM row has frames and no depth range', async () => {
  const source = randomClip({ width: 16, height: 16, frames: 2, views: 2 });
  write(dirname(source), 'cam.cfg', '0 0 0 100 0 0\n0 1 1 100 0.5 0\n1 0 1 100 3 0\n');
  const { views } = await loadSequence(
    write(dirname(source), 'six.json', { ...readJson(source), cameras: 'cam.cfg', zNear: 5, zFar: 50 }),
    { start: 0 },
    {},
  );
  expect(
    views.map(({ cameras }) => cameras.map(({ camera }) => [camera.focal[0], camera.position[0], camera.zNear])),
  ).toEqual([
    [
      [100, 0, 5],
      [100, 0.5, 5],
    ],
    [[100, 3, 5]],
  ]);
});

test("an encoder's log gives its points, without units, lossless points and summaries", () => {
  const notices = [];
  const text =
    'QP,Bitrate,Y-PSNR,U-PSNR\n,kbps,dB,dB\n0,9000,999.99,999.99\n22,800,40,44\n27,400,37,42\nAverage,600,38.5,43\n';
  expect(parseCurve(text, 'a.csv', (notice) => notices.push(notice))).toEqual([
    { kbps: 800, psnr: 40 },
    { kbps: 400, psnr: 37 },
  ]);
  expect(notices).toEqual([expect.stringMatching(/line 6.*summary/), expect.stringMatching(/line 3.*lossless/)]);
});

test('a cubic that turns back is warned of', () => {
  const curve = (factor) => [30, 39, 39.9, 40].map((psnr, i) => ({ kbps: factor * 100 * 2 ** i, psnr }));
  expect(bdrate(curve(1), curve(0.9), 'cubic').warning).toMatch(/not monotonic/);
  expect(bdrate(curve(1), curve(0.9)).warning).toBeUndefined();
});
