/** Cameras that do not fit the depth spoil every figure and raise no error, so they are tried on real pictures. */
import type { Camera } from '../geometry/camera.js';
import { lerp } from '../geometry/matrix.js';
import { planePsnr } from '../kernels/psnr.js';
import type { Plane } from '../media/picture.js';
import { leastBy } from '../numbers.js';
import { type Reference, sharedRenderer } from './renderer.js';

export interface WarpTrial {
  /** Luma PSNR of one view, warped, against the other. */
  psnr: number;
  /** The same with no warp. */
  psnrUnwarped: number;
  warning?: string;
}

/** In dB: what a different geometry must gain to be believed, and what a sound warp gains at the least. */
const MARGIN = 0.5;

/** Warps `reference` onto `camera`, as stated and under the usual mistakes. */
export function tryWarp(reference: Reference, camera: Camera, truth: Plane): WarpTrial {
  const attempt = (factor: number, depth = reference.depth) => {
    const target = { ...camera, position: lerp(reference.camera.position, camera.position, factor) };
    return sharedRenderer(truth)
      .setReferences([{ ...reference, depth }])
      .psnr(target, truth);
  };
  const [psnr, psnrUnwarped] = [attempt(1), planePsnr(reference.texture[0], truth)];
  const inverted = { ...reference.depth, data: reference.depth.data.map((value) => 255 - value) };
  const rivals = [
    {
      psnr: attempt(-1),
      cause: 'with the baseline reversed: the views are in the wrong order, or position or depth has the wrong sign',
    },
    {
      psnr: attempt(1, inverted),
      cause: 'with depth inverted: zNear and zFar are swapped, or the depth map has near as dark',
    },
  ];
  for (const factor of [0.1, 0.25, 0.5, 0.7, 1.4, 2, 4, 10]) {
    rivals.push({
      psnr: attempt(factor),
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
