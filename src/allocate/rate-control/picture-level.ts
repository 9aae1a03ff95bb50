/** `frame` in one shot, for an encoder that takes feedback after every picture: the paper's own scheme. */

import { constantPlan, type Plan, type Quantizer, withQuantizer } from '../../measure/measurement.js';
import type { Component } from '../../media/picture.js';
import { ancestorsOf, streamsIn } from '../../multiview/graph.js';
import { recordBytes } from '../../multiview/mvd-file.js';
import { clamp, distinct, leastBy, mean, sum } from '../../numbers.js';
import { codedBase, forecastView, LEAST_SHARE, type StreamForecast, sharesOf } from './dependent-views.js';
import type { Estimate } from './estimate.js';
import { C1, quantizerFor, rateAt, type StreamModel } from './model.js';
import { quantizerRange, type Subject, streamIndex, streamOrder } from './subject.js';

/** The base view's frames, as the nearer pre-encode shows them. */
async function forecastBase(
  subject: Subject,
  { probes }: Estimate,
  model: StreamModel,
  kbps: number,
): Promise<StreamForecast> {
  const { view, component } = model;
  const nearest = leastBy(probes[component], (probe) => Math.abs(probe - quantizerFor(model, kbps)));
  const plan = withQuantizer(constantPlan(mean(probes.texture), mean(probes.depth)), view, component, nearest);
  return { model, shares: sharesOf((await subject.codeFrames(plan, view, component)).map(({ bytes }) => bytes)) };
}

/** Codes one stream period after period, filling in its `quantizers`, and gives the rate spent. */
async function paceStream(
  subject: Subject,
  plan: Plan,
  quantizers: Quantizer[],
  { model: stream, shares }: StreamForecast,
  kbps: number,
): Promise<number> {
  const q = clamp(Math.round(quantizerFor(stream, kbps)), ...quantizerRange(subject));
  const [budget, slope] = [kbps / subject.kbps(1), C1 * stream.tau];
  const total = rateAt(stream, q) / subject.kbps(1);
  quantizers.fill({ qp: q, keyQp: q });
  let [spent, start] = [0, 0];
  for (const [period, { frames }] of subject.periods.entries()) {
    // The next key is coded ahead of this period's last pictures, so they can make up for it.
    const window = shares.slice(start, start + frames + Number(subject.sharesKey(period + 1)));
    const bytes = Math.round(((budget - spent) * sum(window)) / sum(shares.slice(start))) - recordBytes(0);
    const pacing = {
      bytes,
      forecast: window.map((share) => Math.max(1, Math.round(share * total))),
      slope: Number(slope.toPrecision(4)),
    };
    quantizers[period] = { qp: q, keyQp: subject.sharesKey(period) ? q : undefined, pacing };
    spent += await subject.codeSegment(plan, period, stream.view, stream.component);
    start += frames;
  }
  return subject.kbps(spent);
}

/** The base view goes first, then the other views' depth, and then each of their textures with a share of what is left. */
export async function codeWithPacing(subject: Subject, estimate: Estimate, targets: number[]): Promise<Plan> {
  const { streams } = estimate;
  const quantizers = streams.map(() => subject.periods.map((): Quantizer => ({ qp: 0 })));
  const plan: Plan = (view, component, period) => quantizers[streamIndex(subject, view, component)][period];
  const isBase = (i: number) => streams[i].view === subject.graph.base;
  let left = sum(targets);
  let unspent = left;
  const all = streamOrder(subject);
  const others = (component: Component) => all.filter((i) => !isBase(i) && streams[i].component === component);
  // Streams are coded side by side only if none is predicted from another.
  const ancestors = streamsIn(subject.graph).map((stream) => ancestorsOf(subject.graph, stream).length);
  const depths = distinct(ancestors).map((number) => others('depth').filter((i) => ancestors[i] === number));
  for (const stage of [all.filter(isBase), ...depths, ...others('texture').map((i) => [i])]) {
    const spent = await Promise.all(
      stage.map(async (i) => {
        const kbps = targets[i] * Math.max(LEAST_SHARE, left / unspent);
        const forecast = isBase(i)
          ? await forecastBase(subject, estimate, streams[i], kbps)
          : await forecastView(
              subject,
              estimate,
              streams[i],
              await codedBase(subject, plan, streams[i].component),
              kbps,
            );
        return paceStream(subject, plan, quantizers[i], forecast, kbps);
      }),
    );
    left -= sum(spent);
    unspent -= sum(stage.map((i) => targets[i]));
  }
  return plan;
}
