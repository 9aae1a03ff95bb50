import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { rotationAbout } from '../../dist/geometry/matrix.js';
import { downsample, planePsnr, Renderer } from '../../dist/index.js';
import { planeAtBits } from '../../dist/kernels/bit-depth.js';
import { enlargeDepth, enlargeTexture, reduceDepth, reduceTexture } from '../../dist/kernels/resample.js';
import { reducedSize } from '../../dist/kernels/scale.js';
import { CLASSES, Evidence, SIDE } from '../../dist/stages/guided/evidence.js';
import { trialPlane } from '../../dist/stages/trial-inputs.js';
import { camera, LONG, plainPsnr, planeOf, SEEDED } from '../helpers.js';
import { expectAlike, plain } from './twins.js';

const format = (...depths) =>
  fc.record({
    width: fc.integer({ min: 1, max: 70 }),
    height: fc.integer({ min: 1, max: 12 }),
    bits: fc.constantFrom(...depths),
  });
const seeds = fc.nat(1e6);
const half = ({ width, height, bits }) => ({ width: (width + 1) >> 1, height: (height + 1) >> 1, bits });
const holds = (numRuns, ...args) => fc.assert(fc.property(...args), { ...SEEDED, numRuns });

describe('with deep samples, SIMD, scalar wasm and TypeScript give the same bits', () => {
  test('PSNR, which also follows its definition', () =>
    holds(60, format(10, 12, 16), seeds, (own, seed) => {
      const [a, b] = [trialPlane(own, seed), trialPlane(own, seed + 3)];
      expectAlike((space) => planePsnr(a, b, space));
      expect(planePsnr(a, b)).toBeCloseTo(plainPsnr(a.data, b.data, 2 ** own.bits - 1), 9);
    }));

  test('a change of bit depth', () =>
    holds(
      100,
      format(8, 10, 12, 16),
      seeds,
      fc.constantFrom(8, 10, 12, 16),
      fc.constantFrom('limited', 'full'),
      (own, seed, bits, range) =>
        expectAlike((space) => plain(planeAtBits(trialPlane(own, seed), bits, range, seed % 2 > 0, space))),
    ));

  test('resampling by any ratio', LONG, () => {
    const ratio = fc.constantFrom(1, 4 / 3, 1.5, 2, 3, 4);
    holds(150, format(10, 12), seeds, fc.tuple(ratio, ratio), (own, seed, scale) => {
      const small = { ...reducedSize(own, scale), bits: own.bits };
      for (const down of [reduceTexture, reduceDepth])
        expectAlike((space) => plain(down(trialPlane(own, seed), small, { scale }, space)));
      for (const up of [enlargeTexture, enlargeDepth])
        expectAlike((space) => plain(up(trialPlane(small, seed), own, { scale }, space)));
    });
  });

  test('the guided filter', () =>
    holds(25, format(10), seeds, (own, seed) =>
      expectAlike((space) => {
        const evidence = new Evidence(
          [0, 3, 6].map((i) => trialPlane(own, seed + i)),
          space,
        );
        const equations = new Float64Array(CLASSES * SIDE * SIDE);
        evidence.gather(trialPlane(own, seed + 9), 1, equations);
        const weights = Int16Array.from({ length: CLASSES * (SIDE - 1) }, (_, i) => ((seed * (i + 1)) % 201) - 100);
        return [[...equations], plain(evidence.filter(weights))];
      }),
    ));

  test('rendering, on both paths, with any bit depths and with unknown depth', () => {
    const rig = fc.record({
      target: fc.double({ min: -3, max: 6, noNaN: true }),
      gap: fc.constantFrom(0.3, 2, -2, 40),
      turn: fc.constantFrom(0, 0, 0, 4, -25),
      count: fc.constantFrom(1, 2, 2),
      depthBits: fc.constantFrom(8, 10, 12, 16),
      masked: fc.boolean(),
    });
    holds(250, format(8, 10, 12), seeds, rig, (own, seed, { target, gap, turn, count, depthBits, masked }) => {
      const references = [0, 1].slice(0, count).map((i) => ({
        texture: [own, half(own), half(own)].map((size, plane) => trialPlane(size, seed + i + 2 * plane)),
        depth: trialPlane({ ...own, bits: depthBits }, (seed >> 2) + 3 * i),
        known: masked ? trialPlane({ ...own, bits: 8 }, 1 + 3 * (seed + i)) : undefined,
        camera: camera(i * gap, { zNear: 10 + 3 * i }),
      }));
      const at = camera(target, { rotation: rotationAbout(1, turn), principalPoint: [21.3, 10] });
      expectAlike((workspace) => {
        const renderer = new Renderer(own, { workspace }).setReferences(references);
        const [picture, [truth]] = [renderer.render(at), references[0].texture];
        expect(renderer.psnr(at, truth)).toBeCloseTo(plainPsnr(picture[0].data, truth.data, 2 ** own.bits - 1), 9);
        return plain(picture);
      });
    });
  });
});

test('every level comes back from a greater bit depth, and white stays white', () => {
  const ramp = planeOf(256, 1, (x) => x);
  for (const bits of [10, 12, 16])
    for (const range of ['limited', 'full']) {
      const deep = planeAtBits(ramp, bits, range);
      expect(deep.data[255]).toBe(range === 'full' ? 2 ** bits - 1 : 255 << (bits - 8));
      expect(planeAtBits(deep, 8, range)).toEqual(ramp);
    }
});

test('deep depth places a surface between two levels of 8 bits', () => {
  const size = { width: 128, height: 4 };
  const ramp = { ...size, bits: 10, data: Uint16Array.from({ length: 512 }, (_, i) => 8 * (i % 128)) };
  // With this range, each of 4,095 levels is a sixteenth of a pixel.
  const from = camera(0, { zNear: 100 / (4095 / 16), zFar: Number.POSITIVE_INFINITY });
  for (const general of [false, true])
    for (const level of [160, 164, 168, 172]) {
      const depth = { ...size, bits: 12, data: new Uint16Array(512).fill(level) };
      const renderer = new Renderer(size, { general }).setReferences([{ texture: [ramp], depth, camera: from }]);
      expect(renderer.render({ ...from, position: [1, 0, 0] })[0].data[128 + 60]).toBe(8 * (60 + level / 16));
    }
});

test('a reference that does not know its depth gives way to one that does', () => {
  const flat = (level) => planeOf(64, 8, () => level);
  const views = [50, 200].map((level, i) => ({ texture: [flat(level)], depth: flat(0), camera: camera(i) }));
  const middle = (references) => new Renderer(flat(0)).setReferences(references).render(camera(0.5))[0].data;
  const known = planeOf(64, 8, (x) => (x > 20 && x < 44 ? 0 : 255));
  const doubted = middle([{ ...views[0], known }, views[1]]);
  expect([middle(views)[256 + 32], doubted[256 + 32], doubted[256 + 10]]).toEqual([125, 200, 125]);
});

test('planes that do not fit their bit depth, or each other, are refused', () => {
  const [bytes, deep] = [8, 10].map((bits) => trialPlane({ width: 4, height: 4, bits }, 0));
  expect(() => planePsnr(bytes, deep)).toThrow(/one bit depth, not 8 and 10/);
  expect(() => downsample({ ...deep, bits: undefined })).toThrow(/needs a Uint16Array and its "bits"/);
  expect(() => downsample({ ...deep, bits: 16 })).toThrow(/up to 12 bits/);
});
