import { qdFromModel, resolveQdModel } from '../allocate/qd-models.js';
import { controlRate, type RateControlSettings } from '../allocate/rate-control/control.js';
import type { ViewParameters } from '../allocate/rate-control/estimate.js';
import { isBuiltIn, MV_HEVC } from '../codec/codec.js';
import { InputError } from '../errors.js';
import type { Experiment } from '../measure/experiment.js';
import { constantPlan, type Measurement, type Plan } from '../measure/measurement.js';
import { COMPONENTS, type Component } from '../media/picture.js';
import { mean } from '../numbers.js';
import type { Sequence } from '../sequence/sequence.js';
import { checkQuantizers, type Lab } from './lab.js';
import {
  experimentOptions,
  type Given,
  qdModel,
  quantizer,
  rateOptions,
  type Settled,
  type schemeOptions,
  text,
} from './options.js';
import { conditionsOf, type SequenceSummary, summarize } from './record.js';

export const encodeShape = {
  ...experimentOptions,
  ...rateOptions,
  qp: quantizer.optional(),
  qd: quantizer.optional(),
  /** A published line's name, `alpha,beta`, a file from `fit`, or a line. */
  qdModel: qdModel.optional(),
  /** The .mvd file. Without it, the point is only measured. */
  output: text.optional(),
};
export type EncodeOptions = Given<typeof encodeShape>;

export interface RateControlReport extends RateControlSettings {
  /** Percent above the target. */
  error: number;
  /** Fitted on the base view, at the quantizers in `probes`. */
  parameters: ViewParameters & { probes: Record<Component, number[]> };
  streams: {
    view: string;
    component: Component;
    targetKbps: number;
    kbps: number;
    psnr: number;
    /** The mean of `frameQps`. */
    qp: number;
    /** Each frame's base QP; I and B pictures have their usual offsets on top. */
    frameQps: number[];
    k: number;
    rho: number;
    tau: number;
  }[];
}

export interface EncodeResult extends Measurement {
  /** Under rate control, the means over views and frames. */
  qp: number;
  qd: number;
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
}: Settled<typeof encodeShape>): void {
  if (bitrate !== undefined) {
    if ((qp ?? qd ?? qdModel) !== undefined)
      throw new InputError('--bitrate chooses the quantizers itself; drop --qp, --qd and --qd-model');
  } else if (rateControl || allocation || oneShot) {
    throw new InputError('--rate-control, --allocation and --one-shot need --bitrate');
  } else if (qp === undefined) {
    throw new InputError('give --qp with --qd or --qd-model, or else --bitrate');
  } else if (qd === undefined ? qdModel === undefined && codec !== MV_HEVC : qdModel !== undefined) {
    throw new InputError('--qp needs either --qd or --qd-model');
  }
}

export async function encodeAtRate(
  experiment: Experiment,
  settings: RateControlSettings,
): Promise<{ plan: Plan; measurement: Measurement; report: RateControlReport }> {
  if (settings.rateControl === 'frame' && !isBuiltIn(experiment.conditions.codec.name)) {
    throw new InputError(
      '--rate-control frame needs --codec avc, hevc or mv-hevc, since an external codec takes one QP a run; use --rate-control cq',
    );
  }
  const { plan, estimate, targets } = await controlRate(experiment, settings);
  const measurement = await experiment.measure(plan);
  const { streams: models, periodShares: _, couplings: __, ...parameters } = estimate;
  const frames = await Promise.all(models.map(({ view, component }) => experiment.codeFrames(plan, view, component)));
  const streams = models.map(({ view, component, k, rho, tau }, i) => {
    const { kbps, psnr, qp } = measurement.views[view][component];
    const frameQps = frames[i].map((frame) => frame.qp);
    return {
      view: experiment.views[view].id,
      component,
      targetKbps: targets[i],
      kbps,
      psnr,
      qp,
      frameQps,
      k,
      rho,
      tau,
    };
  });
  return {
    plan,
    measurement,
    report: { ...settings, error: 100 * (measurement.kbps / settings.bitrate - 1), parameters, streams },
  };
}

/** The shipped line that MV-HEVC's QD follows when none is given. */
const usualQdModel = ({ depthDistortion = 'rendered', depthScale }: Settled<typeof schemeOptions>) =>
  `mv-hevc-${depthDistortion}-${depthScale === 1 ? 'full' : 'half'}`;

export async function runEncoding(lab: Lab, source: string, sequence: Sequence, settings: Settled<typeof encodeShape>) {
  const { bitrate, qp = 0, allocation = 'rdo', oneShot = false } = settings;
  const model =
    settings.qdModel ?? (settings.qd === undefined && bitrate === undefined ? usualQdModel(settings) : undefined);
  const line = model === undefined ? undefined : resolveQdModel(model);
  const experiment = await lab.experiment(sequence, settings);
  const qd = line ? qdFromModel(line, qp, experiment.conditions.maxQp) : (settings.qd ?? 0);
  checkQuantizers(experiment, '--qp', qp);
  checkQuantizers(experiment, '--qd', qd);

  const rateControl = settings.rateControl ?? (isBuiltIn(settings.codec) ? 'frame' : 'cq');
  const segments = 2 * experiment.views.length * experiment.periods.length;
  const controlled =
    bitrate === undefined
      ? undefined
      : await lab.counting(
          sequence.name,
          encodeAtRate(experiment, { bitrate, rateControl, allocation, oneShot }),
          7 * segments,
        );
  const plan = controlled?.plan ?? constantPlan(qp, qd);
  const measurement =
    controlled?.measurement ?? (await lab.counting(sequence.name, experiment.measure(plan), segments));
  const [meanQp, meanQd] = COMPONENTS.map((component) => mean(measurement.views.map((view) => view[component].qp)));
  const result: EncodeResult = {
    qp: meanQp,
    qd: meanQd,
    ...measurement,
    ...(controlled && { rateControl: controlled.report }),
    warnings: (await lab.checkCameras(sequence, settings.intraPeriod)).warnings,
    sequence: summarize(sequence, source),
    settings: conditionsOf(experiment, settings),
  };
  return { result, experiment, plan };
}
