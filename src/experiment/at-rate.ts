/** Coding to a bitrate, and what is reported of it. */

import type { Pattern } from '../allocate/rate-control/control.js';
import { controlRate, type RateControlSettings } from '../allocate/rate-control/control.js';
import type { ViewParameters } from '../allocate/rate-control/estimate.js';
import { capabilitiesOf, codecsThat } from '../codec/capabilities.js';
import { InputError } from '../errors.js';
import type { Measurement, Plan } from '../measure/measurement.js';
import type { RigJudge } from '../measure/rig-judge.js';
import type { Component } from '../media/picture.js';
import { byComponent, partOf, type ViewSegments } from '../multiview/scheme.js';

export interface RateControlReport extends RateControlSettings {
  /** Percent above the target. */
  error: number;
  /** Fitted on the base view, at the quantizers in `probes`. */
  parameters: ViewParameters & { probes: ViewSegments<number[]> };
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

export async function encodeAtRate(
  experiment: RigJudge,
  settings: RateControlSettings,
  { pattern, measure = true }: { pattern?: Pattern; measure?: boolean } = {},
): Promise<{ plan: Plan; measurement: Measurement; report: RateControlReport }> {
  if (settings.rateControl === 'frame' && !capabilitiesOf(experiment.conditions.codec.name).frameQps) {
    throw new InputError(
      `--rate-control frame needs ${codecsThat((can) => can.frameQps)}, since an external codec takes one QP a run; use --rate-control cq`,
    );
  }
  const { withDepth } = experiment.header;
  const { plan, estimate, targets } = await controlRate(experiment, settings, pattern);
  const measurement = await (measure ? experiment.measure(plan) : experiment.codeOnly(plan));
  const { streams: models, periodShares: _, couplings: __, ...fitted } = estimate;
  const parameters = { ...fitted, probes: byComponent(withDepth, (component) => fitted.probes[component]) };
  const frames = await Promise.all(models.map(({ view, component }) => experiment.codeFrames(plan, view, component)));
  const streams = models.map(({ view, component, k, rho, tau }, i) => {
    const { kbps, psnr, qp } = partOf(measurement.views[view], component);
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
