import { z } from 'zod';
import { InputError } from '../errors.js';
import { anyCase, choice, fieldOf, ignoredKeys, numeric, validateIn } from '../files/json.js';
import { quote } from '../files/text.js';
import { LIMITS } from '../limits.js';
import { MATRICES, RANGES } from '../media/colour.js';
import { DEPTH_KINDS } from '../media/depth-levels.js';
import { originSchema } from '../media/origin.js';
import { INPUT_PACKINGS } from '../media/packing.js';
import { PROJECTIONS, SITINGS } from '../media/presentation.js';
import { CAMERA_FORMATS } from './cameras/camera-file.js';
import { distance, identifier } from './cameras/inline.js';
import { DEPTH_BITS, TEXTURE_BITS } from './sample-format.js';
import { sceneSchema } from './scene/description.js';

const side = numeric(z.int().min(1).max(LIMITS.side, `must be at most the limit of ${LIMITS.side}`));
/** Manifests written on Windows work everywhere. */
const path = z
  .string()
  .trim()
  .min(1)
  .transform((name) => name.replaceAll('\\', '/'));

/** The keys that may stand at the top, for all views, or in one view. */
const perView = {
  textureFormat: z.string().optional(),
  depthFormat: z.string().optional(),
  zNear: distance.optional(),
  zFar: distance.optional(),
  depthAxis: choice(['camera', 'world']).optional(),
  zeroIsUnknown: z.boolean().optional(),
  depthKind: choice(DEPTH_KINDS).optional(),
  depthUnit: numeric(z.number().min(1e-12).max(1e12)).optional(),
  depthRange: choice(RANGES).optional(),
  textureRange: choice(RANGES).optional(),
  textureMatrix: choice(MATRICES).optional(),
  textureTrack: numeric(z.int().min(0).max(255)).optional(),
  depthTrack: numeric(z.int().min(0).max(255)).optional(),
  textureChannel: z.string().trim().min(1).optional(),
  depthChannel: z.string().trim().min(1).optional(),
  depthWidth: side.optional(),
  depthHeight: side.optional(),
  packing: choice(INPUT_PACKINGS).optional(),
};

const within = (low: number, high: number, rule: string) => z.number(rule).min(low, rule).max(high, rule);

/** What the boxes of spatial video can hold. */
export const SPATIAL_RULES = {
  baseline: within(0.001, 4e6, 'give the distance between the lenses in millimetres, such as 63'),
  fov: within(0.001, 360, 'give the horizontal field of view in degrees, such as 70'),
  disparityAdjustment: within(-1, 1, 'give a share of the width from -1 to 1, such as 0.02'),
};

const code = numeric(z.int().min(0).max(255));
const share = numeric(z.int().min(1).max(65_535));

const [short, long] = [16, 32].map((bits) =>
  numeric(
    z
      .int()
      .min(0)
      .max(2 ** bits - 1),
  ),
);
const projection = anyCase({
  kind: choice(PROJECTIONS),
  bounds: z.array(z.number().min(0).max(1)).length(4).optional(),
  pose: z.array(z.number().min(-360).max(360)).length(3).optional(),
  data: z.base64().optional(),
});

/** The keys that stand in the header of a .mvd file too. */
export const presentationKeys = {
  baseline: numeric(SPATIAL_RULES.baseline).optional(),
  fov: numeric(SPATIAL_RULES.fov).optional(),
  disparityAdjustment: numeric(SPATIAL_RULES.disparityAdjustment).optional(),
  colourCodes: z.tuple([code, code, code]).optional(),
  pixelAspect: z.tuple([share, share]).optional(),
  chromaSiting: choice(SITINGS).optional(),
  masteringDisplay: z
    .tuple([short, short, short, short, short, short, short, short, long, long])
    .transform((values): number[] => values)
    .optional(),
  lightLevels: z.array(short).length(2).optional(),
  projection: z.preprocess((value) => (typeof value === 'string' ? { kind: value } : value), projection).optional(),
};

const view = anyCase({
  id: identifier,
  texture: path.optional(),
  depth: path.optional(),
  eye: identifier.optional(),
  camera: z.union([identifier, path]).optional(),
  ...perView,
});

/** A manifest may already use a newer key's name for a note of its own. That is reported, not refused. */
const newer = <Schema extends z.ZodType>(key: z.ZodOptional<Schema>) => key.catch(undefined);

const schema = anyCase({
  name: z.preprocess((name) => (typeof name === 'number' ? String(name) : name), z.string().trim().max(256)).optional(),
  width: side.optional(),
  height: side.optional(),
  fps: numeric(z.number().min(0.01).max(1000)).optional(),
  frames: numeric(z.int().min(1).max(LIMITS.frames)).optional(),
  cameras: z
    .union(
      [path, z.array(z.unknown()), z.record(z.string(), z.unknown())],
      'must name a camera file or list the cameras',
    )
    .optional(),
  positionUnit: choice(['m', 'cm', 'mm']).optional(),
  bitDepth: newer(numeric(z.literal(TEXTURE_BITS)).optional()),
  depthBits: newer(numeric(z.literal(DEPTH_BITS)).optional()),
  keepUnknown: newer(z.boolean().optional()),
  ...presentationKeys,
  chromaSiting: newer(presentationKeys.chromaSiting),
  masteringDisplay: newer(presentationKeys.masteringDisplay),
  lightLevels: newer(presentationKeys.lightLevels),
  projection: newer(presentationKeys.projection),
  cameraFormat: choice(CAMERA_FORMATS).optional(),
  ...perView,
  views: z.preprocess(
    // Cut before the views are checked one by one, so that an endless list is refused at once.
    (views) => (Array.isArray(views) ? views.slice(0, LIMITS.views + 1) : views),
    z
      .array(view)
      .min(1, 'must list at least one view')
      .max(LIMITS.views, `must list at most the limit of ${LIMITS.views} views`),
  ),
  scene: sceneSchema.optional(),
  comment: z.unknown().optional(),
  decodedBy: z.string().optional(),
  origin: newer(anyCase(originSchema.shape).optional()),
});

export type Manifest = z.infer<typeof schema> & {
  /** Keys that mean nothing here, and may be misspelt. */
  ignored: string[];
};
export type ManifestView = Manifest['views'][number];

export function checkManifest(json: unknown, where: string): Manifest {
  const manifest = validateIn(schema, json, where);
  if ((manifest.width === undefined) !== (manifest.height === undefined))
    throw new InputError(`${where}: give both "width" and "height", or neither`);
  const needsCamera = ({ depth, depthKind = manifest.depthKind }: ManifestView) =>
    depth && depthKind !== 'disparity' && manifest.views.length > 1;
  if (!manifest.cameras && (manifest.scene || manifest.views.some(needsCamera)))
    throw new InputError(`${where}: cameras: must name a camera file or list the cameras`);
  const seen = new Set<string>();
  for (const { id, texture, depth } of manifest.views) {
    // Ids become file names, and some file systems ignore letter case.
    if (seen.has(id.toLowerCase())) throw new InputError(`${where}: two views have the id ${quote(id)}`);
    seen.add(id.toLowerCase());
    if (depth && !texture) throw new InputError(`${where}: view ${quote(id)} has "depth" but no "texture"`);
  }
  const listed = fieldOf(json, 'views') as unknown[];
  const ignored = [
    ...ignoredKeys(json, manifest),
    ...manifest.views.flatMap((parsed, i) => ignoredKeys(listed[i], parsed)),
  ];
  return { ...manifest, ignored: [...new Set(ignored)] };
}
