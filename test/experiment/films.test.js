/** Footage with cuts, and jobs that pass through it once. */
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ffmpegArguments } from '../../dist/bench/decode.js';
import { bench, cache, decode, depth, encode, extract, info, psnr, synth } from '../../dist/index.js';
import { film } from '../film.js';
import { FRAME_BYTES, framesAt, HEIGHT, packedVideo, stereoClip, WIDTH } from '../footage.js';
import { DATA, digest, ffmpeg, folder, heard, LONG, readJson, testWith, viewBy71 } from '../helpers.js';

const QUICK = { codec: 'mv-hevc', preset: 'veryfast', threads: 1 };
const shots = film([{ frames: 7 }, { frames: 14, disparity: 12 }, { frames: 6 }]);

async function coded(options, source = shots) {
  const out = folder();
  const result = await encode(source, {
    qp: 30,
    gop: 4,
    intraPeriod: 8,
    threads: 1,
    ...options,
    output: join(out, 'a.mvd'),
  });
  await decode(join(out, 'a.mvd'), { out, threads: 1 });
  return { ...result, file: join(out, 'a.mvd'), eyes: ['left', 'right'].map((id) => join(out, `texture_${id}.yuv`)) };
}

describe('keyframes', () => {
  for (const codec of ['mv-hevc', 'mvc', 'avc', 'hevc'])
    testWith('ffmpeg')(`go to the cuts with ${codec}, and FFmpeg plays the result`, LONG, async () => {
      const { file, cuts, eyes, psnr: quality } = await coded({ codec, preset: 'fast' });
      expect([cuts, (await info(file)).cuts]).toEqual([
        [7, 21],
        [7, 21],
      ]);
      expect((await psnr(file, shots, { threads: 1 })).psnrY).toBeCloseTo(quality, 9);
      const { output } = await extract(file, { view: 'left', output: join(folder(), 'a.mp4') });
      const unpadded = ['-vf', `crop=${WIDTH}:${HEIGHT}:0:0`];
      expect(ffmpeg('-i', output, ...unpadded, '-f', 'rawvideo', '-').equals(readFileSync(eyes[0]))).toBe(true);
      const types = execFileSync('ffprobe', [
        '-v',
        'error',
        '-show_entries',
        'frame=pict_type',
        '-of',
        'default=nw=1:nk=1',
        output,
      ]);
      expect([...String(types).split('\n').entries()].flatMap(([frame, type]) => (type === 'I' ? frame : []))).toEqual([
        0, 7, 15, 21,
      ]);
    });

  testWith('ffmpeg71')('both eyes of spatial video with cuts decode in FFmpeg 7.1', async () => {
    const { file, eyes } = await coded(QUICK);
    const { output } = await extract(file, { output: join(folder(), 'a.mov') });
    for (const [i, eye] of eyes.entries()) expect(viewBy71(output, `vidx:${i}`).equals(readFileSync(eye))).toBe(true);
  });

  testWith('jm')('JM gives our pixels for MVC with cuts', async () => {
    const [{ file, eyes }, cwd] = [await coded({ codec: 'mvc', preset: 'fast' }), folder()];
    const { output } = await extract(file, { layers: true, output: join(cwd, 'a.264') });
    execFileSync(
      process.env.MVD_TEST_JM,
      ['-p', `InputFile=${output}`, '-p', 'OutputFile=jm.yuv', '-p', 'DecodeAllLayers=1'],
      {
        cwd,
        stdio: 'pipe',
      },
    );
    expect(['jm_ViewId0000.yuv', 'jm_ViewId0001.yuv'].map((name) => digest(join(cwd, name)))).toEqual(eyes.map(digest));
  });

  test('nothing reaches across a cut, so a shot is coded as it is by itself', async () => {
    const options = { ...QUICK, preset: 'fast' };
    const [whole, alone] = [await coded(options), await coded({ ...options, start: 7, frames: 14 })];
    const frames = Array.from({ length: 14 }, (_, i) => 7 + i);
    expect(framesAt(readFileSync(whole.eyes[1]), frames).equals(readFileSync(alone.eyes[1]))).toBe(true);
  });

  test('--cuts counts frames as --start does, and none keeps the older format', async () => {
    expect((await coded({ ...QUICK, start: 5 })).cuts).toEqual([7, 21]);
    const stated = await heard((onNotice) => coded({ ...QUICK, start: 5, cuts: [9, 2], onNotice }));
    expect([stated.cuts, stated.settings.cuts]).toEqual([[9], [9, 2]]);
    expect(stated.notices.join()).toMatch(/do not include 2/);
    const { cuts, file } = await coded({ ...QUICK, cuts: 'none' });
    expect([cuts, (await info(file)).formatVersion]).toEqual([undefined, 3]);
  });
});

describe('estimated depth', () => {
  /** The median disparity of each frame of the left view, from the files alone. */
  function disparities(out) {
    const { cameras } = readJson(join(out, 'sequence.json'));
    const levels = readFileSync(join(out, 'depth_left.yuv'));
    return Array.from({ length: levels.length / FRAME_BYTES }, (_, frame) => {
      const [left, right] = ['left', 'right'].map((id) =>
        cameras.findLast((own) => own.id === id && (own.firstFrame ?? 0) <= frame),
      );
      const level = new Uint8Array(framesAt(levels, [frame]).subarray(0, WIDTH * HEIGHT)).sort()[(WIDTH * HEIGHT) / 2];
      const inverse = (level / 255) * (1 / left.zNear - 1 / left.zFar) + 1 / left.zFar;
      return Math.round(
        inverse * (right.position[0] - left.position[0]) + left.principalPoint[0] - right.principalPoint[0],
      );
    });
  }

  test('each shot has its own range, and a black one needs none', LONG, async () => {
    const source = film([{ frames: 5, black: true }, { frames: 30 }, { frames: 5, disparity: 14 }, { frames: 30 }]);
    const out = folder();
    const { pairs, warnings } = await depth(source, { out, preset: 'fast', threads: 1 });
    expect(disparities(out).slice(5)).toEqual([...Array(30).fill(3), ...Array(5).fill(14), ...Array(30).fill(3)]);
    expect(pairs[0].shots.map(({ start, usable }) => [start, usable])).toEqual([
      [0, false],
      [5, true],
      [35, true],
      [40, true],
    ]);
    expect(warnings).toEqual([]);
  });

  test("a new baseline is rendered with each shot's cameras", LONG, async () => {
    const { output } = await synth(shots, {
      depth: 'estimate',
      at: '1.5',
      threads: 1,
      output: join(folder(), 'a.yuv'),
    });
    const halfway = film([
      { frames: 7, disparity: 1.5 },
      { frames: 14, disparity: 6 },
      { frames: 6, disparity: 1.5 },
    ]);
    const size = { width: WIDTH, height: HEIGHT };
    const { perFrame } = await psnr(output, join(dirname(halfway), 'right.yuv'), { size, threads: 1 });
    expect(Math.min(...perFrame)).toBeGreaterThan(30);
  });
});

describe('--bitrate', () => {
  const still = { frames: 24, speed: 0 };
  const bursts = film([still, { frames: 8, noise: 60 }, still, { frames: 8, noise: 60 }, still]);

  test.for(['mv-hevc', 'avc'])('holds over still and dear shots with %s, at an even quantizer', LONG, async (codec) => {
    const options = { codec, preset: 'veryfast', bitrate: 150, intraPeriod: 8, gop: 4, cache: false };
    const files = [1, 2].map(() => join(folder(), 'a.mvd'));
    const { rateControl, warnings } = await encode(bursts, { ...options, threads: 1, output: files[0] });
    expect(Math.abs((statSync(files[0]).size * 8 * 25) / 88 / 150_000 - 1)).toBeLessThan(0.005);
    const { frameQps } = rateControl.streams[0];
    expect(Math.max(...frameQps) - Math.min(...frameQps)).toBeLessThanOrEqual(8);
    expect(warnings).toEqual([]);
    await encode(bursts, { ...options, threads: 2, output: files[1] });
    expect(digest(files[1])).toBe(digest(files[0]));
  });

  test('a miss is a warning, and a rate out of reach is an error', async () => {
    const options = { ...QUICK, frames: 1, rateControl: 'cq' };
    const [fine, coarse] = await Promise.all(
      [30, 31].map((qp) => encode(shots, { ...QUICK, frames: 1, qp, views: ['left'] })),
    );
    const bitrate = (fine.kbps + coarse.kbps) / 2;
    const { warnings, notices } = await heard((onNotice) =>
      encode(shots, { ...options, views: ['left'], bitrate, onNotice }),
    );
    expect(warnings.join()).toMatch(/misses --bitrate/);
    expect(notices).toContain(warnings[0]);
    await expect(encode(shots, { ...QUICK, bitrate: 0.5 })).rejects.toThrow(/cannot be reached/);
  });

  testWith('data')('the shared shots meet their rates', LONG, async () => {
    for (const [name, bitrate] of [
      ['bursts', 80],
      ['noise', 150],
    ]) {
      const { kbps } = await encode(join(DATA, 'inputs', 'shots', `${name}.mp4`), {
        ...QUICK,
        packing: 'sbs',
        bitrate,
      });
      expect(Math.abs(kbps / bitrate - 1)).toBeLessThan(0.005);
    }
  });
});

describe('a job that reads each picture once', () => {
  /** So small that these clips count as long. */
  const cacheLimit = 8 << 20;

  test('leaves only streams and figures in the cache, and still finds them there', async () => {
    const [place, files] = [folder(), [0, 1, 2].map(() => join(folder(), 'a.mvd'))];
    const options = { ...QUICK, qp: 30, intraPeriod: 8 };
    await encode(shots, { ...options, cache: false, output: files[0] });
    await encode(shots, { ...options, cache: place, cacheLimit, output: files[1] });
    const { bytes, entries } = await cache({ action: 'info', cache: place });
    expect(bytes).toBeLessThan((27 * FRAME_BYTES) / 2);
    expect(['input', 'decoded', 'scratch'].flatMap((tier) => readdirSync(join(place, 'mvd-cache-1', tier)))).toEqual(
      [],
    );
    await encode(shots, { ...options, cache: place, cacheLimit, output: files[2] });
    expect((await cache({ action: 'info', cache: place })).entries).toBe(entries);
    expect(new Set(files.map(digest)).size).toBe(1);
  });

  test('decodes spatial video straight into a packed file, from any frame and on any threads', LONG, async () => {
    const { file } = await coded(QUICK);
    const { output: movie } = await extract(file, { output: join(folder(), 'a.mov') });
    const packed = async (from, options) =>
      digest((await decode(from, { ...options, output: join(folder(), 'a.yuv') })).files[0]);
    for (const options of [{ threads: 1 }, { threads: 2, start: 9, swapEyes: true }, { views: ['right'], frames: 11 }])
      expect(await packed(movie, options)).toBe(await packed(file, options));
  });

  test('says that it is done only when its file is there', async () => {
    const output = join(folder(), 'a.mp4');
    const seen = [];
    const onProgress = ({ done, total }) =>
      seen.push([done === total, statSync(output, { throwIfNoEntry: false }) !== undefined]);
    await decode(shots, { output, onProgress, threads: 1 });
    expect(seen.filter(([done]) => done)).toEqual([[true, true]]);
  });
});

for (const [name, ...options] of [
  ['closed groups', '-qp', 20, '-g', 6, '-bf', 2],
  ['open groups', '-qp', 20, '-x264-params', 'keyint=6:min-keyint=6:open-gop=1:bframes=2:b-adapt=0:scenecut=0'],
  ['MPEG-2', '-c:v', 'mpeg2video', '-g', 6, '-bf', 2],
])
  testWith('ffmpeg')(`a transport stream of ${name} is read from the key before a frame`, async () => {
    const path = packedVideo(stereoClip(40), 'a.ts', { options });
    const truth = ffmpeg('-i', path, '-f', 'rawvideo', '-');
    const read = async (start) =>
      readFileSync((await decode(path, { start, frames: 5, threads: 1, output: join(folder(), 'a.yuv') })).files[0]);
    for (const start of [6, 22, 35])
      expect((await read(start)).equals(truth.subarray(2 * start * FRAME_BYTES, 2 * (start + 5) * FRAME_BYTES))).toBe(
        true,
      );
  });

testWith('ffmpeg71')('bench decode times FFmpeg too', LONG, async () => {
  const { output: sequence } = await extract((await coded(QUICK)).file, { output: join(folder(), 'a.mov') });
  const { decode: rows } = await bench({
    parts: ['decode'],
    sequence,
    ffmpeg: process.env.MVD_TEST_FFMPEG71,
    repeats: 1,
  });
  expect(rows.map(({ peer, peerTime }) => [peer, peerTime?.seconds > 0])).toEqual([
    ['htm', false],
    ['ffmpeg', true],
  ]);
  // Both must do the same work, although a bare stream has no time stamps.
  const cwd = folder();
  const { output: bare } = await extract((await coded(QUICK)).file, { layers: true, output: join(cwd, 'a.hevc') });
  execFileSync(process.env.MVD_TEST_FFMPEG71, ffmpegArguments(bare, 2), { cwd });
  await decode(bare, { output: join(cwd, 'ours.y4m') });
  const frames = (name) => readFileSync(join(cwd, name), 'latin1').replace(/^.*\n/, '');
  expect(frames('out.y4m') === frames('ours.y4m')).toBe(true);
});
