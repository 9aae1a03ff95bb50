/** nerfstudio's `transforms.json`, which is both the list of views and their cameras. */

import { basename, dirname, extname } from 'node:path';
import { z } from 'zod';
import { InputError } from '../errors.js';
import { anyCase, fieldOf, numeric, validateIn } from '../files/json.js';
import { quote } from '../files/text.js';
import { type Matrix, scale, type Vector } from '../geometry/matrix.js';
import { LIMITS } from '../limits.js';
import type { Size } from '../media/picture.js';
import { count } from '../numbers.js';
import { stemOf } from './cameras/camera-file.js';
import { lensFault } from './cameras/lens.js';
import { ALL_FRAMES, type CameraEntry, type PartialCamera } from './cameras/types.js';

const real = numeric(z.number());
const optional = real.optional();
/** These may stand at the top, or in a frame. */
const lens = {
  ...{ camera_model: z.string().optional(), camera_angle_x: optional },
  ...{ fl_x: optional, fl_y: optional, cx: optional, cy: optional, w: optional, h: optional },
  ...{ k1: optional, k2: optional, k3: optional, k4: optional, p1: optional, p2: optional },
};
const row = z.tuple([real, real, real, real]);
const frame = anyCase({
  ...lens,
  file_path: z.string(),
  depth_file_path: z.string().optional(),
  transform_matrix: z.array(row).min(3).max(4),
});
const schema = anyCase({ ...lens, frames: z.array(frame).min(1) });

const PERSPECTIVE = /^(OPENCV|(SIMPLE_)?PINHOLE|(SIMPLE_)?RADIAL|PERSPECTIVE)$/i;
const METRES_A_MILLIMETRE = 0.001;

export const isNerfstudio = (json: unknown): boolean =>
  Array.isArray(fieldOf(json, 'frames')) && !fieldOf(json, 'views');

function cameraOf(name: string, own: z.infer<typeof frame>, where: string): CameraEntry {
  const {
    camera_model: model = 'OPENCV',
    camera_angle_x: angle,
    w,
    h,
    k1,
    k2,
    k3,
    k4,
    p1,
    p2,
    transform_matrix: matrix,
  } = own;
  const camera = (size: Size): PartialCamera => {
    const fx = own.fl_x ?? (angle && size.width / (2 * Math.tan(angle / 2)));
    if (!fx) throw new InputError(`${where}: frame ${quote(name)} has no "fl_x"`);
    const { fl_y: fy = fx, cx = size.width / 2, cy = size.height / 2 } = own;
    const fault = lensFault(model, { k1, k2, k3, k4, p1, p2 }, size, [fx, fy], [cx, cy]);
    if (fault) throw new InputError(`${where}: camera ${quote(name)} ${fault}`);
    // The matrix takes the camera to the world, with y up and z backwards. The first pixel's centre is at 0.5.
    const [right, up, back, position] = count(4).map((column) => count(3).map((i) => matrix[i][column]) as Vector);
    const rotation: Matrix = [right, scale(up, -1), scale(back, -1)];
    return { focal: [fx, fy], principalPoint: [cx - 0.5, cy - 0.5], skew: 0, rotation, position, depthAxis: 'camera' };
  };
  return {
    name,
    spans: [{ ...ALL_FRAMES, camera }],
    size: w && h ? { width: w, height: h } : undefined,
    projection: PERSPECTIVE.test(model) ? undefined : model,
  };
}

/** `wanted` are the views to keep of a capture that has more than a sequence may. */
export function nerfstudioSequence(
  json: unknown,
  where: string,
  wanted: string[] = [],
): { manifest: object; cameras: CameraEntry[] } {
  const { frames, ...common } = validateIn(schema, json, where);
  const paths = frames.map(({ file_path }) => file_path.replaceAll('\\', '/'));
  const stems = paths.map(stemOf);
  // Rigs keep each camera's pictures in a folder of its own, under the same names.
  const ids =
    new Set(stems).size < stems.length ? paths.map((path, i) => `${basename(dirname(path))}_${stems[i]}`) : stems;
  const views = frames
    .map(({ depth_file_path: depth }, i) => ({
      id: ids[i],
      texture: extname(paths[i]) ? paths[i] : `${paths[i]}.png`,
      depth,
    }))
    .filter(({ id }) => frames.length <= LIMITS.views || wanted.includes(id));
  if (!views.length)
    throw new InputError(`${where}: it has more than the limit of ${LIMITS.views} frames; choose some with --views`);
  if (!frames.some((own) => own.depth_file_path))
    throw new InputError(`${where}: no frame has a "depth_file_path", so there is nothing to code`);
  return {
    manifest: { fps: 1, cameras: [], depthKind: 'distance', depthUnit: METRES_A_MILLIMETRE, views },
    cameras: frames.map((own, i) => cameraOf(ids[i], { ...common, ...own }, where)),
  };
}
