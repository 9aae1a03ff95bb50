/** Seeded inputs for a stage, by which a kernel is held to its plain twin. */

import type { Camera } from '../geometry/camera.js';
import { IDENTITY } from '../geometry/matrix.js';
import type { Ratios } from '../kernels/scale.js';
import { HALF, reducedSize, scaleOf, scaleText } from '../kernels/scale.js';
import type { Plane, PlaneFormat, Size } from '../media/picture.js';
import { formatOf, newPlane, peakOf, planeSizes, sizeText } from '../media/picture.js';
import { count } from '../numbers.js';
import { seededRandom } from '../random.js';
import type { Declared } from './declaration.js';
import { KINDS } from './kinds.js';
import type { StageContext, StageKind } from './plugin.js';

const RATIOS: Ratios[] = [HALF, HALF, [1.5, 1.5], [2, 1], [4 / 3, 3], [4, 4]];

/** Noise, extremes, or a ramp with a little noise. */
export function trialPlane(format: PlaneFormat, seed: number): Plane {
  const [random, plane, top] = [seededRandom(seed), newPlane(format), peakOf(format)];
  const { width } = format;
  const kinds = [
    () => (top + 1) * random(),
    () => (random() < 0.5 ? 0 : top),
    (i: number) => ((3 * (i % width) + i / width + 4 * random()) * (top + 1)) / 256,
  ];
  for (let i = 0; i < plane.data.length; i++) plane.data[i] = kinds[seed % kinds.length](i) & top;
  return plane;
}

/** Most are small, so that they meet a kernel's edges often. */
export function trialSize(seed: number): Size {
  const random = seededRandom(seed);
  const most = seed % 4 ? 40 : 200;
  return { width: 1 + Math.floor(most * random()), height: 1 + Math.floor(most * random()) };
}

/** What a stage of a kind is called with to make one picture of `size`. */
export function trialArguments(
  kind: StageKind,
  size: PlaneFormat,
  seed: number,
  scale = RATIOS[seed % RATIOS.length],
  planeOf = trialPlane,
): unknown[] {
  const [full, small] = [planeOf(size, seed), planeOf(formatOf(reducedSize(size, scale), size), seed)];
  const picture = (own: number) => planeSizes(size, 'texture').map((plane, i) => planeOf(plane, own + 3 * i));
  const camera = (x: number): Camera => ({
    ...{
      focal: [size.width, size.width],
      principalPoint: [size.width / 2, size.height / 2],
      skew: 0,
      rotation: IDENTITY,
    },
    ...{ position: [x, 0, 0], zNear: 20, zFar: 200, depthAxis: 'camera' },
  });
  const view = (x: number) => ({
    id: String(x),
    texture: picture(seed + 3 * x),
    depth: trialPlane(size, 2),
    camera: camera(x),
  });
  const context = (): StageContext => ({
    ...{ scale, plane: 0, frame: 0, frames: 1, gop: 1, own: view(0), guide: view(1), others: [view(1)] },
    pictureAt: () => planeSizes(KINDS[kind].role === 'up' ? small : size, 'texture').map((own) => planeOf(own, seed)),
  });
  const { width, height } = small;
  return {
    down: () => [full, { width, height }, { scale, plane: 0 }],
    up: () => [small, formatOf(size, {}), context()],
    filter: () => [full, context()],
    render: () => [[view(0), view(1)], camera(0.5)],
    measure: () => [picture(seed), picture(seed + 3)],
  }[KINDS[kind].role]();
}

/** Where two results first differ. Sums of floats may differ in their last digits. */
export function differenceOf(result: unknown, wanted: unknown): string | undefined {
  if (typeof wanted === 'number')
    return result === wanted || Math.abs((result as number) - wanted) <= 1e-9 * Math.max(1, Math.abs(wanted))
      ? undefined
      : `it gives ${result} and its twin ${wanted}`;
  const [ours, theirs] = [result, wanted].map((own) => [own].flat() as Plane[]);
  for (const [plane, { data, width }] of theirs.entries()) {
    const differing = [...data.keys()].filter((i) => data[i] !== ours[plane].data[i]);
    const [at] = differing;
    if (at === undefined) continue;
    const place = `x ${at % width}, y ${Math.floor(at / width)}${theirs.length > 1 ? ` of plane ${plane}` : ''}`;
    return `at ${place} it gives ${ours[plane].data[at]} and its twin ${data[at]} (${differing.length} of ${data.length} samples differ)`;
  }
  return undefined;
}

export const TRIALS = 48;

/** The first trial in which a guarded kernel and its guarded twin differ, in words. */
export function twinFault(kernel: Declared, twin: Declared, isDeep = false): string | undefined {
  for (const seed of count(isDeep ? 2 * TRIALS : TRIALS)) {
    const size = formatOf(trialSize(seed), { bits: seed < TRIALS ? 8 : 10 + 2 * (seed % 2) });
    const [result, wanted] = [kernel, twin].map(({ run }) =>
      (run as (...args: unknown[]) => unknown)(...trialArguments(twin.kind, size, seed)),
    );
    const difference = differenceOf(result, wanted);
    const ratio = ['up', 'down'].includes(KINDS[twin.kind].role)
      ? ` and a ratio of ${scaleText(scaleOf(RATIOS[seed % RATIOS.length]))}`
      : '';
    if (difference)
      return `with a size of ${sizeText(size)}${ratio}${size.bits ? ` at ${size.bits} bits` : ''}, ${difference}`;
  }
  return undefined;
}
