/** Streams that were joined, remuxed or made for other decoders. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { decode, encode, extract, info, psnr } from '../../dist/index.js';
import { FRAME_BYTES, packedVideo, RAW_INPUT, stereoClip } from '../footage.js';
import { digest, ffmpeg, folder, heard, run71, testWith, write } from '../helpers.js';

const clip = stereoClip(24);
const named = (name) => join(clip.place, name);
const unpacked = (path, options) =>
  heard((onNotice) => decode(path, { out: folder(), threads: 1, onNotice, ...options }));
let eyes;

beforeAll(async () => {
  await encode(clip.manifest, { preset: 'veryfast', qp: 30, intraPeriod: 8, threads: 1, output: named('own.mov') });
  eyes = (await unpacked(named('own.mov'))).files.map((file) => readFileSync(file));
});

testWith('ffmpeg')('two pieces that were joined at an open keyframe lose only what leads up to it', async () => {
  const x265 = 'log-level=none:keyint=8:scenecut=0:b-adapt=0:bframes=4:repeat-headers=1';
  ffmpeg(...RAW_INPUT, '-i', clip.files[0], '-c:v', 'libx265', '-x265-params', x265, named('open.hevc'));
  const bytes = readFileSync(named('open.hevc'));
  const keys = [...bytes.keys()].filter((at) => bytes.subarray(at, at + 5).equals(Buffer.of(0, 0, 0, 1, 0x40)));
  const framesOf = (name, part) =>
    ffmpeg('-v', 'quiet', '-i', write(clip.place, name, part), '-vsync', 'passthrough', '-f', 'rawvideo', '-');
  // The second piece follows the first in time, or goes back in it.
  for (const pieces of [
    [bytes.subarray(0, keys[1]), bytes.subarray(keys[2])],
    [bytes, bytes.subarray(keys[1])],
  ]) {
    const wanted = Buffer.concat(pieces.map((piece) => framesOf('piece.hevc', piece)));
    const joined = write(clip.place, 'joined.hevc', Buffer.concat(pieces));
    const { files, notices } = await unpacked(joined);
    expect(readFileSync(files[0]).equals(wanted)).toBe(true);
    expect(notices).toContainEqual(expect.stringMatching(/pictures refer to earlier ones that it does not have/));
    expect(readFileSync((await unpacked(joined, { start: 7 })).files[0]).equals(wanted.subarray(7 * FRAME_BYTES))).toBe(
      true,
    );
  }
});

testWith('ffmpeg71')('MV-HEVC in a transport stream has both views', async () => {
  await encode(clip.manifest, {
    codec: 'mv-hevc',
    preset: 'veryfast',
    qp: 30,
    gop: 1,
    intraPeriod: 8,
    threads: 1,
    output: named('own.mvd'),
  });
  await extract(named('own.mvd'), { layers: true, repeatVps: true, output: named('own.hevc') });
  run71('ffmpeg', '-r', 25, '-i', named('own.hevc'), '-c', 'copy', '-bsf:v', 'setts=ts=N/25/TB', named('own.ts'));
  for (const start of [0, 11])
    expect((await unpacked(named('own.ts'), { start })).files.map(digest)).toEqual(
      (await unpacked(named('own.mvd'), { start })).files.map(digest),
    );
  expect(await info(named('own.ts'))).toMatchObject({ fps: 25, frames: 24 });
});

test("spatial video that lost its second layer's headers gives its base view, and says so", async () => {
  const lost = write(
    clip.place,
    'lost.mov',
    Buffer.from(readFileSync(named('own.mov'), 'latin1').replace('lhvC', 'free'), 'latin1'),
  );
  const { files, notices } = await unpacked(lost, { start: 9 });
  expect(files.map((file) => readFileSync(file).equals(eyes[0].subarray(9 * FRAME_BYTES)))).toEqual([true]);
  expect(notices).toContainEqual(expect.stringMatching(/layer 1 has lost its parameter sets/));
});

testWith('ffmpeg')('10-bit HEVC of one layer is read, in one track and in two', async () => {
  const coding = [
    '-t',
    0.08,
    '-pix_fmt',
    'yuv420p10le',
    '-c:v',
    'libx265',
    '-x265-params',
    'log-level=none:lossless=1',
  ];
  const inputs = clip.files.flatMap((file) => [...RAW_INPUT, '-i', file]);
  ffmpeg(...inputs, '-map', 0, ...coding, named('one.mp4'));
  ffmpeg(...inputs, '-map', 0, '-map', 1, ...coding, named('two.mp4'));
  for (const [name, views] of [
    ['one.mp4', 1],
    ['two.mp4', 2],
  ]) {
    const { files } = await unpacked(named(name));
    expect(files.map((file, eye) => readFileSync(file).equals(clip.eyes[eye].subarray(0, 2 * FRAME_BYTES)))).toEqual(
      Array(views).fill(true),
    );
  }
});

test('an MVC stream gives its base view, and names MVC', async () => {
  await encode(clip.manifest, {
    codec: 'mvc',
    preset: 'fast',
    frames: 5,
    qp: 30,
    threads: 1,
    output: named('mvc.mvd'),
  });
  const own = readFileSync((await extract(named('mvc.mvd'), { layers: true, output: named('mvc.264') })).output);
  // Other encoders give the subset SPS an id of its own, so this adds a PPS with the ids 2 and 1.
  const at = own.indexOf(Buffer.of(0, 0, 0, 1, 0x68));
  const other = write(
    clip.place,
    'other.264',
    Buffer.concat([own.subarray(0, at), Buffer.of(0, 0, 0, 1, 0x68, 0x6a, 0xe3, 0xc8), own.subarray(at)]),
  );
  for (const path of [named('mvc.264'), other]) {
    const result = await heard((onNotice) => psnr(path, named('mvc.mvd'), { view: 'left', threads: 1, onNotice }));
    expect(result).toMatchObject({
      psnrY: 100,
      frames: 5,
      notices: [expect.stringMatching(/is H\.264 MVC, of which only the base view/)],
    });
  }
});

testWith('ffmpeg')('a file that is missing is called missing, wherever it is named', async () => {
  const film = packedVideo(clip, 'film.mp4');
  const manifest = (texture) => write(clip.place, 'gone.json', { fps: 1, views: [{ id: 0, texture }] });
  for (const name of ['gone.mp4', 'gone.mvd', 'gone.heic', 'gone_8x8.yuv', 'gone', 'none/f%03d.png']) {
    const commands = [
      () => info(named(name)),
      () => psnr(film, named(name)),
      () => encode([film, named(name)], { qp: 30 }),
      () => info(manifest(name)),
    ];
    for (const command of commands) await expect(command(), name).rejects.toThrow(/no such file or folder/);
  }
});
