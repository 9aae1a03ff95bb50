/** Resampling by free ratios, against signals whose values are known everywhere. */
import { expect, test } from 'vitest';
import {
  decimateTexture,
  enlargeDepth,
  enlargeTexture,
  reduceDepth,
  reduceTexture,
} from '../../dist/kernels/resample.js';
import { parseScale, reducedSize, scaleOf, scaleText } from '../../dist/kernels/scale.js';
import { planeOf, randomPlane } from '../helpers.js';

const SCALES = ['1.1', '4/3', '1.5', '2', '3', '4', '2x1', '1x3/2'];
const wave = (x, y) => 128 + 50 * Math.sin(x / 7) + 50 * Math.cos(y / 9);
const full = planeOf(121, 90, (x, y) => Math.round(wave(x, y)));

/** Away from the edges, which are repeated. */
function worstError({ width, height, data }, truth, margin) {
  let worst = 0;
  for (let y = margin; y < height - margin; y++)
    for (let x = margin; x < width - margin; x++) worst = Math.max(worst, Math.abs(data[y * width + x] - truth(x, y)));
  return worst;
}

test.for(SCALES)('at %s, samples lie where the manual says, and come back to their places', (text) => {
  const scale = parseScale(text);
  for (const downTaps of [undefined, [-1, 9, 9, -1]]) {
    const place = (i, ratio) => ratio * i + (downTaps ? (ratio - 1) / 2 : 0);
    const small = reduceTexture(full, reducedSize(full, scale), { scale, downTaps });
    expect(worstError(small, (x, y) => wave(place(x, scale[0]), place(y, scale[1])), 5)).toBeLessThan(2);
    expect(worstError(enlargeTexture(small, full, { scale, downTaps }), wave, 20)).toBeLessThan(3);
  }
});

test.for(SCALES.slice(2, 6))('at %s, detail that the small picture cannot hold is filtered out', (text) => {
  const scale = parseScale(text);
  const stripes = planeOf(120, 8, (x) => Math.round(128 + 100 * Math.cos((1.45 * Math.PI * x) / scale[0])));
  const { data } = reduceTexture(stripes, reducedSize(stripes, scale), { scale });
  for (const value of data.subarray(6, 24)) expect(Math.abs(value - 128)).toBeLessThan(6);
});

test.for(SCALES)('at %s, depth keeps its slopes, and its edges gain no surface between', (text) => {
  const how = { scale: parseScale(text) };
  const back = (plane) => enlargeDepth(reduceDepth(plane, reducedSize(plane, how.scale), how), plane, how);
  const disc = planeOf(60, 60, (x, y) => (Math.hypot(x - 30, y - 28) < 17 ? 200 : 30));
  expect(new Set(back(disc).data)).toEqual(new Set([30, 200]));
  expect(worstError(back(planeOf(90, 90, (x, y) => x + y)), (x, y) => x + y, 4)).toBeLessThanOrEqual(1);
});

test("a quarter of a reduced sample is H.264's half sample of the full picture", () => {
  const plane = randomPlane(40, 8, 3);
  const { data } = decimateTexture(plane, { width: 20, height: 4 }, { scale: [2, 2] }, [0.25, 0.5]);
  for (let x = 1; x < 18; x++) {
    const sum = [1, -5, 20, 20, -5, 1].reduce((total, tap, k) => total + tap * plane.data[40 + 2 * x - 2 + k], 16);
    expect(data[x]).toBe(Math.min(255, Math.max(0, sum >> 5)));
  }
});

test('a scale is a decimal, a fraction, or two of those', () => {
  const spelt = (text) => scaleText(scaleOf(parseScale(text)));
  expect(['1.5', '3/2', '1,5', '4/3', '2X2', '2 × 1', '4/3x1.0'].map(spelt)).toEqual([
    ...['1.5', '1.5', '1.5', '4/3'],
    ...['2', '2x1', '4/3x1'],
  ]);
  for (const text of ['', '0.5', '5', '2x', 'x2', '2x2x2', '3/0', '4/2/1', 'half'])
    expect(parseScale(text)).toBeUndefined();
  expect(reducedSize({ width: 1024, height: 768 }, [4 / 3, 1.5])).toEqual({ width: 768, height: 512 });
});
