/** A sensor's depth by our encoder, and as robotics data sets store it: its own numbers in 12-bit x265, with 0 for unknown. */

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bjontegaard } from '../analysis/bjontegaard.js';
import { MV_HEVC } from '../codec/codec.js';
import { mapLimited } from '../concurrency.js';
import { InputError } from '../errors.js';
import type { Lab } from '../experiment/lab.js';
import { measureOptions, schemeOptions, settle } from '../experiment/options.js';
import { Outputs } from '../files/output.js';
import { cameraAtFrame } from '../geometry/camera.js';
import { distancesOf } from '../measure/depth-error.js';
import { framesOf } from '../measure/pictures.js';
import type { Plane, WholeSamples } from '../media/picture.js';
import { asBytes, copyOfPlane, peakOf } from '../media/picture.js';
import { metricDistances } from '../output/metric-depth.js';
import type { DepthView, FrameRange, Sequence, Video } from '../sequence/sequence.js';
import { viewsWithDepth } from '../sequence/sequence.js';
import type { BenchContext } from './timing.js';

export interface SensorPoint {
  /** Of depth alone, with any mask. */
  kbps: number;
  /** The mean absolute error of the known samples, in the input's unit. */
  error: number;
  /** In percent of the unknown samples: those that come back as a distance. */
  holesLost: number;
}

export interface SensorResult {
  encoder: string;
  points: SensorPoint[];
  /** In percent against x265, at equal error. */
  bdRate: number | null;
}

const BITS = 12;
const X265_QPS = [28, 20, 12, 4];
const OUR_QDS = [38, 30, 22, 14, 6];
/** Texture plays no part. */
const TEXTURE_QP = 51;
const WHOLE = { start: 0 };

async function copiesOf(lab: Lab, video: Video, range: FrameRange): Promise<Plane[]> {
  const planes: Plane[] = [];
  for await (const [plane] of framesOf(lab.engine, video, range)) planes.push(copyOfPlane(plane));
  return planes;
}

/** In both the decoded and the true depth, 0 means unknown. */
function errorsOf(decoded: ArrayLike<number>[], truths: Float32Array[]): Omit<SensorPoint, 'kbps'> {
  let [error, known, lost, holes] = [0, 0, 0, 0];
  for (const [frame, truth] of truths.entries()) {
    for (let i = 0; i < truth.length; i++) {
      if (truth[i]) [error, known] = [error + Math.abs(decoded[frame][i] - truth[i]), known + 1];
      else [lost, holes] = [lost + Number(decoded[frame][i] > 0), holes + 1];
    }
  }
  return { error: error / known, holesLost: holes && (100 * lost) / holes };
}

export async function benchSensor(
  lab: Lab,
  sequence: Sequence,
  presets: string[],
  context: BenchContext,
): Promise<SensorResult[]> {
  const { name, width, height, fps } = sequence;
  const [view] = viewsWithDepth(sequence);
  const video = distancesOf(view.depth);
  if (!video || video.stored)
    throw new InputError(`bench sensor needs depth that came as distances at the full size, and ${name} has none`);
  const truths = (await copiesOf(lab, video, sequence)).map(({ data }) =>
    new Float32Array(data.buffer).map((value) => value || 0),
  );

  /** Codes the first view's depth into a file, and reads that back. */
  async function pointsOf(
    source: Sequence,
    options: object,
    qds: number[],
    read: (view: DepthView, file: Sequence) => Promise<WholeSamples[]>,
  ) {
    const settings = settle(
      { ...schemeOptions, ...measureOptions },
      { ...options, depthBits: BITS, interView: 'none' },
    );
    const experiment = await lab.experiment(source, { ...settings, measure: false });
    return mapLimited([...qds.entries()], 1, async ([done, qd]): Promise<SensorPoint> => {
      context.progress(`sensor, ${settings.codec}`, done, qds.length);
      const [plan, path] = [
        experiment.plan({ qp: TEXTURE_QP, qd }),
        join(context.scratch, `${settings.codec}-${settings.preset}-${qd}.mvd`),
      ];
      const { kbps } = await experiment.codeStream(plan, 0, 'depth');
      await new Outputs([]).commit((outputs) => experiment.write(plan, outputs.open(path)));
      const file = await (await lab.footage(path, WHOLE)).select(WHOLE);
      return { kbps, ...errorsOf(await read(viewsWithDepth(file)[0], file), truths) };
    });
  }

  const [numbers, manifest] = ['numbers.yuv', 'numbers.json'].map((file) => join(context.scratch, file));
  writeFileSync(
    numbers,
    Buffer.concat(
      truths.map((truth) =>
        asBytes(Uint16Array.from(truth, (value) => Math.min(peakOf({ bits: BITS }), Math.round(value)))),
      ),
    ),
  );
  writeFileSync(
    manifest,
    JSON.stringify({
      ...{ width, height, fps, textureFormat: 'gray12le', depthFormat: 'gray12le', depthBits: BITS },
      cameras: [{ id: view.id, ...view.cameras[0].camera }],
      views: [{ id: view.id, texture: numbers, depth: numbers }],
    }),
  );
  const theirs = await pointsOf(
    await (await lab.footage(manifest, WHOLE)).select(WHOLE),
    { codec: 'hevc', preset: 'medium' },
    X265_QPS,
    async ({ depth }, file) => (await copiesOf(lab, depth, file)).map(({ data }) => data),
  );
  const ours = await mapLimited(presets, 1, async (preset) => ({
    encoder: `${MV_HEVC} ${preset}`,
    points: await pointsOf(
      sequence,
      { codec: MV_HEVC, preset, keepUnknown: true, depthDistortion: 'distance' },
      OUR_QDS,
      async ({ depth, known, cameras }, file) => {
        const masks = await copiesOf(lab, known as Video, file);
        return (await copiesOf(lab, depth, file)).map((plane, frame) =>
          metricDistances(plane, masks[frame], cameraAtFrame(cameras, frame), file.depthUnit),
        );
      },
    ),
  }));
  const curveOf = (points: SensorPoint[]) => points.map(({ kbps, error }) => ({ kbps, psnr: -20 * Math.log10(error) }));
  return [{ encoder: 'x265 medium', points: theirs }, ...ours].map((own) => ({
    ...own,
    bdRate: bjontegaard(curveOf(theirs), curveOf(own.points)).bdRate,
  }));
}
