import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CAPABILITIES } from '../../../dist/codec/capabilities.js';
import { MvHevcCodec } from '../../../dist/codec/mv-hevc/mv-hevc-codec.js';
import { MvcCodec } from '../../../dist/codec/mvc/mvc-codec.js';
import { Lab } from '../../../dist/experiment/lab.js';
import { runOptions, settle } from '../../../dist/experiment/options.js';
import { bdrate, compare, decode, encode, extract, InputError, psnr } from '../../../dist/index.js';
import { fetchPicture } from '../../../dist/measure/pictures.js';
import { sourcesOf } from '../../../dist/measure/sources.js';
import { openVideo } from '../../../dist/media/open-video.js';
import { readMvdFile } from '../../../dist/multiview/mvd-file.js';
import { segmentFormat } from '../../../dist/multiview/segment.js';
import { seededRandom } from '../../../dist/random.js';
import { cropped, randomCases, randomClip, randomStructures } from '../../clips.js';
import { digest, folder, inBothTiers, LONG, plainPsnr, smallScene } from '../../helpers.js';

const CODECS = [
  { codec: 'mv-hevc', Codec: MvHevcCodec, extension: 'hevc', viewIds: [1, 0, 2], peer: 'hevc' },
  { codec: 'mvc', Codec: MvcCodec, extension: '264', viewIds: [0, 1, 2], peer: 'avc' },
];

/** The encoder measures its own reconstruction, so equal figures mean that the decoder made the same pictures. */
function expectDecoderAgrees(source, { out, result }, { width, height, frames }) {
  const luma = (path, frame) => {
    const bytes = readFileSync(path);
    return bytes.subarray((frame * bytes.length) / frames).subarray(0, width * height);
  };
  for (const view of result.views) {
    for (const component of ['texture', 'depth']) {
      const files = [join(out, `${component}_${view.id}.yuv`), join(dirname(source), `${component[0]}${view.id}.yuv`)];
      const each = Array.from({ length: frames }, (_, frame) => plainPsnr(...files.map((file) => luma(file, frame))));
      expect(each.reduce((a, b) => a + b) / frames).toBeCloseTo(view[component].psnr, 9);
    }
  }
}

describe.for(CODECS)('$codec', ({ codec, Codec, extension, viewIds, peer }) => {
  async function roundTrip(source, options) {
    const out = folder();
    const output = join(out, 'a.mvd');
    const result = await encode(source, { codec, ...options, output });
    const decoded = await decode(output, { out });
    return { out, output, result, decoded };
  }

  inBothTiers(
    "on random clips, every layer decodes to the encoder's pictures, and ffmpeg.wasm agrees on the base layer",
    [4, 8],
    async (runs) => {
      await Lab.run(settle(runOptions, { threads: 1 }), async (lab) => {
        for (const [clip, options] of randomCases(runs, 11, 1, CAPABILITIES[codec].presets)) {
          const source = randomClip(clip);
          const coded = await roundTrip(source, { ...options, threads: 1 });
          expectDecoderAgrees(source, coded, clip);
          const { output: path, view } = await extract(coded.output, { output: join(coded.out, `base.${extension}`) });
          const video = await openVideo({ path, component: 'texture' }, lab.probe);
          const [task] = await sourcesOf(lab.engine, video, { start: 0, frames: video.frames }, video.frames);
          const planes = [];
          for (let frame = 0; frame < video.frames; frame++)
            planes.push(...(await fetchPicture(lab.engine, task, frame)));
          const theirs = cropped(Buffer.concat(planes.map(({ data }) => data)), clip.width, clip.height);
          expect(
            theirs.equals(readFileSync(join(coded.out, `texture_${view}.yuv`))),
            JSON.stringify([clip, options]),
          ).toBe(true);
        }
      });
    },
  );

  test.for([
    [{ interView: 'warp' }, /warped picture/],
    [{ dependentScale: 2, referenceFilter: 'decimate', depthScale: 2 }, /different sizes/],
    [{ dependentScale: 2, interView: 'warp', depthScale: 2 }, /warped picture/],
  ])('%j decodes, and is refused as layers with the reason', async ([options, reason]) => {
    const clip = { width: 75, height: 41, frames: 7 };
    const source = randomClip(clip);
    const coded = await roundTrip(source, { qp: 28, intraPeriod: 4, ...options });
    expectDecoderAgrees(source, coded, clip);
    await expect(extract(coded.output, { layers: true, output: join(coded.out, `a.${extension}`) })).rejects.toThrow(
      reason,
    );
  });

  test("any structure, at any sizes, decodes to the encoder's pictures", LONG, async () => {
    const scales = [1, 1, 2, 1.5, '4/3', '2x1', '1x3', 4];
    const random = seededRandom(3);
    const one = (list) => list[Math.floor(random() * list.length)];
    for (const [clip, options] of randomStructures(
      Number(process.env.MVD_FUZZ_RUNS ?? 8),
      7,
      1,
      CAPABILITIES[codec].presets,
    )) {
      const perView = Array.from({ length: clip.views }, (_, id) => [
        id,
        { ...options.perView?.[id], scale: one(scales), depthScale: one(scales), qpOffset: one([0, 3, -2]) },
      ]);
      const source = randomClip(clip);
      const coded = await roundTrip(source, {
        ...{ ...options, threads: 1, perView: Object.fromEntries(perView), interView: one(['picture', 'warp']) },
        referenceFilter: one(['lowpass', 'decimate', 'quarter-sample']),
        downTaps: one([undefined, [1, 3, 3, 1]]),
      });
      expectDecoderAgrees(source, coded, clip);
    }
  });

  test('a second reference saves bits, and prediction at keys alone costs some', LONG, async () => {
    const source = smallScene({ width: 160, height: 112, frames: 9 });
    const middle = async (options) =>
      (await encode(source, { codec, preset: 'fast', qp: 28, measure: false, baseView: 1, ...options })).views[1]
        .texture;
    const [one, two, keys, none] = await Promise.all(
      [{}, { perView: '3:references=1+5' }, { interViewAt: 'keys' }, { perView: '3:references=none' }].map(middle),
    );
    const merit = ({ bytes, psnr }) => psnr - 4 * Math.log2(bytes);
    expect([none, keys, one, two].map(merit)).toEqual([none, keys, one, two].map(merit).sort((a, b) => a - b));
  });

  test('layers have the base view first, and need their base', async () => {
    const { out, output } = await roundTrip(smallScene(), { qp: 35 });
    const layers = (views) => extract(output, { layers: true, views, output: join(out, `a.${extension}`) });
    expect((await layers()).layers).toEqual(['3', '1', '5'].map((view, i) => ({ view, viewId: viewIds[i] })));
    await expect(layers(['1', '5'])).rejects.toThrow(/predicted from view 3, so take that too/);
  });

  test('the bytes do not depend on the threads, or on what a thread coded before', LONG, async () => {
    const source = smallScene({ frames: 9 });
    const files = [];
    for (const threads of [1, 3]) {
      const output = join(folder(), 'a.mvd');
      await encode(source, { codec, qp: 30, intraPeriod: 4, threads, cache: false, output });
      files.push(digest(output));
    }
    expect(files[0]).toBe(files[1]);
  });

  test('a damaged stream is decoded to something or refused, and nothing else', async () => {
    const clip = { width: 72, height: 40, frames: 5, views: 1 };
    const { output } = await roundTrip(randomClip(clip), { qp: 22, qd: 22 });
    const { header, records } = await readMvdFile(output);
    const { offset, length } = records[0][0].texture;
    const sound = readFileSync(output).subarray(offset, offset + length);
    const format = segmentFormat(header, header.graph.views[header.graph.base].texture, clip.frames);
    const random = seededRandom(5);
    const outcomes = { decoded: 0, refused: 0 };
    for (let run = 0; run <= 1500; run++) {
      const stream = Uint8Array.from(run % 7 === 1 ? sound.subarray(0, random() * length) : sound);
      // Every other run aims at the headers.
      for (let i = 0; run && i <= run % 4; i++) stream[Math.floor(random() * (run % 2 ? length : 40))] = 256 * random();
      let frames = 0;
      try {
        await new Codec().decode({ ...format, stream }, () => frames++);
        expect(frames).toBe(clip.frames);
        outcomes.decoded++;
      } catch (error) {
        if (!run || !(error instanceof InputError)) throw error;
        outcomes.refused++;
      }
    }
    expect(outcomes.refused).toBeGreaterThan(1000);
  });

  describe('compression', () => {
    const source = smallScene({ width: 192, height: 128, frames: 9 });
    const gain = async (anchor, scheme) =>
      (await compare(source, { codec, anchor, scheme: [scheme], qps: [24, 30, 36, 42] })).average[0].overall.bdRate;

    test('it beats x264 or x265 with inter-view prediction, and its own simulcast', LONG, async () => {
      expect(await gain(`peer:codec=${peer},inter-view=picture`, 'picture')).toBeLessThan(-15);
      expect(await gain('simulcast', 'picture')).toBeLessThan(-20);
    });

    test('depth that is decided by rendered views beats depth decided by its own error', LONG, async () => {
      const curve = (depthDistortion) =>
        Promise.all([24, 30, 36, 42].map((qp) => encode(source, { codec, qp, depthDistortion, threads: 1 })));
      expect(bdrate(await curve('plain'), await curve('rendered')).bdRate).toBeLessThan(0);
    });

    test('without the look-ahead, the cascade is fixed and needs more bits', LONG, async () => {
      expect(await gain('picture', 'cascade:inter-view=picture,look-ahead=off')).toBeGreaterThan(3);
    });

    test('QP 0 is nearly lossless in all three planes', async () => {
      const clip = randomClip({ width: 64, height: 48, frames: 3, dimming: 0.15 });
      const { out } = await roundTrip(clip, { qp: 0 });
      const { psnrY, psnrU, psnrV } = await psnr(join(out, 'texture_0.yuv'), join(dirname(clip), 't0.yuv'), {
        size: { width: 64, height: 48 },
      });
      expect(Math.min(psnrY, psnrU, psnrV)).toBeGreaterThan(55);
    });
  });

  test.for([
    ['frame', false, 1],
    ['cq', false, 3],
    ['frame', true, 3],
    ['cq', true, 6],
  ])(
    'rate control %s (one shot: %s) comes within %d %%, and its file decodes',
    async ([rateControl, oneShot, percent]) => {
      const clip = { width: 128, height: 80, frames: 20 };
      const source = randomClip(clip);
      const coded = await roundTrip(source, { bitrate: 150, rateControl, oneShot, intraPeriod: 8, preset: 'fast' });
      expect(Math.abs(coded.result.rateControl.error)).toBeLessThan(percent);
      expectDecoderAgrees(source, coded, clip);
    },
  );
});

test.for([
  [{ codec: 'mvc', temporalFilter: 'on' }, /--temporal-filter on has no effect at --preset medium; choose slow/],
  [{ codec: 'mv-hevc', preset: 'veryfast', temporalFilter: 'on' }, /no effect at --preset veryfast/],
  [{ codec: 'mv-hevc', lookAhead: 'off', temporalFilter: 'on' }, /needs the look-ahead/],
  [{ codec: 'avc', qd: 30, depthDistortion: 'rendered' }, /needs --codec mv-hevc or mvc/],
])('an encoder option with no effect is refused: %j', async ([options, message]) => {
  await expect(encode(smallScene({ frames: 1 }), { qp: 30, ...options })).rejects.toThrow(message);
});
