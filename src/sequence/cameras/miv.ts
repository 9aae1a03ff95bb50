import { z } from 'zod';
import { InputError } from '../../errors.js';
import { anyCase, numeric, validateIn } from '../../files/json.js';
import { quote } from '../../files/text.js';
import type { Camera } from '../../geometry/camera.js';
import { sphericalLens } from '../../geometry/lens.js';
import { type Matrix, multiply, rotationAbout, transpose } from '../../geometry/matrix.js';
import type { Size } from '../../media/picture.js';
import { parsePixelFormat } from '../../media/pixel-format.js';
import { distance, pair, triple } from './inline.js';
import { ALL_FRAMES, type CameraEntry, type PartialCamera } from './types.js';

const schema = anyCase({
  Fps: numeric(z.number().positive()).optional(),
  cameras: z.array(
    anyCase({
      Name: z.string(),
      Projection: z.string().default('Perspective'),
      Position: triple,
      Rotation: triple,
      Focal: pair.optional(),
      Principle_point: pair.optional(),
      Principal_point: pair.optional(),
      Depth_range: z.tuple([distance, distance]).optional(),
      Resolution: pair.optional(),
      Hor_range: pair.optional(),
      Ver_range: pair.optional(),
      BitDepthColor: numeric(z.number()).default(8),
      BitDepthDepth: numeric(z.number()).default(8),
      ColorSpace: z.string().default('YUV420'),
      DepthColorSpace: z.string().default('YUV420'),
      HasInvalidDepth: z.boolean().default(false),
    }),
  ),
});

/** From forward, left and up to right, down and forward. */
const AXES: Matrix = [
  [0, -1, 0],
  [0, 0, -1],
  [1, 0, 0],
];

/** From yaw, pitch and roll in degrees. */
export const mivRotation = ([yaw, pitch, roll]: number[]): Matrix =>
  multiply(AXES, transpose(multiply(rotationAbout(2, yaw), rotationAbout(1, pitch), rotationAbout(0, roll))));

type MivCamera = z.output<typeof schema>['cameras'][number];

const projectionOf = ({ Projection }: MivCamera) => Projection.trim().toLowerCase();

/** MIV puts the centre of the first pixel at 0.5. Its longitude rises to the left, and its latitude upwards. */
function lensOf(source: MivCamera, size: Size, where: string): Pick<Camera, 'model' | 'focal' | 'principalPoint'> {
  const { Name, Focal, Hor_range: across, Ver_range: up } = source;
  const centre = source.Principle_point ?? source.Principal_point;
  if (projectionOf(source) === 'perspective') {
    if (Focal && centre) return { focal: Focal, principalPoint: [centre[0] - 0.5, centre[1] - 0.5] };
    throw new InputError(`${where}: camera ${quote(Name)} needs Focal and Principle_point`);
  }
  if (
    across &&
    up &&
    across[1] > across[0] &&
    across[1] - across[0] <= 360 &&
    up[1] > up[0] &&
    up[0] >= -90 &&
    up[1] <= 90
  )
    return sphericalLens(size, [-across[1], -across[0]], [-up[1], -up[0]]);
  throw new InputError(
    `${where}: camera ${quote(Name)} needs a rising Hor_range of up to 360 degrees, and a rising Ver_range within ±90`,
  );
}

/** The JSON of MPEG Immersive Video and RVS. */
export function parseMiv(json: unknown, where: string): CameraEntry[] {
  const { cameras, Fps } = validateIn(schema, json, where);
  return cameras.map((source) => {
    const { Name, Resolution, Projection } = source;
    const camera = (size: Size): PartialCamera => ({
      ...lensOf(source, size, where),
      skew: 0,
      rotation: mivRotation(source.Rotation),
      position: source.Position,
      zNear: source.Depth_range?.[0],
      zFar: source.Depth_range?.[1],
      depthAxis: 'camera',
    });
    return {
      name: Name,
      mayDifferInSize: true,
      spans: [{ ...ALL_FRAMES, camera }],
      projection: ['perspective', 'equirectangular'].includes(projectionOf(source)) ? undefined : Projection,
      size: Resolution && { width: Resolution[0], height: Resolution[1] },
      fps: Fps,
      formats: {
        texture: parsePixelFormat(`${source.ColorSpace.trim()}p${source.BitDepthColor}`, where),
        depth: parsePixelFormat(`${source.DepthColorSpace.trim()}p${source.BitDepthDepth}`, where),
      },
      zeroIsUnknown: source.HasInvalidDepth,
    };
  });
}
