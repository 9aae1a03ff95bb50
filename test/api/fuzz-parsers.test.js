/** The parsers of rigs, points, schemes, masks and container tags. */
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { compareCurveFiles } from '../../dist/analysis/curve-groups.js';
import { readSavedRun } from '../../dist/bench/against.js';
import { packMasks, unpackMasks } from '../../dist/codec/masks.js';
import { schemeOptions, settle } from '../../dist/experiment/options.js';
import { settleScheme } from '../../dist/experiment/schemes.js';
import { pointIn, readPointFiles } from '../../dist/experiment/scored-points.js';
import { fileRef } from '../../dist/files/file-ref.js';
import { bench, encode } from '../../dist/index.js';
import { profileCodes } from '../../dist/media/icc.js';
import { matroskaVideo } from '../../dist/media/matroska.js';
import { movieIn } from '../../dist/media/mp4/movie.js';
import { movieFacts } from '../../dist/media/mp4/movie-facts.js';
import { appleProjectionBox, googleProjectionBox } from '../../dist/media/mp4/projection-boxes.js';
import { cropOfEntry, readEntryTags } from '../../dist/media/mp4/sample-entry.js';
import { unpackHeader } from '../../dist/multiview/mvd-header.js';
import { loadSequence } from '../../dist/sequence/footage.js';
import { readPoses } from '../../dist/sequence/pose-trace.js';
import { box, numbers } from '../boxes.js';
import { stereoClip } from '../footage.js';
import { fuzz, mutated, refuse } from '../fuzz.js';
import { CHEAP_CODEC, ffmpeg, folder, LONG, planeOf, ROOT, SEEDED, smallScene, testWith, write } from '../helpers.js';
import { mivScene, pinhole, sphere } from '../miv-scene.js';

const place = folder();
const fileOf = (name, bytes) => write(place, name, bytes);
const quiet = () => {};

/** For a parser that makes do with whatever it finds: `check` must hold for every mutation. */
const always = (sample, check) =>
  fc.assert(
    fc.asyncProperty(mutated(sample), async (bytes) => void (await check(bytes))),
    { ...SEEDED, numRuns: 600 },
  );

test('pose traces', () =>
  fuzz('X,Y,Z,Yaw,Pitch,Roll\n0,0.5,-1,10,0,0\n0.1,0.5,-1,12,1e-1,0\n', (bytes) => {
    for (const pose of readPoses(fileOf('p.csv', bytes))) expect(pose.filter(Number.isFinite)).toHaveLength(6);
  }));

test("MPEG's sequence files", () => {
  const path = mivScene([
    sphere('v0', [0, 0, 0], { Resolution: [16, 8] }),
    pinhole('v1', [0, 0.2, 0], [0, 0, 0], [16, 8]),
  ]);
  const all = [1, 65_535];
  const inspector = { probe: refuse, survey: async () => ({ whole: all, usual: all, solid: all, step: 1 }) };
  return fuzz(readFileSync(path), (bytes) =>
    loadSequence(write(dirname(path), 'ball.json', bytes), { start: 0 }, inspector),
  );
});

test('schemes, ratios and the settings of one view', LONG, () => {
  const run = settle(schemeOptions, {});
  const sample =
    'mine:depth-scale=4/3,down-taps=1,2,1,qps=25/34,30/39,per-view=1:scale=2x1,references=3+5,qp-offset=-2';
  return fuzz(sample, (bytes) => settleScheme(bytes.toString(), run), 2000);
});

test('scored points', async () => {
  const point = await encode(smallScene({ frames: 1 }), { ...CHEAP_CODEC, qp: 30, virtual: 1 });
  await fuzz(JSON.stringify(point), (bytes) =>
    readPointFiles([fileOf('point.json', bytes)], quiet).map((file) => pointIn(file, 'psnr')),
  );
});

test('tables of several curves', () => {
  const rows = ['a', 'b'].flatMap((scheme) => [1, 2, 3].map((i) => `${scheme},s,${100 * i},${30 + i}\n`));
  return fuzz(`scheme,sequence,kbps,psnr\n${rows.join('')}`, (bytes) => {
    const path = fileOf('points.csv', bytes);
    const { bdRate } = compareCurveFiles([path, path], { anchor: 'a', test: 'b', groupBy: 'sequence' }, quiet);
    expect(bdRate).not.toBeNaN();
  });
});

test('saved benchmarks', LONG, async () => {
  const sequence = smallScene({ frames: 1 });
  const run = await bench({ sequence, parts: ['kernels'], only: ['squaredError'], repeats: 1 });
  await fuzz(JSON.stringify(run), (bytes) => readSavedRun(fileOf('run.json', bytes), run, quiet));
});

test.for(['mv-hevc-graph', 'mv-hevc-deep-guided', 'mv-hevc-spheres'])('the header of %s.mvd', (name) => {
  const stored = readFileSync(join(ROOT, 'test', 'stored', `${name}.mvd`));
  return fuzz(
    stored.subarray(10, 10 + stored.readUInt32BE(6)),
    (bytes) => unpackHeader(bytes.toString(), 'header', 5),
    1500,
  );
});

test('masks of unknown depth', () => {
  const shape = { width: 24, height: 12, frames: 2 };
  const sample = packMasks(shape, (frame) => planeOf(24, 12, (x, y) => ((x * y + frame) % 7 ? 255 : 0)));
  return always(sample, (bytes) => {
    const values = [];
    unpackMasks(bytes, shape, (_, { data }) => values.push(...data));
    expect(values.filter((value) => value === 0 || value === 255)).toHaveLength(2 * 24 * 12);
  });
});

test('colour profiles', async () => {
  const photo = sharp({ create: { width: 2, height: 2, channels: 3, background: 'red' } }).withIccProfile('p3');
  const { icc } = await sharp(await photo.png().toBuffer()).metadata();
  expect(profileCodes(icc).codes[0]).toBe(12);
  await always(icc, (bytes) => expect([undefined, 12]).toContain(profileCodes(bytes).codes?.[0]));
});

test("a sample entry's shape, crop, HDR metadata and projection", () => {
  const sample = Buffer.concat([
    box('pasp', numbers(4, 4, 3)),
    box('clap', numbers(4, 60, 1, 30, 1, 0, 1, 0, 1)),
    box('clli', numbers(2, 1000, 400)),
    box('mdcv', numbers(2, 1, 2, 3, 4, 5, 6, 7, 8), numbers(4, 10_000, 1)),
    box('vexu', appleProjectionBox({ kind: 'half-equirectangular' })),
    googleProjectionBox({ kind: 'equirectangular', bounds: [0, 0, 0.1, 0.1], pose: [10, 0, 0] }),
  ]);
  const read = (bytes) => {
    const entry = { type: 'hvc1', body: Buffer.concat([Buffer.alloc(78), bytes]) };
    const { width = 1, height = 1 } = cropOfEntry(entry, { width: 64, height: 32 }) ?? {};
    expect([width > 0 && width <= 64, height > 0 && height <= 32]).toEqual([true, true]);
    readEntryTags(entry);
  };
  return fuzz(sample, read, 2000, 0);
});

test("a movie's record of its source", async () => {
  const output = join(place, 'a.mov');
  await encode(stereoClip(3).manifest, { qp: 45, preset: 'veryfast', start: 1, output });
  const read = async (bytes) => {
    const movie = await movieIn(fileRef(fileOf('b.mov', bytes)));
    return movie ? movieFacts(movie, 2) : refuse();
  };
  expect((await read(readFileSync(output))).origin.start).toBe(1);
  await fuzz(readFileSync(output), read);
});

testWith('ffmpeg')("Matroska's track entries", async () => {
  const path = join(place, 'a.mkv');
  ffmpeg(...'-f lavfi -i color=s=16x16 -frames:v 1 -aspect 2 -colorspace bt709 -c:v ffv1'.split(' '), path);
  const read = (bytes) => matroskaVideo(fileRef(fileOf('b.mkv', bytes)), 0, { width: 16, height: 16 });
  expect(await read(readFileSync(path))).toBeDefined();
  await fuzz(
    readFileSync(path),
    async (bytes) => expect(JSON.stringify((await read(bytes)) ?? {})).not.toContain('null'),
    600,
    0,
  );
});
