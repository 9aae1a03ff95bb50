/** Cameras that do not fit the depth spoil every figure and raise no error, so they are tried on real pictures. */
import { setImmediate as breathe } from 'node:timers/promises';
import type { Engine } from '../engine/engine.js';
import type { Camera } from '../geometry/camera.js';
import { lerp } from '../geometry/matrix.js';
import { planePsnr } from '../kernels/psnr.js';
import type { Plane } from '../media/picture.js';
import { leastBy } from '../numbers.js';
import { codedViews, type Sequence } from '../sequence/sequence.js';
import { type Reference, sharedRenderer } from '../synthesis/renderer.js';
import { firstPicture } from './sources.js';

export interface GeometryCheck {
  from: string;
  to: string;
  /** Luma PSNR of the first frame of `from`, warped, against `to`. */
  psnr: number;
  /** The same with no warp. */
  psnrUnwarped: number;
  warning?: string;
}

/** In dB: what a different geometry must gain to be believed, and what a sound warp gains at the least. */
const MARGIN = 0.5;

async function checkPair(
  reference: Reference,
  camera: Camera,
  truth: Plane,
): Promise<Omit<GeometryCheck, 'from' | 'to'>> {
  const attempt = async (factor: number, depth = reference.depth) => {
    await breathe();
    const target = { ...camera, position: lerp(reference.camera.position, camera.position, factor) };
    return sharedRenderer(truth)
      .setReferences([{ ...reference, depth }])
      .psnr(target, truth);
  };
  const [psnr, psnrUnwarped] = [await attempt(1), planePsnr(reference.texture[0], truth)];
  const inverted = { ...reference.depth, data: reference.depth.data.map((value) => 255 - value) };
  const rivals = [
    {
      psnr: await attempt(-1),
      cause: 'with the baseline reversed: the views are in the wrong order, or position or depth has the wrong sign',
    },
    {
      psnr: await attempt(1, inverted),
      cause: 'with depth inverted: zNear and zFar are swapped, or the depth map has near as dark',
    },
  ];
  for (const factor of [0.1, 0.25, 0.5, 0.7, 1.4, 2, 4, 10]) {
    rivals.push({
      psnr: await attempt(factor),
      cause: `with ${factor} times the disparity: check the depth range (zNear, zFar), the focal length and the units of position`,
    });
  }
  const best = leastBy(rivals, (rival) => -rival.psnr);
  const db = (value: number) => `${value.toFixed(1)} dB`;
  if (best.psnr > Math.max(psnr, psnrUnwarped) + MARGIN)
    return { psnr, psnrUnwarped, warning: `the warp gives ${db(psnr)}, but ${db(best.psnr)} ${best.cause}` };
  if (psnr > psnrUnwarped + MARGIN || psnr > 45) return { psnr, psnrUnwarped };
  return {
    psnr,
    psnrUnwarped,
    warning: `the warp gives ${db(psnr)}, no better than ${db(psnrUnwarped)} without; check the order of the views, their depth files and the depth range`,
  };
}

/** Warps each coded view onto its nearest neighbour with a picture, in the first frame. */
export async function checkGeometry(engine: Engine, sequence: Sequence): Promise<GeometryCheck[]> {
  const seen = sequence.views.filter(({ texture }) => texture);
  const checks: GeometryCheck[] = [];
  for (const view of codedViews(sequence)) {
    const neighbour = seen[seen.indexOf(view) + 1] ?? seen[seen.indexOf(view) - 1];
    if (!neighbour?.texture) continue;
    const [[luma], [depth], [truth]] = await Promise.all(
      [view.texture, view.depth, neighbour.texture].map((video) => firstPicture(engine, video, sequence.start)),
    );
    const check = await checkPair(
      { texture: [luma], depth, camera: view.cameras[0].camera },
      neighbour.cameras[0].camera,
      truth,
    );
    const warning =
      check.warning && `cameras and depth do not fit from view ${view.id} to view ${neighbour.id}: ${check.warning}`;
    checks.push({ from: view.id, to: neighbour.id, ...check, ...(warning && { warning }) });
  }
  return checks;
}
