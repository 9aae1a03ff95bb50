/** Spreads the levels of deep depth of any kind over the range that it really uses, and the cameras' ranges with them. */

import { InputError } from '../errors.js';
import { baseline, type Camera, cameraDistance, inverseDepthRange, isRectified } from '../geometry/camera.js';
import { DISPARITY_BIAS, mayBeUnknown, type NearnessRange, TOP_LEVEL, topValue } from '../media/depth-levels.js';
import { type DepthSurvey, joinSurveys } from '../media/depth-survey.js';
import { asStored } from '../media/eyes.js';
import { peakOf, sizeText } from '../media/picture.js';
import { FLOAT_BITS } from '../media/pixel-format.js';
import type { StoredVideo } from '../media/video.js';
import { ascending, leastBy } from '../numbers.js';
import { INFINITELY_FAR } from './cameras/types.js';
import { standsInRow } from './rig.js';
import type { SampleFormat } from './sample-format.js';
import type { View } from './sequence.js';

/** A coded view's depth as its file and the manifest have it. */
export interface StatedDepth {
  view: View;
  video: StoredVideo;
  /** For one stored unit: units of position for distance, and pixels for disparity. */
  unit: number;
  /** For inverse depth: the stored values of the far and the near plane. */
  nominal: NearnessRange;
  /** For disparity: the view that it is measured to. */
  partner?: View;
}

export type Surveyor = (video: StoredVideo) => Promise<DepthSurvey | null>;

/** Inverse depth that uses this share of its format's range keeps that range, and so its cameras. */
const WELL_USED = 0.5;
/** In pixels of disparity. */
const COARSEST_LEVEL = 1;
/** Where cameras stand in no row, each sample is blended from more views, whose rounding errors partly cancel. */
const COARSEST_SCATTERED_LEVEL = 2;

const biasOf = ({ format }: StoredVideo) => (format.bits === FLOAT_BITS ? DISPARITY_BIAS : 0);

/** The nearest other view with depth, or else the nearest of any kind. */
function partnerOf({ view, video }: StatedDepth, views: View[]): View {
  const [{ camera }] = view.cameras;
  const others = views.filter((other) => cameraDistance(camera, other.cameras[0].camera) > 0);
  const options = others.some(({ depth }) => depth) ? others.filter(({ depth }) => depth) : others;
  const partner = options.length
    ? leastBy(options, ({ cameras }) => cameraDistance(camera, cameras[0].camera))
    : undefined;
  if (partner && isRectified(camera, partner.cameras[0].camera)) return partner;
  throw new InputError(
    `${video.files[0].path}: disparity needs a second view whose camera is rectified with this one's`,
  );
}

/** Some estimators give the shift to the right view, which is negative throughout. */
async function surveyed(depth: StatedDepth, survey: Surveyor): Promise<DepthSurvey | null> {
  const found = await survey(depth.video);
  const [{ camera }] = depth.view.cameras;
  if (
    !found ||
    !depth.partner ||
    inverseOf(depth, camera, found.usual[0]) >= 0 ||
    found.usual[1] > biasOf(depth.video) + 1
  )
    return found;
  depth.video = { ...depth.video, negated: true };
  return survey(depth.video);
}

/** 1/z for a nearness. */
function inverseOf(
  { video, unit, nominal: [far, near], partner }: StatedDepth,
  camera: Camera,
  nearness: number,
): number {
  if (video.depthKind === 'distance') return nearness / unit;
  if (partner) {
    const other = partner.cameras[0].camera;
    const across = baseline(camera, other)[0] * camera.focal[0];
    const pixels = ((nearness - biasOf(video)) * unit * video.width) / asStored(video).width;
    return (pixels + Math.sign(across) * (other.principalPoint[0] - camera.principalPoint[0])) / Math.abs(across);
  }
  return ((nearness - far) / (near - far)) * (1 / camera.zNear - 1 / camera.zFar) + 1 / camera.zFar;
}

function withRange(depth: StatedDepth, camera: Camera, range: NearnessRange): Camera {
  const [zFar, zNear] = range.map((nearness) => {
    const inverse = inverseOf(depth, camera, nearness);
    // Nine digits are plenty, and the header's bytes count towards the rate.
    return Math.abs(inverse) < 1 / INFINITELY_FAR ? INFINITELY_FAR : Number((1 / inverse).toPrecision(9));
  });
  return { ...camera, zNear, zFar };
}

/** How far one level moves a sample in the nearest other view with a picture, in pixels. */
function levelDisparity(view: View, camera: Camera, views: View[], bits: number): number {
  const others = views.filter((other) => other !== view && other.texture).map(({ cameras }) => cameras[0].camera);
  const coded = views.filter((other) => other !== view && other.depth).map(({ cameras }) => cameras[0].camera);
  const gap = Math.min(...(coded.length ? coded : others).map((other) => cameraDistance(camera, other)));
  const [far, near] = inverseDepthRange(camera);
  return others.length ? (Math.abs(camera.focal[0]) * gap * (near - far)) / peakOf({ bits }) : 0;
}

/** Eight bits that were merely widened lose nothing by going back. */
function isWidened({ video, nominal, partner }: StatedDepth, { step, usual }: DepthSurvey): boolean {
  if (video.depthKind === 'distance' || video.format.bits === FLOAT_BITS || partner) return false;
  const level = (nominal[1] - nominal[0]) / TOP_LEVEL;
  return step % level === 0 && (usual[0] - nominal[0]) % level === 0;
}

/** The range to use, or undefined for the format's own. */
function chooseRange(depth: StatedDepth, survey: DepthSurvey, views: View[], bits: number): NearnessRange | undefined {
  const { video, view, nominal, unit } = depth;
  const [{ camera }] = view.cameras;
  const top = peakOf({ bits });
  const keepsObjects = levelDisparity(view, withRange(depth, camera, survey.solid), views, bits) <= COARSEST_LEVEL;
  let [far, near] = keepsObjects ? survey.solid : survey.usual;
  // More bits than 8 also make room for stray samples, if those leave the others half of the levels.
  if (bits > 8 && near - far >= WELL_USED * (survey.whole[1] - survey.whole[0])) [far, near] = survey.whole;
  if (video.depthKind === 'distance') {
    // A range that was stated is a limit.
    const limits = [camera.zFar, camera.zNear].map((distance) => unit / distance).sort(ascending);
    if (far <= limits[1] && near >= limits[0]) [far, near] = [Math.max(far, limits[0]), Math.min(near, limits[1])];
  } else if (video.format.bits !== FLOAT_BITS && !depth.partner) {
    if (isWidened(depth, survey) || video.format.bits <= bits || near - far >= WELL_USED * (nominal[1] - nominal[0]))
      return undefined;
    // Few enough steps each get a whole number of levels, so none is rounded.
    const levelsAStep = Math.floor((top * survey.step) / (near - far));
    if (levelsAStep >= 1) near = far + (top * survey.step) / levelsAStep;
  }
  return [far, near > far ? near : far * (1 + 1 / TOP_LEVEL) || 1];
}

const short = (value: number) => (Math.abs(value) >= INFINITELY_FAR ? '∞' : String(Number(value.toPrecision(5))));

function describe(
  { video, view, partner }: StatedDepth,
  survey: DepthSurvey,
  to: number,
  range?: NearnessRange,
): string[] {
  const { bits } = video.format;
  const from = bits === FLOAT_BITS ? 'floats' : bits;
  const change = `${bits < to ? 'widened' : 'reduced'} from ${from} to ${to} bits`;
  const advice = to === 8 && bits > 8 ? '; --depth-bits 10 or 12 keeps more' : '';
  if (!range)
    return bits === to ? [] : [`depth ${change} (× ${2 ** to - 1}/${topValue(video.format)}, rounded)${advice}`];
  const { zNear, zFar } = view.cameras[0].camera;
  const what =
    video.depthKind === 'distance'
      ? 'distance inverted and'
      : partner
        ? `disparity to view ${partner.id}${video.negated ? ', negated,' : ''}`
        : 'depth';
  const clipped =
    survey.whole[0] < range[0] || survey.whole[1] > range[1] ? ', with the samples beyond it clipped' : '';
  return [`${what} ${change} over the range it uses (zNear ${short(zNear)}, zFar ${short(zFar)})${clipped}${advice}`];
}

/** Views whose stored values mean the same get one range, so that one view's depth still predicts another's. */
const meaningOf = ({ video, view, unit, nominal, partner }: StatedDepth) =>
  JSON.stringify([
    partner && video.stored,
    video.depthKind,
    video.format.bits,
    unit,
    nominal,
    view.cameras[0].camera.zNear,
    view.cameras[0].camera.zFar,
  ]);

/** One warning for all views, which names the worst. */
function coarseLevels(depths: StatedDepth[], views: View[], bits: number): string[] {
  const limit = standsInRow({ views }) ? COARSEST_LEVEL : COARSEST_SCATTERED_LEVEL;
  const coarse = depths
    .map(({ view }) => ({ id: view.id, pixels: levelDisparity(view, view.cameras[0].camera, views, bits) }))
    .filter(({ pixels }) => pixels > limit);
  if (!coarse.length) return [];
  const { id, pixels } = leastBy(coarse, (view) => -view.pixels);
  const others = coarse.length > 1 ? ` (the worst of ${coarse.length} such views)` : '';
  return [
    `one level of the ${bits}-bit depth of view ${id} is ${pixels.toFixed(1)} pixels of disparity${others}, so rendered views will be coarse`,
  ];
}

/** Sets each view's depth and cameras. Gives what was done, and what the user should be warned of. */
export async function fitDepthRanges(
  depths: StatedDepth[],
  views: View[],
  survey: Surveyor,
  { depthBits: bits = 8, keepUnknown }: SampleFormat,
): Promise<{ conversions: string[]; warnings: string[] }> {
  const deep = depths.filter(
    ({ video }) => !video.asPicture && (video.format.bits > 8 || (video.depthKind ?? 'inverse') !== 'inverse'),
  );
  for (const depth of deep) if (depth.video.depthKind === 'disparity') depth.partner = partnerOf(depth, views);
  const surveys = await Promise.all(deep.map((depth) => surveyed(depth, survey)));
  const blank = deep.find((_, i) => !surveys[i]);
  if (blank)
    throw new InputError(
      `${blank.video.files[0].path}: it has no known depth, only zeros, negative numbers, infinities or NaN`,
    );
  const meanings = deep.map(meaningOf);
  const chosen = deep.map((_, i) => {
    const joined = joinSurveys(surveys.filter((__, k) => meanings[k] === meanings[i]) as DepthSurvey[]);
    return { joined, range: chooseRange(deep[meanings.indexOf(meanings[i])], joined, views, bits) };
  });

  const conversions: string[] = [];
  for (const depth of depths) {
    const { view, video, nominal } = depth;
    const { joined, range } = chosen[deep.indexOf(depth)] ?? {};
    const levels = range ?? (nominal[0] ? nominal : undefined);
    if (range) view.cameras = view.cameras.map((span) => ({ ...span, camera: withRange(depth, span.camera, range) }));
    view.depth = {
      ...{ ...video, levels, ...(video.depthKind === 'distance' && { depthUnit: depth.unit }) },
      ...(joined && isWidened(depth, joined) && { widened: true }),
    };
    if (video.stored && !video.asPicture)
      conversions.push(`depth enlarged from ${sizeText(video.stored)} to ${sizeText(video)}, never across an edge`);
    if (nominal[0]) conversions.push('depth expanded from limited range');
    if (joined) conversions.push(...describe(depth, joined, bits, range));
    if (mayBeUnknown(video) && !keepUnknown) {
      const what =
        video.depthKind === 'distance' || video.format.bits === FLOAT_BITS ? 'any unknown depth' : 'unknown depth (0)';
      conversions.push(`${what} filled from the farther neighbour in its row`);
    }
  }
  return { conversions, warnings: coarseLevels(deep, views, bits) };
}
