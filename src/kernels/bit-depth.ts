/** Pictures to another bit depth. */

import type { Colour } from '../media/colour.js';
import { rescaling } from '../media/convert.js';
import type { Component, Picture, Plane } from '../media/picture.js';
import { bitsOf, bytesEach, formatOf, planeBytes } from '../media/picture.js';
import { sharedWorkspace } from './workspace.js';

/** How samples stand for values. Depth, and full-range texture, reach from 0 to the greatest sample. */
export type SampleRange = 'limited' | 'full';

export const scalingOf = (component: Component, colour?: Colour): SampleRange =>
  component === 'depth' || colour?.range === 'full' ? 'full' : 'limited';

export function planeAtBits(
  plane: Plane,
  bits: number,
  scaling: SampleRange,
  isChroma = false,
  space = sharedWorkspace(),
): Plane {
  if (bitsOf(plane) === bits) return plane;
  const format = formatOf(plane, { bits });
  const { gain, offset, top } = rescaling(bitsOf(plane), bits, scaling === 'full', isChroma);
  space.reset();
  const [from, to] = [space.put(plane.data), space.allocate(planeBytes(format))];
  space.kernels.rescale(from, bytesEach(plane), to, bytesEach(format), plane.width * plane.height, gain, offset, top);
  return space.take(to / bytesEach(format), format);
}

/** Converts a picture to a bit depth. One that has it already is returned as it is. */
export const atBits = (picture: Picture, bits: number, scaling: SampleRange = 'limited'): Picture =>
  picture.map((plane, i) => planeAtBits(plane, bits, scaling, i > 0));

/** For work that needs no more than 8 bits, such as matching. */
export const inBytes = (picture: Picture, scaling?: SampleRange): Picture<Uint8Array> =>
  atBits(picture, 8, scaling) as Picture<Uint8Array>;
