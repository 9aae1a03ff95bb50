import {
  apply,
  cross,
  dot,
  invert,
  length,
  lerp,
  type Matrix,
  matrixGap,
  multiply,
  scale,
  subtract,
  unit,
  type Vector,
} from './matrix.js';

/**
 * A perspective camera: a world point X is seen at K·R·(X − position), with x to the right, y down and z forward.
 * The centre of the top-left pixel is (0, 0).
 */
export interface Camera {
  /**
   * Columns are then longitude and rows latitude. `focal` counts pixels a radian, `principalPoint` is where the z axis
   * points, and depth is the distance from the camera.
   */
  model?: 'equirectangular';
  /** The width and the height of its pictures, if they need not be those of its sequence. */
  size?: [number, number];
  focal: [number, number];
  principalPoint: [number, number];
  skew: number;
  /** From world to camera axes. */
  rotation: Matrix;
  position: Vector;
  /** The distances of depth values 255 and 0. Inverse distance is linear between them. */
  zNear: number;
  zFar: number;
  /** Whether distance is measured along the camera's axis or is the world's z coordinate. */
  depthAxis: 'camera' | 'world';
}

/** A view's camera over time: each entry holds from its frame until the next entry's. */
export type CameraTrack = { firstFrame: number; camera: Camera }[];

export function cameraAtFrame(track: CameraTrack, frame: number): Camera {
  return (track.findLast(({ firstFrame }) => firstFrame <= frame) ?? track[0]).camera;
}

/** The part of a track that covers `count` frames from `start`, counted from 0, without repeats. */
export function sliceTrack(track: CameraTrack, start: number, count: number): CameraTrack {
  if (!track.length) return track;
  const later = track.filter(({ firstFrame }) => firstFrame > start && firstFrame < start + count);
  return [{ firstFrame: start, camera: cameraAtFrame(track, start) }, ...later]
    .filter(({ camera }, i, all) => !i || JSON.stringify(camera) !== JSON.stringify(all[i - 1].camera))
    .map(({ firstFrame, camera }) => ({ firstFrame: firstFrame - start, camera }));
}

export function intrinsics({ focal, principalPoint, skew }: Camera): Matrix {
  return [
    [focal[0], skew, principalPoint[0]],
    [0, focal[1], principalPoint[1]],
    [0, 0, 1],
  ];
}

/** The camera of a plane that is smaller by these ratios, such as a 4:2:0 chroma plane. */
export function reduceCamera(camera: Camera, [across, down]: readonly number[]): Camera {
  const [cx, cy] = camera.principalPoint;
  return {
    ...camera,
    focal: [camera.focal[0] / across, camera.focal[1] / down],
    principalPoint: [(cx - (across - 1) / 2) / across, (cy - (down - 1) / 2) / down],
    skew: camera.skew / across,
  };
}

/** From a pixel (x, y, 1) to the world direction of its ray, scaled to a depth of 1. */
export function rayMatrix(camera: Camera): Matrix {
  return invert(multiply(intrinsics(camera), camera.rotation));
}

/** 1/z for a depth value. For world depth, it has yet to be multiplied by `depthScale` at the pixel. */
export function inverseDepth(camera: Camera, value: number): number {
  const inverse = (value / 255) * (1 / camera.zNear - 1 / camera.zFar) + 1 / camera.zFar;
  return camera.depthAxis === 'world' ? inverse / (1 - inverse * camera.position[2]) : inverse;
}

/** Coefficients on (x, y, 1). */
export function depthScale(camera: Camera): Vector {
  return camera.depthAxis === 'world' ? rayMatrix(camera)[2] : [0, 0, 1];
}

/** The least and the greatest 1/z along the camera's axis that its depth values can mean. */
export function inverseDepthRange(camera: Camera): [number, number] {
  const factor = dot(depthScale(camera), [...camera.principalPoint, 1]);
  const ends = [0, 255].map((value) => factor * inverseDepth(camera, value));
  return [Math.min(...ends), Math.max(...ends)];
}

/** The rows of the 3×4 matrix that takes (x, y, 1, 1/z) in `from` to a homogeneous pixel in `to`. */
export function projection(from: Camera, to: Camera): number[][] {
  const toImage = multiply(intrinsics(to), to.rotation);
  const offset = apply(toImage, subtract(from.position, to.position));
  return multiply(toImage, rayMatrix(from)).map((row, i) => [...row, offset[i]]);
}

/** Where `to` stands, in the axes of `from`. */
export function baseline(from: Camera, to: Camera): Vector {
  return apply(from.rotation, subtract(to.position, from.position));
}

export const isPerspective = ({ model }: Pick<Camera, 'model'>): boolean => model === undefined;

/** The size of a camera's pictures. `usual` is that of its sequence. */
export const sizeSeenBy = ({ size }: Pick<Camera, 'size'> = {}, usual: { width: number; height: number }) =>
  size ? { width: size[0], height: size[1] } : { width: usual.width, height: usual.height };

/** Whether one's pictures can stand in for the other's. */
export const isSameKind = (a: Camera, b: Camera): boolean => a.model === b.model && String(a.size) === String(b.size);

/** True when every point stays on its row, and moves along it by an amount that depends on its depth alone. */
export function isRectified(from: Camera, to: Camera): boolean {
  const [x, y, z] = baseline(from, to);
  const gaps = [0, 1].map((i) => from.focal[i] - to.focal[i]);
  gaps.push(from.skew - to.skew, from.principalPoint[1] - to.principalPoint[1]);
  return (
    isPerspective(from) &&
    isSameKind(from, to) &&
    from.depthAxis === 'camera' &&
    gaps.every((gap) => Math.abs(gap) < 1e-3) &&
    matrixGap(from.rotation, to.rotation) < 1e-7 &&
    Math.abs(y) + Math.abs(z) <= 1e-6 * Math.abs(x)
  );
}

/** The camera a share `t` of the way from `a` to `b`. */
export function interpolateCamera(a: Camera, b: Camera, t: number): Camera {
  const between = (p: number, q: number) => (p === q ? p : p + t * (q - p));
  let { rotation } = a;
  const isOpposed = [0, 2].some((axis) => dot(a.rotation[axis], b.rotation[axis]) < -0.99);
  // No lens lies between two of different kinds, and no direction between opposite ones.
  if (!isSameKind(a, b) || isOpposed) return { ...(t > 0.5 ? b : a), position: lerp(a.position, b.position, t) };
  if (matrixGap(a.rotation, b.rotation) > 0) {
    const forward = unit(lerp(a.rotation[2], b.rotation[2], t));
    const across = lerp(a.rotation[0], b.rotation[0], t);
    const right = unit(subtract(across, scale(forward, dot(across, forward))));
    const down = cross(forward, right);
    // Some formats have left-handed axes.
    rotation = [right, dot(down, a.rotation[1]) < 0 ? scale(down, -1) : down, forward];
  }
  return {
    ...a,
    focal: [between(a.focal[0], b.focal[0]), between(a.focal[1], b.focal[1])],
    principalPoint: [
      between(a.principalPoint[0], b.principalPoint[0]),
      between(a.principalPoint[1], b.principalPoint[1]),
    ],
    skew: between(a.skew, b.skew),
    rotation,
    position: lerp(a.position, b.position, t),
  };
}

/** No lens has a focal length of one pixel: such a camera only turns depth into disparity. */
export const isUncalibrated = ({ focal }: Camera): boolean => focal[0] === 1;

export const cameraDistance = (a: Camera, b: Camera): number => length(subtract(a.position, b.position));

/** The size of one of the coded views, by its place among those. */
export const sizeOfView = (
  rig: { views: { coded: boolean; cameras: CameraTrack }[]; width: number; height: number },
  view: number,
) => sizeSeenBy(rig.views.filter(({ coded }) => coded)[view].cameras[0]?.camera, rig);
