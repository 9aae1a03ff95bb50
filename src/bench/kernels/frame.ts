/** The first frame of a clip, at any size. */

import type { Plane, Size } from '../../media/picture.js';
import { newPlane, planeSizes } from '../../media/picture.js';
import type { Reference } from '../../synthesis/reference.js';
import type { Clip } from '../clip.js';
import { depthViewsOf } from '../clip.js';

/** Cropped, or continued by its mirror images, so that it has the same kind of detail at every size. */
export function tiled({ width, height, data }: Plane, size: Size): Plane {
  const mirrored = (at: number, side: number) => (Math.floor(at / side) % 2 ? side - 1 - (at % side) : at % side);
  const plane = newPlane(size);
  for (let y = 0, at = 0; y < size.height; y++)
    for (let x = 0; x < size.width; x++) plane.data[at++] = data[mirrored(y, height) * width + mirrored(x, width)];
  return plane;
}

export class Frame {
  /** Two views. They are the same one if the clip has no other. */
  readonly views: Reference[];
  readonly hasTwoViews: boolean;
  readonly luma: Plane;
  readonly depth: Plane;

  constructor(
    clip: Clip,
    readonly size: Size,
  ) {
    const [first, second = first] = depthViewsOf(clip);
    this.hasTwoViews = second !== first;
    this.views = [first, second].map(({ texture: [picture], depth: [[depth]], camera }) => ({
      texture: planeSizes(size, 'texture').map((own, i) => tiled(picture[i], own)),
      depth: tiled(depth, size),
      camera,
    }));
    [this.luma, this.depth] = [this.views[0].texture[0], this.views[0].depth];
  }
}
