/** Depth as sensors store it: PNG files of 16-bit distances, with 0 for unknown. */

import { safeName } from '../experiment/decoded-folder.js';
import type { Camera } from '../geometry/camera.js';
import { depthScale, inverseDepth, inverseDepthRange } from '../geometry/camera.js';
import { TOP_LEVEL } from '../media/depth-levels.js';
import { loadSharp } from '../media/images.js';
import type { Plane, Size } from '../media/picture.js';
import { peakOf } from '../media/picture.js';
import { clamp } from '../numbers.js';
import { knownOf } from '../sequence/sample-format.js';
import type { Sequence } from '../sequence/sequence.js';
import { viewsWithDepth } from '../sequence/sequence.js';

const TOP = 0xffff;
/** With fewer steps than this to the nearest distance, a unit is too coarse. */
const FEW_STEPS = 100;

export const metricDepthName = (id: string, frame: number): string =>
  `depth_${safeName(id)}_${String(frame).padStart(3, '0')}.png`;

/** What the user should know before trusting the files. */
export function metricDepthNotices(sequence: Sequence): string[] {
  const { name, depthUnit } = sequence;
  const views = viewsWithDepth(sequence);
  const ranges = views.flatMap(({ cameras }) => cameras.map(({ camera }) => inverseDepthRange(camera)));
  const [farthest, nearest] = [Math.min, Math.max].map(
    (pick, end) => 1 / (depthUnit ?? 1) / pick(...ranges.map((range) => range[end])),
  );
  return [
    !depthUnit &&
      `the depth of ${name} did not come as distances, so --metric-depth is in the unit of its cameras' positions`,
    nearest < FEW_STEPS &&
      `distances begin at ${+nearest.toPrecision(3)} units, so the whole numbers of --metric-depth are coarse`,
    !(farthest >= 0 && farthest <= TOP) && `distances beyond ${TOP} units are written as ${TOP}`,
    depthUnit &&
      !views.some(({ depth }) => knownOf(depth)) &&
      `${name} was coded without --keep-unknown, so its holes are filled`,
  ].filter((notice) => typeof notice === 'string');
}

/** Distances along the camera's axis, in `unit`s of position. */
export function metricDistances(depth: Plane, known: Plane | undefined, camera: Camera, unit = 1): Uint16Array {
  const { width, height, data } = depth;
  const [top, [sx, sy, s1]] = [peakOf(depth), depthScale(camera)];
  const inverses = Float64Array.from(
    { length: top + 1 },
    (_, level) => unit * inverseDepth(camera, (TOP_LEVEL * level) / top),
  );
  const distances = new Uint16Array(data.length);
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0; x < width; x++, i++) {
      const inverse = inverses[data[i]] * (sx * x + sy * y + s1);
      if (!known || known.data[i]) distances[i] = inverse > 0 ? clamp(Math.round(1 / inverse), 1, TOP) : TOP;
    }
  }
  return distances;
}

export async function distancesPng(distances: Uint16Array, { width, height }: Size): Promise<Buffer> {
  const sharp = await loadSharp();
  return sharp(distances, { raw: { width, height, channels: 1 } })
    .toColourspace('grey16')
    .png()
    .toBuffer();
}
