import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Matcher } from '../../dist/estimation/matcher.js';
import { rotationAbout } from '../../dist/geometry/matrix.js';
import { downsample, downsampleDepth, planePsnr, Renderer, upsample, upsampleDepth } from '../../dist/index.js';
import { normalizeTaps } from '../../dist/kernels/filters.js';
import { enlargeDepth, enlargeTexture, reduceDepth, reduceTexture } from '../../dist/kernels/resample.js';
import { anaglyphRgba, pictureToRgba } from '../../dist/kernels/rgba.js';
import { reducedSize } from '../../dist/kernels/scale.js';
import { alignView } from '../../dist/stages/guided/align.js';
import { CLASSES, Evidence, SIDE } from '../../dist/stages/guided/evidence.js';
import { camera, LONG, plainPsnr, planeOf, randomPlane, SEEDED } from '../helpers.js';
import { expectAlike, plain } from './twins.js';

const half = (side) => (side + 1) >> 1;
const sizes = [fc.integer({ min: 1, max: 70 }), fc.integer({ min: 1, max: 12 }), fc.nat(1e6)];

/** Noise, extremes, or steps with a little noise, which is what depth looks like. */
function content(width, height, seed) {
  const { data } = randomPlane(width, height, seed);
  const kinds = [
    (i) => data[i],
    (i) => (data[i] & 1) * 255,
    (i) => (data[((i % width) / 19) | 0] & 0xf0) + (data[i] > 240),
  ];
  return planeOf(width, height, (x, y) => kinds[seed % 3](y * width + x));
}

const colours = fc.record({
  range: fc.constantFrom('limited', 'full'),
  matrix: fc.constantFrom('bt601', 'bt709', 'bt2020'),
});
const inColour = (width, height, seed) => [
  content(width, height, seed),
  ...[1, 2].map((plane) => content(half(width), half(height), seed + plane)),
];

describe('SIMD, scalar wasm and TypeScript give the same bits', () => {
  test('depth estimation', () => {
    const check = (width, height, seed, [x, y, z], both) => {
      const view = (i) => ({
        picture: [0, 1, 2].map((plane) => content(width, height, seed + plane + 3 * (i & 1))),
        camera: camera(0, {
          position: [i * x, i * y, i * z],
          zNear: 5,
          zFar: 80,
          principalPoint: [20 + i * (seed % 4), 6 + i * (seed % 3)],
        }),
        depth: seed % 5 ? content(width, height, seed + 7) : undefined,
        colours: [
          [1.1, -3],
          [1, 2],
          [0.9, 9],
        ],
      });
      const prior = { levels: content(width, height, seed), strengths: planeOf(width, height, (u, v) => (u + v) % 7) };
      const matched = (space) => new Matcher(space).match(view(0), both ? [view(-1), view(1)] : [view(1)], prior);
      expectAlike((space) => plain(Object.values(matched(space))));
      const coarse = content(half(width), half(height), seed + 1);
      expectAlike((space) => plain(Object.values(new Matcher(space).match(view(0), [view(1)], prior, coarse))));
      expectAlike((space) =>
        plain(new Matcher(space).align(content(width, height, seed), view(1).picture, [1 + (seed % 8), 1], seed % 20)),
      );
    };
    const baselines = fc.constantFrom([1, 0, 0], [-1.7, 0, 0], [0.3, 0.2, 0], [0.4, 0, 0.6]);
    fc.assert(fc.property(...sizes, baselines, fc.boolean(), check), { ...SEEDED, numRuns: 40 });
  });

  test('PSNR and resampling', () => {
    const taps = fc.constantFrom(
      [undefined, undefined],
      [[1], [1, 1]],
      [
        [1, 2, 1],
        [-1, 9, 9, -1],
      ],
      [
        [-0.1, 0.3, 0.6, 0.3, -0.1],
        [1, -3, 7, 7, -3, 1],
      ],
    );
    const check = (width, height, seed, [down, up]) => {
      const [full, small] = [content(width, height, seed), content(half(width), half(height), seed)];
      expectAlike((space) => planePsnr(full, randomPlane(width, height, seed + 1), space));
      expectAlike((space) => plain(downsample(full, down, space)));
      expectAlike((space) => plain(upsample(small, full, up, space)));
      expectAlike((space) => plain(downsampleDepth(full, space)));
      expectAlike((space) => plain(upsampleDepth(small, full, space)));
    };
    fc.assert(fc.property(...sizes, taps, check), { ...SEEDED, numRuns: 80 });
  });

  test('resampling by any ratio', LONG, () => {
    const ratio = fc.oneof(
      fc.constantFrom(1, 1.01, 4 / 3, 1.5, 3, 3.99, 4),
      fc.double({ min: 1, max: 4, noNaN: true }),
    );
    const harsh = normalizeTaps([-45, 95, 95, -45], 'up');
    const taps = fc.constantFrom({}, { downTaps: [1] }, { downTaps: [1, 3, 3, 1] }, { downTaps: harsh, upTaps: harsh });
    const check = (width, height, seed, scale, filters) => {
      const full = content(width, 3 * height, seed);
      const size = reducedSize(full, scale);
      const [small, how] = [content(size.width, size.height, seed), { scale, ...filters }];
      for (const reduce of [reduceTexture, reduceDepth]) expectAlike((space) => plain(reduce(full, size, how, space)));
      for (const enlarge of [enlargeTexture, enlargeDepth])
        expectAlike((space) => plain(enlarge(small, full, how, space)));
    };
    fc.assert(fc.property(...sizes, fc.tuple(ratio, ratio), taps, check), { ...SEEDED, numRuns: 80 });
  });

  test('the guided filter, with any weights', () => {
    const check = (width, height, seed, guides) => {
      const [own, original, ...others] = [0, 3, 1, 2].map((i) => content(width, 4 * height, seed + i));
      expectAlike((space) => plain(alignView(own, others[0], space)));
      const weights = Int16Array.from(randomPlane(18, CLASSES, seed).data, (value) => (value - 128) * (seed % 60));
      expectAlike((space) => {
        const evidence = new Evidence([own, ...others.slice(0, guides)], space);
        const equations = new Float64Array(CLASSES * SIDE * SIDE);
        evidence.gather(original, 1 + (seed % 2), equations);
        return [[...equations], plain(evidence.filter(weights))];
      });
    };
    fc.assert(fc.property(...sizes, fc.nat(2), check), { ...SEEDED, numRuns: 30 });
  });

  test('RGBA and anaglyphs', () => {
    const check = (width, height, seed, colour) => {
      const eyes = [seed, seed + 4].map((own) => inColour(width, height, own));
      expectAlike((space) => plain({ data: pictureToRgba(eyes[0], colour, space) }));
      expectAlike((space) => plain({ data: anaglyphRgba(eyes, colour, space) }));
    };
    fc.assert(fc.property(...sizes, colours, check), { ...SEEDED, numRuns: 60 });
  });

  test('rendering, on both paths, from one reference and from two', () => {
    const rig = fc.record({
      target: fc.double({ min: -3, max: 6, noNaN: true }),
      gap: fc.constantFrom(0.3, 2, -2, 40),
      turn: fc.constantFrom(0, 0, 0, 4, -25, 170),
      rise: fc.constantFrom(0, 0, 0, 3),
      count: fc.constantFrom(1, 2, 2),
    });
    const check = (width, height, seed, { target, gap, turn, rise, count }) => {
      const references = [0, 1].slice(0, count).map((i) => ({
        texture: [
          content(width, height, seed + i),
          content(half(width), half(height), seed + 2),
          content(half(width), half(height), seed + 3),
        ],
        depth: content(width, height, (seed >> 2) + 3 * i),
        camera: camera(i * gap, { zNear: 10 + 3 * i, position: [i * gap, i * rise, 0] }),
      }));
      const at = camera(target, { rotation: rotationAbout(1, turn), principalPoint: [21.3, 10] });
      expectAlike((workspace) => {
        const renderer = new Renderer({ width, height }, { workspace }).setReferences(references);
        const picture = renderer.render(at);
        expect(renderer.psnr(at, references[0].texture[0])).toBeCloseTo(
          plainPsnr(picture[0].data, references[0].texture[0].data),
          9,
        );
        return plain(picture);
      });
    };
    fc.assert(fc.property(...sizes, rig, check), { ...SEEDED, numRuns: 250 });
  });
});

describe('known values', () => {
  test('PSNR follows its definition, past 32 bits of error too', () => {
    const [a, b] = [randomPlane(37, 11, 1), randomPlane(37, 11, 2)];
    expect(planePsnr(a, b)).toBeCloseTo(plainPsnr(a.data, b.data), 10);
    expect(
      planePsnr(
        planeOf(1000, 700, () => 0),
        planeOf(1000, 700, () => 255),
      ),
    ).toBe(0);
    expect(planePsnr(a, a)).toBe(100);
  });

  test.each([
    ['bt601', 'limited', [81, 90, 240], [254, 0, 0]],
    ['bt601', 'limited', [235, 128, 128], [255, 255, 255]],
    ['bt601', 'full', [100, 150, 90], [47, 120, 139]],
    ['bt709', 'limited', [173, 42, 26], [0, 255, 1]],
    ['bt709', 'limited', [126, 128, 128], [128, 128, 128]],
  ])('%s in %s range shows %j as %j', (matrix, range, yuv, rgb) => {
    const picture = yuv.map((value) => planeOf(1, 1, () => value));
    expect([...pictureToRgba(picture, { matrix, range })]).toEqual([...rgb, 255]);
  });

  test('an anaglyph gives red to the left eye, and cyan to the right', () => {
    const [white, black] = [235, 16].map((luma) => [luma, 128, 128].map((value) => planeOf(1, 1, () => value)));
    expect([...anaglyphRgba([white, black], {})]).toEqual([255, 0, 0, 255]);
    expect([...anaglyphRgba([black, white], {})]).toEqual([0, 255, 255, 255]);
  });

  test('an anaglyph is mixed in linear light', () => {
    const red = [76, 85, 255].map((value) => planeOf(1, 1, () => value));
    // Red gives 0.426, 0.315 and less than nothing of the three lights, which sRGB codes as these.
    const [r, g, b] = anaglyphRgba([red, red], { range: 'full' });
    expect(Math.max(Math.abs(r - 175), Math.abs(g - 152), b)).toBeLessThanOrEqual(1);
  });

  test("an impulse gives back the papers' taps", () => {
    const impulse = (at, height) => planeOf(24, 4, (x) => 64 + (x === at ? height : 0));
    const row = (plane) => [...plane.data.subarray(0, plane.width)].map((value) => value - 64);
    expect(row(downsample(impulse(12, 128))).slice(3, 10)).toEqual([0, -3, 6, 58, 6, -3, 0]);
    expect(row(downsample(impulse(13, 128))).slice(4, 10)).toEqual([2, -9, 39, 39, -9, 2]);
    expect(row(upsample(impulse(12, 32), { width: 48, height: 8 })).slice(19, 30)).toEqual([
      1, 0, -5, 0, 20, 32, 20, 0, -5, 0, 1,
    ]);
  });

  test('down and up use one grid: a ramp comes back unmoved', () => {
    const ramp = planeOf(41, 31, (x, y) => 2 * x + 4 * y);
    const back = upsample(downsample(ramp), ramp);
    for (let y = 11; y < 20; y++)
      expect(back.data.subarray(41 * y + 11, 41 * y + 30)).toEqual(ramp.data.subarray(41 * y + 11, 41 * y + 30));
  });

  test('depth keeps its edges, and invents no surface between them', () => {
    const depth = planeOf(33, 21, (x, y) => (x + 2 * y > 30 ? 200 : 40));
    const back = upsampleDepth(downsampleDepth(depth), depth);
    expect(new Set(back.data)).toEqual(new Set([40, 200]));
    expect(back.data.filter((value, i) => value !== depth.data[i]).length).toBeLessThan(33);
  });

  test('taps that would shift or wreck the picture are refused', () => {
    const plane = randomPlane(8, 8, 1);
    expect(() => downsample(plane, [1, 3])).toThrow(/shift the picture/);
    expect(() => downsample(plane, [1, -2, 1])).toThrow(/positive sum/);
    expect(() => upsample(plane, { width: 16, height: 16 }, [1, 2, 1])).toThrow(/even number/);
  });
});
