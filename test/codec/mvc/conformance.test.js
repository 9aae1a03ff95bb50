import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { decode, encode, extract } from '../../../dist/index.js';
import { cropped, randomCases, randomClip, randomStructures } from '../../clips.js';
import { digest, ffmpeg, folder, LONG, ROOT, readJson, testWith, write } from '../../helpers.js';

const { MVD_TEST_JM, MVD_TEST_JMVC, MVD_TEST_EDGE264, MVD_FUZZ_RUNS, MVD_FUZZ_SEED = 21 } = process.env;
const CASES = [
  ...randomCases(Number(MVD_FUZZ_RUNS ?? 12), Number(MVD_FUZZ_SEED), 1, ['fast', 'medium', 'slow']).map(
    ([clip, options], i) => [
      clip,
      // A long run takes in every QP.
      MVD_FUZZ_RUNS ? { ...options, qp: i % 52 } : options,
    ],
  ),
  ...randomStructures(Number(MVD_FUZZ_RUNS ?? 4), Number(MVD_FUZZ_SEED), 1, ['fast', 'medium', 'slow']),
  [{ width: 48, height: 32, frames: 1 }, { qp: 30 }],
  // Frame numbers and order counts wrap.
  [
    { width: 48, height: 32, frames: 150 },
    { qp: 30, gop: 16, intraPeriod: 40, preset: 'slow' },
  ],
  [
    { width: 96, height: 64, frames: 20 },
    { bitrate: 300, intraPeriod: 8, oneShot: true, lookAhead: 'off' },
  ],
];

/** Each gives the raw frames of a stream's views, as far as it decodes them. */
const DECODERS = {
  ffmpeg: {
    decode: (stream) => [ffmpeg('-xerror', '-i', stream, '-vsync', 'passthrough', '-f', 'rawvideo', '-')],
  },
  jm: {
    views: 2,
    decode(stream, cwd) {
      const options = ['-p', `InputFile=${stream}`, '-p', 'OutputFile=jm.yuv', '-p', 'DecodeAllLayers=1'];
      expect(String(execFileSync(MVD_TEST_JM, options, { cwd, stdio: 'pipe' }))).not.toMatch(/warning/i);
      return [0, 1].map((id) => readFileSync(join(cwd, `jm_ViewId000${id}.yuv`)));
    },
  },
  jmvc: {
    headers: 'bare',
    decode(stream, cwd, layers) {
      execFileSync(MVD_TEST_JMVC, [stream, 'jmvc.yuv', String(layers.length)], { cwd, stdio: 'pipe' });
      return layers.map(({ viewId }) => readFileSync(join(cwd, `jmvc_${viewId}.yuv`)));
    },
  },
};

const files = new Map();

async function codedCase(clip, options) {
  const out = folder();
  const file = join(out, 'a.mvd');
  await encode(randomClip(clip), { codec: 'mvc', ...options, threads: 1, measure: false, output: file });
  await decode(file, { out, threads: 1 });
  return { out, file };
}

for (const [name, decoder] of Object.entries(DECODERS)) {
  for (const [clip, options] of CASES) {
    testWith(name)(`${name} gives our pixels for ${JSON.stringify([clip, options])}`, async () => {
      if (!files.has(clip)) files.set(clip, await codedCase(clip, options));
      const { out, file } = files.get(clip);
      for (const component of ['texture', 'depth']) {
        const output = join(out, 'a.264');
        const request = { layers: true, component, output, headers: decoder.headers };
        let { layers } = await extract(file, request);
        if (decoder.views)
          ({ layers } = await extract(file, {
            ...request,
            views: layers.slice(0, decoder.views).map(({ view }) => view),
          }));
        for (const [i, theirs] of decoder.decode(output, folder(), layers).entries()) {
          const ours = readFileSync(join(out, `${component}_${layers[i].view}.yuv`));
          expect(cropped(theirs, clip.width, clip.height).equals(ours), `${component} of layer ${i}`).toBe(true);
        }
      }
    });
  }
}

/** The program compares with files beside the stream. Several builds may be named, as in `PATH`. */
testWith('edge264')('edge264 gives our pixels', async () => {
  for (const [given, options] of CASES.filter(([, { baseView }]) => !baseView)) {
    // It misses pixels of pictures that are one macroblock wide, where JM and FFmpeg agree with us.
    const [width, height] = [given.width, given.height].map((side) => Math.max(18, side + (side % 2)));
    const clip = { ...given, width, height, views: 2 };
    const { out, file } = await codedCase(clip, options);
    const streams = folder();
    await extract(file, { layers: true, output: join(streams, 'a.264') });
    for (const [view, name] of ['a.yuv', 'a.1.yuv'].entries())
      write(streams, name, readFileSync(join(out, `texture_${view}.yuv`)));
    for (const program of MVD_TEST_EDGE264.split(delimiter))
      expect(
        String(execFileSync(program, [streams], { timeout: 20_000 })),
        JSON.stringify([program, clip, options]),
      ).toMatch(/1 \S*PASS/);
  }
});

/** JM 19 decoded each `.264` file here to these digests, so the side views are checked where JM is not installed too. */
const STREAMS = join(ROOT, 'test/codec/mvc/streams');
for (const [name, digests] of Object.entries(readJson(join(STREAMS, 'digests.json')))) {
  const [file, stream] = ['mvd', '264'].map((ending) => join(STREAMS, `${name}.${ending}`));

  test(`${name} is the stream that JM verified, and decodes to JM's pictures`, async () => {
    const { output } = await extract(file, { layers: true, output: join(folder(), 'a.264') });
    expect(digest(output)).toBe(digest(stream));
    expect((await decode(file, { out: folder(), threads: 1 })).files.map(digest)).toEqual(digests);
  });

  testWith('jm')(`JM gives the digests of ${name}`, () => {
    expect(
      DECODERS.jm.decode(stream, folder()).map((bytes) => createHash('sha256').update(bytes).digest('hex')),
    ).toEqual(digests);
  });
}

testWith('ffmpeg')('the base view plays from a movie, and from any key of a stream', LONG, async () => {
  const clip = { width: 64, height: 48, frames: 28, views: 2 };
  const { out, file } = await codedCase(clip, { qp: 30, intraPeriod: 8 });
  const ours = readFileSync(join(out, 'texture_0.yuv'));
  const { output: movie } = await extract(file, { output: join(out, 'a.mp4') });
  expect(DECODERS.ffmpeg.decode(movie)[0].equals(ours)).toBe(true);
  const frame = ours.length / clip.frames;
  for (const start of [3, 7, 8, 13, 15, 23])
    expect(
      ffmpeg('-ss', (start - 0.01) / 25, '-i', movie, '-frames:v', 1, '-f', 'rawvideo', '-').equals(
        ours.subarray(start * frame, (start + 1) * frame),
      ),
      `frame ${start}`,
    ).toBe(true);
  await expect(extract(file, { layers: true, output: movie })).rejects.toThrow(/only as a bare stream/);

  const stream = readFileSync((await extract(file, { layers: true, output: join(out, 'a.264') })).output);
  const cut = write(out, 'cut.264', stream.subarray(stream.indexOf(Buffer.of(0, 0, 0, 1, 0x67), 1)));
  const tail = ffmpeg('-v', 'quiet', '-f', 'h264', '-i', cut, '-vsync', 'passthrough', '-f', 'rawvideo', '-');
  expect(tail.equals(ours.subarray((ours.length * 8) / clip.frames))).toBe(true);
});
