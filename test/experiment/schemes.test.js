/** Free ratios, settings for each view, and prediction structures. */
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseScheme } from '../../dist/experiment/schemes.js';
import { compare, decode, encode, info, optimize, psnr, upsample } from '../../dist/index.js';
import { readMvdFile } from '../../dist/multiview/mvd-file.js';
import { packHeader, unpackHeader } from '../../dist/multiview/mvd-header.js';
import { stereoClip } from '../footage.js';
import { digest, folder, LONG, mvdJson, smallScene } from '../helpers.js';

const source = smallScene({ frames: 5 });
const QUICK = { codec: 'mvc', preset: 'fast', qp: 30, qd: 32 };

async function fileOf(options, from = source) {
  const output = join(folder(), 'a.mvd');
  const result = await encode(from, { ...QUICK, ...options, output });
  return { output, result, facts: await info(output) };
}

const sizesOf = ({ views }, component) => views.map((view) => `${view[component].width}x${view[component].height}`);

test.for(['avc', 'hevc', 'mvc', 'mv-hevc'])(
  '%s codes any ratio, and its file holds what was measured',
  LONG,
  async (codec) => {
    const { output, result, facts } = await fileOf({
      ...{ codec, interView: 'picture', dependentScale: '4/3', depthScale: '2x1', baseView: 1 },
      perView: ['1:scale=1.5', '5:depth-scale=4,qp-offset=3,qd-offset=-2'],
    });
    expect(sizesOf(facts, 'texture')).toEqual(['64x43', '72x48', '72x48']);
    expect(sizesOf(facts, 'depth')).toEqual(['48x64', '48x64', '24x16']);
    expect(result.views.map(({ texture, depth }) => [texture.qp, depth.qp])).toEqual([
      [30, 32],
      [30, 32],
      [33, 30],
    ]);
    expect(result.bytes).toBe(statSync(output).size);
    const { views } = await psnr(output, source);
    expect(views.map(({ psnrY }) => psnrY)).toEqual(result.views.map(({ texture }) => expect.closeTo(texture.psnr, 9)));
    // What the file says of itself makes the same file again.
    expect(digest((await fileOf(facts.scheme)).output)).toBe(digest(output));
  },
);

test('one scheme gives one file, however it is spelt, in the oldest version that holds it', LONG, async () => {
  const spellings = [
    { dependentScale: 2 },
    { dependentScale: '2x2', baseView: '3', structure: 'centre', interViewAt: 'all' },
    { perView: { 1: { scale: 2 }, 5: { scale: '4/2', references: [3] } } },
  ];
  const files = await Promise.all(spellings.map((options) => fileOf(options)));
  expect(new Set(files.map(({ output }) => digest(output))).size).toBe(1);
  expect(files[0].facts.formatVersion).toBe(4);
  expect((await fileOf({ perView: '1:qp-offset=2' })).facts.formatVersion).toBe(4);
  for (const options of [{ dependentScale: 3 }, { baseView: 1 }, { dependentScale: 2, downTaps: [1, 1] }])
    expect((await fileOf(options)).facts.formatVersion).toBe(5);
});

test('a chain begins at the first view, or runs both ways from its base', async () => {
  const referencesOf = async (options) =>
    (await fileOf({ structure: 'chain', ...options })).facts.views.map(({ texture }) => texture.references.join());
  expect(await referencesOf({})).toEqual(['', '1', '3']);
  expect(await referencesOf({ baseView: 5 })).toEqual(['3', '5', '']);
  expect(await referencesOf({ baseView: 3 })).toEqual(['3', '', '3']);
});

test.for([
  [{ dependentScale: 5 }, /--dependent-scale: give a ratio from 1 to 4/],
  [{ depthScale: '1/2' }, /--depth-scale: give a ratio/],
  [{ depthScale: '2x2x2' }, /--depth-scale: give a ratio/],
  [{ baseView: 2 }, /--base-view: "2" is none of the coded views, which are 1, 3, 5/],
  [{ perView: '9:scale=2' }, /--per-view: "9" is none of the coded views/],
  [{ perView: '1' }, /give ID:key=value/],
  [{ perView: '1:size=2' }, /no key "size"; choose scale, depth-scale/],
  [{ perView: '1:qp-offset=x' }, /--per-view 1:qp-offset: give a whole number/],
  [{ perView: ['1:scale=2', '1:scale=3'] }, /scale is given twice/],
  [{ perView: '3:references=1' }, /base view is predicted from no other/],
  [{ perView: ['1:references=5', '5:references=1'] }, /circle, so view 1, 5 cannot/],
  [{ perView: '1:references=1' }, /circle/],
  [{ perView: '1:references=3+3' }, /named twice/],
  [{ perView: '1:references=3+5', codec: 'avc', interView: 'picture' }, /from 1 other at most/],
  [{ structure: 'chain', interView: 'none' }, /--structure chain has no effect/],
  [{ interViewAt: 'keys', codec: 'avc', interView: 'picture' }, /keys needs --codec mv-hevc or mvc/],
  [{ referenceFilter: 'quarter-sample', codec: 'hevc' }, /quarter-sample needs --codec/],
])('%j is refused with its cause', async ([options, message]) => {
  await expect(encode(source, { ...QUICK, ...options })).rejects.toThrow(message);
});

test('options that reach no stream get a notice', async () => {
  const notices = [];
  const onNotice = (text) => notices.push(text);
  await encode(source, { ...QUICK, upTaps: [1, 1], referenceFilter: 'decimate', onNotice });
  await encode(stereoClip(1).manifest, { codec: 'mvc', qp: 30, perView: 'left:qd-offset=1', onNotice });
  expect(notices.join()).toMatch(/--up-taps does nothing.*--reference-filter does nothing.*qd-offset do nothing/);
});

test('decode writes reduced streams at their coded size too', async () => {
  const { output } = await fileOf({ dependentScale: 2, depthScale: '3x1' });
  const out = folder();
  const { files } = await mvdJson('decode', output, '--out', out, '--coded-size', '--start', 2);
  expect(files.filter((file) => /x\d+\.yuv$/.test(file))).toHaveLength(5);
  expect(statSync(join(out, 'depth_3_32x64.yuv')).size).toBe(3 * 32 * 64 * 1.5);
  const [small, full] = ['texture_1_48x32.yuv', 'texture_1.yuv'].map((name) => readFileSync(join(out, name)));
  const enlarged = upsample({ width: 48, height: 32, data: small.subarray(0, 48 * 32) }, { width: 96, height: 64 });
  expect(full.subarray(0, 96 * 64).equals(enlarged.data)).toBe(true);
  await expect(decode(output, { output: join(out, 'a.y4m'), codedSize: true })).rejects.toThrow(/is for a folder/);
});

test('a second base view in spatial video keeps the eyes in their places', async () => {
  const { manifest, place } = stereoClip(3);
  const output = join(place, 'a.mov');
  const { views } = await encode(manifest, { preset: 'fast', qp: 30, baseView: 'right', output });
  expect((await info(output)).file.baseLayer).toBe('right');
  const measured = (await psnr(output, manifest)).views.map(({ id, psnrY }) => [id, psnrY]);
  expect(measured).toEqual(views.map(({ id, texture }) => [id, expect.closeTo(texture.psnr, 9)]));
  await expect(encode(manifest, { qp: 30, perView: 'left:scale=2', output })).rejects.toThrow(/no player takes/);
});

test.for([
  {},
  { oneShot: true },
  { oneShot: true, rateControl: 'cq' },
  { allocation: 'together' },
  { allocation: 'rdo' },
])('rate control steers a chain of mixed sizes: %j', LONG, async (options) => {
  const { rateControl } = await encode(smallScene({ width: 160, height: 112, frames: 14 }), {
    ...{ codec: 'mvc', preset: 'fast', bitrate: 400, intraPeriod: 6, ...options },
    ...{ structure: 'chain', baseView: 5, perView: ['5:scale=1.5', '1:qp-offset=3'] },
  });
  expect(Math.abs(rateControl.error)).toBeLessThan(options.oneShot ? 8 : 0.5);
  const [first, second] = rateControl.streams.filter(({ component }) => component === 'texture');
  if (options.allocation !== 'rdo' && !options.oneShot) expect(first.qp).toBeGreaterThan(second.qp);
});

describe('in searches and comparisons', () => {
  const { qp, qd, ...codec } = QUICK;

  test("a view's keys follow it in a scheme", () => {
    expect(parseScheme('a:depth-scale=2,per-view=1:scale=3/2,depth-scale=4,per-view=5:references=1+3,gop=4')).toEqual({
      ...{ name: 'a', depthScale: 2, gop: 4 },
      perView: ['1:scale=3/2,depthScale=4', '5:references=1+3'],
    });
  });

  test("compare's command repeats it, and the simulcast anchor leaves the run's structure aside", async () => {
    const result = await compare(source, {
      ...{ ...codec, qps: [30, 40], structure: 'chain', perView: '5:qp-offset=2' },
      scheme: [{ name: 'mine', depthScale: '4/3', perView: { 5: { scale: '2x1' }, 3: { depthScale: 3 } } }],
    });
    expect(result.schemes[0].structure).toBeUndefined();
    expect(result.schemes[1].perView).toEqual({ 3: { depthScale: 3 }, 5: { qpOffset: 2, scale: '2x1' } });
    const again = await mvdJson(...result.command.replaceAll("'", '').split(' ').slice(1));
    expect(again.sequences).toEqual(result.sequences);
  });

  test('optimize records the scheme, and chooses only what --per-view leaves free', async () => {
    const notices = [];
    const perView = { 1: { scale: 1.5 }, 5: { scale: '2x1' } };
    const { curve, settings, command } = await optimize(source, {
      ...{ ...codec, perView, qpRange: [30, 33], qdRange: [30, 33], choose: 'dependent-scale' },
      onNotice: (text) => notices.push(text),
    });
    expect(notices).toContain('--per-view leaves no dependent-scale to choose');
    expect(settings.perView).toEqual(perView);
    expect(command).toContain('--per-view 1:scale=1.5 --per-view 5:scale=2x1');
    expect((await encode(source, { ...codec, perView, qp: curve[0].qp, qd: curve[0].qd })).bytes).toBe(curve[0].bytes);
  });
});

describe('a version 5 header', async () => {
  const changed = async (change) => {
    const { header } = await readMvdFile((await fileOf({ structure: 'chain' })).output);
    const json = JSON.parse(Buffer.from(packHeader(header)).toString());
    change(json);
    return () => unpackHeader(JSON.stringify(json), 'a.mvd', 5);
  };

  test.for([
    ['deeper samples', (json) => json.streams[0].push({ bits: 10 })],
    ['unknown depth', (json) => json.streams[1].push({ unknown: 1 })],
    ['a named stage', (json) => Object.assign(json, { each: { stages: { up: 'mine' } } })],
    ['another camera model', (json) => json.views[0].push({ model: 'fisheye' })],
  ])('with %s asks for a newer release', async ([, change]) => {
    expect(await changed(change)).toThrow(/upgrade mvdlab/);
  });

  test.for([
    ['a missing stream', (json) => json.streams.pop()],
    ['a stream too many', (json) => json.streams.push([7, 0, 1, []])],
    ['a reference that comes later', (json) => json.streams[0][3].push(2)],
    ['a scale out of range', (json) => json.streams[2].splice(2, 1, 9)],
  ])('with %s is not valid', async ([, change]) => {
    expect(await changed(change)).toThrow(/header is not valid/);
  });
});
