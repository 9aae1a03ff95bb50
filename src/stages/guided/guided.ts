/**
 * `guided`: gives a view the detail and the clean edges that it lacks from its guide, a better coded view. The guide is
 * moved onto it by matching, and also by its depth if it has one. The base view has no guide, and takes its own keyframes.
 * The encoder fits how far each is trusted where.
 */

import { isPerspective, isSameKind } from '../../geometry/camera.js';
import { enlargeTexture } from '../../kernels/resample.js';
import { sharedWorkspace, type Workspace } from '../../kernels/workspace.js';
import type { Picture, Plane, Size } from '../../media/picture.js';
import { sizeText } from '../../media/picture.js';
import { sharedRenderer } from '../../synthesis/renderer.js';
import type { DecodedView, Filter, FitContext, FitSample, Need, Resampler, Stage, StageContext } from '../plugin.js';
import { alignView } from './align.js';
import type { Witnesses } from './evidence.js';
import { CLASSES, Evidence, SIDE } from './evidence.js';
import { fitWeights, readWeights } from './weights.js';

/** A bit is worth this many times its share of the streams' bits, in the share of the error that it must remove. */
const BIT_WORTH = 4;
/** About so many blocks of a period are enough to fit by. */
const FITTED_BLOCKS = 40_000;

/** The fit and the filter see the same frames, and matching is most of the work. */
const witnessed = new WeakMap<DecodedView, Witnesses>();

/** Brings luma as a stage is given it to the full size. */
type Enlarging = (luma: Plane, size: Size, context: StageContext) => Plane;
const asItIs: Enlarging = (luma) => luma;

/** The mean of the keyframes on either side, moved onto this frame. The period's last frame counts as one. */
function fromKeyframes(luma: Plane, context: StageContext, enlarged: Enlarging, space: Workspace): Plane {
  const { frame, frames, gop, pictureAt } = context;
  if (!frame) return luma;
  const before = gop * Math.floor((frame - 1) / gop);
  const keys = [before, Math.min(before + gop, frames - 1)].filter((key) => key !== frame);
  const [first, second] = keys.map((key) => alignView(luma, enlarged(pictureAt(key)[0], luma, context), space));
  for (let i = 0; second && i < first.data.length; i++) first.data[i] = (first.data[i] + second.data[i] + 1) >> 1;
  return first;
}

function witnessesOf(luma: Plane, context: StageContext, enlarged: Enlarging, space: Workspace): Witnesses {
  const { own, guide } = context;
  const known = witnessed.get(own);
  if (known) return known;
  const witnesses: Witnesses = [luma];
  if (guide && sizeText((guide.texture as Picture)[0]) === sizeText(luma)) {
    const [{ texture, depth, camera }, target] = [guide, own.camera];
    const [plane] = texture as Picture;
    witnesses.push(alignView(luma, plane, space));
    if (depth && camera && target && isPerspective(camera) && isSameKind(camera, target)) {
      const renderer = sharedRenderer(luma).setReferences([{ texture: [plane], depth, camera }], { alongRows: true });
      witnesses.push(renderer.render(target)[0]);
    }
  } else if (context.frames > 1) witnesses.push(fromKeyframes(luma, context, enlarged, space));
  witnessed.set(own, witnesses);
  return witnesses;
}

function fit(samples: FitSample[], { bytes }: FitContext, enlarged: Enlarging): Uint8Array {
  const space = sharedWorkspace();
  const equations = new Float64Array(CLASSES * SIDE * SIDE);
  const [{ width, height }] = samples[0].original;
  const spacing = Math.ceil((samples.length * width * height) / 32 / FITTED_BLOCKS);
  let guides = 0;
  for (const { picture, original, context } of samples) {
    const witnesses = witnessesOf(enlarged(picture[0], original[0], context), context, enlarged, space);
    new Evidence(witnesses, space).gather(original[0], spacing, equations);
    guides = witnesses.length - 1;
  }
  return fitWeights(equations, guides, BIT_WORTH / (8 * bytes));
}

/** Chroma is left as it is. */
function filter(plane: Plane, context: StageContext, enlarged = asItIs): Plane {
  if (context.plane || !context.parameters?.length) return plane;
  const space = sharedWorkspace();
  const witnesses = witnessesOf(plane, context, enlarged, space);
  return new Evidence(witnesses, space).filter(readWeights(witnesses.length - 1, context.parameters));
}

const WANTED: Need[] = ['guide'];

export const guidedUpsampler: Stage<Resampler> = {
  needs: WANTED,
  fit: (samples, totals) => fit(samples, totals, enlargeTexture),
  run: (plane, size, context) => filter(enlargeTexture(plane, size, context), context, enlargeTexture),
};

export const guidedFilter: Stage<Filter> = {
  needs: WANTED,
  fit: (samples, totals) => fit(samples, totals, asItIs),
  run: filter,
};
