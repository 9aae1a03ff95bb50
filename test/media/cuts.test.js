import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CutFinder } from '../../dist/media/cuts.js';
import { thumbnailOf } from '../../dist/media/thumbnail.js';
import { seededRandom } from '../../dist/random.js';
import { sceneOf } from '../film.js';
import { planeOf, SEEDED } from '../helpers.js';

/** `levelAt` is given a place and a frame. */
function cutsIn(frames, levelAt) {
  const [finder, random] = [new CutFinder(), seededRandom(frames)];
  for (let frame = 0; frame < frames; frame++)
    finder.add(thumbnailOf(planeOf(96, 64, (x, y) => Math.max(0, Math.min(255, levelAt(x, y, frame) + 4 * random())))));
  return finder.finish();
}

test('cuts are found between moving shots of any length', () => {
  const property = (lengths, seed) => {
    const shots = lengths.flatMap((length, shot) => Array(length).fill(sceneOf(seed + shot)));
    const cuts = [...shots.keys()].filter((frame) => frame && shots[frame] !== shots[frame - 1]);
    expect(cutsIn(shots.length, (x, y, frame) => shots[frame](x + 2 * frame, y + (frame >> 1)))).toEqual(cuts);
  };
  const lengths = fc.array(fc.integer({ min: 5, max: 12 }), { minLength: 1, maxLength: 4 });
  fc.assert(fc.property(lengths, fc.nat(1000), property), { ...SEEDED, numRuns: 15 });
});

const [a, b] = [1, 2].map(sceneOf);
const ramp = (frame, from, length) => Math.max(0, Math.min(1, (frame - from) / length));
const noise = seededRandom(5);

test.for([
  ['a fade in from black', (x, y, frame) => 16 + ramp(frame, 4, 6) * (a(x + frame, y) - 16)],
  ['a quick fade out to white', (x, y, frame) => 235 + (1 - ramp(frame, 8, 3)) * (a(x, y) - 235)],
  ['a dissolve', (x, y, frame) => a(x, y) + ramp(frame, 4, 8) * (b(x, y) - a(x, y))],
  ['a flash', (x, y, frame) => a(x + frame, y) + (frame === 9 || frame === 10 ? 200 : 0)],
  ['a lost frame', (x, y, frame) => (frame === 9 ? 0 : a(x + frame, y))],
  ['a fast pan', (x, y, frame) => a(x + 14 * frame, y)],
  ['animation that holds each drawing twice', (x, y, frame) => a(x + 20 * (frame >> 1), y)],
  ['noise', () => 255 * noise()],
])('%s is no cut', ([, levelAt]) => {
  expect(cutsIn(20, levelAt)).toEqual([]);
});

test('a cut to black is one', () => {
  expect(cutsIn(20, (x, y, frame) => (frame < 8 ? a(x, y) : 16))).toEqual([8]);
});
