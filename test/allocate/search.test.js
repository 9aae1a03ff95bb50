import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  bdrate,
  descentSearch,
  envelope,
  fastSearch,
  fitLine,
  gridSearch,
  QD_MODELS,
  qdFromModel,
} from '../../dist/index.js';
import { DATA, LONG, SEEDED, testWith } from '../helpers.js';

const SPACE = { qpRange: [10, 50], qdRange: [10, 50] };

/** Exponential rates and additive errors. `coupling` makes texture's rate rise with QD, as under warped prediction. */
function surface({ depthRate = 0.5, depthError = 0.1, coupling = 0, floor = 0.3 } = {}) {
  return ({ qp, qd }) => {
    const kbps = 20 + 4e4 * (2 ** (-qp / 6.5) * (1 + (coupling * (qd - 10)) / 40) + depthRate * 2 ** (-qd / 7.5));
    const coded = floor + 0.02 * 2 ** (qp / 4.2);
    const [psnrCoded, psnrSynth] = [coded, 0.7 * coded + depthError * 2 ** (qd / 7)].map(
      (error) => 10 * Math.log10(65025 / error),
    );
    return { qp, qd, kbps, psnrCoded, psnrSynth, psnr: (psnrCoded + 2 * psnrSynth) / 3 };
  };
}

async function run(search, point, space = SPACE) {
  const seen = new Map();
  const result = await search(
    async (pair) => seen.set(`${pair.qp}/${pair.qd}`, point(pair)).get(`${pair.qp}/${pair.qd}`),
    space,
  );
  const points = [...seen.values()];
  return {
    ...result,
    points,
    encodes: new Set(points.map(({ qp }) => qp)).size + new Set(points.map(({ qd }) => qd)).size,
  };
}

const widestGap = (curve) => Math.max(...curve.slice(1).map(({ kbps }, i) => kbps / curve[i].kbps));
const between = (min, max) => fc.double({ min, max, noNaN: true });
const shapes = fc.record({
  depthRate: between(0.1, 1.5),
  depthError: between(0.02, 0.4),
  coupling: fc.constantFrom(0, 0.3),
  floor: between(0.1, 1),
});

describe('on smooth surfaces', () => {
  test('fast finds the envelope of the grid, over its whole range, with a fraction of the work of descent', LONG, () =>
    fc.assert(
      fc.asyncProperty(shapes, async (shape) => {
        const [grid, descent, fast] = await Promise.all(
          [gridSearch, descentSearch, fastSearch].map((search) => run(search, surface(shape))),
        );
        const { bdRate, overlap } = bdrate(grid.curve, fast.curve);
        expect(Math.abs(bdRate)).toBeLessThan(0.5);
        expect(overlap).toBeGreaterThan(0.99);
        expect(Math.abs(bdrate(grid.curve, descent.curve).bdRate)).toBeLessThan(0.5);
        expect(fast.encodes).toBeLessThanOrEqual(0.4 * descent.encodes);
        expect(fast.points.length).toBeLessThanOrEqual(descent.points.length / 4);
        expect(widestGap(fast.curve)).toBeLessThanOrEqual(1.5);
        for (const point of fast.curve) expect(fast.points).toContain(point);
      }),
      { ...SEEDED, numRuns: 8 },
    ),
  );

  test('every search keeps to any ranges, and gives a rising curve', () => {
    const range = fc
      .tuple(fc.integer({ min: 0, max: 51 }), fc.constantFrom(0, 1, 2, 7, 20))
      .map(([low, width]) => [low, Math.min(51, low + width)]);
    const check = async (search, qpRange, qdRange) => {
      const { curve, points } = await run(search, surface(), { qpRange, qdRange });
      expect(curve.length).toBeGreaterThan(0);
      expect(curve.every((point, i) => !i || (point.kbps > curve[i - 1].kbps && point.psnr > curve[i - 1].psnr))).toBe(
        true,
      );
      const within = (value, [low, high]) => Number.isInteger(value) && value >= low && value <= high;
      // QP = QD is measured wherever both ranges allow it.
      expect(points.every(({ qp, qd }) => within(qp, qpRange) && within(qd, qdRange))).toBe(true);
    };
    return fc.assert(fc.asyncProperty(fc.constantFrom(gridSearch, descentSearch, fastSearch), range, range, check), {
      ...SEEDED,
      numRuns: 45,
    });
  });
});

describe('awkward steps', () => {
  const smooth = surface({ depthError: 0.4 });

  test('descent gets past a step that loses quality', async () => {
    const { curve } = await run(descentSearch, (pair) => ({
      ...smooth(pair),
      psnr: smooth(pair).psnr - (pair.qd === 49 ? 1 : 0),
    }));
    expect(Math.abs(bdrate((await run(gridSearch, smooth)).curve, curve).bdRate)).toBeLessThan(0.5);
  });

  test('descent takes a gain that costs no bits', async () => {
    const { curve } = await run(descentSearch, (pair) => ({
      ...smooth(pair),
      kbps: smooth({ ...pair, qd: Math.min(pair.qd, 45) }).kbps,
    }));
    expect(curve[0]).toMatchObject({ qp: 50, qd: 45 });
  });

  test.for([descentSearch, fastSearch])('a flat surface ends the search with one point', async (search) => {
    const { curve } = await run(search, (pair) => ({ ...pair, kbps: 100, psnr: 100, psnrCoded: 100, psnrSynth: 100 }));
    expect(curve.length).toBe(1);
  });
});

test('the envelope is the upper convex hull', () => {
  const points = [
    [1, 30],
    [2, 31],
    [3, 36],
    [3, 35],
    [4, 37],
    [5, 36.5],
  ].map(([kbps, psnr]) => ({ kbps, psnr }));
  expect(envelope(points).map(({ kbps }) => kbps)).toEqual([1, 3, 4]);
});

testWith('data')('the envelope of an independently measured surface saves what it is known to', async () => {
  const rows = readFileSync(join(DATA, 'kendo-rd-grid.csv'), 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(',').map(Number));
  for (const [share, saving] of [
    [0.6, -12.7],
    [0, -5.0],
  ]) {
    const points = rows.map(([qp, qd, kbps, coded, rendered]) => ({
      qp,
      qd,
      kbps,
      psnr: share * coded + (1 - share) * rendered,
    }));
    expect(
      bdrate(
        points.filter(({ qp, qd }) => qp === qd),
        envelope(points),
      ).bdRate,
    ).toBeCloseTo(saving, 1);
  }
});

test('where the envelope leaps, every search puts the best points between', async () => {
  const smooth = surface();
  const dented = (pair) => ({ ...smooth(pair), psnr: smooth(pair).psnr - 3 * Math.exp(-(((pair.qp - 30) / 6) ** 2)) });
  expect(widestGap(envelope((await run(gridSearch, dented)).points))).toBeGreaterThan(2);
  for (const search of [gridSearch, fastSearch])
    expect(widestGap((await run(search, dented)).curve)).toBeLessThanOrEqual(1.5);
});

testWith('data')('on a rough still, fast comes within 0.5 % of the grid for less than descent costs', async () => {
  const [names, ...rows] = readFileSync(join(DATA, 'still-rd-grid.csv'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const grid = rows.map((row) => Object.fromEntries(row.map((value, i) => [names[i], Number(value)])));
  const point = (pair) => grid.find(({ qp, qd }) => qp === pair.qp && qd === pair.qd);
  const [fast, descent] = [await run(fastSearch, point, { ...SPACE, still: true }), await run(descentSearch, point)];
  expect(bdrate(envelope(grid), fast.curve).bdRate).toBeLessThan(0.5);
  expect(fast.points.length).toBeLessThan(descent.points.length);
  expect(fast.encodes).toBeLessThanOrEqual(descent.encodes);
});

test('lines', () => {
  expect(
    fitLine([
      { qp: 10, qd: 14 },
      { qp: 20, qd: 28 },
      { qp: 30, qd: 36 },
    ]),
  ).toEqual({ alpha: expect.closeTo(1.1, 12), beta: expect.closeTo(4, 12) });
  expect(
    fitLine([
      { qp: 10, qd: 14 },
      { qp: 10, qd: 20 },
    ]),
  ).toBeNull();
  expect([30, 50, 5].map((qp) => qdFromModel(QD_MODELS.global, qp))).toEqual([25, 50, 1]);
  expect([30, 50].map((qp) => qdFromModel(QD_MODELS['mvc+d-full'], qp))).toEqual([37, 51]);
});
