/** The cameras of a viewer who moves to either side of a single view. */
import { type Camera, type CameraTrack, inverseDepthRange, isPerspective } from '../geometry/camera.js';
import { scale, subtract } from '../geometry/matrix.js';
import type { Size } from '../media/picture.js';
import { USUAL_PARALLAX } from './cameras/rectified.js';
import type { View } from './sequence.js';

/** The stated reach; or, for a sequence of one view, that which gives the usual parallax. */
export function reachOf(
  views: (Pick<View, 'cameras'> & { depth?: unknown })[],
  { width }: Size,
  stated: number | undefined,
  notices: string[],
): number | undefined {
  const deep = views.filter(({ depth }) => depth);
  if (deep.length !== 1 || (!stated && views.length > 1)) {
    if (stated) notices.push('--reach is for one view with depth, and does nothing here');
    return undefined;
  }
  const [{ camera }] = deep[0].cameras;
  const [far, near] = inverseDepthRange(camera);
  const reach = stated ?? Number(((USUAL_PARALLAX * width) / Math.abs(camera.focal[0]) / (near - far)).toPrecision(2));
  if (!stated)
    notices.push(
      `the viewer moves ${reach} to either side, which shifts near against far by ${100 * USUAL_PARALLAX} % of the width; --reach changes that`,
    );
  return reach;
}

/** Moved to the right by `distance`. The picture is shifted too, so that the middle of the depth range stays in place. */
export function movedAside(cameras: CameraTrack, distance: number): CameraTrack {
  const moved = (camera: Camera): Camera => {
    const [far, near] = inverseDepthRange(camera);
    const step = scale(camera.rotation[0], Math.sign(camera.focal[0]) * distance);
    const [cx, cy] = camera.principalPoint;
    const shift = (Number(isPerspective(camera)) * (Math.abs(camera.focal[0]) * distance * (far + near))) / 2;
    return { ...camera, position: subtract(camera.position, scale(step, -1)), principalPoint: [cx + shift, cy] };
  };
  return cameras.map((span) => ({ ...span, camera: moved(span.camera) }));
}
