/** Streams of more than 8 bits: ours by FFmpeg, and x265's by our decoder. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { decode, encode, extract } from '../../../dist/index.js';
import { randomCases, randomClip } from '../../clips.js';
import { folder, LONG, run71, testWith, viewBy71 } from '../../helpers.js';
import { decodeLayers } from './streams.js';

const DEEP = { codec: 'mv-hevc', bitDepth: 10, depthBits: 12, threads: 1 };

/** Codes two views, and holds both layers of texture and of depth to what we decode. */
async function expectSameByFfmpeg(clip, options) {
  const out = folder();
  const output = join(out, 'a.mvd');
  await encode(randomClip({ ...clip, views: 2, deep: true }), { ...DEEP, ...options, measure: false, output });
  await decode(output, { out, threads: 1 });
  const luma = 2 * clip.width * clip.height;
  for (const component of ['texture', 'depth']) {
    const { output: stream, layers } = await extract(output, {
      component,
      layers: true,
      output: join(out, `${component}.hevc`),
    });
    for (const [layer, { view }] of layers.entries()) {
      const own = readFileSync(join(out, `${component}_${view}.yuv`));
      const frames = Array.from({ length: clip.frames }, (_, frame) =>
        own.subarray(1.5 * luma * frame).subarray(0, luma),
      );
      const theirs = viewBy71(stream, `vidx:${layer}`, '-f', 'hevc');
      expect(
        theirs.equals(component === 'depth' ? Buffer.concat(frames) : own),
        JSON.stringify({ component, layer, clip, options }),
      ).toBe(true);
    }
  }
}

const even = (side) => side + (side % 2);

testWith('ffmpeg71')('FFmpeg decodes both layers to our pixels, on random clips', LONG, async () => {
  for (const [i, [clip, options]] of randomCases(14, 1028, 8).entries())
    await expectSameByFfmpeg(
      { ...clip, width: even(clip.width), height: even(clip.height) },
      { ...options, depthBits: i % 2 ? 10 : 12, interView: 'picture' },
    );
});

testWith('ffmpeg71')('and at every QP, with extreme samples', LONG, async () => {
  for (let qp = 0; qp <= 51; qp++)
    await expectSameByFfmpeg(
      {
        width: 48,
        height: 40,
        frames: 3,
        content: qp % 3 === 1 ? 'noise' : 'extremes',
        seed: qp + 1,
        dimming: 0.15 * (qp % 2),
      },
      { qp, qd: qp, depthBits: qp % 4 === 3 ? 10 : 12, preset: ['fast', 'slow'][(qp >> 1) % 2] },
    );
});

testWith('ffmpeg71')('streams name the profiles for their samples', async () => {
  const out = folder();
  const output = join(out, 'a.mvd');
  await encode(randomClip({ width: 33, height: 17, frames: 2, views: 2, deep: true }), { ...DEEP, qp: 30, output });
  const factsOf = async (component, name) => {
    await extract(output, { component, output: join(out, name) });
    return `${run71('ffprobe', '-show_entries', 'stream=profile,pix_fmt,width', '-of', 'csv=p=0', join(out, name))}`.match(
      /^[\w ]+,\d+,\w+/,
    )[0];
  };
  expect(await factsOf('texture', 't.mp4')).toBe('Main 10,34,yuv420p10le');
  expect(await factsOf('depth', 'd.mp4')).toBe('Rext,33,gray12le');
});

const X265 = [
  ['yuv420p10le', 'preset=medium', ''],
  ['yuv420p10le', 'preset=veryslow', 'qp=4:tskip=1:weightb=1:scaling-list=default:cbqpoffs=-9:crqpoffs=11'],
  ['yuv420p10le', 'preset=slow', 'crf=0:aq-mode=3:aq-strength=3:qg-size=8:deblock=6,6'],
  // With SAO too, FFmpeg fails such a stream's own checksums.
  ['yuv420p10le', 'preset=slow', 'crf=0:aq-mode=3:aq-strength=3:cu-lossless=1:deblock=6,6:sao=0'],
  ['yuv420p10le', 'preset=fast', 'crf=51:slices=2:wpp=1:ctu=16:constrained-intra=1'],
  ['yuv420p10le', 'preset=fast', 'lossless=1'],
  ['yuv420p12le', 'preset=slow', 'crf=20:weightb=1'],
  ['gray12le', 'preset=slow', 'crf=12'],
  ['gray', 'preset=medium', ''],
];

testWith('ffmpeg71')("our decoder gives x265's streams to the pixel", LONG, async () => {
  for (const [format, preset, parameters] of X265) {
    const path = join(folder(), 'a.hevc');
    const source = `testsrc2=s=200x136:d=0.48,format=yuv444p16le,noise=alls=9:allf=t,fade=in:0:12,format=${format}`;
    run71(
      'ffmpeg',
      '-f',
      'lavfi',
      '-i',
      source,
      '-c:v',
      'libx265',
      '-preset',
      preset.slice(7),
      '-x265-params',
      `log-level=error:${parameters}`,
      path,
    );
    expect((await decodeLayers(path)).layers[0].equals(viewBy71(path, 'vidx:0')), `${format} ${parameters}`).toBe(true);
  }
});
