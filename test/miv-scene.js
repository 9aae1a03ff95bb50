/**
 * A sequence in MPEG's own form, drawn with none of our code: the inside of a coloured ball, as TMIV's conventions see
 * it. X points forwards, Y to the left and Z up.
 */
import { folder, write } from './helpers.js';

const RADIUS = 3;
export const DEPTH_RANGE = [1, 8];
const DEGREE = Math.PI / 180;

export const sphere = (Name, Position, changes) => ({
  ...{ Name, Position, Rotation: [0, 0, 0], Projection: 'Equirectangular', Resolution: [128, 64] },
  ...{ Hor_range: [-180, 180], Ver_range: [-90, 90], ...changes },
});

export const pinhole = (Name, Position, Rotation = [0, 0, 0], [width, height] = [64, 48]) => ({
  ...{ Name, Position, Rotation, Projection: 'Perspective', Resolution: [width, height] },
  ...{ Focal: [0.75 * width, 0.75 * width], Principle_point: [width / 2, height / 2] },
});

/** In the camera's axes, scaled so that a depth of 1 lies at its end. */
function rayOf({ Projection, Resolution: [width, height], Hor_range, Ver_range, Focal, Principle_point }, u, v) {
  if (Projection === 'Perspective')
    return [1, (Principle_point[0] - u) / Focal[0], (Principle_point[1] - v) / Focal[1]];
  const phi = DEGREE * (Hor_range[1] - (u / width) * (Hor_range[1] - Hor_range[0]));
  const theta = DEGREE * (Ver_range[1] - (v / height) * (Ver_range[1] - Ver_range[0]));
  return [Math.cos(theta) * Math.cos(phi), Math.cos(theta) * Math.sin(phi), Math.sin(theta)];
}

function turned([x, y, z], [yaw, pitch, roll]) {
  const turn = (a, b, angle) => [
    a * Math.cos(DEGREE * angle) - b * Math.sin(DEGREE * angle),
    a * Math.sin(DEGREE * angle) + b * Math.cos(DEGREE * angle),
  ];
  [y, z] = turn(y, z, roll);
  [z, x] = turn(z, x, pitch);
  [x, y] = turn(x, y, yaw);
  return [x, y, z];
}

function hit(camera, u, v) {
  const [ray, from] = [turned(rayOf(camera, u, v), camera.Rotation), camera.Position];
  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  const [a, b, c] = [dot(ray, ray), dot(ray, from), dot(from, from) - RADIUS ** 2];
  const depth = (Math.sqrt(b * b - a * c) - b) / a;
  return { depth, point: from.map((own, i) => own + depth * ray[i]) };
}

/** Frames of 4:2:0 in 16-bit words. `sample` is given the hit, the plane and the frame. */
function video(camera, frames, sample) {
  const [width, height] = camera.Resolution;
  const values = [];
  for (let frame = 0; frame < frames; frame++)
    for (const [plane, step] of [1, 2, 2].entries())
      for (let y = 0; y < height; y += step)
        for (let x = 0; x < width; x += step)
          values.push(Math.round(sample(hit(camera, x + step / 2, y + step / 2), plane, frame)));
  return Buffer.from(Uint16Array.from(values).buffer);
}

export const textureOf = (camera, frames = 1) =>
  video(camera, frames, ({ point: [x, y, z] }, plane, frame) =>
    plane
      ? 512 + 60 * (plane === 1 ? y : z)
      : 480 + 40 * frame + 150 * Math.sin(2.5 * x + y) + 150 * Math.sin(3 * y - z) * Math.cos(2 * z + 1),
  );

/** Writes the JSON file, and pictures for all cameras but the viewport. Those named `v…` are the sources. */
export function mivScene(cameras, frames = 1) {
  const place = folder();
  const [near, far] = DEPTH_RANGE.map((distance) => 1 / distance);
  for (const camera of cameras.filter(({ Name }) => Name !== 'viewport')) {
    const name = (kind, bits) => `${camera.Name}_${kind}_${camera.Resolution.join('x')}_yuv420p${bits}le.yuv`;
    const level = ({ depth }, plane) => (plane ? 32_768 : (65_535 * (1 / depth - far)) / (near - far));
    write(place, name('texture', 10), textureOf(camera, frames));
    write(place, name('depth', 16), video(camera, frames, level));
  }
  const formats = { BitDepthColor: 10, BitDepthDepth: 16, ColorSpace: 'YUV420', DepthColorSpace: 'YUV420' };
  return write(place, 'ball.json', {
    ...{ Content_name: 'ball', Fps: 30, Frames_number: frames, lengthsInMeters: true },
    sourceCameraNames: cameras.map(({ Name }) => Name).filter((name) => /^v\d/.test(name)),
    cameras: cameras.map((camera) => ({ ...camera, ...formats, Depth_range: DEPTH_RANGE, HasInvalidDepth: false })),
  });
}

/** Pinholes on a wall, row by row, that all face forwards. */
export const wall = (columns, rows, gap = 0.3) =>
  Array.from({ length: columns * rows }, (_, i) =>
    pinhole(`v${i}`, [0, -gap * (i % columns), -gap * Math.floor(i / columns)]),
  );
