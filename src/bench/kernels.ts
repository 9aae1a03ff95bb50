import { Pyramid } from '../estimation/estimator.js';
import { Matcher } from '../estimation/matcher.js';
import { rowCamera, withRange } from '../estimation/pair-survey.js';
import { type Camera, cameraDistance, interpolateCamera } from '../geometry/camera.js';
import { IDENTITY } from '../geometry/matrix.js';
import { ivPsnr } from '../kernels/iv-psnr.js';
import { planePsnr } from '../kernels/psnr.js';
import { downsample, downsampleDepth, upsample, upsampleDepth } from '../kernels/resample.js';
import { anaglyphRgba } from '../kernels/rgba.js';
import { BACKENDS, type Backend, type Kernels, Workspace } from '../kernels/workspace.js';
import { newPlane } from '../media/picture.js';
import { PlaneRenderer } from '../synthesis/plane-renderer.js';
import { Renderer } from '../synthesis/renderer.js';
import { type Clip, depthViewsOf } from './clip.js';
import { type BenchContext, Reported, race, type Timing } from './timing.js';

export interface KernelResult extends Partial<Record<Backend, Timing>> {
  kernel: string;
  /** Samples of the full-size plane that one call covers. */
  samples: number;
}

/** Keeps the arguments of each kernel's last call and the memory as it found it, so that it can be repeated alone. */
class RecordingWorkspace extends Workspace {
  readonly calls = new Map<keyof Kernels, { args: number[]; memory: Uint8Array }>();

  override get kernels(): Kernels {
    const record =
      (name: keyof Kernels) =>
      (...args: number[]) => {
        this.calls.set(name, { args, memory: this.bytes.slice() });
        return this.call(name, args);
      };
    return new Proxy({} as Kernels, { get: (_, name: keyof Kernels) => record(name) });
  }

  call(name: keyof Kernels, args: number[]): unknown {
    return (super.kernels[name] as (...values: number[]) => unknown)(...args);
  }
}

/** The disparities over which the kernels of matching are timed. */
const SWEPT = 14;

/** Operations that between them call every kernel, with the kernels that each is there for, and a name if it is not theirs. */
function workloads(clip: Clip): [(keyof Kernels)[], (space: Workspace) => unknown, label?: string][] {
  const coded = depthViewsOf(clip).map(({ texture, depth, camera }) => ({
    texture: [texture[0][0]],
    depth: depth[0][0],
    camera,
  }));
  const references = [coded[0], coded[1] ?? coded[0]];
  const [
    {
      texture: [luma],
      depth,
      camera,
    },
    second,
  ] = references;
  const inColour = depthViewsOf(clip).map(({ texture }) => texture[0]);
  const [smallLuma, smallDepth] = [downsample(luma), downsampleDepth(depth)];
  const middle = interpolateCamera(camera, second.camera, 0.5);
  // The rectified kernel is timed on any rig, by leaving the cameras' rotations out.
  const inRow = (x: number): Camera => ({ ...camera, depthAxis: 'camera', rotation: IDENTITY, position: [x, 0, 0] });
  const gap = cameraDistance(camera, second.camera) || camera.zNear / 50;
  const rectified = (workspace: Workspace) =>
    new Renderer(clip, { workspace })
      .setReferences(references.map((reference, i) => ({ ...reference, camera: inRow(i * gap) })))
      .psnr(inRow(gap / 2), luma);
  function matching(space: Workspace, rise = 0): void {
    const [own, other] = [0, 1].map((i) => ({
      picture: new Pyramid(inColour[i] ?? inColour[0]).at(0),
      camera: withRange({ ...rowCamera(clip, i), position: [i, i * rise, 0] }, 1, SWEPT),
    }));
    new Matcher(space).match(own, [other], { levels: depth, strengths: newPlane(depth, 1) });
  }
  return [
    [['squaredError'], (space) => planePsnr(luma, second.texture[0], space)],
    [['packColours', 'matchedError'], (space) => ivPsnr(inColour[0], inColour[1] ?? inColour[0], 8, space)],
    [['toRgba', 'mixEyes'], (space) => anaglyphRgba([inColour[0], inColour[1] ?? inColour[0]], {}, space)],
    [['resample'], (space) => downsample(luma, undefined, space), 'downsample'],
    [['resample'], (space) => upsample(smallLuma, luma, undefined, space), 'upsample'],
    [
      ['linearPhases'],
      (space) => {
        const renderer = new PlaneRenderer(space, luma, 'linearPhases');
        renderer.interpolate({ plane: luma, camera, depth: 0, phases: renderer.allocatePhases(), interpolated: false });
      },
    ],
    [['reduceDepth'], (space) => downsampleDepth(depth, space)],
    [
      ['halveDepth'],
      (workspace) =>
        new Renderer(clip, { workspace }).setReferences([{ texture: inColour[0], depth, camera }]).render(middle),
    ],
    [['enlargeDepth'], (space) => upsampleDepth(smallDepth, depth, space), 'doubleDepth'],
    [['quarterPhases', 'dilateDepth', 'warpRectified', 'soften', 'blend', 'fillHoles', 'spreadBackground'], rectified],
    [['describePixels', 'edgeCosts', 'matchRows', 'favourLevels', 'chooseLevels'], (space) => matching(space)],
    [['matchRays'], (space) => matching(space, 0.5)],
    [['guidedMedian'], (space) => new Matcher(space).align(depth, [luma, luma, luma], [2], 2)],
    [
      ['projectDepth', 'fetchProjected'],
      (workspace) =>
        new Renderer(clip, { workspace, general: true })
          .setReferences(references)
          .render(coded[1] ? middle : inRow(gap)),
    ],
  ];
}

/** Each kernel alone, on the clip's first frame, as SIMD wasm, scalar wasm and TypeScript. */
export async function benchKernels(clip: Clip, context: BenchContext): Promise<KernelResult[]> {
  const results: KernelResult[] = [];
  for (const [kernels, work, label] of workloads(clip)) {
    const spaces = BACKENDS.map((backend) => new RecordingWorkspace(backend));
    for (const space of spaces) work(space);
    for (const kernel of kernels) {
      const contenders = spaces.map((space, i) => {
        const { args, memory } = space.calls.get(kernel) as { args: number[]; memory: Uint8Array };
        space.bytes.set(memory);
        if (kernel !== 'fillHoles' && kernel !== 'spreadBackground')
          return [BACKENDS[i], () => space.call(kernel, args)];
        // It works in place, so its holes are put back, off the clock, before each call.
        const refill = () => {
          space.bytes.set(memory);
          const start = performance.now();
          space.call(kernel, args);
          return new Reported((performance.now() - start) / 1000);
        };
        return [BACKENDS[i], refill];
      });
      results.push({
        kernel: label ?? kernel,
        samples: clip.width * clip.height,
        ...(await race<Backend>(kernel, Object.fromEntries(contenders), context)),
      });
    }
  }
  return results;
}
