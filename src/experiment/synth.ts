/** Rendered views as a sequence. */

import { InputError } from '../errors.js';
import { readText } from '../files/text.js';
import type { Camera } from '../geometry/camera.js';
import { cameraDistance, isPerspective, isSameKind, sizeSeenBy } from '../geometry/camera.js';
import { latitudesOf, periodOf } from '../geometry/lens.js';
import { EYES } from '../media/eyes.js';
import type { Size } from '../media/picture.js';
import type { Projection } from '../media/presentation.js';
import { count } from '../numbers.js';
import { parseCameras, requireCamera } from '../sequence/cameras/camera-file.js';
import { buildTrack } from '../sequence/cameras/track.js';
import { VIEWPORT } from '../sequence/miv-sequence.js';
import { frameOfPose, tracedCameras } from '../sequence/pose-trace.js';
import type { Target } from '../sequence/rig.js';
import { referencesAround } from '../sequence/rig.js';
import type { RenderedVideo } from '../sequence/sequence.js';
import { type Sequence, sourceIdOf, type View } from '../sequence/sequence.js';
import type { StageRef } from '../stages/kinds.js';

/** What tells a player how to show a camera's pictures. */
function labelOf(camera: Camera, { width, height }: Size): Projection | undefined {
  const latitudes = latitudesOf(camera, height);
  if (!latitudes) return undefined;
  const side = (1 - width / periodOf(camera)) / 2;
  const bounds = [0.5 + latitudes[0] / Math.PI, 0.5 - latitudes[1] / Math.PI, side, side].map((share) =>
    Math.max(0, Number(share.toFixed(6))),
  );
  return { kind: 'equirectangular', ...(bounds.some(Boolean) && { bounds }) };
}

/** The camera that a pose trace moves: that of the sequence's own file, or of the file that the user names. */
function viewportOf(sequence: Sequence, path?: string): Camera {
  if (path === undefined) {
    const own = sequence.spareCamera(VIEWPORT);
    if (own) return own[0].camera;
    throw new InputError(
      `--pose-trace: ${sequence.name} has no camera named "${VIEWPORT}"; name a camera file that has one with --viewport`,
    );
  }
  const entry = requireCamera(parseCameras(readText(path), path), VIEWPORT, path);
  const context = { size: entry.size ?? sequence, statesSize: true, start: 0, frames: 1, where: path };
  return buildTrack(entry, { ...context, overrides: {}, mirrored: false, hasDepth: false })[0].camera;
}

export function tracedTarget(sequence: Sequence, poses: number[][], viewport?: string): Target {
  const cameras = tracedCameras(viewportOf(sequence, viewport), poses);
  return { label: 'trace', cameras, references: referencesAround(sequence, cameras) };
}

/** A rendered sequence with a frame for each pose of its one view, however many the footage has. */
export function withFrameForEachPose(rendered: Sequence): Sequence {
  const [view] = rendered.views;
  const frames = view.cameras.length;
  if (frames === rendered.frames) return rendered;
  const instants = count(frames).map((pose) => frameOfPose(pose, rendered.frames));
  const views = [{ ...view, texture: { ...(view.texture as RenderedVideo), instants } }];
  return { ...rendered, frames, views, timeline: undefined, soundtrack: undefined };
}

/** The targets as a sequence of their own, without depth. Two are its left and its right eye, as they are listed. */
export function renderedSequence(sequence: Sequence, targets: Target[], renderer?: StageRef): Sequence {
  const { start, presentation } = sequence;
  const [first, ...others] = targets.map(({ cameras }) => cameras[0].camera);
  const { width, height } = sizeSeenBy(first, sequence);
  const odd = others.findIndex((camera) => !isSameKind(first, camera));
  if (odd >= 0)
    throw new InputError(
      `views ${targets[0].label} and ${targets[odd + 1].label} differ in size or projection, so they cannot share a file; put {view} in its name`,
    );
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
    ...{ ...sequence, width, height, views, reach: undefined, withoutDepth: [] },
    presentation: {
      ...presentation,
      ...(!sequence.views.concat(views).every(({ cameras }) => isPerspective(cameras[0].camera)) && {
        projection: labelOf(first, { width, height }),
      }),
      baseline: baseline && Number.isFinite(baseline) ? Math.round(1000 * baseline) / 1000 : undefined,
    },
  };
}
