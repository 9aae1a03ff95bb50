import { qdFromModel, resolveQdModel, usualLine } from '../allocate/qd-models.js';
import type { RateControlSettings } from '../allocate/rate-control/control.js';
import { variantOf } from '../allocate/variants.js';
import { isBuiltIn, MV_HEVC } from '../codec/codec.js';
import { InputError } from '../errors.js';
import type { Measurement } from '../measure/measurement.js';
import { COMPONENTS } from '../media/picture.js';
import { mean } from '../numbers.js';
import type { Sequence } from '../sequence/sequence.js';
import { encodeAtRate, type RateControlReport } from './at-rate.js';
import { bestAtRate } from './best-at-rate.js';
import { choicesOf } from './choose.js';
import { checkQuantizers, type Lab } from './lab.js';
import {
  choiceOptions,
  experimentOptions,
  type Given,
  qdModel,
  quantizer,
  rateOptions,
  type Settled,
  text,
} from './options.js';
import { conditionsOf, type SequenceSummary, summarize } from './record.js';

export const encodeShape = {
  ...experimentOptions,
  ...rateOptions,
  ...choiceOptions,
  qp: quantizer.optional(),
  qd: quantizer.optional(),
  /** A published line's name, `alpha,beta`, a file from `fit`, or a line. */
  qdModel: qdModel.optional(),
  /** The .mvd file. Without it, the point is only measured. */
  output: text.optional(),
};
export type EncodeOptions = Given<typeof encodeShape>;

export interface EncodeResult extends Measurement {
  /** Under rate control, the means over views and frames. */
  qp: number;
  qd: number;
  /** With `choose`: what was chosen. `settings` has it too. */
  depthScale?: 1 | 2;
  dependentScale?: 1 | 2;
  viewOffset?: number;
  rateControl?: RateControlReport;
  warnings: string[];
  sequence: SequenceSummary;
  settings: ReturnType<typeof conditionsOf>;
}

export function checkChoice({
  codec,
  qp,
  qd,
  qdModel,
  bitrate,
  rateControl,
  allocation,
  oneShot,
  choose,
}: Settled<typeof encodeShape>): void {
  if (bitrate !== undefined) {
    if ((qp ?? qd ?? qdModel) !== undefined)
      throw new InputError('--bitrate chooses the quantizers itself; drop --qp, --qd and --qd-model');
  } else if (choose) {
    throw new InputError('--choose needs --bitrate; to see the choices at every rate, use "mvd optimize --choose"');
  } else if (rateControl || allocation || oneShot) {
    throw new InputError('--rate-control, --allocation and --one-shot need --bitrate');
  } else if (qp === undefined) {
    throw new InputError('give --qp with --qd or --qd-model, or else --bitrate');
  } else if (qd === undefined ? qdModel === undefined && codec !== MV_HEVC : qdModel !== undefined) {
    throw new InputError('--qp needs either --qd or --qd-model');
  }
}

export async function runEncoding(lab: Lab, source: string, sequence: Sequence, settings: Settled<typeof encodeShape>) {
  const { bitrate, qp = 0, oneShot = false } = settings;
  const line = settings.qdModel === undefined ? undefined : resolveQdModel(settings.qdModel);
  const given = await lab.experiment(sequence, settings);
  const qd = settings.qd ?? qdFromModel(line ?? usualLine(given.conditions), qp, given.conditions.maxQp);
  checkQuantizers(given, '--qp', qp);
  checkQuantizers(given, '--qd', qd);

  const rateControl = settings.rateControl ?? (isBuiltIn(settings.codec) ? 'frame' : 'cq');
  // The paper's split takes views for independent, and so starves the one that the others are predicted from.
  const predicted = settings.codec === MV_HEVC && given.conditions.scheme.interView !== 'none';
  const allocation = settings.allocation ?? (predicted ? 'line' : 'rdo');
  const segments = 2 * given.views.length * given.periods.length;
  const choices = choicesOf(settings.choose);
  const atRate = async (control: RateControlSettings) =>
    choices.length
      ? bestAtRate(lab, given, settings, control, choices)
      : { experiment: given, ...(await encodeAtRate(given, control)) };
  const controlled =
    bitrate === undefined
      ? undefined
      : await lab.counting(
          sequence.name,
          atRate({ bitrate, rateControl, allocation, oneShot }),
          (choices.length ? 50 : 7) * segments,
        );
  const experiment = controlled?.experiment ?? given;
  const plan = controlled?.plan ?? experiment.plan({ qp, qd });
  const measurement =
    controlled?.measurement ?? (await lab.counting(sequence.name, experiment.measure(plan), segments));
  const [meanQp, meanQd] = COMPONENTS.map((component) => mean(measurement.views.map((view) => view[component].qp)));
  const result: EncodeResult = {
    qp: meanQp,
    qd: meanQd,
    ...(choices.length > 0 && variantOf({ ...experiment.conditions, ...experiment.conditions.scheme })),
    ...measurement,
    ...(controlled && { rateControl: controlled.report }),
    warnings: (await lab.checkCameras(sequence, settings.intraPeriod)).warnings,
    sequence: summarize(sequence, source),
    settings: conditionsOf(experiment, settings),
  };
  return { result, experiment, plan };
}
