/** Our MV-HEVC encoder and our renderer at 10 bits against 8, on the same footage. */

import { bjontegaard } from '../analysis/bjontegaard.js';
import { MV_HEVC } from '../codec/codec.js';
import { mapLimited } from '../concurrency.js';
import type { Lab } from '../experiment/lab.js';
import { measureOptions, schemeOptions, settle } from '../experiment/options.js';
import { interpolateCamera, isRectified } from '../geometry/camera.js';
import { atBits, planeAtBits } from '../kernels/bit-depth.js';
import type { Measurement } from '../measure/measurement.js';
import type { WholeSamples } from '../media/picture.js';
import { count } from '../numbers.js';
import type { Sequence } from '../sequence/sequence.js';
import { Renderer } from '../synthesis/renderer.js';
import type { Clip } from './clip.js';
import { depthViewsOf } from './clip.js';
import type { BenchContext, Timing } from './timing.js';
import { steadyRace } from './timing.js';

export interface BitDepthResult {
  work: string;
  /** CPU time of encoding four points, or the time of one rendered view. */
  eight: Timing;
  ten: Timing;
  /** In percent, of 10 bits against 8: by the coded views, and by those and the rendered ones. */
  bdRateCoded?: number | null;
  bdRate?: number | null;
}

const QPS = [37, 32, 27, 22];
const DEPTHS = { eight: 8, ten: 10 } as const;

async function encoding(lab: Lab, given: Sequence, preset: string, context: BenchContext): Promise<BitDepthResult> {
  const sequence = { ...given, measuredBits: { texture: DEPTHS.ten, depth: DEPTHS.ten } };
  const curves = await mapLimited(Object.values(DEPTHS), 1, async (bits) => ({
    experiment: await lab.experiment(
      sequence,
      settle({ ...schemeOptions, ...measureOptions }, { codec: MV_HEVC, preset, bitDepth: bits, depthBits: bits }),
    ),
    ...{ points: [] as Measurement[], seconds: 0 },
  }));
  // The first point only warms the code up.
  for (const [done, qp] of [QPS[0] + 1, ...QPS].entries()) {
    context.progress(`bit depth, ${preset}`, done, QPS.length + 1);
    for (const curve of curves) {
      const { experiment } = curve;
      const plan = experiment.plan({ qp, qd: experiment.header.withDepth ? qp : null });
      const point = await experiment.measure(plan);
      if (!done) continue;
      curve.points.push(point);
      curve.seconds += await experiment.seconds(plan);
    }
  }
  const [bdRate, bdRateCoded] = (['psnr', 'psnrCoded'] as const).map((key) => {
    const [anchor, test] = curves.map(({ points }) => points.map((point) => ({ kbps: point.kbps, psnr: point[key] })));
    return bjontegaard(anchor, test).bdRate;
  });
  const [eight, ten] = curves.map(({ seconds }) => ({ seconds, spread: 0 }));
  return { work: `encoding, ${preset}`, eight, ten, bdRateCoded, bdRate };
}

async function rendering(clip: Clip, general: boolean, context: BenchContext): Promise<BitDepthResult> {
  const coded = depthViewsOf(clip);
  const outer = [coded[0], coded[coded.length - 1]];
  const target = interpolateCamera(outer[0].camera, outer[1].camera, 0.5);
  const at = (bits: number) => {
    const renderer = new Renderer<WholeSamples>(clip, { general });
    const frames = count(clip.frames).map((frame) =>
      outer.map(({ texture, depth, camera }) => ({
        texture: atBits(texture[frame], bits),
        depth: planeAtBits(depth[frame][0], bits, 'full'),
        camera,
      })),
    );
    return () => {
      for (const references of frames) renderer.setReferences(references).lend(target, () => {});
    };
  };
  const times = await steadyRace('bit depth, rendering', { eight: at(DEPTHS.eight), ten: at(DEPTHS.ten) }, context, []);
  const [eight, ten] = [times.eight, times.ten].map((time) => ({ ...time, seconds: time.seconds / clip.frames }));
  return { work: `rendering, ${general ? 'general' : 'rectified'}`, eight, ten };
}

export async function benchBitDepth(
  lab: Lab,
  sequence: Sequence,
  clip: Clip,
  presets: string[],
  context: BenchContext,
): Promise<BitDepthResult[]> {
  const [first, ...others] = depthViewsOf(clip);
  const paths = !others.length
    ? []
    : others.every(({ camera }) => isRectified(first.camera, camera))
      ? [false, true]
      : [true];
  return [
    ...(await mapLimited(presets, 1, (preset) => encoding(lab, sequence, preset, context))),
    ...(await mapLimited(paths, 1, (general) => rendering(clip, general, context))),
  ];
}
