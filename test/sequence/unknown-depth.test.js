/** A sensor's depth, with its holes. */
import { statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { packMasks, unpackMasks } from '../../dist/codec/masks.js';
import { bench, decode, encode, info, psnr, synth } from '../../dist/index.js';
import { seededRandom } from '../../dist/random.js';
import { folder, heard, planeOf, SEEDED, smallScene, wordsOf, write } from '../helpers.js';

const [WIDTH, HEIGHT, FRAMES] = [64, 40, 5];
const random = seededRandom(7);
/** In millimetres: a slope, a box before it, its shadow, and specks. */
const truths = Array.from({ length: FRAMES }, (_, frame) =>
  Uint16Array.from({ length: WIDTH * HEIGHT }, (__, i) => {
    const [x, y] = [(i % WIDTH) - frame, Math.floor(i / WIDTH)];
    if ((x > 30 && x < 36) || random() < 0.02) return 0;
    return x > 10 && x <= 30 ? 900 + y : 2500 + 20 * x + 9 * random();
  }),
);
const place = folder();
write(
  place,
  't.yuv',
  Uint8Array.from({ length: FRAMES * WIDTH * HEIGHT * 1.5 }, (_, i) => 60 + ((3 * i) % 128)),
);
write(place, 'd.yuv', Buffer.concat(truths.map(({ buffer }) => Buffer.from(buffer))));
const source = write(place, 'sequence.json', {
  ...{ width: WIDTH, height: HEIGHT, fps: 30, depthFormat: 'gray16le', depthKind: 'distance', depthUnit: 0.001 },
  cameras: [{ id: 'a', focal: 60, position: 0 }],
  views: [{ id: 'a', texture: 't.yuv', depth: 'd.yuv' }],
});
const SENSOR = {
  codec: 'mv-hevc',
  preset: 'fast',
  qp: 30,
  qd: 10,
  intraPeriod: 3,
  gop: 2,
  depthBits: 12,
  keepUnknown: true,
  depthDistortion: 'distance',
};

async function coded(options) {
  const output = join(folder(), 'a.mvd');
  return { output, ...(await encode(source, { ...SENSOR, ...options, output })) };
}

async function distancesOf(path, options) {
  const out = folder();
  const { frames, ...rest } = await heard((onNotice) => decode(path, { out, metricDepth: true, onNotice, ...options }));
  const read = (frame) =>
    sharp(join(out, `depth_a_00${frame}.png`))
      .toColourspace('grey16')
      .raw({ depth: 'ushort' })
      .toBuffer();
  return {
    ...rest,
    distances: (await Promise.all(Array.from({ length: frames }, (_, frame) => read(frame)))).map(wordsOf),
  };
}
const holesOf = (frames) => frames.map((frame) => frame.map((sample) => Number(sample === 0)));

test('any mask comes back without loss', () => {
  const check = (width, height, frames, share, seed) => {
    const next = seededRandom(seed);
    const masks = Array.from({ length: frames }, () => planeOf(width, height, () => (next() < share ? 0 : 255)));
    const [shape, back] = [{ width, height, frames }, []];
    unpackMasks(
      packMasks(shape, (frame) => masks[frame]),
      shape,
      (_, plane) => back.push(plane),
    );
    expect(back).toEqual(masks);
  };
  const side = fc.integer({ min: 1, max: 40 });
  fc.assert(
    fc.property(side, side, fc.integer({ min: 1, max: 3 }), fc.constantFrom(0, 0.002, 0.3, 0.98, 1), fc.nat(), check),
    { ...SEEDED, numRuns: 200 },
  );
});

test.for([
  {},
  { codec: 'hevc', depthDistortion: undefined },
  { codec: 'avc', depthBits: 8, depthDistortion: undefined },
  { depthScale: 2 },
])(
  'with %j, every hole comes back, the mask counts in the rate, and the error is that of the PNG files',
  async (options) => {
    const { output, bytes, depthMae } = await coded(options);
    const { distances, notices } = await distancesOf(output);
    expect(holesOf(distances)).toEqual(holesOf(truths));
    expect([bytes, notices.filter((text) => !text.includes('--reach'))]).toEqual([statSync(output).size, []]);
    const errors = truths.flatMap((truth, frame) =>
      [...truth].flatMap((value, i) => (value ? Math.abs(distances[frame][i] - value) : [])),
    );
    expect(Math.abs(errors.reduce((a, b) => a + b) / errors.length - depthMae)).toBeLessThan(0.2);
    expect((await info(output)).views[0].depth.maskBytes).toBeGreaterThan(0);
  },
);

test('holes last through a later start, a decoded folder and a second coding', async () => {
  const { output, views } = await coded({});
  const { distances, manifest } = await distancesOf(output, { start: 2 });
  expect(holesOf(distances)).toEqual(holesOf(truths.slice(2)));
  const again = join(folder(), 'b.mvd');
  await encode(manifest, { codec: 'mv-hevc', qp: 30, output: again });
  expect(holesOf((await distancesOf(again)).distances)).toEqual(holesOf(truths.slice(2)));
  expect((await psnr(output, source)).psnrDepth).toBeCloseTo(views[0].depth.psnr, 0);
});

test('`bench sensor` counts the holes that each encoder loses', async () => {
  const { sensor } = await bench({ sequence: source, parts: ['sensor'], presets: ['veryfast'] });
  const [theirs, ours] = sensor.map(({ points }) => points.map(({ holesLost }) => holesLost));
  expect([Math.min(...theirs) > 5, Math.max(...ours), sensor[1].bdRate < 0]).toEqual([true, 0, true]);
});

test('the input itself comes back to the millimetre', async () => {
  expect((await distancesOf(source, { depthBits: 12 })).distances).toEqual(truths);
});

test('what an unknown sample holds does not reach a rendered view', async () => {
  const { output } = await coded({});
  const { manifest } = await decode(output, { out: folder() });
  const [first, second] = [join(folder(), 'a.yuv'), join(folder(), 'b.yuv')];
  await synth(output, { at: 1, reach: 0.1, output: first });
  await synth(manifest, { at: 1, reach: 0.1, output: second });
  expect((await psnr(first, second, { size: { width: WIDTH, height: HEIGHT } })).psnrY).toBeGreaterThan(60);
});

test('the user is told of filled holes, and of depth that has no unit or no holes', async () => {
  const { output } = await coded({ keepUnknown: false });
  expect((await distancesOf(output)).notices.join()).toMatch(/without --keep-unknown/);
  const { notices } = await heard((onNotice) =>
    decode(smallScene({ frames: 1 }), { out: folder(), metricDepth: true, keepUnknown: true, onNotice }),
  );
  expect(notices.join()).toMatch(/--keep-unknown does nothing.*did not come as distances/);
});
