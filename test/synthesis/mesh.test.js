import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sphericalLens } from '../../dist/geometry/lens.js';
import { rotationAbout } from '../../dist/geometry/matrix.js';
import { Renderer } from '../../dist/index.js';
import { MeshRenderer } from '../../dist/synthesis/mesh-renderer.js';
import { camera, planeOf, randomPlane, SEEDED } from '../helpers.js';
import { expectAlike, plain } from '../kernels/twins.js';

const half = (side) => (side + 1) >> 1;

test('SIMD, scalar wasm and TypeScript render the same bits, for any lenses and sizes', () => {
  const sight = fc
    .record({
      ...{ width: fc.integer({ min: 2, max: 37 }), height: fc.integer({ min: 2, max: 14 }) },
      ...{ span: fc.constantFrom(0, 0, 140, 360), turn: fc.integer({ min: -25, max: 25 }) },
      position: fc.tuple(...Array(3).fill(fc.integer({ min: -3, max: 3 }))),
    })
    .map(({ width, height, span, turn, position }) => {
      const lens = span
        ? sphericalLens({ width, height }, [-span / 2, span / 2], [-90, 90])
        : { focal: [width, width], principalPoint: [width / 2, height / 2] };
      return { width, height, camera: camera(0, { ...lens, position, rotation: rotationAbout(1, turn) }) };
    });
  const property = (sources, target, seed) => {
    const references = sources.map(({ width, height, camera: own }, i) => ({
      camera: own,
      texture: [0, 1, 2].map((k) => randomPlane(k ? half(width) : width, k ? half(height) : height, seed + i + k)),
      depth: seed % 3 ? planeOf(width, height, (x, y) => (x % 11 < 4 ? 230 : y)) : randomPlane(width, height, seed),
      known: seed % 4 ? undefined : planeOf(width, height, (x, y) => Number((x + y) % 9 > 0)),
    }));
    expectAlike((space) => {
      const renderer = new MeshRenderer(space);
      renderer.setReferences(references);
      return plain(renderer.render(target));
    });
  };
  fc.assert(fc.property(fc.array(sight, { minLength: 1, maxLength: 5 }), sight, fc.nat(1e6), property), {
    ...SEEDED,
    numRuns: 60,
  });
});

/** A red square before a grey wall. For each unit that a camera moves, they shift by 10 pixels and by 1. */
function squareFrom([x, y]) {
  const inside = (u, v) => Math.abs(u + 10 * x - 31.5) < 8 && Math.abs(v + 10 * y - 23.5) < 8;
  const chroma = (own) => planeOf(32, 24, (u, v) => (inside(2 * u, 2 * v) ? own : 128));
  return {
    camera: camera(0, { position: [x, y, 0], principalPoint: [31.5, 23.5] }),
    texture: [planeOf(64, 48, (u, v) => (inside(u, v) ? 60 : 100 + u + x + v + y)), chroma(90), chroma(240)],
    depth: planeOf(64, 48, (u, v) => 255 * inside(u, v)),
  };
}

function squareBy(places) {
  const renderer = new Renderer({ width: 64, height: 48 });
  renderer.setReferences(places.map(squareFrom));
  return renderer.render(squareFrom([0, 0]).camera);
}

test('four references around a target hide and reveal what it would see', () => {
  const [ours] = squareBy([-1, 1].flatMap((x) => [-1, 1].map((y) => [x, y])));
  const [truth] = squareFrom([0, 0]).texture;
  const wrong = ours.data.filter((value, i) => Math.abs(value - truth.data[i]) > 1).length;
  expect(wrong).toBeLessThan(8);
});

test('a hole takes the colour of the background, as it takes its brightness', () => {
  const [luma, , red] = squareBy([1, 1.2, 1.4].map((x) => [x, 0]));
  // The references see the wall to the square's right, and not that to its left.
  for (let x = 16; x < 22; x++) {
    expect(luma.data[24 * 64 + x]).toBeGreaterThan(120);
    expect(red.data[12 * 32 + (x >> 1)]).toBeLessThan(134);
  }
});
