import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { StreamReader } from '../../../dist/codec/mv-hevc/decoder/stream-reader.js';
import { ppsUnit } from '../../../dist/codec/mv-hevc/headers/pps.js';
import { sliceUnit } from '../../../dist/codec/mv-hevc/headers/slice-header.js';
import { spsUnit } from '../../../dist/codec/mv-hevc/headers/sps.js';
import { splitNalUnits, withoutStartCode, withStartCode } from '../../../dist/codec/nal.js';
import { encode, extract, InputError } from '../../../dist/index.js';
import { seededRandom } from '../../../dist/random.js';
import { randomClip } from '../../clips.js';
import { DATA, ffmpeg, folder, inBothTiers, ROOT, readJson, testWith, viewBy71, write } from '../../helpers.js';
import { decodeLayers } from './streams.js';

/** HTM 16.3 coded these from the built-in scene. The digests are its decoder's, or for `lists`, which that fails on, its encoder's. */
const STREAMS = join(ROOT, 'test/codec/mv-hevc/streams');
const HTM = Object.entries(readJson(join(STREAMS, 'digests.json')));

/** Every run of two frames must come out as it does when all are decoded. */
async function expectAnyStart(path, { facts, layers }) {
  const bytes = layers[0].length / facts.frames;
  for (let start = 1; start + 2 <= facts.frames; start++) {
    const part = await decodeLayers(path, start, 2);
    for (const [i, layer] of layers.entries())
      expect(part.layers[i].equals(layer.subarray(start * bytes, (start + 2) * bytes)), `from ${start}`).toBe(true);
  }
}

test.for(HTM.map(([name, { tools, layers }]) => [tools, name, layers]))(
  "HTM's stream with %s",
  async ([, name, digests]) => {
    const path = join(STREAMS, `${name}.hevc`);
    const decoded = await decodeLayers(path);
    expect(decoded.layers.map((layer) => createHash('sha256').update(layer).digest('hex'))).toEqual(digests);
    await expectAnyStart(path, decoded);
  },
);

function x265(parameters, { name = 'a.hevc', format = 'yuv420p', size = '204x140', more = [] } = {}) {
  const path = join(folder(), name);
  const source = `testsrc2=s=${size}:r=25:d=0.8,noise=alls=6:allf=t:all_seed=1,fade=out:4:30`;
  ffmpeg(
    '-f',
    'lavfi',
    '-i',
    source,
    '-pix_fmt',
    format,
    '-c:v',
    'libx265',
    '-x265-params',
    `log-level=none:${parameters}`,
    ...more,
    path,
  );
  return path;
}
const byFfmpeg = (path) => ffmpeg('-i', path, '-vsync', 'passthrough', '-f', 'rawvideo', '-');

for (const parameters of [
  'ctu=16:slices=3:keyint=7',
  'ctu=32:scaling-list=default:qg-size=8:aq-mode=2:tskip=1:rect=1:amp=1:tu-inter-depth=3:tu-intra-depth=3',
  'lossless=1',
  'cu-lossless=1:qp=4:sao=0',
  'min-cu-size=16:ctu=32:max-tu-size=8:constrained-intra=1:rect=1',
  'weightb=1:keyint=9:min-keyint=9:open-gop=0:radl=2:scenecut=0',
  'wpp=0:sao=0:deblock=-3,2:cbqpoffs=5:crqpoffs=-7:strong-intra-smoothing=0:signhide=0:temporal-mvp=0',
  'temporal-layers=1:hrd=1:vbv-bufsize=300:vbv-maxrate=300:aud=1:repeat-headers=1:keyint=8:hash=1',
  'keyint=1:no-deblock=1',
  'min-cu-size=32:bframes=0:ref=6:log2-max-poc-lsb=4',
])
  testWith('ffmpeg')(`x265's stream with ${parameters} decodes as in ffmpeg`, async () => {
    const path = x265(parameters);
    const decoded = await decodeLayers(path);
    expect(decoded.layers[0].equals(byFfmpeg(path))).toBe(true);
    await expectAnyStart(path, decoded);
  });

for (const [kind, more] of Object.entries({
  plain: [],
  fragmented: ['-movflags', 'frag_keyframe+empty_moov'],
  'negative offsets': ['-movflags', 'negative_cts_offsets', '-tag:v', 'hvc1'],
}))
  testWith('ffmpeg')(`an MP4 file (${kind}) gives the frames of ffmpeg`, async () => {
    const path = x265('keyint=8', { name: 'a.mp4', more });
    const decoded = await decodeLayers(path);
    expect(decoded.facts.fps).toBe(25);
    expect(decoded.layers[0].equals(byFfmpeg(path))).toBe(true);
    await expectAnyStart(path, decoded);
  });

testWith('ffmpeg')('an edit list hides what a cut without recoding left in', async () => {
  const path = join(folder(), 'cut.mp4');
  ffmpeg('-ss', 0.44, '-i', x265('keyint=8', { name: 'a.mp4' }), '-c', 'copy', path);
  const { facts, layers } = await decodeLayers(path);
  expect(facts.frames).toBe(9);
  expect(layers[0].equals(byFfmpeg(path))).toBe(true);
});

const unitsOf = (path) => splitNalUnits('hevc', readFileSync(path)).map(withoutStartCode);
const streamOf = (units) => write(folder(), 'a.hevc', Buffer.concat(units.map((unit) => withStartCode(unit, true))));

testWith('ffmpeg')(
  'a stream that is cut at an open key, or joined to another, loses only the pictures that lead up to it',
  async () => {
    const units = unitsOf(x265('keyint=8:scenecut=0:b-adapt=0:bframes=4:repeat-headers=1'));
    const tail = units.slice(units.findIndex((unit, i) => i && unit[0] >> 1 === 32));
    for (const path of [streamOf(tail), streamOf([...units, Buffer.of(36 << 1, 1), ...tail])]) {
      const { facts, layers } = await decodeLayers(path);
      expect(facts.remarks.join()).toMatch(/2 pictures refer to earlier ones/);
      expect(layers[0].subarray(-12 * 204 * 210).equals(byFfmpeg(streamOf(tail)))).toBe(true);
    }
  },
);

// Slice data parses alike whatever its references are, so marking some as long-term gives another valid stream.
testWith('ffmpeg')('long-term references, named in the SPS and in slices, decode as in ffmpeg', async () => {
  const path = x265('bframes=0:ref=3:wpp=0:weightp=0:keyint=99:scenecut=0:log2-max-poc-lsb=4');
  const units = unitsOf(path);
  const slices = [...new StreamReader(false).slices(units.map((bytes) => ({ bytes })))];
  const { active } = slices[0];
  const sps = { ...active.sps, longTerm: [1, 2, 3].map((lsb) => ({ lsb, used: true })) };
  const pps = { ...active.pps, filterAcrossSlices: false };
  const marked = slices.map(({ header, data }) => {
    const longTerm = header.set.slice(1).map(({ delta, used }) => {
      const order = header.order + delta;
      return { lsb: order % 16, used, cycles: header.order % 2 ? (header.order >> 4) - (order >> 4) : undefined };
    });
    return sliceUnit({ header: { ...header, pps, set: header.set.slice(0, 1), longTerm }, data }, { ...active, sps });
  });
  const stream = streamOf([units[0], spsUnit(sps), ppsUnit(pps), ...marked]);
  const theirs = byFfmpeg(stream);
  expect(theirs.equals(byFfmpeg(path))).toBe(false);
  expect((await decodeLayers(stream)).layers[0].equals(theirs)).toBe(true);
});

for (const [format, lack] of [
  ['yuv422p10le', /Range Extensions\) needs 4:2:2 chroma/],
  ['yuv444p', /Range Extensions\) needs 4:4:4 chroma/],
])
  testWith('ffmpeg')(`${format} is refused by what it needs`, () =>
    expect(decodeLayers(x265('keyint=8', { format, size: '64x64' }))).rejects.toThrow(lack),
  );

for (const [name, ids] of [
  ['iphone', ['right', 'left']],
  ['avfoundation', ['left', 'right']],
])
  testWith('data', 'ffmpeg71')(`${name}.mp4 has the eyes that FFmpeg finds`, async () => {
    const path = join(DATA, 'spatial', `${name}.mp4`);
    const { facts, layers } = await decodeLayers(path);
    expect(facts).toMatchObject({
      layers: ids,
      fps: 30,
      presentation: { baseline: 19.24, fov: 63.4, disparityAdjustment: 0.02 },
    });
    for (const [i, eye] of ids.entries()) expect(layers[i].equals(viewBy71(path, `vpos:${eye}`))).toBe(true);
  });

/** Changes, drops or repeats bytes. Every other run aims at the start, where the index and the parameter sets are. */
function mutated(sound, random, run) {
  const place = () => Math.floor(random() * (run % 2 ? sound.length : Math.min(sound.length, 1200)));
  const [from, to] = [place(), place()];
  if (run % 11 === 0) return Buffer.concat([sound.subarray(0, from), sound.subarray(to)]);
  if (run % 13 === 0) return sound.subarray(0, from);
  const bytes = Buffer.from(sound);
  for (let i = 0; i <= run % 3; i++) bytes[place()] ^= run % 5 < 3 ? 1 << (8 * random()) : 256 * random();
  return bytes;
}

inBothTiers('damaged files decode to something or get a clear error, in bounded memory', [50, 200], async (runs) => {
  const place = folder();
  const file = join(place, 'a.mvd');
  await encode(randomClip({ width: 72, height: 40, frames: 6, views: 2 }), {
    codec: 'mv-hevc',
    qp: 25,
    intraPeriod: 4,
    output: file,
  });
  const own = await Promise.all(
    ['own.hevc', 'own.mov'].map(
      async (name) => (await extract(file, { layers: true, output: join(place, name) })).output,
    ),
  );
  const random = seededRandom(Number(process.env.MVD_FUZZ_SEED ?? 17));
  const outcomes = { decoded: 0, refused: 0 };
  const before = process.memoryUsage.rss();
  for (const path of [...own, ...HTM.map(([name]) => join(STREAMS, `${name}.hevc`))]) {
    const sound = readFileSync(path);
    for (let run = 1; run <= Number(process.env.MVD_FUZZ_RUNS ?? runs); run++) {
      try {
        await decodeLayers(write(place, 'damaged.hevc', mutated(sound, random, run)));
        outcomes.decoded++;
      } catch (error) {
        if (!(error instanceof InputError && /^\S+damaged.hevc: \w+/.test(error.message))) throw error;
        outcomes.refused++;
      }
    }
  }
  expect(outcomes.refused).toBeGreaterThan(outcomes.decoded);
  expect(process.memoryUsage.rss() - before).toBeLessThan(2 ** 29);
});
