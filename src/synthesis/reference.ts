/** A view that others are rendered from. */

import type { Camera } from '../geometry/camera.js';
import type { Picture, Plane, WholeSamples } from '../media/picture.js';

export interface Reference<Data extends WholeSamples = WholeSamples> {
  /** Y, U and V; or luma alone, and then only luma is rendered. */
  texture: Picture<Data>;
  /** Its bit depth need not be the texture's. */
  depth: Plane<Data>;
  /** 255 where depth is known, and 0 where it is not. Unknown samples are used only where no other reference knows better. */
  known?: Plane<Data>;
  camera: Camera;
}
