import { capabilitiesOf } from '../../codec/capabilities.js';
import type { Plan } from '../../measure/measurement.js';
import { streamsIn } from '../../multiview/graph.js';
import { partOf } from '../../multiview/scheme.js';
import { clamp, mean, sum } from '../../numbers.js';
import { QD_MODELS, usualLine } from '../qd-models.js';
import { modelQuantizers, quantizersInTurn, refinedQuantizers } from './constant.js';
import { through } from './dependent-views.js';
import { type Estimate, estimateModel, initialCentre } from './estimate.js';
import { codeWithFeedback, levelPlan, steady, trimToTarget } from './frame-level.js';
import { type Allocation, allocate, quantizerFor, type RATE_CONTROL_MODES, rateAt, type StreamModel } from './model.js';
import type { RateControlOutcome } from './outcome.js';
import { refuseIfUnreachable } from './outcome.js';
import { codeWithPacing } from './picture-level.js';
import { quantizerRange, type Subject, streamPlan, streamResults } from './subject.js';
import { controlTogether } from './together.js';

export interface RateControlSettings {
  bitrate: number;
  rateControl: (typeof RATE_CONTROL_MODES)[number];
  allocation: Allocation;
  /** The paper's scheme as it stands: nothing is coded twice after the pre-encodes. */
  oneShot: boolean;
}

/** Whether all streams follow one QP. Without depth, `line` asks for just that. */
export function movesTogether(subject: Subject, settings: Omit<RateControlSettings, 'bitrate'>): boolean {
  const { allocation, rateControl, oneShot } = settings;
  const isOneQp = allocation === 'together' || (allocation === 'line' && subject.components.length === 1);
  return isOneQp && rateControl === 'frame' && !oneShot;
}

/** The slopes hold only near where they were measured, so the fit is repeated where the first one points. */
async function recentre(subject: Subject, estimate: Estimate, targets: number[]): Promise<Estimate> {
  const [texture, depth = texture] = subject.components.map((component) => {
    const wanted = mean(
      estimate.streams.flatMap((stream, i) =>
        stream.component === component ? [quantizerFor(stream, targets[i])] : [],
      ),
    );
    const now = mean(estimate.probes[component]);
    // Depth's slope grows as it is coded more coarsely, so a full step there would overshoot.
    return now + (component === 'depth' ? 0.6 : 1) * (clamp(wanted, ...quantizerRange(subject)) - now);
  });
  return estimateModel(subject, { texture, depth });
}

/** How streams are to share a rate: as they do under a plan, or by a weight for each. */
export type Pattern = Plan | number[];

/** Finds quantizers that spend a rate. */
export async function controlRate(
  subject: Subject,
  settings: RateControlSettings,
  pattern?: Pattern,
): Promise<RateControlOutcome> {
  if (movesTogether(subject, settings)) return controlTogether(subject, settings.bitrate);
  if (pattern || !streamsIn(subject.graph).some(({ offset }) => offset)) return controlEach(subject, settings, pattern);
  const { plan } = await controlEach(subject, { ...settings, rateControl: 'cq' });
  return controlEach(subject, settings, subject.withOffset(plan));
}

/** Splits the rate over the streams, and steers each to its share. */
async function controlEach(
  subject: Subject,
  settings: RateControlSettings,
  pattern?: Pattern,
): Promise<RateControlOutcome> {
  const { bitrate, allocation, oneShot } = settings;
  const budget = Math.max(1e-6, bitrate - subject.kbps(subject.headerBytes));
  const rule = allocation === 'rdo' || allocation === 'fixed' ? allocation : usualLine(subject.conditions);
  const rates =
    typeof pattern === 'function' ? streamResults(await subject.code(pattern)).map(({ kbps }) => kbps) : pattern;
  const split = (streams: StreamModel[]) =>
    rates?.map((kbps) => (kbps * budget) / sum(rates)) ?? allocate(streams, budget, rule, quantizerRange(subject));
  const centre = await initialCentre(subject, bitrate, typeof rule === 'object' ? rule : QD_MODELS.equal);
  await refuseIfUnreachable(subject, bitrate, [centre.texture]);
  let estimate = await estimateModel(subject, centre);
  if (!oneShot) estimate = await recentre(subject, estimate, split(estimate.streams));
  let { streams } = estimate;
  let targets = split(streams);
  let quantizers = modelQuantizers(subject, streams, targets);
  await refuseIfUnreachable(subject, bitrate, quantizers);

  if (oneShot) {
    if (capabilitiesOf(subject.conditions.codec.name).pacing) {
      const cq = settings.rateControl === 'cq';
      const wary = {
        ...estimate,
        streams: streams.map((stream) => through(stream, estimate.probes[stream.component][0])),
      };
      const plan = cq
        ? streamPlan(subject, await quantizersInTurn(subject, wary, targets))
        : await codeWithPacing(subject, wary, targets);
      return { plan, estimate, targets };
    }
    if (settings.rateControl === 'cq') return { plan: streamPlan(subject, quantizers), estimate, targets };
    const forecasts = streams.map((stream, i) => ({
      q: quantizers[i],
      periodKbps: partOf(estimate.periodShares, stream.component).map((share) => share * rateAt(stream, quantizers[i])),
    }));
    return {
      plan: levelPlan(
        subject,
        await codeWithFeedback(subject, streams, forecasts, targets),
        steady(subject, quantizers),
      ),
      estimate,
      targets,
    };
  }

  // With each rho put right by a real encode, the split knows which streams cannot go as low or high as it wants.
  const first = streamResults(await subject.code(streamPlan(subject, quantizers)));
  streams = streams.map((stream, i) => ({
    ...stream,
    rho: (stream.rho * first[i].kbps) / rateAt(stream, quantizers[i]),
  }));
  targets = split(streams);
  quantizers = await refinedQuantizers(subject, streams, targets);
  await refuseIfUnreachable(subject, bitrate, quantizers);
  if (settings.rateControl === 'cq') return { plan: streamPlan(subject, quantizers), estimate, targets };

  const results = streamResults(await subject.code(streamPlan(subject, quantizers)));
  const forecasts = results.map(({ periodBytes }, i) => ({
    q: quantizers[i],
    periodKbps: periodBytes.map((bytes) => subject.kbps(bytes)),
  }));
  const levels = await codeWithFeedback(subject, streams, forecasts, targets);
  const keyQps = steady(subject, quantizers);
  return {
    plan: levelPlan(subject, await trimToTarget(subject, streams, levels, keyQps, targets), keyQps),
    estimate,
    targets,
  };
}
