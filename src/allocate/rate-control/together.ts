/**
 * `together`: all streams follow one QP, so that the views stay equally good. A few periods say where to begin, and the
 * rest are coded once, so minutes of video take little more than one pass.
 */

import { type Coded, offsetQuantizer } from '../../measure/measurement.js';
import type { Component } from '../../media/picture.js';
import { streamsIn } from '../../multiview/graph.js';
import { byComponent, periodsOf } from '../../multiview/scheme.js';
import { clamp, count, leastBy, sum } from '../../numbers.js';
import { usualLine } from '../qd-models.js';
import { steps } from '../search.js';
import { initialCentre } from './estimate.js';
import { levelPlan, steady, trimToTarget } from './frame-level.js';
import { fitRateModel, quantizerFor, type RateModel, rateAt } from './model.js';
import type { RateControlOutcome } from './outcome.js';
import { refuseIfUnreachable } from './outcome.js';
import { quantizerRange, type Subject, streamIndex, streamPlan, streamResults, streamsOf } from './subject.js';

const SAMPLED_PERIODS = 6;
const MAX_PROBES = 6;
/** Periods that are coded side by side between two corrections. Fixed, so that the result does not depend on the cores. */
const BATCH = 4;
/** The furthest that feedback moves a period from the first estimate. */
const MAX_SWING = 5;

interface Probe {
  q: number;
  coded: Coded;
  /** Of all streams, as if the whole sequence were like the sample. */
  kbps: number;
}

/** Each stream's quantizer at the QP `q`. Depth follows the shipped line. */
function quantizersAt({ graph, conditions }: Subject, q: number): number[] {
  const { alpha, beta } = usualLine(conditions);
  const qd = clamp(alpha * q + beta, 1, conditions.maxQp);
  return streamsIn(graph).map(({ component, offset }) =>
    offsetQuantizer(component === 'depth' ? qd : q, offset, conditions.maxQp),
  );
}

const wholeQuantizersAt = (subject: Subject, q: number): number[] => quantizersAt(subject, q).map(Math.round);

/** Two probes, the finer first, that lie either side of `budget` or at the end of the range. */
async function bracket(
  subject: Subject,
  sample: number[],
  scale: number,
  start: number,
  budget: number,
): Promise<Probe[]> {
  const [low, high] = quantizerRange(subject);
  const probes: Probe[] = [];
  const nearestTwo = () =>
    probes
      .toSorted((a, b) => Math.abs(Math.log(a.kbps / budget)) - Math.abs(Math.log(b.kbps / budget)))
      .slice(0, 2)
      .sort((a, b) => a.q - b.q);
  for (let q = clamp(Math.round(start), low, high); probes.length < MAX_PROBES; ) {
    const coded = await subject.code(streamPlan(subject, wholeQuantizersAt(subject, q)), sample);
    probes.push({ q, coded, kbps: scale * sum(streamResults(coded).map(({ kbps }) => kbps)) });
    const near = nearestTwo();
    const wanted = clamp(
      quantizerFor(
        modelOf(near, ({ kbps }) => kbps),
        budget,
      ),
      low,
      high,
    );
    const tried = (own: number) => probes.some((probe) => probe.q === own);
    if (probes.length > 1 && near.some((probe) => Math.abs(probe.q - wanted) < 1)) break;
    q = leastBy(
      steps([low, high]).filter((own) => !tried(own)),
      (own) => Math.abs(own - wanted),
    );
  }
  return nearestTwo();
}

/** From one probe alone, rate is taken to halve every six steps. */
function modelOf([a, b]: Probe[], rate: (probe: Probe) => number): RateModel {
  return b ? fitRateModel([a.q, b.q], [rate(a), rate(b)]) : fitRateModel([a.q, a.q + 6], [rate(a), rate(a) / 2]);
}

/** Codes batch after batch. Each is aimed at what is left, by a forecast that is corrected by how it has done so far. */
async function steer(subject: Subject, total: RateModel, shares: number[], budget: number) {
  const range = quantizerRange(subject);
  const start = clamp(quantizerFor(total, budget), ...range);
  const levels = steady(subject, quantizersAt(subject, start));
  const keyQps = steady(subject, wholeQuantizersAt(subject, Math.round(start)));
  let [spent, foreseen] = [0, 0];
  for (const { start: first, frames: length } of periodsOf(subject.periods.length, BATCH)) {
    const left = sum(shares.slice(first));
    // Until much has been seen, the forecast keeps some say.
    const trust = (budget * SAMPLED_PERIODS) / Math.max(SAMPLED_PERIODS, shares.length);
    const wanted = quantizerFor(total, Math.max(1e-9, budget - spent) / left / ((spent + trust) / (foreseen + trust)));
    const level = clamp(clamp(wanted, start - MAX_SWING, start + MAX_SWING), ...range);
    const periods = count(length).map((i) => first + i);
    for (const [stream, own] of quantizersAt(subject, level).entries()) {
      levels[stream].fill(own, first);
      // This batch's first key was coded with the batch before.
      keyQps[stream].fill(Math.round(own), first + 1);
    }
    const coded = await subject.code(levelPlan(subject, levels, keyQps), periods);
    spent += sum(streamResults(coded).map(({ kbps }) => kbps));
    foreseen += rateAt(total, level) * sum(shares.slice(first, first + length));
  }
  return { levels, keyQps };
}

export async function controlTogether(subject: Subject, bitrate: number): Promise<RateControlOutcome> {
  const { periods } = subject;
  const budget = Math.max(1e-6, bitrate - subject.kbps(subject.headerBytes));
  const sampled = Math.min(SAMPLED_PERIODS, periods.length);
  const sample = count(sampled).map((i) => Math.floor(((i + 0.5) * periods.length) / sampled));
  const framesIn = (some: number[]) => sum(some.map((period) => periods[period].frames));
  const frames = framesIn([...periods.keys()]);
  const scale = frames / framesIn(sample);
  const probes = await bracket(
    subject,
    sample,
    scale,
    (await initialCentre(subject, bitrate, usualLine(subject.conditions))).texture,
    budget,
  );
  const total = modelOf(probes, ({ kbps }) => kbps);
  await refuseIfUnreachable(subject, bitrate, [quantizerFor(total, budget)]);

  const results = probes.map(({ coded }) => streamResults(coded));
  const sampleBytes = sample.map((_, i) => sum(results[0].map(({ periodBytes }) => periodBytes[i])));
  const shares = periods.map((period, i) =>
    sample.includes(i) ? sampleBytes[sample.indexOf(i)] / sum(sampleBytes) / scale : period.frames / frames,
  );
  const streams = streamsOf(subject).map((stream, i) => ({
    ...{ ...stream, ...modelOf(probes, ({ coded }) => scale * streamResults(coded)[i].kbps) },
    k: (results[0][i].psnr - results[1][i].psnr) / (probes[0].q - probes[1].q),
  }));
  const { levels, keyQps } = await steer(subject, total, shares, budget);
  const spent = streamResults(await subject.code(levelPlan(subject, levels, keyQps))).map(({ kbps }) => kbps);
  const targets = spent.map((kbps) => (kbps * budget) / sum(spent));
  const ofBase = (component: Component) => streamIndex(subject, subject.graph.base, component);
  const probed = (component: Component) => probes.map(({ q }) => wholeQuantizersAt(subject, q)[ofBase(component)]);
  const models = byComponent(subject.components.includes('depth'), (component) => {
    const { rho, tau } = streams[ofBase(component)];
    return { rho, tau };
  });
  return {
    plan: levelPlan(subject, await trimToTarget(subject, streams, levels, keyQps, targets), keyQps),
    targets,
    estimate: {
      // No view is rendered on the way, so those slopes are not known.
      ...{ alpha: streams[ofBase('texture')].k, beta: 0, gamma: 0, ...models, streams },
      probes: { texture: probed('texture'), depth: probed(models.depth ? 'depth' : 'texture') },
      ...{ periodShares: { texture: shares }, couplings: streams.map(() => 0) },
    },
  };
}
