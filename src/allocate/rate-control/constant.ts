/** `cq`: one quantizer for each stream. */

import { COMPONENTS } from '../../media/picture.js';
import { clamp, leastBy, sum } from '../../numbers.js';
import { codedBase, forecastView, LEAST_SHARE } from './dependent-views.js';
import type { Estimate } from './estimate.js';
import { C1, quantizerFor, rateAt, type StreamModel } from './model.js';
import { quantizerRange, type Subject, streamOrder, streamPlan, streamResults } from './subject.js';

const ROUNDS = 6;
/** A total this close to the target is not worth another encode. */
const CLOSE_ENOUGH = 0.005;

/** The paper's estimate (31), with no encode beyond the pre-encodes. */
export function modelQuantizers(subject: Subject, streams: StreamModel[], targets: number[]): number[] {
  return streams.map((stream, i) => clamp(Math.round(quantizerFor(stream, targets[i])), ...quantizerRange(subject)));
}

/**
 * A step of one quantizer is about 12 % of a stream's rate, so rounding each alone can miss the total by several
 * percent. This moves one or two streams at a time while that helps, weighing the total far above the split.
 */
function roundTogether(
  start: number[],
  rate: (stream: number, q: number) => number,
  targets: number[],
  [low, high]: number[],
  reach = Infinity,
): number[] {
  const total = sum(targets);
  const cost = (quantizers: number[]) => {
    const rates = quantizers.map((q, i) => rate(i, q));
    const strain = sum(rates.map((kbps, i) => (targets[i] / total) * Math.log(kbps / targets[i]) ** 2));
    return Math.log(sum(rates) / total) ** 2 + 0.01 * strain;
  };
  const moves = (quantizers: number[]) =>
    quantizers.flatMap((q, i) =>
      [q - 1, q + 1]
        .filter((next) => next >= low && next <= high && Math.abs(next - start[i]) <= reach)
        .map((next) => quantizers.with(i, next)),
    );
  for (let best = start; ; ) {
    const single = moves(best);
    const next = leastBy([best, ...single, ...(best.length <= 16 ? single.flatMap(moves) : [])], cost);
    if (cost(next) >= cost(best)) return best;
    best = next;
  }
}

/**
 * The estimate (31) for views that may be predicted. The views are coded in turn, the base first, and those still to
 * come share what is left. No stream is coded twice.
 */
export async function quantizersInTurn(subject: Subject, estimate: Estimate, targets: number[]): Promise<number[]> {
  const { streams } = estimate;
  const quantizers = modelQuantizers(subject, streams, targets);
  const plan = streamPlan(subject, quantizers);
  let waiting = streamOrder(subject);
  let left = sum(targets);
  const shares = () => {
    const wanted = waiting.map((i) => targets[i]);
    return wanted.map((kbps) => kbps * Math.max(LEAST_SHARE, left / sum(wanted)));
  };
  /** Gives the rates of the view's streams. */
  async function code(view: number): Promise<number[]> {
    const results = await Promise.all(subject.components.map((component) => subject.codeStream(plan, view, component)));
    waiting = waiting.filter((i) => streams[i].view !== view);
    left -= sum(results.map(({ kbps }) => kbps));
    return results.map(({ kbps }) => kbps);
  }

  await code(subject.graph.base);
  // How far the view before was from its forecast, for each component.
  let errors = COMPONENTS.map(() => 1);
  while (waiting.length) {
    const wanted = shares();
    const errorOf = (k: number) => errors[COMPONENTS.indexOf(streams[waiting[k]].component)];
    const models = await Promise.all(
      waiting.map(async (i, k) => {
        const coded = await codedBase(subject, plan, streams[i].component);
        const { model } = await forecastView(subject, estimate, streams[i], coded, wanted[k] / errorOf(k));
        return { ...model, rho: model.rho * errorOf(k) };
      }),
    );
    const start = modelQuantizers(subject, models, wanted);
    const rounded = roundTogether(start, (k, q) => rateAt(models[k], q), wanted, quantizerRange(subject), 1);
    for (const [k, i] of waiting.entries()) quantizers[i] = rounded[k];
    errors = (await code(models[0].view)).map((kbps, k) => (errors[k] * kbps) / rateAt(models[k], rounded[k]));
  }
  return quantizers;
}

/** Starts from the model, then corrects it with the rates really spent. */
export async function refinedQuantizers(
  subject: Subject,
  streams: StreamModel[],
  targets: number[],
): Promise<number[]> {
  const range = quantizerRange(subject);
  const known = streams.map(() => new Map<number, number>());
  const rate = (i: number, q: number) => {
    const [near, kbps] = leastBy([...known[i]], ([measured]) => Math.abs(measured - q));
    return kbps * Math.exp(C1 * streams[i].tau * (q - near));
  };
  const tried: { quantizers: number[]; miss: number }[] = [];
  let quantizers = modelQuantizers(subject, streams, targets);
  while (tried.length < ROUNDS && !tried.some((earlier) => earlier.quantizers.join() === quantizers.join())) {
    const rates = streamResults(await subject.code(streamPlan(subject, quantizers))).map(({ kbps }) => kbps);
    for (const [i, kbps] of rates.entries()) known[i].set(quantizers[i], kbps);
    const miss = Math.abs(sum(rates) / sum(targets) - 1);
    tried.push({ quantizers, miss });
    const nearest = quantizers.map((q, i) =>
      clamp(Math.round(q + Math.log(targets[i] / rates[i]) / (C1 * streams[i].tau)), ...range),
    );
    if (miss < CLOSE_ENOUGH && nearest.every((q, i) => Math.abs(q - quantizers[i]) <= 1)) return quantizers;
    quantizers = roundTogether(nearest, rate, targets, range);
  }
  // The later tries follow the split better, so one of them wins unless it misses the total by more.
  return leastBy(tried.toReversed(), ({ miss }) => Math.max(miss, 2 * CLOSE_ENOUGH)).quantizers;
}
