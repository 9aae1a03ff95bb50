import { z } from 'zod';
import { InputError } from '../../errors.js';
import { anyCase, numeric, validateIn } from '../../files/json.js';
import { quote } from '../../files/text.js';
import { type Matrix, multiply, rotationAbout, transpose } from '../../geometry/matrix.js';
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

/** The JSON of MPEG Immersive Video and RVS. */
export function parseMiv(json: unknown, where: string): CameraEntry[] {
  const { cameras, Fps } = validateIn(schema, json, where);
  return cameras.map((source) => {
    const { Name, Focal, Resolution, Projection } = source;
    const centre = source.Principle_point ?? source.Principal_point;
    const camera = (): PartialCamera => {
      if (!Focal || !centre) throw new InputError(`${where}: camera ${quote(Name)} needs Focal and Principle_point`);
      const [yaw, pitch, roll] = source.Rotation;
      const toWorld = multiply(rotationAbout(2, yaw), rotationAbout(1, pitch), rotationAbout(0, roll));
      return {
        focal: Focal,
        // MIV puts the centre of the first pixel at 0.5.
        principalPoint: [centre[0] - 0.5, centre[1] - 0.5],
        skew: 0,
        rotation: multiply(AXES, transpose(toWorld)),
        position: source.Position,
        zNear: source.Depth_range?.[0],
        zFar: source.Depth_range?.[1],
        depthAxis: 'camera',
      };
    };
    return {
      name: Name,
      spans: [{ ...ALL_FRAMES, camera }],
      projection: Projection.trim().toLowerCase() === 'perspective' ? undefined : Projection,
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
