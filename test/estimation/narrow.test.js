import { expect, test } from 'vitest';
import { Estimator } from '../../dist/estimation/estimator.js';
import { Matcher } from '../../dist/estimation/matcher.js';
import { rowCamera, withRange } from '../../dist/estimation/pair-survey.js';
import { planeOf, randomPlane } from '../helpers.js';
import { expectAlike, plain } from '../kernels/twins.js';

const RANGE = 80;

/** A soft pattern. A slab in the middle of the left view has a disparity of 60, and all else 12. */
function pair(size) {
  const { data } = randomPlane(4096, 1, 3);
  const soft = (x, y, layer) =>
    128 +
    [5, 11, 23].reduce(
      (total, wave, k) => total + 24 * Math.sin(x / wave + data[k + 99 * layer] + Math.sin(y / 7 + x / 37)),
      0,
    );
  const inSlab = (x) => x >= 0.4 * size.width && x < 0.6 * size.width;
  const views = [0, 1].map((i) => ({
    texture: [
      planeOf(size.width, size.height, (x, y) =>
        inSlab(x + 60 * i) ? soft(x + 60 * i, y, 1) : soft(x + 12 * i, y, 0),
      ),
      ...[0, 1].map(() => planeOf(size.width / 2, size.height / 2, () => 128)),
    ],
    camera: withRange(rowCamera(size, i), 0, RANGE),
    neighbours: [{ view: 1 - i }],
  }));
  return { views, truth: (x) => (inSlab(x) ? 60 : 12) };
}

test('a wide video is searched near its answer at half size, and a still is not', () => {
  const size = { width: 800, height: 48 };
  const { views, truth } = pair(size);
  const [narrow, full] = ['medium', 'slow'].map(
    (preset) => new Estimator(preset, new Matcher(), true).estimate(views)[0].data,
  );
  const wrong = (depth) =>
    depth.filter((level, i) => Math.abs((RANGE * level) / 255 - truth(i % size.width)) > 1).length / depth.length;
  expect(narrow).not.toEqual(full);
  expect(wrong(narrow)).toBeLessThan(0.08);
  expect(new Estimator('medium').estimate(views)[0].data).toEqual(full);
});

test.for([30, 45, 62, 100])('every build gives the same bits over %i hypotheses, with windows and without', (range) => {
  const size = { width: 150, height: 6 };
  const [own, other] = [0, 1].map((i) => ({
    picture: [0, 1, 2].map((plane) => randomPlane(size.width, size.height, plane + i)),
    camera: withRange(rowCamera(size, i), 0, range),
  }));
  const coarse = planeOf(75, 3, (x, y) => [10, 250, 128, 120 + 9 * y][(x >> 3) % 4]);
  for (const guide of [undefined, coarse])
    expectAlike((space) => plain(Object.values(new Matcher(space).match(own, [other], undefined, guide))));
});
