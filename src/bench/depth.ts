/** Depth from the two outer views, with no cameras, beside OpenCV's; judged by the view rendered between them. */

import { InputError } from '../errors.js';
import { Estimator } from '../estimation/estimator.js';
import { Matcher } from '../estimation/matcher.js';
import { reversedColours, surveyPair } from '../estimation/pair-survey.js';
import { surveyRig } from '../estimation/rig-survey.js';
import type { DepthPreset } from '../estimation/tuning.js';
import type { Camera } from '../geometry/camera.js';
import { interpolateCamera } from '../geometry/camera.js';
import type { Picture, Plane, WholeSamples } from '../media/picture.js';
import { count, distinct, mean } from '../numbers.js';
import { leftAndRight } from '../sequence/rig.js';
import { Renderer } from '../synthesis/renderer.js';
import type { Clip } from './clip.js';
import { matchWithSgbm } from './sgbm.js';
import { type BenchContext, cpuSecondsOf, Reported, race, type Timing } from './timing.js';

export interface DepthBenchResult {
  /** One of our presets, the peer, or the depth that comes with the sequence. */
  depth: DepthPreset | 'sgbm' | 'supplied';
  /** CPU time for both views of one frame, once the range is known. */
  time?: Timing;
  /** Luma of the middle view against the captured one; null if there is none. */
  psnr: number | null;
}

export async function benchDepth(
  clip: Clip,
  python: string | undefined,
  context: BenchContext,
): Promise<DepthBenchResult[]> {
  const { views } = clip;
  if (views.length < 2) throw new InputError(`${clip.name}: the benchmark of depth needs two views`);
  const ends = [views[0], views[views.length - 1]];
  const order = leftAndRight(
    ends.map(({ id, camera }) => ({ id, cameras: camera ? [{ firstFrame: 0, camera }] : [] })),
  );
  const outer = order[0] === ends[0].id ? ends : ends.reverse();
  const frames = count(clip.frames);
  const moments = distinct([0, clip.frames >> 1, clip.frames - 1]);
  const survey = surveyRig(
    [surveyPair(moments.length, (i) => ({ textures: outer.map(({ texture }) => texture[moments[i]]) }))],
    clip,
  );
  const [cameras, { colours, disparity = [] }] = [survey.cameras as Camera[], survey.pairs[0]];

  const [renderer, matcher] = [new Renderer<WholeSamples>(clip), new Matcher()];
  const truth = views.length % 2 ? views[views.length >> 1] : undefined;
  function quality(depths: Plane[][], [first, second] = cameras): number | null {
    const ofFrame = (frame: number, seen: Plane) =>
      renderer
        .setReferences(
          outer.map(({ texture }, i) => ({
            texture: [texture[frame][0]],
            depth: depths[frame][i],
            camera: i ? second : first,
          })),
        )
        .psnr(interpolateCamera(first, second, 0.5), seen);
    return truth ? mean(frames.map((frame) => ofFrame(frame, truth.texture[frame][0]))) : null;
  }
  const found = new Map<DepthBenchResult['depth'], Plane[][]>();
  const ours = (preset: DepthPreset) => () => {
    const [estimator, start] = [new Estimator(preset, matcher, clip.frames > 1), process.cpuUsage()];
    const seen = (frame: number) =>
      outer.map(({ texture }, i) => ({
        texture: texture[frame],
        camera: cameras[i],
        neighbours: [{ view: 1 - i, colours: i ? reversedColours(colours) : colours }],
      }));
    found.set(
      preset,
      frames.map((frame) => estimator.estimate(seen(frame))),
    );
    return new Reported(cpuSecondsOf(process.cpuUsage(start)) / clip.frames);
  };
  async function theirs() {
    const { depths, seconds } = await matchWithSgbm(
      python as string,
      outer.map(({ texture }) => texture),
      disparity,
      context,
    );
    found.set('sgbm', depths);
    return new Reported(seconds / clip.frames);
  }
  const timings = await race(
    'depth',
    { slow: ours('slow'), medium: ours('medium'), fast: ours('fast'), sgbm: python ? theirs : undefined },
    context,
    { warmUp: clip.frames < 4 },
  );
  const supplied =
    outer.every(({ depth }) => depth) &&
    frames.map((frame) => outer.map(({ depth }) => (depth as Picture[])[frame][0]));
  return [
    ...[...found].map(([depth, depths]) => ({ depth, time: timings[depth as DepthPreset], psnr: quality(depths) })),
    ...(supplied
      ? [
          {
            depth: 'supplied' as const,
            psnr: quality(
              supplied,
              outer.map(({ camera }) => camera),
            ),
          },
        ]
      : []),
  ];
}
