/** The movies that are written, as FFmpeg sees them. */
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { decode, encode, extract } from '../../dist/index.js';
import { FRAME_BYTES, HEIGHT, packedVideo, stereoClip, WIDTH } from '../footage.js';
import { ffmpeg, folder, LONG, plainPsnr, run71, smallScene, testWith, viewBy71 } from '../helpers.js';

const QUICK = { preset: 'fast', qp: 30, threads: 1 };
const probe = (path, ...what) => JSON.parse(run71('ffprobe', '-of', 'json', ...what, path));
const videoOf = (path) => probe(path, '-show_streams', '-select_streams', 'v').streams[0];
const sideData = (path, type) => videoOf(path).side_data_list.find((data) => data.side_data_type === type);
const packets = (path, stream) =>
  probe(path, '-show_packets', '-show_data_hash', 'md5', '-select_streams', stream).packets;
const times = (path) =>
  packets(path, 'v')
    .map(({ pts_time }) => Number(pts_time))
    .sort((a, b) => a - b);
const TONE = ['-f', 'lavfi', '-i', 'sine=d=0.8'];

for (const name of ['a.mov', 'a.mp4'])
  testWith('ffmpeg71')(
    `${name} has the eyes, the baseline and the field of view, and starts at every key`,
    async () => {
      const clip = stereoClip(20);
      const output = join(clip.place, name);
      const spatial = { baseline: 63.5, fov: 81, disparityAdjustment: -0.02 };
      const point = await encode(clip.manifest, { ...QUICK, ...spatial, intraPeriod: 8, output });
      expect(point.bytes).toBe(statSync(output).size);
      expect(sideData(output, 'Stereo 3D')).toMatchObject({
        baseline: 63500,
        horizontal_field_of_view: '81000/1000',
        horizontal_disparity_adjustment: '-200/10000',
      });
      const bytes = readFileSync(output);
      expect(bytes.indexOf('moov')).toBeLessThan(bytes.indexOf('mdat'));
      expect(bytes.includes('moof')).toBe(false);
      expect(packets(output, 'v').flatMap(({ flags, pts_time }) => (flags[0] === 'K' ? +pts_time : []))).toEqual([
        0, 0.32, 0.64,
      ]);
      const { files } = await decode(output, { out: folder(), threads: 1 });
      for (const [i, eye] of ['left', 'right'].entries()) {
        const theirs = viewBy71(output, `vpos:${eye}`);
        expect(theirs.equals(readFileSync(files.find((file) => file.endsWith(`${eye}.yuv`))))).toBe(true);
        expect(plainPsnr(theirs, clip.eyes[i])).toBeGreaterThan(30);
        expect(viewBy71(output, `vpos:${eye}`, '-ss', 0.64).equals(theirs.subarray(16 * FRAME_BYTES))).toBe(true);
      }
    },
  );

testWith('ffmpeg71')('seeking lands on the frame that is asked for, ahead of an open keyframe too', async () => {
  const clip = stereoClip(34);
  const output = join(clip.place, 'a.mov');
  await encode(clip.manifest, { ...QUICK, intraPeriod: 16, output });
  const whole = viewBy71(output, 'vidx:0');
  for (const frame of [9, 12, 15, 16, 25, 28, 31, 33])
    expect(
      viewBy71(output, 'vidx:0', '-ss', frame / 25).equals(whole.subarray(frame * FRAME_BYTES)),
      `frame ${frame}`,
    ).toBe(true);
});

test('what a file lacks is said, and cameras supply it', async () => {
  const output = join(folder(), 'a.mov');
  const { warnings } = await encode(stereoClip(1).manifest, { ...QUICK, output });
  expect(warnings.join()).toMatch(/lacks its baseline and field of view/);
  const cameras = ['left', 'right'].map((id, i) => ({ id, focal: WIDTH / 2, position: 0.065 * i }));
  const { spatial } = await encode(stereoClip(1, { cameras }).manifest, { ...QUICK, output });
  expect(spatial).toMatchObject({ baseline: 65, fov: 90 });
});

for (const name of ['in.mp4', 'in.mov', 'in.mkv'])
  testWith('ffmpeg', 'ffmpeg71')(`the sound of ${name} is copied, there and back`, LONG, async () => {
    const clip = stereoClip(20);
    const input = packedVideo(clip, name, { inputs: TONE, options: ['-c:a', 'aac'] });
    const [movie, flat] = ['a.mov', 'flat.mp4'].map((own) => join(clip.place, own));
    await encode(input, { ...QUICK, packing: 'sbs', output: movie });
    await decode(movie, { output: flat, packing: 'tb', threads: 1 });
    const sound = (path) => packets(path, 'a').map(({ data_hash }) => data_hash);
    const lead = (path) => Number(packets(path, 'a')[3].pts_time) - times(path)[0];
    for (const path of [movie, flat]) {
      expect(sound(path)).toEqual(sound(input));
      expect(lead(path)).toBeCloseTo(lead(input), 2);
    }
    expect(videoOf(flat)).toMatchObject({ width: WIDTH, height: 2 * HEIGHT });
    expect(sideData(flat, 'Stereo 3D').type).toBe('top and bottom');
  });

testWith('ffmpeg', 'ffmpeg71')('the sound is cut with the pictures, or left out', async () => {
  const clip = stereoClip(20);
  const input = packedVideo(clip, 'in.mov', { inputs: TONE, options: ['-c:a', 'pcm_s16le'] });
  const output = join(clip.place, 'a.mov');
  await encode(input, { ...QUICK, packing: 'sbs', start: 5, frames: 10, output });
  const samples = (path) => ffmpeg('-i', path, '-f', 's16le', '-');
  const [whole, part] = [input, output].map(samples);
  // The cut falls between packets of 1,024 samples, or an edit hides the rest.
  expect(Math.abs(part.length / 2 - 0.4 * 44100)).toBeLessThan(2048);
  expect(whole.subarray(2 * 8820 - 2048, 2 * 8820 + 4096).includes(part.subarray(0, 2048))).toBe(true);
  await encode(input, { ...QUICK, packing: 'sbs', sound: false, output });
  expect(packets(output, 'a')).toEqual([]);
});

for (const [kind, making] of Object.entries({
  '29.97 frames a second': { rate: '30000/1001' },
  'a variable rate': { filter: 'hstack,setpts=N*N+N', options: ['-vsync', 'passthrough'] },
}))
  testWith('ffmpeg', 'ffmpeg71')(`${kind} keeps its time stamps`, async () => {
    const clip = stereoClip(10);
    const input = packedVideo(clip, 'in.mp4', making);
    const [movie, flat] = ['a.mov', 'flat.mp4'].map((own) => join(clip.place, own));
    await encode(input, { ...QUICK, packing: 'sbs', output: movie });
    await decode(movie, { output: flat, threads: 1 });
    expect([times(movie), times(flat)]).toEqual([times(input), times(input)]);
  });

testWith('ffmpeg', 'ffmpeg71')('rotation and colour tags are kept', async () => {
  const clip = stereoClip(3);
  const tags = { color_primaries: 'bt470bg', color_trc: 'smpte170m', colorspace: 'bt470bg', color_range: 'pc' };
  const pair = clip.files.map((file) => {
    const coding = ['-c:v', 'libx264', ...Object.entries(tags).flatMap(([key, value]) => [`-${key}`, value])];
    ffmpeg('-f', 'rawvideo', '-s', `${WIDTH}x${HEIGHT}`, '-i', file, ...coding, `${file}.mp4`);
    run71('ffmpeg', '-display_rotation', 90, '-i', `${file}.mp4`, '-c', 'copy', `${file}.mov`);
    return `${file}.mov`;
  });
  const [movie, again] = ['a.mov', 'b.mov'].map((own) => join(clip.place, own));
  await encode(pair, { ...QUICK, output: movie });
  await encode(movie, { ...QUICK, output: again });
  for (const path of [movie, again]) {
    expect(sideData(path, 'Display Matrix').rotation).toBe(90);
    expect(videoOf(path)).toMatchObject({
      ...{ width: WIDTH, color_primaries: 'bt470bg', color_transfer: 'smpte170m' },
      ...{ color_space: 'bt470bg', color_range: 'pc' },
    });
  }
});

test('a bitrate is that of the movie', LONG, async () => {
  const clip = stereoClip(40);
  const output = join(clip.place, 'a.mov');
  await encode(clip.manifest, { preset: 'fast', bitrate: 100, intraPeriod: 8, output });
  expect(Math.abs((statSync(output).size * 8 * 25) / 40 / 100_000 - 1)).toBeLessThan(0.02);
});

for (const codec of ['avc', 'hevc', 'mv-hevc'])
  testWith('ffmpeg71')(`extract writes ${codec} in the container that is named`, async () => {
    const place = folder();
    const [file, output] = ['a.mvd', 'a.mp4'].map((own) => join(place, own));
    await encode(smallScene({ frames: 7, height: 72 }), {
      codec,
      qp: 30,
      qd: 30,
      intraPeriod: 4,
      threads: 1,
      output: file,
    });
    await extract(file, { view: '3', output });
    await decode(file, { out: join(place, 'decoded'), threads: 1 });
    expect(probe(output, '-show_format').format.format_name).toMatch(/mp4/);
    expect(viewBy71(output, 'vidx:0').equals(readFileSync(join(place, 'decoded', 'texture_3.yuv')))).toBe(true);
    await expect(extract(file, { view: '3', output: join(place, 'a.mkv') })).rejects.toThrow(/\.mp4/);
  });
