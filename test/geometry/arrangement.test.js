import fc from 'fast-check';
import { expect, test } from 'vitest';
import { capabilitiesOf } from '../../dist/codec/capabilities.js';
import { isRow, neighbourPairs } from '../../dist/geometry/arrangement.js';
import { pixelOf, rayAt, sphericalLens } from '../../dist/geometry/lens.js';
import { rotationAbout } from '../../dist/geometry/matrix.js';
import { chooseReferences } from '../../dist/geometry/overlap.js';
import { rigMapOf } from '../../dist/geometry/rig-map.js';
import { autoReferences } from '../../dist/multiview/auto-structure.js';
import { camera, SEEDED } from '../helpers.js';

const sight = (own) => ({ camera: own, width: 40, height: 20 });
const grid = (columns, rows) =>
  Array.from({ length: columns * rows }, (_, i) => camera(0, { position: [i % columns, Math.floor(i / columns), 0] }));

/** Cameras on a circle that face its middle. */
const ring = (cameras, degrees = 360) =>
  Array.from({ length: cameras }, (_, i) => {
    const rotation = rotationAbout(1, (degrees * i) / cameras);
    return camera(0, { rotation, position: rotation[2].map((along) => -20 * along), focal: [30, 30] });
  });

test('lines and arcs are rows, and grids and rings are not', () => {
  expect([grid(5, 1), grid(1, 4), ring(8, 90), grid(2, 2), grid(3, 3), ring(12)].map(isRow)).toEqual([
    ...[true, true, true],
    ...[false, false, false],
  ]);
});

test("a grid's neighbours are those of its rows and columns, and a ring is closed", () => {
  const pairs = (cameras) => neighbourPairs(cameras.map(sight)).map(String).sort();
  expect(pairs(grid(3, 2))).toEqual(['0,1', '0,3', '1,2', '1,4', '2,5', '3,4', '4,5']);
  expect(pairs(ring(8))).toEqual(['0,1', '0,7', '1,2', '2,3', '3,4', '4,5', '5,6', '6,7']);
  expect(pairs(grid(8, 8))).toHaveLength(2 * 8 * 7);
});

test('a target is rendered from the cameras around it, and from none that faces away', () => {
  const cameras = [...grid(4, 4), camera(0, { position: [1.5, 1.5, 0], rotation: rotationAbout(1, 180) })];
  const chosen = chooseReferences(cameras.map(sight), sight(camera(0, { position: [1.5, 1.5, 0] })));
  expect(chosen.slice(0, 4).sort((a, b) => a - b)).toEqual([5, 6, 9, 10]);
  expect(chosen).not.toContain(16);
});

test('an automatic structure has no circle, and keeps within the limits of its standard', () => {
  const place = fc.tuple(...[5, 5, 1].map((most) => fc.double({ min: 0, max: most, noNaN: true })));
  const property = (positions, codec, seed) => {
    const { references: most, layering } = capabilitiesOf(codec);
    const base = seed % positions.length;
    const sights = positions.map((position) => sight(camera(0, { position })));
    const references = autoReferences(sights, base, capabilitiesOf(codec), true);
    const ancestors = (view) => references[view].flatMap((other) => [other, ...ancestors(other)]);
    expect(references[base]).toEqual([]);
    for (const [view, own] of references.entries()) {
      expect(own.length).toBeLessThanOrEqual(most);
      expect(new Set([base, ...ancestors(view)]).size).toBeLessThanOrEqual(layering?.mostAncestors ?? 1);
    }
    expect(references.some((own) => own.length)).toBe(true);
  };
  const rig = fc.array(place, { minLength: 4, maxLength: 25 });
  fc.assert(fc.property(rig, fc.constantFrom('mv-hevc', 'mvc', 'avc'), fc.nat(), property), { ...SEEDED, numRuns: 25 });
});

test('cameras that share too little are not predicted from each other', () => {
  expect(autoReferences(ring(4).map(sight), 0, capabilitiesOf('mv-hevc'), true)).toEqual([[], [], [], []]);
});

test('the ray of a pixel of any span of sphere leads back to that pixel', () => {
  const share = fc.double({ min: 0.01, max: 0.99, noNaN: true });
  const property = (left, span, x, y) => {
    const own = camera(0, sphericalLens({ width: 90, height: 40 }, [left, left + span], [-80, 90]));
    const pixel = [90 * x - 0.5, 40 * y - 0.5];
    for (const [i, value] of pixelOf(own, rayAt(own, ...pixel), 90).entries())
      expect(value).toBeCloseTo([...pixel, 1][i], 6);
  };
  const degrees = (min, max) => fc.integer({ min, max });
  fc.assert(fc.property(degrees(-360, 360), degrees(10, 360), share, share, property), SEEDED);
});

test("a camera's place on the map gives that camera, on an orbit and in a plane", () => {
  for (const [cameras, orbits] of [
    [ring(8), true],
    [grid(3, 3), false],
  ]) {
    const map = rigMapOf(cameras);
    expect(map.orbits).toBe(orbits);
    for (const [i, { position, rotation }] of cameras.entries()) {
      const found = map.cameraAt(map.places[i]);
      const near = (values) => values.map((value) => expect.closeTo(value, 6));
      expect([found.position, found.rotation.flat()]).toEqual([near(position), near(rotation.flat())]);
    }
  }
});
