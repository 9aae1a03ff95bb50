/** The cameras of a `transforms.json`. nerfstudio and instant-ngp share the file's name, and read it differently. */
import { z } from 'zod';
import { InputError } from '../../errors.js';
import { numeric } from '../../files/json.js';
import { quote } from '../../files/text.js';
import { type Matrix, scale, type Vector } from '../../geometry/matrix.js';
import type { Size } from '../../media/picture.js';
import { count } from '../../numbers.js';
import { definedOnly } from '../../objects.js';
import { type Distortion, lensFault } from './lens.js';
import { ALL_FRAMES, type CameraEntry, type PartialCamera } from './types.js';

const real = numeric(z.number());
const optional = real.optional();
const present = z.unknown().optional();

/** The keys of a lens, which may stand at the top or in a frame. */
export const lensKeys = {
  ...{ camera_model: z.string().optional(), is_fisheye: z.boolean().optional() },
  ...{ latlong: present, equirectangular: present, orthographic: present, ftheta_p0: present },
  ...{ camera_angle_x: optional, camera_angle_y: optional, x_fov: optional, y_fov: optional },
  ...{
    fl_x: optional,
    fl_y: optional,
    fx: optional,
    fy: optional,
    cx: optional,
    cy: optional,
    w: optional,
    h: optional,
  },
  ...{ k1: optional, k2: optional, k3: optional, k4: optional, k5: optional, k6: optional, p1: optional, p2: optional },
  distortion_params: z.array(real).optional(),
};
export type Lens = z.infer<z.ZodObject<typeof lensKeys>>;
export type Dialect = 'nerfstudio' | 'instant-ngp';

const PERSPECTIVE = /^((FULL_)?OPENCV|(SIMPLE_)?PINHOLE|(SIMPLE_)?RADIAL|PERSPECTIVE)$/i;

function focalLengths(lens: Lens, size: Size, dialect: Dialect): (number | undefined)[] {
  return (['x', 'y'] as const).map((axis) => {
    const side = axis === 'x' ? size.width : size.height;
    const ofAngle = (radians?: number) => radians && side / (2 * Math.tan(radians / 2));
    const [stated, byDegrees] = [
      lens[`fl_${axis}`] ?? lens[`f${axis}`],
      ofAngle(((lens[`${axis}_fov`] ?? 0) * Math.PI) / 180),
    ];
    return (
      (dialect === 'instant-ngp' ? byDegrees || stated : stated || byDegrees) || ofAngle(lens[`camera_angle_${axis}`])
    );
  });
}

/** Undefined if this level of the file has none. */
function distortionOf({ distortion_params: list, k1, k2, k3, k4, k5, k6, p1, p2 }: Lens): Distortion | undefined {
  if (list) return { k1: list[0], k2: list[1], k3: list[2], k4: list[3], p1: list[4], p2: list[5] };
  const terms = definedOnly({ k1, k2, k3, k4, k5, k6, p1, p2 });
  return Object.keys(terms).length ? terms : undefined;
}

/** The keys that both levels have, with different values. */
export const conflictsOf = (top: Lens, own: Lens): string[] =>
  (Object.keys(lensKeys) as (keyof Lens)[]).filter(
    (key) => top[key] !== undefined && own[key] !== undefined && String(top[key]) !== String(own[key]),
  );

/** nerfstudio takes what stands at the top and ignores the frame's; instant-ngp lets the frame's win. */
export function transformCamera(
  name: string,
  top: Lens,
  own: Lens,
  matrix: number[][],
  dialect: Dialect,
  where: string,
): CameraEntry {
  const [winner, loser] = dialect === 'nerfstudio' ? [top, own] : [own, top];
  const lens: Lens = { ...loser, ...definedOnly(winner) };
  const terms = (dialect === 'nerfstudio' ? (distortionOf(top) ?? distortionOf(own)) : distortionOf(lens)) ?? {};
  const other = (['latlong', 'equirectangular', 'orthographic', 'ftheta_p0'] as const).find((key) => lens[key]);
  const model = other ?? (lens.is_fisheye ? 'fisheye' : (lens.camera_model ?? 'OPENCV'));
  function camera(size: Size): PartialCamera {
    const [first, second] = [winner, loser].map((level) => focalLengths(level, size, dialect));
    // instant-ngp takes both lengths from one level, and nerfstudio each by itself.
    const [x, y] =
      dialect === 'nerfstudio' ? first.map((length, i) => length || second[i]) : first.some(Boolean) ? first : second;
    const [fx, fy] = [x || y, y || x];
    if (!fx || !fy) throw new InputError(`${where}: frame ${quote(name)} has no "fl_x"`);
    const { cx = size.width / 2, cy = size.height / 2 } = lens;
    const fault = lensFault(model, terms, size, [fx, fy], [cx, cy], !/^FULL/i.test(model));
    if (fault) throw new InputError(`${where}: camera ${quote(name)} ${fault}`);
    // The matrix takes the camera to the world, with y up and z backwards. The first pixel's centre is at 0.5.
    const [right, up, back, position] = count(4).map((column) => count(3).map((i) => matrix[i][column]) as Vector);
    const rotation: Matrix = [right, scale(up, -1), scale(back, -1)];
    return { focal: [fx, fy], principalPoint: [cx - 0.5, cy - 0.5], skew: 0, rotation, position, depthAxis: 'camera' };
  }
  return {
    name,
    spans: [{ ...ALL_FRAMES, camera }],
    size: lens.w && lens.h ? { width: lens.w, height: lens.h } : undefined,
    projection: PERSPECTIVE.test(model) ? undefined : model,
  };
}
