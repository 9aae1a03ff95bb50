/** Figures against their definitions. */
import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { decode, encode, psnr, view } from '../../dist/index.js';
import { randomClip } from '../clips.js';
import { packedVideo, stereoClip } from '../footage.js';
import { ffmpeg, folder, plainPsnr, randomPlane, readJson, testWith, write } from '../helpers.js';

const deep = (values) => new Uint8Array(Uint16Array.from(values).buffer);
const place = folder();

test('two bit depths are compared at the greater, whole or eye by eye', async () => {
  const bytes = randomPlane(16, 12, 1).data.map((value) => value >> 1);
  const eight = write(place, 'a_16x8_yuv420p.yuv', bytes);
  const ten = write(place, 'b_16x8_yuv420p10le.yuv', deep(Array.from(bytes, (value) => 4 * value + 1)));
  for (const options of [{}, { packing: 'sbs' }, { packing: 'tb', metric: 'iv-psnr' }]) {
    const result = await psnr(eight, ten, options);
    expect(result).toMatchObject({ bits: 10, conversions: ['texture widened from 8 to 10 bits (× 4)'] });
    for (const figure of [result.psnrY, result.psnrV]) expect(figure).toBeCloseTo(20 * Math.log10(1023), 9);
    expect(await psnr(ten, eight, options)).toEqual(result);
  }
});

testWith('ffmpeg')('the order of two matrices does not change the figure', async () => {
  const [a, b] = ['bt709', 'bt470bg'].map((matrix) => {
    const path = join(place, `${matrix}.mp4`);
    ffmpeg(
      '-f',
      'lavfi',
      '-i',
      'testsrc=size=64x48',
      '-frames:v',
      1,
      '-vf',
      `scale=out_color_matrix=${matrix}`,
      '-colorspace',
      matrix,
      '-pix_fmt',
      'yuv420p',
      '-qp',
      0,
      path,
    );
    return path;
  });
  const result = await psnr(a, b);
  expect(result.psnrY).toBeGreaterThan(35);
  expect(await psnr(b, a)).toEqual(result);
});

test('depth has its figure: in its levels, finer than those, and across two ranges', async () => {
  const clip = randomClip({ width: 16, height: 16, frames: 1, views: 1 });
  const stated = readJson(clip);
  const withDepth = (name, bytes, keys) => {
    write(dirname(clip), `${name}.yuv`, bytes);
    return write(dirname(clip), `${name}.json`, {
      ...stated,
      zNear: 1,
      zFar: 1e20,
      depthFormat: 'gray',
      views: [{ ...stated.views[0], depth: `${name}.yuv` }],
      ...keys,
    });
  };
  const [a, b] = [1, 2].map((seed) => randomPlane(16, 16, seed).data.map((value) => value >> 1));
  const first = withDepth('a', a);
  expect(await psnr(first, withDepth('b', b))).toMatchObject({ psnrY: 100, psnrDepth: plainPsnr(a, b) });
  // Twice the level over half the range is the same distance.
  expect(
    (
      await psnr(
        first,
        withDepth(
          'near',
          a.map((level) => 2 * level),
          { zNear: 2 },
        ),
      )
    ).psnrDepth,
  ).toBe(100);
  const fine = [0, 3].map((gap) =>
    withDepth(`fine${gap}`, deep(Array.from(a, (level) => 9 * level + 500 + gap)), { depthFormat: 'gray16le' }),
  );
  expect((await psnr(...fine)).psnrDepth).toBeCloseTo(20 * Math.log10(65535 / 3), 2);
});

testWith('ffmpeg')(
  'a tagged packed file is compared whole with its untagged copy, and by eye with its eyes',
  async () => {
    const clip = stereoClip(2);
    const tagged = packedVideo(clip, 'a.mkv', { options: ['-metadata:s:v', 'stereo_mode=left_right'] });
    ffmpeg('-i', tagged, join(clip.place, 'whole.yuv'));
    const whole = await psnr(join(clip.place, 'whole.yuv'), tagged);
    expect([whole.psnrY, whole.frames, whole.views]).toEqual([100, 2, undefined]);
    expect(await psnr(tagged, clip.manifest)).toMatchObject({ views: [{ psnrY: 100 }, { psnrY: 100 }] });
    expect(await psnr(tagged, clip.files[1], { view: 'right' })).toMatchObject({ psnrY: 100, frames: 2 });
  },
);

test('an input that changes during a run is an error, and nothing is written', async () => {
  const output = join(place, 'changed.mvd');
  const commands = [
    (clip, hooks) => psnr(clip.files[0], clip.files[1], { size: { width: 96, height: 64 }, ...hooks }),
    (clip, hooks) => decode(clip.manifest, { output: `${output}.y4m`, threads: 1, ...hooks }),
    (clip, hooks) => encode(clip.manifest, { codec: 'mvc', preset: 'fast', qp: 40, output, threads: 1, ...hooks }),
  ];
  for (const command of commands) {
    const clip = stereoClip(3);
    const onProgress = () => writeFileSync(clip.files[1], clip.eyes[0]);
    await expect(command(clip, { onProgress })).rejects.toThrow(/right\.yuv: it changed while it was in use/);
  }
  expect([output, `${output}.y4m`].filter(existsSync)).toEqual([]);
  const clip = stereoClip(3);
  const { url, close } = await view(clip.manifest, { threads: 1 });
  const [, version] = /"version":"([^"]+)/.exec(await (await fetch(url)).text());
  const answer = async () => (await fetch(`${url}frames/0-0-0?version=${version}`)).status;
  expect(await answer()).toBe(200);
  appendFileSync(clip.files[0], readFileSync(clip.files[1]));
  expect(await answer()).toBe(409);
  await close();
});
