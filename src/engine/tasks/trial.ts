/** The camera check as a task. */
import { planePsnr } from '../../kernels/psnr.js';
import { sharedRenderer } from '../../synthesis/renderer.js';
import { tryWarp, type Verdict } from '../../synthesis/warp-trial.js';
import { type Handler, openPictures } from './context.js';
import type { FrameInput, TrialTask } from './task.js';

/** A later frame is looked into only if its warp is this many dB worse than the first one's, or gains this little. */
const SUSPICIOUS_LOSS = 2;
const LEAST_GAIN = 1;

export const trial: Handler<TrialTask> = async ({ moments, doubts }, _, context) => {
  const lumaOf = async ({ source, frame }: FrameInput) => (await openPictures(source, context, 1))(frame)[0];
  let figures = { psnr: 0, psnrUnwarped: 0 };
  let first: { psnr: number; verdict: Verdict } | undefined;
  for (const [moment, { from, to, ...inputs }] of moments.entries()) {
    const [luma, depth, truth] = [await lumaOf(inputs.texture), await lumaOf(inputs.depth), await lumaOf(inputs.truth)];
    const reference = { texture: [luma], depth, camera: from };
    if (!first)
      figures = {
        psnr: sharedRenderer(truth).setReferences([reference]).psnr(to, truth),
        psnrUnwarped: planePsnr(luma, truth),
      };
    const { psnr, gain, judge } = tryWarp(reference, to, truth, doubts);
    const fallen = first !== undefined && psnr < first.psnr - SUSPICIOUS_LOSS;
    const verdict = !first || fallen || gain < LEAST_GAIN ? judge() : {};
    if (verdict.warning) return { ...figures, ...verdict, moment };
    first ??= { psnr, verdict };
  }
  return { ...figures, ...first?.verdict, moment: 0 };
};
