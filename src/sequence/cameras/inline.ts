/** Cameras written into the manifest, which is also how `decode` writes them. */

import { z } from 'zod';
import { InputError } from '../../errors.js';
import { anyCase, choice, numeric, validateIn } from '../../files/json.js';
import { sphericalLens } from '../../geometry/lens.js';
import { IDENTITY } from '../../geometry/matrix.js';
import { LIMITS } from '../../limits.js';
import type { Size } from '../../media/picture.js';
import { type CameraEntry, INFINITELY_FAR, type PartialCamera } from './types.js';

const real = numeric(z.number());
export const pair = z.tuple([real, real]);
export const triple = z.tuple([real, real, real]);
export const distance = z.preprocess(
  (value) => (typeof value === 'string' && /^\s*inf/i.test(value) ? INFINITELY_FAR : value),
  real,
);
export const identifier = z.preprocess(
  (value) => (typeof value === 'number' ? String(value) : value),
  z
    .string()
    .trim()
    .min(1)
    .max(64)
    .regex(/^\P{Cc}*$/u, 'must not hold control characters'),
);

const side = numeric(z.int().min(1).max(LIMITS.side));

const schema = z.array(
  anyCase({
    id: identifier,
    firstFrame: numeric(z.int().min(0)).default(0),
    model: choice(['perspective', 'equirectangular']).optional(),
    size: z.tuple([side, side]).optional(),
    /** For an equirectangular camera, in the place of `focal`: degrees across and down. */
    span: z
      .tuple([numeric(z.number().positive().max(360)), numeric(z.number().positive().max(180))])
      .default([360, 180]),
    focal: z.union([real, pair], 'must be a number or [fx, fy]').optional(),
    position: z.union([real, triple], 'must be a number or [x, y, z]'),
    principalPoint: pair.optional(),
    cShift: real.optional(),
    skew: real.default(0),
    rotation: z.tuple([triple, triple, triple]).default(IDENTITY),
    zNear: distance.optional(),
    zFar: distance.optional(),
    depthAxis: choice(['camera', 'world']).default('camera'),
  }),
);

/** A list, in which an id may recur with a later `firstFrame`; or an object keyed by id. */
export function parseInline(json: unknown, where: string): CameraEntry[] {
  const list = Array.isArray(json) ? json : Object.entries(json ?? {}).map(([id, camera]) => ({ ...camera, id }));
  const entries = new Map<string, CameraEntry>();
  const cameras = validateIn(z.object({ cameras: schema }), { cameras: list }, where).cameras;
  for (const { id, firstFrame, focal, position, principalPoint, cShift, model, size, span, ...rest } of cameras.sort(
    (a, b) => a.firstFrame - b.firstFrame,
  )) {
    const entry = entries.get(id) ?? {
      name: id,
      spans: [],
      ...(size && { size: { width: size[0], height: size[1] }, mayDifferInSize: true }),
    };
    const isSpherical = model === 'equirectangular';
    if (focal === undefined && !isSpherical) throw new InputError(`${where}: camera ${id} needs its "focal"`);
    entries.set(id, entry);
    const previous = entry.spans.at(-1);
    if (previous?.firstFrame === firstFrame)
      throw new InputError(`${where}: camera ${id} is given twice for frame ${firstFrame}`);
    if (previous) previous.lastFrame = firstFrame - 1;
    const camera = ({ width, height }: Size): PartialCamera => ({
      ...rest,
      ...(isSpherical && { model }),
      focal:
        typeof focal === 'number'
          ? [focal, focal]
          : (focal ?? sphericalLens({ width, height }, [0, span[0]], [0, span[1]]).focal),
      position: typeof position === 'number' ? [position, 0, 0] : position,
      principalPoint: principalPoint ?? [cShift ?? (width - 1) / 2, (height - 1) / 2],
    });
    entry.spans.push({ firstFrame, lastFrame: Number.POSITIVE_INFINITY, camera });
  }
  return [...entries.values()];
}
