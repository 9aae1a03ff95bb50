import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { decodeText } from '../../dist/files/text.js';
import { inverseDepth, isRectified, projection } from '../../dist/geometry/camera.js';
import { parseCameras, requireCamera } from '../../dist/sequence/cameras/camera-file.js';
import { buildTrack } from '../../dist/sequence/cameras/track.js';
import { DATA, testWith } from '../helpers.js';

const SIZE = { width: 640, height: 480 };

function trackOf(text, id, { format, ...changes } = {}) {
  const entry = requireCamera(parseCameras(decodeText(Buffer.from(text)), 'cameras', format), id, 'cameras');
  return buildTrack(entry, {
    size: entry.size ?? SIZE,
    start: 0,
    frames: 1,
    where: 'cameras',
    overrides: {},
    mirrored: false,
    hasDepth: true,
    ...changes,
  });
}
const cameraOf = (...args) => trackOf(...args)[0].camera;

function pixelOf({ focal, principalPoint, skew, rotation, position }, point) {
  const [x, y, z] = rotation.map((row) => row.reduce((total, value, i) => total + value * (point[i] - position[i]), 0));
  return [(focal[0] * x + skew * y) / z + principalPoint[0], (focal[1] * y) / z + principalPoint[1]];
}
const near = (values) => values.map((value) => expect.closeTo(value, 6));
const RANGE = { overrides: { zNear: 5, zFar: 50 } };

describe('each format follows its own convention', () => {
  const HTM = '1 0 9 1000 10 300 20 200\n2 0 9 1000 12.5 304 20 200\n';

  test("HTM: x' = x − f·Δposition/z + ΔcShift", () => {
    const [row] = projection(cameraOf(HTM, '1'), cameraOf(HTM, '2'));
    expect(row[0] * 100 + row[2] + row[3] / 50).toBeCloseTo(100 - (1000 * 2.5) / 50 + 4, 9);
  });

  test('HTM: negative depth moves samples the other way', () => {
    const [a, b] = ['1', '2'].map((id) => cameraOf(HTM.replaceAll('20 200', '-20 -200'), id, { mirrored: true }));
    expect(a.zNear).toBe(20);
    expect(projection(a, b)[0][3] / 50).toBeCloseTo((-1000 * 2.5) / -50, 9);
  });

  test('HTM: rows that change from frame to frame', () => {
    const text = '1 0 1 900 0 0 1 9\n1 2 2 900 1 0 1 9\n1 3 5 900 2 0 1 9\n';
    expect(
      trackOf(text, '1', { start: 1, frames: 4 }).map(({ firstFrame, camera }) => [firstFrame, camera.position[0]]),
    ).toEqual([
      [0, 0],
      [1, 1],
      [2, 2],
    ]);
    expect(() => trackOf(text, '1', { frames: 7 })).toThrow(/no row for frame 6/);
  });

  // A quarter turn about y: the first row of R picks −z, the third x.
  const MATRICES = '\n500 2 320\n0 400 200\n0 0 1\n0\n0\n0 0 -1 1\n0 1 0 2\n1 0 0 3\n';

  test('VSRS: t is the centre; 4.2 projects with R, and 3.5 with its transpose', () => {
    const text = `param_cam07${MATRICES}`;
    expect(pixelOf(cameraOf(text, '7', RANGE), [11, 4, 2])).toEqual(
      near([320 + (500 * 1 + 2 * 2) / 10, 200 + (400 * 2) / 10]),
    );
    expect(pixelOf(cameraOf(text, '7', { ...RANGE, format: 'vsrs-3.5' }), [-9, 4, 4])).toEqual(
      near([320 + (500 * 1 + 2 * 2) / 10, 280]),
    );
    expect(() => cameraOf(text, '7')).toThrow(/"zNear" and "zFar"/);
  });

  test('VSRS: rows on top give depth ranges, and 1/z may pass through zero', () => {
    const text = `6 0.610861 -2.627244\n\nparam_ptm05${MATRICES}\nparam_ptm06${MATRICES}`;
    const camera = cameraOf(text, '6');
    for (const level of [0, 48, 49, 255])
      expect(inverseDepth(camera, level)).toBeCloseTo((level / 255) * (1 / 0.610861 + 1 / 2.627244) - 1 / 2.627244, 9);
    expect(() => cameraOf(text, '5')).toThrow(/"zNear" and "zFar"/);
  });

  test('Microsoft Research: P = K[R|t], with rows counted upwards', () => {
    // R·X + t = (−2 + 1, 4 + 2, 7 + 3)
    const camera = cameraOf(`7${MATRICES}`, '7', RANGE);
    expect(pixelOf(camera, [7, 4, 2])).toEqual(near([320 + (500 * -1 + 2 * 6) / 10, 479 - (200 + (400 * 6) / 10)]));
    expect(camera.depthAxis).toBe('world');
  });

  const miv = (changes) =>
    JSON.stringify({
      cameras: [
        {
          Name: 'v3',
          Position: [1, 2, 3],
          Rotation: [0, 0, 0],
          Focal: [500, 400],
          Principle_point: [320, 200],
          Depth_range: [1, 'inf'],
          Resolution: [640, 480],
          ...changes,
        },
      ],
    });

  test('MIV: x forward, y left, z up, and pixel centres at one half', () => {
    const seen = (Rotation, offset) =>
      pixelOf(
        cameraOf(miv({ Rotation }), '3'),
        offset.map((value, i) => value + [1, 2, 3][i]),
      );
    // In its own axes, each camera has the point at (10, 1, 2).
    const expected = near([319.5 - (500 * 1) / 10, 199.5 - (400 * 2) / 10]);
    expect(seen([0, 0, 0], [10, 1, 2])).toEqual(expected);
    expect(seen([90, 0, 0], [-1, 10, 2])).toEqual(expected);
    expect(seen([0, 90, 0], [2, 1, -10])).toEqual(expected);
    expect(seen([90, 0, 90], [2, 10, 1])).toEqual(expected);
  });

  test('another projection is refused by name', () => {
    expect(() => cameraOf(miv({ Projection: 'Orthographic' }), 'v3')).toThrow(/"Orthographic"/);
  });

  test('files as people save them give the same cameras', () => {
    const saved = [
      Buffer.from(`\uFEFF${HTM.replaceAll(' ', '\t').replaceAll('\n', '\r\n')}`, 'utf16le'),
      `Kendo 2008\nView;First;Last;Focal;Position;Shift;Near;Far\n;;;\n${HTM.replaceAll(' ', ';').replaceAll('.', ',')}`,
      `# a comment\n\n${HTM.replaceAll(' ', ',').replace('\n', ' # the base\n')}`,
      HTM.replaceAll('.', ','),
    ];
    for (const text of saved) expect(cameraOf(text, '2')).toEqual(cameraOf(HTM, '2'));
  });

  test.for([
    ['1 0 9 1000 10 300 20', /line 1: there are 7 numbers/],
    ['1 0 9 1000 10 300 20 200\n2 0 9 1000 1O 300 20 200', /line 2: "1O" is not a number/],
    ['1 0 9 0 10 300 20 200', /focal length of zero/],
    ['1 0 9 1000 10 300 20 20', /depth range/],
    ['2 0 9 1000 10 300 20 200', /no single camera fits view "1"/],
    ['cam1\n1 0 0\n0 1 0\n0 0 1\n0 0', /has 11 numbers/],
  ])('%j is refused', ([text, message]) => {
    expect(() => cameraOf(text, '1')).toThrow(message);
  });
});

testWith('data')('the published camera files', () => {
  const read = (name) => readFileSync(join(DATA, name));
  const htm = ['3', '5'].map((id) => cameraOf(read('jct3v/poznanstreet/cam_poznanstreet.cfg'), id, { mirrored: true }));
  const vsrs = ['3', '5'].map((id) =>
    cameraOf(read('cameras/vsrs/cam_param_poznanstreet.txt'), id, {
      mirrored: true,
      overrides: { zNear: -34.5, zFar: -2760 },
    }),
  );
  expect(projection(...vsrs)[0][3]).toBeCloseTo(projection(...htm)[0][3], 2);
  expect(isRectified(...vsrs)).toBe(true);
  expect(cameraOf(read('cameras/vsrs/cam_param_dancer.txt'), '1', RANGE).position).toEqual(
    cameraOf(read('cameras/htm/cam_undodancer.cfg'), '1').position,
  );
  expect(cameraOf(read('cameras/vsrs/cam_param_balloons.txt'), '3', RANGE).position).toEqual([15, 0, 0]);
  expect(trackOf(read('cameras/htm/cam_gtfly.cfg'), '1', { frames: 250 })[1].camera.zNear).toBe(69812.5);
  expect(cameraOf(read('cameras/miv/D.json'), 'v0').zNear).toBe(1.808811);
  expect(cameraOf(read('cameras/miv/E.json'), '7').depthAxis).toBe('camera');
  expect(cameraOf(read('cameras/miv/A.json'), 'v0').model).toBe('equirectangular');
  // The Ballet cameras converge, so all see a point in the middle of the stage.
  for (const id of ['0', '4', '7']) {
    const [x, y] = pixelOf(
      cameraOf(read('cameras/msr/calibParams-ballet.txt'), id, {
        size: { width: 1024, height: 768 },
        overrides: { zNear: 42, zFar: 130 },
      }),
      [0, 0, 55],
    );
    expect(Math.hypot(x - 512, y - 384)).toBeLessThan(250);
  }
});
