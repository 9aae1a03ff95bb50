/** Tries each coded view's cameras and depth against its neighbour's pictures, at several moments. */

import type { Engine } from '../engine/engine.js';
import type { FrameInput } from '../engine/tasks/task.js';
import { cameraAtFrame, cameraDistance, isSameKind } from '../geometry/camera.js';
import { overlapWith } from '../geometry/overlap.js';
import { topValue } from '../media/depth-levels.js';
import { distinct } from '../numbers.js';
import { twinOf, twinText } from '../sequence/file-checks.js';
import { sightsOf, standsInRow } from '../sequence/rig.js';
import {
  type DepthView,
  needsDecoding,
  type Sequence,
  storedOf,
  type Video,
  type View,
  viewsWithDepth,
} from '../sequence/sequence.js';
import type { DepthDoubts, Verdict } from '../synthesis/warp-trial.js';
import { sourcesOf } from './sources.js';

export interface GeometryCheck extends Verdict {
  from: string;
  to: string;
  /** Luma PSNR of the first frame of `from`, warped, against `to`. */
  psnr: number;
  /** Luma PSNR of the first frame of `from`, not warped, against `to`. */
  psnrUnwarped: number;
}

/** A video file is decoded from its start, so the check stays within this many frames of it. */
const CONTAINER_FRAMES = 240;

const NEAREST_TRIED = 4;
/** The share of a view that a neighbour must see to judge it, and to give a second opinion. */
const ENOUGH_OVERLAP = { first: 0.25, second: 0.15 };

function doubtsOf(video: Video): DepthDoubts {
  const depth = storedOf(video);
  if (!depth) return {};
  if (depth.depthKind) return { unit: depth.depthUnit };
  const { format, levels, colour } = depth;
  return {
    storedRange: format.bits > 8 ? (levels ?? [0, topValue(format)]) : undefined,
    mayBeLimited: colour?.assumed,
  };
}

/** A file that two views name explains a bad warp better than any camera does. */
function twinCause(from: View, to: View, views: View[]): string | undefined {
  const [cause] = [from, to].flatMap((view) => {
    const twin = twinOf(view, views, 'texture');
    return twin ? twinText([view, twin], views, 'texture') : [];
  });
  return cause;
}

/** `period` is the length in which the run reads its sources anyway, so that a video file is decoded only once. */
export function checkGeometry(engine: Engine, sequence: Sequence, period = 24): Promise<GeometryCheck[]> {
  const seen = sequence.views.filter(({ texture }) => texture);
  const videos = seen.flatMap(({ texture, depth }) => [texture ?? [], depth ?? []].flat());
  // A ray-cast scene fits its cameras in every frame if it does in one.
  const length = videos.some(({ kind }) => kind === 'scene')
    ? 1
    : Math.min(sequence.frames, videos.some(needsDecoding) ? CONTAINER_FRAMES : sequence.frames);
  const frames = distinct([0, 1, length >> 1, length - 1].filter((frame) => frame < length));
  async function frameOf(video: Video, frame: number): Promise<FrameInput> {
    if (!needsDecoding(video))
      return { source: (await sourcesOf(engine, video, { start: sequence.start + frame, frames: 1 }, 1))[0], frame: 0 };
    const sources = await sourcesOf(engine, video, { start: sequence.start, frames: length }, period);
    return { source: sources[Math.floor(frame / period)], frame: frame % period };
  }

  const isScattered = !standsInRow(sequence);
  function neighboursToTry(view: View): View[] {
    if (!isScattered) return [seen[seen.indexOf(view) + 1] ?? seen[seen.indexOf(view) - 1] ?? []].flat();
    const [own, ...sights] = sightsOf(sequence, [view, ...seen]);
    const alike = [...sights.keys()].filter(
      (i) =>
        seen[i] !== view && isSameKind(own.camera, sights[i].camera) && cameraDistance(own.camera, sights[i].camera),
    );
    // A wrong unit can take all overlap away, so the nearest counts even without any.
    const near = alike.sort(
      (a, b) => cameraDistance(own.camera, sights[a].camera) - cameraDistance(own.camera, sights[b].camera),
    );
    const seeing = (share: number) => near.slice(0, NEAREST_TRIED).filter((i) => overlapWith(own, sights[i]) >= share);
    const [good, fair] = [seeing(ENOUGH_OVERLAP.first), seeing(ENOUGH_OVERLAP.second)];
    return (good.length ? [...new Set([...good, ...fair])].slice(0, 2) : near.slice(0, 1)).map((i) => seen[i]);
  }

  async function check(view: DepthView, neighbour: View): Promise<GeometryCheck> {
    const inputs = [view.texture, view.depth, neighbour.texture as Video];
    const moments = frames.map(async (frame) => {
      const [texture, depth, truth] = await Promise.all(inputs.map((video) => frameOf(video, frame)));
      return {
        texture,
        depth,
        truth,
        from: cameraAtFrame(view.cameras, frame),
        to: cameraAtFrame(neighbour.cameras, frame),
      };
    });
    const { moment, warning, ...figures } = await engine.run({
      kind: 'trial',
      moments: await Promise.all(moments),
      doubts: { ...doubtsOf(view.depth), ...(isScattered && { isScattered }) },
    });
    const where = `from view ${view.id} to view ${neighbour.id}${moment ? ` in frame ${sequence.start + frames[moment]}` : ''}`;
    const twin = warning && twinOf(view, seen, 'depth');
    const hint = twin ? `. Also, ${twinText([view, twin], seen, 'depth')}` : '';
    const text =
      warning && (twinCause(view, neighbour, seen) ?? `cameras and depth do not fit ${where}: ${warning}${hint}`);
    return {
      ...{ from: view.id, to: neighbour.id, ...figures },
      ...(text && { warning: text }),
    };
  }

  // Estimated depth was made to fit.
  const views = viewsWithDepth(sequence).filter(({ depth }) => depth.kind !== 'estimated');
  const checks = views.map(async (view) => {
    const [first, second] = neighboursToTry(view);
    const own = first && (await check(view, first));
    // The nearest camera may give too little parallax to judge by. A real mistake shows with the next one too.
    const other = own?.warning && second ? await check(view, second) : undefined;
    return (other && !other.warning ? other : own) ?? [];
  });
  return Promise.all(checks).then((all) => all.flat());
}
