/** Cameras from the files of other programs. */
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { info } from '../../dist/index.js';
import { DATA, folder, LONG, testWith, write } from '../helpers.js';
import { expectAsPlain, HEIGHT, IDS, METRIC, millimetres, scene, WIDTH } from '../square-scene.js';

const place = await scene('png', millimetres);

function transforms(top, own = {}, depthKey = 'depth_file_path') {
  const frames = IDS.map((id) => ({
    ...{ file_path: `im${id}`, [depthKey]: id === 1 ? undefined : `d${id}.png`, ...own },
    transform_matrix: [
      [1, 0, 0, id],
      [0, 1, 0, 0],
      [0, 0, 1, 0],
    ],
  }));
  return write(place, 'transforms.json', { ...top, frames });
}
const focalOf = async (path) => (await info(path)).views[0].camera.focal.map(Math.round);

test('nerfstudio lets the top win, and instant-ngp the frame', async () => {
  expect(await focalOf(transforms({ fl_x: 100 }, { fl_x: 70, fl_y: 90 }))).toEqual([100, 90]);
  expect(await focalOf(transforms({}, { fx: 100, fy: 101 }))).toEqual([100, 101]);
  const ngp = (top, own) => transforms({ integer_depth_scale: 0.001, ...top }, own, 'depth_path');
  expect(await focalOf(ngp({ fl_x: 70, fl_y: 90 }, { fl_x: 100 }))).toEqual([100, 100]);
  expect(await focalOf(ngp({ fl_x: 70, x_fov: 90 }))).toEqual([48, 48]);
  await expectAsPlain(place, ngp({ camera_angle_x: 2 * Math.atan(0.48) }), 'im1');
  await expect(info(ngp({ fl_x: 100, integer_depth_scale: undefined }))).rejects.toThrow(/integer_depth_scale/);
  await expect(info(ngp({ fl_x: 100, is_fisheye: true }))).rejects.toThrow(/fisheye/);
});

test("nerfstudio's depth is scaled as its poses were", async () => {
  const { views } = await info(transforms({ fl_x: 100, applied_scale: 0.5 }));
  expect(views[0].camera.zNear).toBeCloseTo(6.25, 4);
});

test('distortion counts wherever it stands, and k4 goes on the series', async () => {
  const list = { distortion_params: [0.2, 0, 0, 0, 0, 0] };
  await expect(info(transforms({ fl_x: 100, ...list }))).rejects.toThrow(/k1 0\.2/);
  await expect(info(transforms({ fl_x: 100 }, list))).rejects.toThrow(/k1 0\.2/);
  // At the corner, r is 0.577: k4·r⁹·f is 0.14 pixels, where OpenCV's k4 would give 3.6.
  await info(transforms({ fl_x: 100, k4: 0.2 }));
  await expect(info(transforms({ fl_x: 100, k4: 2 }))).rejects.toThrow(/up to 1\.4/);
});

test("COLMAP's binary model gives the cameras", async () => {
  const own = await scene('png', millimetres, { ...METRIC, cameras: 'sparse' });
  const pack = (Type, ...values) => Buffer.from(Type.from(values, Type === BigUint64Array ? BigInt : Number).buffer);
  const lens = [
    pack(BigUint64Array, 1),
    pack(Int32Array, 7, 1),
    pack(BigUint64Array, WIDTH, HEIGHT),
    pack(Float64Array, 100, 100, 48, 32),
  ];
  const poses = IDS.flatMap((id) => [
    ...[
      pack(Int32Array, id),
      pack(Float64Array, 1, 0, 0, 0, -id, 0, 0),
      pack(Int32Array, 7),
      Buffer.from(`im${id}.png\0`),
    ],
    ...[pack(BigUint64Array, id), Buffer.alloc(24 * id)],
  ]);
  const images = Buffer.concat([pack(BigUint64Array, 3), ...poses]);
  write(own, 'sparse/0/cameras.bin', Buffer.concat(lens));
  write(own, 'sparse/0/images.bin', images);
  await expectAsPlain(own);
  write(own, 'sparse/0/images.bin', images.subarray(0, -5));
  await expect(info(own)).rejects.toThrow(/images.bin: this COLMAP model is damaged or cut short/);
});

const P = [
  [100, 0, 40, 0, 0, 100, 30, 0, 0, 0, 1, 0],
  [100, 0, 44, -50, 0, 100, 30, 0, 0, 0, 1, 0],
];
const Q = [1, 0, 0, -40, 0, 1, 0, -30, 0, 0, 0, 100, 0, 0, 2, 8];
const K = P.map((p) => p.filter((_, i) => i % 4 < 3));
const each = (matrices, line) => Object.entries(matrices).map(([name, data]) => line(name, data));
const yaml = (matrices) =>
  `%YAML:1.0\n---\n${each(matrices, (name, data) => `${name}: !!opencv-matrix\n   rows: 3\n   cols: 4\n   dt: d\n   data: [ ${data.join('.,\n       ')}. ]\n`).join('')}`;

test.for([
  [
    'KITTI raw data',
    `calib_time: 09-Jan-2012 13:57:47\nP_rect_00: ${P[1].join(' ')}\nS_rect_02: 98 69\nP_rect_02: ${P[0].join(' ')}\nP_rect_03: ${P[1].join(' ')}\n`,
  ],
  ['a KITTI benchmark', `P2: ${P[0].join(' ')}\r\nP3: ${P[1].join(' ')}\r\nTr: 1 2 3\r\n`],
  ["OpenCV's YAML", yaml({ P1: P[0], P2: P[1] })],
  ["OpenCV's Q", yaml({ Q })],
  [
    "OpenCV's K, R and T",
    yaml({ K1: K[0], K2: K[1], R: [1, 0, 0, 0, 1, 0, 0, 0, 1], T: [-5, 0, 0] }).replace('-5.', '-0.5'),
  ],
  [
    "OpenCV's XML",
    `<opencv_storage>${each({ P1: P[0], P2: P[1] }, (name, data) => `<${name} type_id="opencv-matrix">\n<rows>3</rows><data>\n ${data.join(' ')}</data></${name}>`).join('')}</opencv_storage>`,
  ],
  [
    "OpenCV's JSON",
    JSON.stringify(
      Object.fromEntries(
        each({ P1: P[0], P2: P[1] }, (name, data) => [name, { type_id: 'opencv-matrix', rows: 3, data }]),
      ),
      null,
      4,
    ),
  ],
])('%s gives a rectified pair', async ([, text]) => {
  const own = folder();
  const views = ['left', 'right'].map((id, i) => ({ id, texture: join(place, `im${i}.png`) }));
  const found = await info(
    write(own, 'sequence.json', { fps: 1, cameras: write(own, 'calibration.txt', text), views }),
  );
  expect(found.rectified).toBe(true);
  expect(found.views.map(({ camera }) => [...camera.focal, ...camera.principalPoint, ...camera.position])).toEqual([
    [100, 100, 40, 30, 0, 0, 0],
    [100, 100, 44, 30, 0.5, 0, 0],
  ]);
});

testWith('data')("KITTI's own file gives its baseline of 53 cm", LONG, async () => {
  const from = join(DATA, 'stereo', 'kitti');
  const views = ['left', 'right'].map((id) => ({ id, texture: join(from, `${id}.mkv`) }));
  const found = await info(write(folder(), 'sequence.json', { cameras: join(from, 'calib_cam_to_cam.txt'), views }));
  expect(found.views[1].camera.position[0] - found.views[0].camera.position[0]).toBeCloseTo(0.5327, 4);
});

const lensOf = (model, terms) =>
  `1 ${model} ${WIDTH} ${HEIGHT} ${model === 'SIMPLE_DIVISION' ? 100 : '100 100'} 48 32 ${terms}\n`;

test("COLMAP's newer models are read where they are pinholes, and its binary model comes first", async () => {
  const own = await scene('png', millimetres, { ...METRIC, cameras: 'sparse' });
  write(own, 'sparse/images.txt', IDS.map((id) => `${id} 1 0 0 0 ${-id} 0 0 1 im${id}.png\n\n`).join(''));
  for (const [model, none, some] of [
    ['SIMPLE_DIVISION', 0, 0.1],
    ['DIVISION', 0, -0.1],
    ['FOV', 0, 0.9],
    ['EUCM', '0 1', '0.5 1'],
  ]) {
    write(own, 'sparse/cameras.txt', lensOf(model, none));
    expect(await focalOf(own), model).toEqual([100, 100]);
    write(own, 'sparse/cameras.txt', lensOf(model, some));
    await expect(info(own), model).rejects.toThrow(/has lens distortion/);
  }
  const pack = (Type, ...values) => Buffer.from(Type.from(values, Type === BigUint64Array ? BigInt : Number).buffer);
  const pose = (id) => [
    pack(Int32Array, id),
    pack(Float64Array, 1, 0, 0, 0, -id, 0, 0),
    pack(Int32Array, 1),
    Buffer.from(`im${id}.png\0`),
    pack(BigUint64Array, 0),
  ];
  const lens = [pack(Int32Array, 1, 13), pack(BigUint64Array, WIDTH, HEIGHT), pack(Float64Array, 90, 91, 48, 32, 0)];
  write(own, 'sparse/cameras.bin', Buffer.concat([pack(BigUint64Array, 1), ...lens]));
  write(own, 'sparse/images.bin', Buffer.concat([pack(BigUint64Array, 3), ...IDS.flatMap(pose)]));
  expect(await focalOf(own)).toEqual([90, 91]);
});

test("OpenCV's vectors may be plain lists, and every term of distortion counts under any name", async () => {
  const matrices = yaml({ M1: K[0], M2: K[1], R: [1, 0, 0, 0, 1, 0, 0, 0, 1] });
  function calibrated(more) {
    write(place, 'plain.yml', `${matrices}T: [ -6.3e-02, 0., 0. ]\n${more}`);
    const views = ['left', 'right'].map((id, i) => ({ id, texture: `im${i}.png` }));
    return info(write(place, 'plain.json', { fps: 1, cameras: 'plain.yml', views }));
  }
  expect((await calibrated('')).views[1].camera.position).toEqual([0.063, 0, 0]);
  const only = (term) => Array.from({ length: 14 }, (_, i) => Number(i === term) / 5);
  for (const [name, term, shown] of [
    ['D', 8, 's1'],
    ['D', 13, 'tauY'],
    ['dist_coeff', 0, 'k1'],
  ])
    await expect(calibrated(`${name}1: [${only(term)}]\n${name}2: [${only(-1)}]`)).rejects.toThrow(`${shown} 0.2`);
  await expect(calibrated('lensDistortion: [0.2, 0, 0, 0]')).rejects.toThrow(
    /"lensDistortion" seems to hold distortion/,
  );
});
