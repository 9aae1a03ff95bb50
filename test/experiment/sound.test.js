/** A flash and a click that coincide in the input coincide in every output, as FFmpeg plays them. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { decode, encode, info, synth } from '../../dist/index.js';
import { ffmpeg, folder, heard, LONG, run71, testWith, write } from '../helpers.js';

const withFfmpeg = testWith('ffmpeg', 'ffmpeg71');
const QUICK = { packing: 'sbs', preset: 'veryfast', qp: 30, baseline: 63, fov: 70, threads: 1 };
const FLASH = "color=black:s=160x80:r=25:d=1.6,geq=lum='if(eq(N,20),235,16+X/4)':cb=128:cr=128";
const CLICK = "aevalsrc='if(between(t,0.8,0.83),0.9*sin(2000*PI*t),0)':s=48000:d=1.6";
const place = folder();

/** `filters` are for the picture and for the sound. */
function film(name, options = [], filters = ['null', 'anull']) {
  const inputs = [FLASH, CLICK].flatMap((source, i) => ['-f', 'lavfi', '-i', `${source},${filters[i]}`]);
  ffmpeg(
    '-copyts',
    ...inputs,
    '-vsync',
    'passthrough',
    '-c:v',
    'libx264',
    '-c:a',
    'aac',
    ...options,
    join(place, name),
  );
  return join(place, name);
}

/** The first frame that a filter's figure marks, in seconds. */
function firstTime(source, filter, key, least) {
  const { frames } = JSON.parse(
    run71(
      'ffprobe',
      '-of',
      'json',
      '-f',
      'lavfi',
      '-show_entries',
      `frame=pts_time:frame_tags=${key}`,
      `${source},${filter}`,
    ),
  );
  return Number(frames.find(({ tags }) => Number(tags?.[key]) > least).pts_time);
}

/** Seconds from the flash to the click. */
const gapIn = (path) =>
  firstTime(`amovie=${path}`, 'asetnsamples=48,astats=metadata=1:reset=1', 'lavfi.astats.Overall.Peak_level', -12) -
  firstTime(`movie=${path}`, 'signalstats', 'lavfi.signalstats.YAVG', 128);

const HEVC = ['-c:v', 'libx265', '-x265-params', 'log-level=none'];
const LATE = { picture: ['select=gte(n\\,8)', 'anull'], sound: ['null', 'atrim=0.4'] };
const FILMS = {
  'late.mp4': [['-output_ts_offset', 0.5]],
  'late-hevc.mov': [[...HEVC, '-output_ts_offset', 5]],
  'fragments.mp4': [[...HEVC, '-output_ts_offset', 10, '-movflags', 'frag_keyframe+empty_moov+frag_discont']],
  'picture-later.ts': [[], LATE.picture],
  'sound-later.ts': [['-c:a', 'ac3'], LATE.sound],
  'picture-later.mkv': [['-c:a', 'libopus'], LATE.picture],
  'sound-later.mov': [['-c:a', 'pcm_s16le'], LATE.sound],
  'picture-later.mp4': [HEVC, LATE.picture],
  'late.flv': [['-output_ts_offset', 2]],
  'plain.avi': [['-c:v', 'mpeg4', '-c:a', 'pcm_s16le']],
  'program.mpg': [['-c:v', 'mpeg2video', '-c:a', 'mp2'], LATE.sound],
  'bluray.m2ts': [['-c:a', 'pcm_bluray', '-ac', 2, '-mpegts_m2ts_mode', 1]],
};
for (const [name, making] of Object.entries(FILMS))
  withFfmpeg(`picture and sound of ${name} stay together, whole and cut`, LONG, async () => {
    const input = film(name, ...making);
    const gap = gapIn(input);
    expect(Math.abs(gap)).toBeLessThan(0.1);
    const [whole, cut, flat] = ['whole.mov', 'cut.mp4', 'flat.mov'].map((own) => `${input}.${own}`);
    await encode(input, { ...QUICK, output: whole });
    await encode(input, { ...QUICK, start: 7, frames: 20, output: cut });
    await decode(whole, { start: 3, output: flat, threads: 1 });
    for (const output of [whole, cut, flat]) expect(Math.abs(gapIn(output) - gap), output).toBeLessThan(0.004);
  });

withFfmpeg('a new frame rate stretches the sound, and says so', LONG, async () => {
  const input = film('retimed.ts', [], LATE.picture);
  for (const fps of [10, 30]) {
    const output = join(place, `at${fps}.mov`);
    const { notices } = await heard((onNotice) => encode(input, { ...QUICK, fps, start: 2, output, onNotice }));
    expect(notices).toContainEqual(expect.stringMatching(/its sound is stretched/));
    expect(Math.abs(gapIn(output)) * fps).toBeLessThan(1);
  }
});

withFfmpeg('a rendered pair keeps the sound in step', LONG, async () => {
  const output = join(place, 'rendered.mp4');
  const input = film('rgbd.ts', [], LATE.picture);
  await synth(input, { packing: 'rgbd', outputPacking: 'sbs', start: 4, output, threads: 1 });
  expect(Math.abs(gapIn(output) - gapIn(input))).toBeLessThan(0.004);
});

withFfmpeg('a track of an unknown kind is left out with a notice, and the other is kept', async () => {
  const bytes = readFileSync(film('two.mov', ['-map', 0, '-map', 1, '-map', 1, '-c:a:1', 'alac']));
  const input = write(place, 'unknown.mov', Buffer.from(bytes.toString('latin1').replaceAll('alac', 'apac'), 'latin1'));
  const output = join(place, 'known.mp4');
  const { notices } = await heard((onNotice) => encode(input, { ...QUICK, output, onNotice }));
  expect(notices).toContainEqual(expect.stringMatching(/sound track 2 of .* \(apac\).* left out/));
  expect(Math.abs(gapIn(output))).toBeLessThan(0.004);
});

withFfmpeg('a rate leaves out the sound', LONG, async () => {
  for (const name of ['loud.mov', 'loud.mkv']) {
    const [loud, silent] = [film(name, ['-c:a', 'pcm_s16le']), film(`silent-${name}`, ['-an'])];
    const [a, b] = await Promise.all([loud, silent].map(async (path) => (await info(path)).file.kbps));
    expect(a).toBeLessThan(1.1 * b);
    expect(a).toBeGreaterThan(0.4 * b);
  }
  const output = join(place, 'rated.mov');
  const { kbps } = await encode(join(place, 'loud.mov'), { ...QUICK, output });
  expect((await info(output)).file.kbps).toBeCloseTo(kbps, 9);
});

withFfmpeg('Matroska at a variable rate keeps every frame at its time, through a .mvd file too', async () => {
  const input = film(
    'uneven.mkv',
    ['-an', '-enc_time_base', '1:1000'],
    ["settb=1/1000,setpts='if(lt(N,20),N*40,800+(N-20)*10)'", 'anull'],
  );
  const timesOf = (path) =>
    JSON.parse(run71('ffprobe', '-of', 'json', '-show_entries', 'packet=pts_time', path))
      .packets.map(({ pts_time }) => +pts_time)
      .sort((a, b) => a - b);
  const [movie, file, flat] = ['uneven.mov', 'uneven.mvd', 'flat.mp4'].map((own) => join(place, own));
  const point = await encode(input, { ...QUICK, output: movie });
  expect(point.kbps).toBeCloseTo((8 * point.bytes) / 1000, 6);
  await encode(input, { ...QUICK, codec: 'mv-hevc', output: file });
  await decode(file, { output: flat, threads: 1 });
  expect([timesOf(movie), timesOf(flat)]).toEqual([timesOf(input), timesOf(input)]);
});
