import { InputError } from '../../errors.js';
import { quote } from '../../files/text.js';
import { type Camera, type CameraTrack, inverseDepthRange, isPerspective, sliceTrack } from '../../geometry/camera.js';
import { IDENTITY, matrixGap, multiply, scale, transpose } from '../../geometry/matrix.js';
import { type Size, sizeText } from '../../media/picture.js';
import type { CameraEntry, PartialCamera } from './types.js';

export interface TrackContext {
  size: Size;
  /** The camera states its size, since that need not be the sequence's. */
  statesSize?: boolean;
  start: number;
  frames: number;
  where: string;
  /** From the manifest; these come before the camera file's. */
  overrides: Partial<Pick<Camera, 'zNear' | 'zFar' | 'depthAxis'>>;
  /** The whole rig has negative depth, and is turned inside out to make it positive. */
  mirrored: boolean;
  hasDepth: boolean;
  /** Its depth is distance or disparity, whose range need not be stated. */
  isDistance?: boolean;
}

/** The range of distance, until the data has been seen. */
const NO_LIMIT = 1e19;

/** Enough to reach a multiple of any block size. */
const LARGEST_CUT = 63;

/** What makes a camera unusable, if anything. */
export function cameraFault(camera: Camera): string | undefined {
  const { focal, principalPoint, skew, rotation, position, zNear, zFar } = camera;
  const numbers = [...focal, ...principalPoint, skew, ...position, ...rotation.flat(), zNear, zFar];
  if (!numbers.every((value) => Math.abs(value) <= 1e30)) return 'has a number that is out of range';
  if (focal.some((value) => Math.abs(value) < 1e-6)) return 'has a focal length of zero';
  if (!(matrixGap(multiply(rotation, transpose(rotation)), IDENTITY) < 0.01))
    return 'has a rotation that is not a rotation matrix';
  if (!isPerspective(camera) && (skew || camera.depthAxis === 'world' || focal.some((value) => value < 0)))
    return 'is equirectangular, and so can have no skew, no world depth and no negative focal length';
  // A negative zFar lies beyond infinity: 1/z runs on through 0, as in VSRS.
  if (!(zNear > 1e-20 && Math.abs(zFar) > 1e-20) || zNear === zFar) {
    return `has the depth range ${zNear} to ${zFar}; zNear and zFar must differ and not be 0, and zNear must have one sign in all views`;
  }
  const [far, near] = inverseDepthRange(camera);
  return (zFar < 0 ? near > 0 : far >= 0) && Number.isFinite(near)
    ? undefined
    : 'has a depth range that lies behind it';
}

function complete(partial: PartialCamera, name: string, context: TrackContext): Camera {
  const { overrides, mirrored, hasDepth, where } = context;
  const sign = mirrored ? -1 : 1;
  const [nearest, farthest] = context.isDistance ? [sign / NO_LIMIT, sign * NO_LIMIT] : [];
  const [zNear, zFar] = [overrides.zNear ?? partial.zNear ?? nearest, overrides.zFar ?? partial.zFar ?? farthest];
  if (hasDepth && (zNear === undefined || zFar === undefined)) {
    throw new InputError(
      `${where}: camera ${quote(name)} comes without a depth range; give "zNear" and "zFar" in the manifest, or "depthKind": "distance" if its samples are that`,
    );
  }
  const camera: Camera = {
    model: partial.model,
    size: context.statesSize ? [context.size.width, context.size.height] : undefined,
    focal: partial.focal,
    principalPoint: partial.principalPoint,
    skew: partial.skew,
    rotation: partial.rotation,
    position: mirrored ? scale(partial.position, -1) : partial.position,
    // A camera without depth is only ever a target, and its range is never used.
    zNear: hasDepth ? sign * Number(zNear) : 1,
    zFar: hasDepth ? sign * Number(zFar) : 2,
    depthAxis: hasDepth ? (overrides.depthAxis ?? partial.depthAxis) : 'camera',
  };
  const fault = cameraFault(camera);
  if (fault) throw new InputError(`${where}: camera ${quote(name)} ${fault}`);
  // As it will come back from a file: JSON has no negative zero.
  return JSON.parse(JSON.stringify(camera));
}

/** An entry's cameras over the frames in use, counted from the first of them. */
export function buildTrack(entry: CameraEntry, context: TrackContext): CameraTrack {
  const { size, start, frames, where } = context;
  const fits = (lost: number) => lost >= 0 && lost <= (entry.mayBeCut ? LARGEST_CUT : 0);
  if (entry.size && !(fits(entry.size.width - size.width) && fits(entry.size.height - size.height))) {
    throw new InputError(
      `${where}: camera ${quote(entry.name)} is calibrated for ${sizeText(entry.size)}, but the pictures are ${sizeText(size)}`,
    );
  }
  const spans = entry.spans
    .filter(({ firstFrame, lastFrame }) => lastFrame >= start && firstFrame < start + frames)
    .sort((a, b) => a.firstFrame - b.firstFrame);
  const track = spans.map(({ firstFrame, camera }) => ({
    firstFrame,
    camera: complete(camera(size), entry.name, context),
  }));
  let next = start;
  for (const [i, { firstFrame, lastFrame }] of spans.entries()) {
    if (firstFrame > next) break;
    if (i && firstFrame < next && JSON.stringify(track[i].camera) !== JSON.stringify(track[i - 1].camera)) {
      throw new InputError(
        `${where}: camera ${quote(entry.name)} has two different rows for frame ${Math.max(start, firstFrame)}`,
      );
    }
    next = Math.max(next, lastFrame + 1);
  }
  if (next < start + frames) {
    throw new InputError(
      `${where}: camera ${quote(entry.name)} has no row for frame ${next}; add one, or use fewer --frames`,
    );
  }
  return sliceTrack(track, start, frames);
}
