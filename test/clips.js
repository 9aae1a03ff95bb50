/** Small seeded sequences as raw files. */
import fc from 'fast-check';
import { seededRandom } from '../dist/random.js';
import { folder, write } from './helpers.js';

const CONTENT = {
  noise: (random) => () => 256 * random(),
  extremes: (random) => (x, y) => (((x >> 2) + (y >> 1)) % 3 ? 255 : 255 * (random() < 0.1)),
  flat: () => () => 77,
  waves: (random) => (x, y) => 128 + 60 * Math.sin(x / 3) + 50 * Math.cos((x + y * y) / 40) + 6 * random(),
};

/**
 * Views in a row. The pattern moves in time, is shifted between views, and each view is `dimming` darker. A `deep` clip
 * has 10-bit texture and 16-bit depth.
 */
export function randomClip({
  width,
  height,
  frames,
  views = 3,
  content = 'waves',
  seed = 1,
  dimming = 0,
  deep = false,
}) {
  const place = folder();
  const pattern = CONTENT[content](seededRandom(seed));
  const sizes = [[width, height], ...Array(2).fill([(width + 1) >> 1, (height + 1) >> 1])];
  const samples = (length, top, level) =>
    deep
      ? Buffer.from(Uint16Array.from({ length }, (_, i) => Math.min(top, (level(i) * top) / 255)).buffer)
      : Uint8Array.from({ length }, (_, i) => level(i));
  const video = (planes, sample) =>
    Buffer.concat(
      Array.from({ length: frames }).flatMap((_, frame) =>
        planes.map(([w, h], plane) =>
          samples(w * h, planes.length > 1 ? 1023 : 65_535, (i) => sample(i % w, Math.floor(i / w), frame, plane)),
        ),
      ),
    );
  const ids = Array.from({ length: views }, (_, view) => view);
  for (const view of ids) {
    write(
      place,
      `t${view}.yuv`,
      video(
        sizes,
        (x, y, frame, plane) =>
          (1 - dimming * view) * pattern(x + 2 * view + frame * (y > 20 ? 1.5 : -3) + 9 * plane, y + frame),
      ),
    );
    write(
      place,
      `d${view}.yuv`,
      video(sizes.slice(0, 1), (x, y, frame) => ((x + frame + 2 * view) % 37 < 15 && y > 5 ? 200 : 20 + (y % 50))),
    );
  }
  return write(place, 'sequence.json', {
    ...{ width, height, fps: 25, depthFormat: 'gray' },
    ...(deep && { textureFormat: 'yuv420p10le', depthFormat: 'gray16le' }),
    cameras: ids.map((id) => ({ id, focal: 100, position: id, zNear: 25, zFar: 100 })),
    views: ids.map((id) => ({ id, texture: `t${id}.yuv`, depth: `d${id}.yuv` })),
  });
}

const between = (min, max) => fc.noBias(fc.integer({ min, max }));

/** Clips, each with options of our own codecs to code it by. */
export const randomCases = (numRuns, seed, smallest = 1, presets = ['veryfast', 'fast', 'medium', 'slow']) =>
  fc.sample(
    fc.tuple(
      fc.record({
        width: fc.oneof(between(smallest, 20), between(21, 150)),
        height: fc.oneof(between(smallest, 20), between(21, 100)),
        frames: between(1, 19),
        views: between(2, 4),
        content: fc.constantFrom(...Object.keys(CONTENT), 'waves'),
        dimming: fc.constantFrom(0, 0.15),
        seed: between(1, 1000),
      }),
      fc.record({
        qp: fc.oneof(between(0, 51), fc.constantFrom(0, 25, 51)),
        qd: between(0, 51),
        gop: between(1, 16),
        intraPeriod: between(1, 20),
        preset: fc.constantFrom(...presets),
        interView: fc.constantFrom('picture', 'picture', 'picture', 'none'),
        depthDistortion: fc.constantFrom('rendered', 'plain'),
      }),
    ),
    { numRuns, seed },
  );

/** The same, each with a prediction structure: any base view, and up to two references for each other view. */
export function randomStructures(numRuns, seed, smallest, presets) {
  const random = seededRandom(seed);
  const one = (list) => list[Math.floor(random() * list.length)];
  const shuffled = (list) =>
    list
      .map((item) => [random(), item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
  return randomCases(numRuns, seed, smallest, presets).map(([clip, options], i) => {
    const views = clip.views + (i % 2);
    const order = shuffled(Array.from({ length: views }, (_, view) => String(view)));
    const perView = order
      .slice(1)
      .map((id, k) => [id, { references: shuffled(order.slice(0, k + 1)).slice(0, one([0, 1, 2, 2, 2])) }]);
    const structure = i % 4 ? { perView: Object.fromEntries(perView) } : { structure: 'chain' };
    return [
      { ...clip, views },
      { ...options, interView: 'picture', baseView: order[0], interViewAt: one(['all', 'all', 'keys']), ...structure },
    ];
  });
}

/** Raw 4:2:0 frames of odd sizes, out of those that a standard has made even. */
export function cropped(bytes, width, height) {
  const [w, h] = [width + (width % 2), height + (height % 2)];
  const parts = [];
  for (let at = 0; at < bytes.length; at += (3 * w * h) / 2) {
    for (let y = 0; y < height; y++) parts.push(bytes.subarray(at + y * w, at + y * w + width));
    parts.push(bytes.subarray(at + w * h, at + (3 * w * h) / 2));
  }
  return Buffer.concat(parts);
}
