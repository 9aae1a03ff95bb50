/** How many pixels of disparity a view's range of depth spans. */
import { type Camera, inverseDepthRange } from '../geometry/camera.js';
import type { Size } from '../media/picture.js';
import { pairingOf, parallaxOf } from './sweep.js';

/** The pixels of disparity between levels 0 and 255, in the neighbour that has the most. */
export function spanOf(camera: Camera, neighbours: Camera[], size: Size): number {
  const [far, near] = inverseDepthRange(camera);
  const parallaxes = neighbours
    .flatMap((other) => pairingOf(camera, other, size) ?? [])
    .map((pairing) => parallaxOf(pairing, size));
  return (near - far) * Math.max(0, ...parallaxes);
}
