import { z } from 'zod';
import { qdFromModel, resolveQdModel, usualLine } from '../allocate/qd-models.js';
import type { RateControlSettings } from '../allocate/rate-control/control.js';
import { movesTogether } from '../allocate/rate-control/control.js';
import { capabilitiesOf } from '../codec/capabilities.js';
import { InputError } from '../errors.js';
import type { Scale } from '../kernels/scale.js';
import { gapOf, type Measurement, pointOf } from '../measure/measurement.js';
import type { RigJudge } from '../measure/rig-judge.js';
import type { Spatial } from '../media/presentation.js';
import { isReduced, streamsIn } from '../multiview/graph.js';
import { partOf } from '../multiview/scheme.js';
import { mean } from '../numbers.js';
import { omittedViews } from '../sequence/omitted-views.js';
import { hasDepth, type Sequence } from '../sequence/sequence.js';
import type { Source } from '../sequence/video-files.js';
import { encodeAtRate, type RateControlReport } from './at-rate.js';
import { bestAtRate, bestFile } from './best-at-rate.js';
import { freedomOf, USUAL_EYE_GAP, variantIn } from './choose.js';
import { experimentsByViews } from './choose-views.js';
import { checkQuantizers, type Lab } from './lab.js';
import {
  choiceOptions,
  experimentOptions,
  type Given,
  qdModel,
  quantizer,
  rateOptions,
  type Settled,
  soundOption,
  spatialOptions,
  text,
} from './options.js';
import { conditionsOf, type SequenceSummary, summarize } from './record.js';
import { noticeIdleOptions } from './scheme-settings.js';

export const encodeShape = {
  ...experimentOptions,
  ...rateOptions,
  ...choiceOptions,
  ...spatialOptions,
  ...soundOption,
  qp: quantizer.optional(),
  qd: quantizer.optional(),
  /** A published line's name, `alpha,beta`, a file from `fit`, or a line. */
  qdModel: qdModel.optional(),
  /** The .mvd file, or spatial video if the name ends in .mov or .mp4. Without it, the point is only measured. */
  output: text.optional(),
  /** False renders no view and checks no camera. `psnr` is then NaN wherever it would count rendered views. */
  measure: z.boolean().default(true),
};
export type EncodeOptions = Given<typeof encodeShape>;

export interface Encoded extends Measurement {
  /** Under rate control, the means over views and frames. */
  qp: number;
  qd: number | null;
  /** For spatial video. `bytes` and `kbps` are then those of that file without its sound. */
  spatial?: SpatialResult;
  /** With `choose`: what was chosen. `settings` has it too. */
  depthScale?: Scale;
  dependentScale?: Scale;
  viewOffset?: number;
  dependentOffset?: number;
  filter?: string;
  omit?: string[];
  /** The frames at which shots begin, counted as `start` is. Absent if there is only one shot. */
  cuts?: number[];
  rateControl?: RateControlReport;
  warnings: string[];
  sequence: SequenceSummary;
  settings: ReturnType<typeof conditionsOf>;
}

const ONE_QD = '--qp needs either --qd or --qd-model';

export function checkChoice({
  qp,
  qd,
  qdModel,
  bitrate,
  rateControl,
  allocation,
  oneShot,
  choose,
  measure,
  metric,
}: Settled<typeof encodeShape>): void {
  if (!measure && (choose || metric !== 'psnr'))
    throw new InputError(`${choose ? '--choose' : '--metric'} needs measuring; drop --no-measure`);
  if (bitrate !== undefined) {
    if ((qp ?? qd ?? qdModel) !== undefined)
      throw new InputError('--bitrate chooses the quantizers itself; drop --qp, --qd and --qd-model');
  } else if (choose) {
    throw new InputError('--choose needs --bitrate; to see the choices at every rate, use "mvd optimize --choose"');
  } else if (rateControl || allocation || oneShot) {
    throw new InputError('--rate-control, --allocation and --one-shot need --bitrate');
  } else if (qp === undefined) {
    throw new InputError('give --qp (for depth, with --qd or --qd-model), or else --bitrate');
  } else if (qd !== undefined && qdModel !== undefined) {
    throw new InputError(ONE_QD);
  }
}

export async function runEncoding(
  lab: Lab,
  source: Source,
  sequence: Sequence,
  settings: Settled<typeof encodeShape> & { movie?: boolean },
) {
  const { bitrate, qp = 0, oneShot = false } = settings;
  const deep = sequence.views.some(hasDepth);
  const givenQd = (settings.qd ?? settings.qdModel) !== undefined;
  const can = capabilitiesOf(settings.codec);
  if (deep && !givenQd && bitrate === undefined && !can.multiview) throw new InputError(ONE_QD);
  if (!deep && givenQd) lab.notice(`${sequence.name} has no depth to code, so --qd and --qd-model do nothing`);
  const line = settings.qdModel === undefined ? undefined : resolveQdModel(settings.qdModel);
  const given = await lab.experiment(sequence, settings);
  const qd = settings.qd ?? qdFromModel(line ?? usualLine(given.conditions), qp, given.conditions.maxQp);
  checkQuantizers(given, '--qp', qp);
  checkQuantizers(given, '--qd', qd);

  const rateControl = settings.rateControl ?? (can.frameQps ? 'frame' : 'cq');
  // The paper's split takes views for independent, and so starves the one that the others are predicted from.
  const predicted = can.multiview && given.conditions.scheme.interView !== 'none';
  const allocation = settings.allocation ?? (predicted || !deep ? 'line' : 'rdo');
  if (allocation === 'together' && (rateControl !== 'frame' || oneShot))
    throw new InputError('--allocation together needs --rate-control frame, and has no --one-shot form');
  const segments = given.components.length * given.views.length * given.periods.length;
  const freedom = settings.choose && freedomOf(lab, given, settings);
  if (settings.eyeGap !== undefined && freedom?.maxGap === undefined)
    lab.notice('--eye-gap does nothing here: it limits --choose on views without depth');
  // Players take no reduced eye.
  const choices = freedom?.choices.filter((choice) => !settings.movie || choice !== 'dependent-scale') ?? [];
  const inRate = async (experiment: RigJudge, control: RateControlSettings) =>
    choices.length
      ? bestAtRate(lab, experiment, settings, control, { ...freedom, choices })
      : { experiment, ...(await encodeAtRate(experiment, control, settings)) };
  const choosesViews = settings.choose?.includes('views');
  async function atRate(control: RateControlSettings) {
    if (!choosesViews) return inRate(given, control);
    const rivals = await experimentsByViews(lab, sequence, given, settings);
    return bestFile(
      rivals.map(({ experiment }) => inRate(experiment, control)),
      control.bitrate,
    );
  }
  const repeated = movesTogether(given, { rateControl, allocation, oneShot })
    ? given.components.length * given.views.length * Math.min(3 * given.periods.length, 20)
    : 6 * segments;
  const controlled =
    bitrate === undefined
      ? undefined
      : await lab.counting(
          sequence.name,
          atRate({ bitrate, rateControl, allocation, oneShot }),
          (choices.length ? 7 : 1) * (choosesViews ? 3 : 1) * (segments + repeated),
        );
  const experiment = controlled?.experiment ?? given;
  if (!choices.length) noticeIdleOptions(settings, [given.graph], (text) => lab.notice(text));
  const plan = controlled?.plan ?? experiment.plan({ qp, qd });
  const measurement =
    controlled?.measurement ??
    (await lab.counting(
      sequence.name,
      settings.measure ? experiment.measure(plan) : experiment.codeOnly(plan),
      segments,
    ));
  const [meanQp, meanQd = null] = given.components.map((component) =>
    mean(measurement.views.map((view) => partOf(view, component).qp)),
  );
  const gap = gapOf(pointOf(meanQp, meanQd, measurement));
  const isSymmetric = streamsIn(given.graph).every((stream) => !stream.offset && !isReduced(stream));
  if (!deep && !choices.length && isSymmetric && gap > USUAL_EYE_GAP)
    lab.notice(
      `the views lie ${gap.toFixed(2)} dB apart; --view-offset moves them, and --bitrate with --choose view-offset --eye-gap ${USUAL_EYE_GAP} finds how far`,
    );
  const result: Encoded = {
    qp: meanQp,
    qd: meanQd,
    ...(freedom && variantIn(experiment, freedom.choices)),
    ...(choosesViews && { omit: omittedViews(experiment.sequence).map(({ id }) => id) }),
    ...measurement,
    ...(experiment.header.cuts && { cuts: experiment.header.cuts.map((frame) => sequence.start + frame) }),
    ...(controlled && { rateControl: controlled.report }),
    warnings: settings.measure ? (await lab.checkCameras(sequence, settings.intraPeriod)).warnings : sequence.warnings,
    sequence: summarize(sequence, source),
    settings: conditionsOf(experiment, settings),
  };
  return { result, experiment, plan };
}

export interface SpatialResult extends Spatial {
  /** The ids of the views that are the left and the right eye. */
  eyes: string[];
  level: number;
  soundBytes: number;
}
