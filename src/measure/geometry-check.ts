import type { Engine } from '../engine/engine.js';
import { sliceTrack } from '../geometry/camera.js';
import { codedViews, type Sequence, type Video } from '../sequence/sequence.js';
import type { WarpTrial } from '../synthesis/warp-trial.js';
import { sourcesOf } from './sources.js';

export interface GeometryCheck extends WarpTrial {
  from: string;
  to: string;
}

/** Warps each coded view onto its nearest neighbour with a picture, in the first frame. */
export function checkGeometry(engine: Engine, sequence: Sequence): Promise<GeometryCheck[]> {
  const seen = sequence.views.filter(({ texture }) => texture);
  const firstFrame = async (video: Video) =>
    (await sourcesOf(engine, video, { start: sequence.start, frames: 1 }, 1))[0];
  const pairs = codedViews(sequence).flatMap((view) => {
    const neighbour = seen[seen.indexOf(view) + 1] ?? seen[seen.indexOf(view) - 1];
    return neighbour?.texture ? [{ view, neighbour, videos: [view.texture, view.depth, neighbour.texture] }] : [];
  });
  return Promise.all(
    pairs.map(async ({ view, neighbour, videos }) => {
      const [texture, depth, truth] = await Promise.all(videos.map(firstFrame));
      const trial = await engine.run({
        kind: 'trial',
        reference: { texture, depth, cameras: sliceTrack(view.cameras, 0, 1) },
        target: { texture: truth, cameras: sliceTrack(neighbour.cameras, 0, 1) },
      });
      const warning = `cameras and depth do not fit from view ${view.id} to view ${neighbour.id}: ${trial.warning}`;
      return { from: view.id, to: neighbour.id, ...trial, ...(trial.warning && { warning }) };
    }),
  );
}
