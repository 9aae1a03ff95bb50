/** Operations that between them call every picture kernel. */

import { Pyramid } from '../../estimation/estimator.js';
import { Matcher } from '../../estimation/matcher.js';
import { rowCamera, withRange } from '../../estimation/pair-survey.js';
import type { Camera } from '../../geometry/camera.js';
import { cameraDistance, interpolateCamera } from '../../geometry/camera.js';
import { IDENTITY } from '../../geometry/matrix.js';
import { planeAtBits } from '../../kernels/bit-depth.js';
import { ivPsnr } from '../../kernels/iv-psnr.js';
import { planePsnr } from '../../kernels/psnr.js';
import { downsample, downsampleDepth, upsample, upsampleDepth } from '../../kernels/resample.js';
import { anaglyphRgba } from '../../kernels/rgba.js';
import { ivSsim, ssim } from '../../kernels/ssim.js';
import type { Kernels, Workspace } from '../../kernels/workspace.js';
import type { Plane, Size, WholeSamples } from '../../media/picture.js';
import { halfSize, newPlane } from '../../media/picture.js';
import { alignView } from '../../stages/guided/align.js';
import { CLASSES, Evidence, SIDE } from '../../stages/guided/evidence.js';
import { fitWeights, readWeights } from '../../stages/guided/weights.js';
import { MeshRenderer } from '../../synthesis/mesh-renderer.js';
import type { Reference } from '../../synthesis/reference.js';
import { Renderer } from '../../synthesis/renderer.js';
import type { Frame } from './frame.js';

export interface Workload {
  /** The kernels that this workload times. */
  kernels: (keyof Kernels)[];
  /** The name of its one kernel in tables, if that is not the kernel's own. */
  label?: string;
  /** The least width and height that it takes. */
  leastSide?: number;
  /** For kernels that are called row by row: how many rows one call does. */
  rowsACall?: number;
  /** For kernels that work in bands: the places of the width and the number of rows among their arguments. */
  bands?: Partial<Record<keyof Kernels, [width: number, rows: number]>>;
  run(frame: Frame, space: Workspace): number | Plane | Plane[];
  /** For a resampler: what a peer is given, and the size that it makes of it. */
  resizes?(frame: Frame): [Plane, Size];
}

/** The disparities over which the kernels of matching are timed. */
const SWEPT = 14;

const inLuma = ({ texture, ...view }: Reference): Reference => ({ ...view, texture: [texture[0]] });
const middleOf = ({ views: [first, second] }: Frame) => interpolateCamera(first.camera, second.camera, 0.5);

/** The rectified kernels are timed on any rig, by leaving the cameras' rotations out. */
function inRow({ views: [{ camera }, second] }: Frame, gaps: number): Camera {
  const gap = cameraDistance(camera, second.camera) || camera.zNear / 50;
  return { ...camera, depthAxis: 'camera', rotation: IDENTITY, position: [gaps * gap, 0, 0] };
}

function matching({ views, size, depth }: Frame, space: Workspace, rise: number): Plane[] {
  const [own, other] = views.map(({ texture }, i) => ({
    picture: new Pyramid(texture).at(0),
    camera: withRange({ ...rowCamera(size, i), position: [i, i * rise, 0] }, 1, SWEPT),
  }));
  return Object.values(new Matcher(space).match(own, [other], { levels: depth, strengths: newPlane(depth, 1) }));
}

function guiding({ views, luma }: Frame, space: Workspace): Plane[] {
  const [guide] = views[1].texture;
  const evidence = new Evidence([upsample(downsample(luma), luma), guide, luma], space);
  const equations = new Float64Array(CLASSES * SIDE * SIDE);
  evidence.gather(luma, 1, equations);
  const weights = fitWeights(equations, 2, 1e-6);
  const sums = new Uint8Array(equations.buffer);
  return [evidence.filter(readWeights(2, weights)), { width: sums.length, height: 1, data: sums }];
}

export const WORKLOADS: Workload[] = [
  { kernels: ['squaredError'], run: ({ luma, views }, space) => planePsnr(luma, views[1].texture[0], space) },
  {
    kernels: ['similarityOfRow'],
    ...{ rowsACall: 4, leastSide: 8 },
    run: ({ luma, views }, space) => ssim(luma, views[1].texture[0], space),
  },
  {
    kernels: ['matchColours'],
    leastSide: 8,
    run: ({ views: [a, b] }, space) => ivSsim(a.texture, b.texture, undefined, space),
  },
  {
    kernels: ['projectRow', 'drawCells', 'weighLayer', 'fetchLayer', 'mixLayers'],
    rowsACall: 1,
    run(frame, space) {
      const renderer = new MeshRenderer(space);
      renderer.setReferences(frame.views.map((view, i) => ({ ...view, camera: inRow(frame, i) })));
      return renderer.render({ camera: inRow(frame, 0.5), ...frame.size });
    },
  },
  { kernels: ['rescale'], run: ({ luma }, space) => planeAtBits(luma, 10, 'full', false, space) },
  {
    kernels: ['preferKnown'],
    run: (frame, workspace) =>
      new Renderer<WholeSamples>(frame.size, { workspace })
        .setReferences(
          frame.views.map((view, i) => ({ ...inLuma(view), known: view.texture[0], camera: inRow(frame, i) })),
        )
        .render(inRow(frame, 0.5)),
  },
  {
    kernels: ['packColours', 'matchedError'],
    run: ({ views: [a, b] }, space) => ivPsnr(a.texture, b.texture, 8, space),
  },
  {
    kernels: ['toRgba', 'mixEyes'],
    run: ({ views: [a, b], size }, space) => ({
      ...size,
      width: 4 * size.width,
      data: new Uint8Array(anaglyphRgba([a.texture, b.texture], {}, space)),
    }),
  },
  {
    ...{ kernels: ['resample'], label: 'downsample' },
    run: ({ luma }, space) => downsample(luma, undefined, space),
    resizes: ({ luma }) => [luma, halfSize(luma)],
  },
  {
    ...{ kernels: ['resample'], label: 'upsample' },
    run: ({ luma }, space) => upsample(downsample(luma), luma, undefined, space),
    resizes: ({ luma }) => [downsample(luma), luma],
  },
  {
    kernels: ['linearPhases'],
    bands: { linearPhases: [1, 2] },
    run: (frame, workspace) =>
      new Renderer<WholeSamples>(frame.size, { workspace })
        .setReferences([{ ...frame.views[0], camera: inRow(frame, 0) }])
        .render(inRow(frame, 0.5)),
  },
  { kernels: ['reduceDepth'], run: ({ depth }, space) => downsampleDepth(depth, space) },
  {
    kernels: ['halveDepth'],
    run: (frame, workspace) =>
      new Renderer<WholeSamples>(frame.size, { workspace }).setReferences([frame.views[0]]).render(middleOf(frame)),
  },
  {
    kernels: ['enlargeDepth'],
    label: 'doubleDepth',
    run: ({ depth }, space) => upsampleDepth(downsampleDepth(depth), depth, space),
  },
  {
    kernels: ['quarterPhases', 'dilateDepth', 'warpRectified', 'soften', 'blend', 'fillHoles', 'spreadBackground'],
    bands: { quarterPhases: [1, 2], warpRectified: [2, 3] },
    run: (frame, workspace) =>
      new Renderer<WholeSamples>(frame.size, { workspace })
        .setReferences(frame.views.map((view, i) => ({ ...inLuma(view), camera: inRow(frame, i) })))
        .render(inRow(frame, 0.5)),
  },
  {
    kernels: ['describePixels', 'edgeCosts', 'matchRows', 'favourLevels', 'chooseLevels'],
    run: (frame, space) => matching(frame, space, 0),
  },
  { kernels: ['matchRays'], run: (frame, space) => matching(frame, space, 0.5) },
  {
    kernels: ['guidedMedian'],
    run: ({ depth, luma }, space) => new Matcher(space).align(depth, [luma, luma, luma], [2], 2),
  },
  {
    kernels: ['projectDepth', 'fetchProjected'],
    run: (frame, workspace) =>
      new Renderer<WholeSamples>(frame.size, { workspace, general: true })
        .setReferences(frame.views.map(inLuma))
        .render(frame.hasTwoViews ? middleOf(frame) : inRow(frame, 1)),
  },
  {
    kernels: ['blockCosts', 'overlapBlocks'],
    run: ({ luma, views }, space) => alignView(luma, views[1].texture[0], space),
  },
  { kernels: ['widenSamples', 'smoothSamples', 'measureBlocks', 'gatherDetail', 'addDetail'], run: guiding },
];
