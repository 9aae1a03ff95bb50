import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { depthViewsOf, loadClip } from '../../dist/bench/clip.js';
import { Lab } from '../../dist/experiment/lab.js';
import { experimentOptions, settle } from '../../dist/experiment/options.js';
import { multiply, rotationAbout } from '../../dist/geometry/matrix.js';
import { planePsnr, psnr, Renderer, synth } from '../../dist/index.js';
import { sceneSchema } from '../../dist/sequence/scene/description.js';
import { renderScene } from '../../dist/sequence/scene/raycast.js';
import { camera, DATA, folder, LONG, planeOf, ROOT, randomPlane, readJson, smallScene, testWith } from '../helpers.js';

const size = { width: 256, height: 192 };
const scene = sceneSchema.parse(readJson(join(ROOT, 'sequences', 'demo.json')).scene);
const viewFrom = (x, changes) =>
  camera(x, { focal: [310, 310], principalPoint: [127.5, 95.5], zNear: 3.5, zFar: 20, ...changes });
const cast = (at, component) => renderScene({ kind: 'scene', scene, camera: at, component, ...size }, 0);
const reference = (at) => ({ texture: cast(at, 'texture'), depth: cast(at, 'depth')[0], camera: at });

/** The PSNR of each plane against the ray-cast view. */
function quality(cameras, target, options) {
  const truth = cast(target, 'texture');
  return new Renderer(size, options)
    .setReferences(cameras.map(reference))
    .render(target)
    .map((plane, i) => planePsnr(plane, truth[i]));
}

describe('against true views', () => {
  test('a plane moves by exactly its disparity', () => {
    const texture = randomPlane(40, 6, 1);
    // f · b / z = 100 · 0.3 / 10 = 3 samples to the left, and the principal point adds 1 to the right.
    const target = camera(0.3, { principalPoint: [21, 10] });
    for (const general of [false, true]) {
      const references = [{ texture: [texture], depth: planeOf(40, 6, () => 255), camera: camera(0) }];
      const [view] = new Renderer(texture, { general }).setReferences(references).render(target);
      expect(view.data.subarray(80, 116)).toEqual(texture.data.subarray(82, 118));
    }
  });

  test('a rectified rig, whichever reference comes first, and both paths agree', () => {
    const [left, right, target] = [
      viewFrom(-0.12),
      viewFrom(0.12, { zNear: 4, principalPoint: [131, 95.5] }),
      viewFrom(-0.04),
    ];
    const rectified = quality([left, right], target);
    expect(Math.min(...rectified)).toBeGreaterThan(38);
    expect(quality([right, left], target)[0]).toBeCloseTo(rectified[0], 1);
    const [a, b] = [false, true].map(
      (general) => new Renderer(size, { general }).setReferences([left, right].map(reference)).render(target)[0],
    );
    expect(planePsnr(a, b)).toBeGreaterThan(48);
  });

  test('cameras that differ in everything', () => {
    const turned = (yaw, pitch, roll) =>
      multiply(rotationAbout(2, roll), rotationAbout(0, pitch), rotationAbout(1, yaw));
    const left = viewFrom(0, {
      position: [-0.2, 0.05, -0.1],
      rotation: turned(-2, 1, 2),
      focal: [280, 290],
      skew: 3,
      principalPoint: [120, 99],
    });
    const right = viewFrom(0, {
      position: [0.25, -0.04, 0.1],
      rotation: turned(2.5, -0.5, -1),
      focal: [285, 275],
      zNear: 3,
      principalPoint: [133, 92],
    });
    expect(Math.min(...quality([left, right], viewFrom(0.02, { rotation: turned(0.3, 0.2, 0.5) })))).toBeGreaterThan(
      35,
    );
  });

  test('a vertical baseline, and a single reference', () => {
    expect(
      quality(
        [-0.1, 0.1].map((y) => viewFrom(0, { position: [0, y, 0] })),
        viewFrom(0),
      )[0],
    ).toBeGreaterThan(37);
    expect(quality([viewFrom(0)], viewFrom(0.06))[0]).toBeGreaterThan(32);
  });

  test('depth given as world z', () => {
    const rotation = rotationAbout(1, -10);
    const wall = sceneSchema.parse([
      {
        shape: 'panel',
        centre: [0, 0, 8],
        size: [60, 60],
        pattern: 'clouds',
        grain: 1,
        colours: [
          [0, 0, 0],
          [255, 255, 255],
        ],
      },
    ]);
    const [from, to] = [
      viewFrom(-1, { rotation, position: [-1, 0, 1], depthAxis: 'world', zNear: 8 }),
      viewFrom(-0.9, { rotation, position: [-0.9, 0, 1], focal: [340, 340] }),
    ];
    const [texture, truth] = [from, to].map((at) =>
      renderScene({ kind: 'scene', scene: wall, camera: at, component: 'texture', ...size }, 0),
    );
    const renderer = new Renderer(size).setReferences([
      { texture, depth: planeOf(size.width, size.height, () => 255), camera: from },
    ]);
    expect(renderer.psnr(to, truth[0])).toBeGreaterThan(40);
  });

  test.for(['demo', 'demo-arc'])('synth gives the in-between views of %s', async (name) => {
    const [rendered, captured] = ['a.y4m', 'b.y4m'].map((file) => join(folder(), file));
    const options = { scene: name, width: 256, height: 192, frames: 2 };
    await synth(smallScene(options), { at: 2, output: rendered });
    await synth(smallScene({ ...options, views: [{ id: '2', texture: 'scene', depth: 'scene' }] }), {
      at: 2,
      output: captured,
    });
    const { psnrY } = await psnr(rendered, captured);
    expect(psnrY).toBeGreaterThan(33);
    expect(psnrY).toBeLessThan(60);
  });
});

testWith('data')(
  "beats the HTM renderer's best setting on every real scene, and by 0.5 dB on average",
  LONG,
  async () => {
    const htm = {
      'middlebury/Art': 34.11,
      'middlebury/Aloe': 36.05,
      'middlebury/Bowling2': 35.65,
      'jct3v/kendo': 35.93,
      'jct3v/balloons': 33.62,
    };
    const gains = [];
    for (const [name, theirs] of Object.entries(htm)) {
      const settings = settle(experimentOptions, { frames: name.startsWith('jct3v') ? 17 : 1 });
      const clip = await Lab.run(settings, async (lab) =>
        loadClip(lab.engine, await lab.sequence(join(DATA, name), settings)),
      );
      const outer = depthViewsOf(clip).filter(({ id }) => id !== '3');
      const middle = clip.views.find(({ id }) => id === '3');
      const renderer = new Renderer(clip);
      const figures = middle.texture.map(([captured], frame) => {
        renderer.setReferences(
          outer.map(({ texture, depth, camera }) => ({ texture: texture[frame], depth: depth[frame][0], camera })),
        );
        return planePsnr(renderer.render(middle.camera)[0], captured);
      });
      gains.push(figures.reduce((a, b) => a + b) / figures.length - theirs);
    }
    expect(Math.min(...gains)).toBeGreaterThan(0);
    expect(gains.reduce((a, b) => a + b) / gains.length).toBeGreaterThan(0.5);
  },
);
