/** Rendered views as a sequence. */

import { cameraDistance } from '../geometry/camera.js';
import { EYES } from '../media/eyes.js';
import type { Target } from '../sequence/rig.js';
import { type Sequence, sourceIdOf, type View } from '../sequence/sequence.js';
import type { StageRef } from '../stages/kinds.js';

/** The targets as a sequence of their own, without depth. Two are its left and its right eye, as they are listed. */
export function renderedSequence(sequence: Sequence, targets: Target[], renderer?: StageRef): Sequence {
  const { width, height, start, presentation } = sequence;
  const views = targets.map(
    ({ references, cameras, label, view }, i): View => ({
      ...{ id: targets.length === 2 ? EYES[i] : String(i), source: view ? sourceIdOf(view) : label },
      ...{ cameras, coded: true, texture: { kind: 'rendered', renderer, width, height, references, cameras, start } },
    }),
  );
  const lengthOf = (own: Pick<View, 'cameras'>[]) =>
    cameraDistance(own[0].cameras[0].camera, own[own.length - 1].cameras[0].camera);
  const baseline = presentation.baseline && (presentation.baseline * lengthOf(views)) / lengthOf(sequence.views);
  return {
    ...{ ...sequence, views, reach: undefined, withoutDepth: [] },
    presentation: {
      ...presentation,
      baseline: baseline && Number.isFinite(baseline) ? Math.round(1000 * baseline) / 1000 : undefined,
    },
  };
}
