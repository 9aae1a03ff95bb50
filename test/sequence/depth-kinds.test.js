/** One scene, with its depth and cameras stored in every way that is read. Each must render as the plain one does. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { encode, info, psnr, synth } from '../../dist/index.js';
import { DATA, ffmpeg, folder, LONG, testWith, write } from '../helpers.js';
import {
  depthOf,
  distances,
  expectAsPlain,
  FOCAL,
  HEIGHT,
  IDS,
  image,
  METRIC,
  millimetres,
  pfm,
  png,
  RANGE,
  rendered,
  scene,
  WIDTH,
} from '../square-scene.js';

test.for([
  ['16-bit distance', 'png', millimetres, METRIC],
  [
    'distance with outliers',
    'png',
    (view) =>
      png(depthOf(view, Uint16Array, (disparity, x, y) => (x === 3 && y === 3 ? 20 : (1000 * FOCAL) / disparity))),
    METRIC,
  ],
  ['PFM with unknown samples', 'pfm', (view) => pfm(distances(view)), {}],
  ['float TIFF', 'tif', (view) => floatTiff(distances(view)), {}],
  [
    'inverse depth in a corner of 16 bits',
    'png',
    (view) => png(depthOf(view, Uint16Array, (disparity) => 16 * disparity)),
    { zNear: (16 * FOCAL) / 65535, zFar: 1e12 },
  ],
])('%s renders as plain depth does, and the reduction is told', async ([, ending, depth, keys]) => {
  expect(await expectAsPlain(await scene(ending, depth, keys))).toMatch(/to 8 bits over the range it uses/);
});

function floatTiff(samples) {
  const tags = [
    [256, WIDTH],
    [257, HEIGHT],
    [258, 32],
    [259, 1],
    [262, 1],
    [273, 134],
    [277, 1],
    [278, HEIGHT],
    [279, samples.byteLength],
    [339, 3],
  ];
  const head = Buffer.alloc(134);
  head.write('II*\0\x08\0\0\0\x0a', 'latin1');
  for (const [i, [tag, value]] of tags.entries())
    head.set(new Uint8Array(Uint32Array.of(tag | (4 << 16), 1, value).buffer), 10 + 12 * i);
  return Buffer.concat([head, Buffer.from(samples.buffer)]);
}

testWith('ffmpeg')('EXR and 16-bit video are distance too, also in a channel named Z', LONG, async () => {
  const converted = (input, ending, ...args) => {
    const output = join(folder(), `a.${ending}`);
    ffmpeg('-i', input, ...args, output);
    return readFileSync(output);
  };
  const exr = (view) =>
    converted(
      write(folder(), 'a.pfm', pfm(distances(view).map((z) => z || 0))),
      'exr',
      '-vf',
      pfmIsUpright() ? 'null' : 'vflip',
    );
  await expectAsPlain(await scene('exr', exr));
  await expectAsPlain(
    await scene('exr', (view) =>
      Buffer.from(exr(view).toString('latin1').replace('Y\0\x02\0\0\0', 'Z\0\x02\0\0\0'), 'latin1'),
    ),
  );
  await expectAsPlain(
    await scene(
      'mkv',
      async (view) => converted(write(folder(), 'a.png', await millimetres(view)), 'mkv', '-c:v', 'ffv1'),
      METRIC,
    ),
  );
});

/** Releases of ffmpeg differ in which way up they read PFM. */
function pfmIsUpright() {
  const file = write(folder(), 'a.pfm', pfm(image(Float32Array, (_, y) => y)));
  return ffmpeg('-i', file, '-f', 'rawvideo', '-pix_fmt', 'grayf32le', '-').readFloatLE(0) === 0;
}

test('distance that is read as inverse depth is recognised, by synth and encode alike', async () => {
  const place = await scene('png', millimetres, RANGE);
  expect((await rendered(place)).notices).toMatch(/"depthKind": "distance"/);
  expect((await encode(place, { qp: 30, qd: 30 })).warnings.join()).toMatch(/"depthKind": "distance"/);
});

testWith('ffmpeg')('depth video in limited range is recognised, and its key expands it', async () => {
  function limited(view) {
    const samples = write(
      folder(),
      'a.yuv',
      Buffer.concat([
        depthOf(view, Uint8Array, (disparity) => (disparity === 8 ? 235 : 16)),
        Buffer.alloc((WIDTH * HEIGHT) / 2, 128),
      ]),
    );
    return ffmpeg('-s', `${WIDTH}x${HEIGHT}`, '-i', samples, '-c:v', 'libx264', '-qp', 0, '-f', 'matroska', '-');
  }
  expect((await rendered(await scene('mkv', limited, RANGE))).notices).toMatch(/"depthRange": "limited"/);
  await expectAsPlain(await scene('mkv', limited, { ...RANGE, depthRange: 'limited' }));
});

test('a level of more than a pixel is warned of', async () => {
  const cameras = IDS.map((id) => ({ id, focal: FOCAL, position: 40 * id }));
  expect((await info(await scene('png', millimetres, { ...METRIC, cameras }))).warnings.join()).toMatch(
    /1\.9 pixels of disparity/,
  );
});

test.for([[[0, 1]], [[0]]])('a Middlebury 2014 folder with disparity for views %j fits', async ([views]) => {
  const from = await scene('png', millimetres);
  const place = folder();
  for (const view of [0, 1]) write(place, `im${view}.png`, readFileSync(join(from, `im${view}.png`)));
  for (const view of views) write(place, `disp${view}.pfm`, pfm(depthOf(view, Float32Array, (disparity) => disparity)));
  write(
    place,
    'calib.txt',
    'cam0=[100 0 40; 0 100 32; 0 0 1]\r\ncam1=[100 0 45; 0 100 32; 0 0 1]\r\ndoffs=5\r\nbaseline=190\r\n',
  );
  const output = join(folder(), 'a.y4m');
  await synth(place, { views: ['0'], at: 1, output });
  expect((await psnr(output, join(place, 'im1.png'))).psnrY).toBeGreaterThan(23);
  expect((await info(place)).warnings).toEqual([]);
});

test('a transforms.json is a sequence, unless its lens distorts', async () => {
  const place = await scene('png', millimetres);
  const transforms = (lens) =>
    write(place, 'transforms.json', {
      ...{ fl_x: FOCAL, fl_y: FOCAL, cx: 48, cy: 32, w: WIDTH, h: HEIGHT, ...lens },
      frames: IDS.map((id) => ({
        file_path: `./im${id}.png`,
        depth_file_path: id === 1 ? undefined : `d${id}.png`,
        transform_matrix: [
          [1, 0, 0, id],
          [0, 1, 0, 0],
          [0, 0, 1, 0],
          [0, 0, 0, 1],
        ],
      })),
    });
  await expectAsPlain(place, transforms({ k1: 1e-4 }), 'im1');
  await expect(info(transforms({ k1: 0.2 }))).rejects.toThrow(/lens distortion.*k1 0\.2/);
});

test('a COLMAP text model gives the cameras, unless its lens distorts', async () => {
  const place = await scene('png', millimetres, { ...METRIC, cameras: 'sparse' });
  write(
    place,
    'sparse/images.txt',
    `# Image list\n${IDS.map((id) => `${id + 1} 1 0 0 0 ${-id} 0 0 7 im${id}.png\n${id ? '1.5 2.5 -1' : ''}\n`).join('')}`,
  );
  write(place, 'sparse/cameras.txt', '7 PINHOLE 96 64 100 100 48 32\n');
  await expectAsPlain(place);
  write(place, 'sparse/cameras.txt', '7 SIMPLE_RADIAL 96 64 100 48 32 0.2\n');
  await expect(info(place)).rejects.toThrow(/SIMPLE_RADIAL: k1 0\.2/);
  write(place, 'sparse/cameras.txt', '7 OPENCV_FISHEYE 96 64 100 100 48 32 0 0 0 0\n');
  await expect(info(place)).rejects.toThrow(/OPENCV_FISHEYE/);
});

testWith('data')('real metric depth fits its cameras: ICL-NUIM', LONG, async () => {
  const from = join(DATA, 'icl-nuim');
  const poses = readFileSync(join(from, 'pose.txt'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number));
  const cameras = poses.map(([tx, ty, tz, x, y, z, w], i) => ({
    ...{ id: i + 1, focal: [481.2, -480], principalPoint: [319.5, 239.5], position: [tx, ty, tz] },
    rotation: [
      [1 - 2 * (y * y + z * z), 2 * (x * y + z * w), 2 * (x * z - y * w)],
      [2 * (x * y - z * w), 1 - 2 * (x * x + z * z), 2 * (y * z + x * w)],
      [2 * (x * z + y * w), 2 * (y * z - x * w), 1 - 2 * (x * x + y * y)],
    ],
  }));
  const views = cameras.map(({ id }) => ({
    id,
    texture: join(from, 'color', `${id}.png`),
    depth: join(from, 'depth', `${id}.png`),
  }));
  const { checks, warnings } = await info(
    write(folder(), 'sequence.json', { fps: 1, depthKind: 'distance', depthUnit: 1 / 5000, cameras, views }),
  );
  expect(warnings.join()).not.toMatch(/do not fit/);
  expect(Math.max(...checks.map(({ psnr, psnrUnwarped }) => psnr - psnrUnwarped))).toBeGreaterThan(8);
});

testWith('data')('a real arc of cameras renders its captured view: Breakdancers', async () => {
  const from = join(DATA, 'breakdancers');
  const output = join(folder(), 'a.y4m');
  await synth(from, { views: ['1'], at: 2, output });
  expect((await psnr(output, join(from, 'color-cam2-f000.jpg'))).psnrY).toBeGreaterThan(27);
  expect((await info(from)).warnings).toEqual([]);
});
