/** Pictures for reports. */

import type { InputTask, PickTask, PicturesTask, ReferenceInput } from '../engine/tasks/task.js';
import { shapeOf } from '../engine/tasks/task.js';
import { inBytes, scalingOf } from '../kernels/bit-depth.js';
import { planePsnr } from '../kernels/psnr.js';
import { mapYuv, shownColour, yuvMap } from '../media/colour.js';
import { type Picture, reframe, reframePicture } from '../media/picture.js';
import { TONE_MAPPED, toneMapOf, toneMapped } from '../media/tone-map.js';
import { count, leastBy } from '../numbers.js';
import type { View } from '../sequence/sequence.js';
import type { Plan } from './measurement.js';
import { fetchPicture } from './pictures.js';
import type { RigJudge } from './rig-judge.js';

/** The first frame of one view, after coding and as it should be. */
export interface Preview {
  label: string;
  picture: Picture;
  reference: Picture;
  referenceLabel: string;
}

/** Reports take pictures as 8-bit limited-range BT.601. */
function forReport(preview: Preview, { sequence }: RigJudge): Preview {
  const toneMap = toneMapOf(sequence.presentation, shownColour(sequence));
  const colour = toneMap ? TONE_MAPPED : shownColour(sequence);
  function shown(given: Picture): Picture {
    const picture = toneMap ? toneMapped(given, toneMap) : inBytes(given, scalingOf('texture', colour));
    const isReady = colour.range !== 'full' && colour.matrix === 'bt601';
    return isReady ? picture : (mapYuv(picture, yuvMap(colour, 8, {}, 8), 8) as Picture);
  }
  return { ...preview, picture: shown(preview.picture), reference: shown(preview.reference) };
}

/** The middle rendered view of the first gap, or the first captured one if those are what is measured. */
export async function renderedPreview(experiment: RigJudge, plan: Plan): Promise<Preview> {
  const { engine, judge, conditions } = experiment;
  const { captured, virtual } = judge;
  const target =
    captured[captured.length >> 1] ?? virtual[experiment.sequence.reach ? 0 : (conditions.virtual - 1) >> 1];
  const render = (references: ReferenceInput[]) => {
    const first = (pictures: PicturesTask): PickTask => ({
      ...{ kind: 'pick', shape: { ...shapeOf(pictures), frames: 1 }, sources: [pictures as InputTask], frames: [0] },
    });
    return fetchPicture(engine, {
      ...{ kind: 'render', targets: [target.cameras.slice(0, 1)], planes: 3, renderer: conditions.renderer },
      references: references.map(({ texture, depth, known, cameras }) => ({
        known: known && first(known),
        texture: first(texture),
        depth: first(depth),
        cameras,
      })),
    });
  };
  const preview = {
    label: `view ${target.label}`,
    picture: await render(judge.references(target, 0, experiment.shown(plan, 0))),
    reference: captured.length
      ? await fetchPicture(engine, experiment.original(target.view as View, 'texture', 0))
      : await render(judge.references(target, 0)),
    referenceLabel: captured.length ? 'as captured' : 'rendered from the uncoded input',
  };
  return forReport(preview, experiment);
}

/** By default of the last coded view, which is a dependent one whenever there are any. */
export async function codedPreview(
  experiment: RigJudge,
  plan: Plan,
  view = experiment.views.length - 1,
): Promise<Preview> {
  const { texture } = experiment.segments(plan, 0)[view];
  const [picture, reference] = await Promise.all(
    [experiment.shown(plan, 0)[view].texture, texture.source].map((task) => fetchPicture(experiment.engine, task)),
  );
  return forReport(
    { label: `view ${experiment.views[view].id}`, picture, reference, referenceLabel: 'uncoded' },
    experiment,
  );
}

/** Gives a function that cuts out the window in which `preview` is worst. */
export function worstWindow({ picture, reference }: Preview): (picture: Picture) => Picture {
  const size = { width: Math.min(192, picture[0].width), height: Math.min(144, picture[0].height) };
  const offsets = (side: 'width' | 'height') =>
    count(Math.floor((picture[0][side] - size[side]) / 48) + 1).map((i) => 48 * i);
  const windows = offsets('height').flatMap((top) => offsets('width').map((left) => [left, top] as const));
  const worst = leastBy(windows, (at) =>
    planePsnr(reframe(picture[0], size, ...at), reframe(reference[0], size, ...at)),
  );
  return (whole) => reframePicture(whole, size, ...worst);
}
