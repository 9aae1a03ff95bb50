/** `cq`: one quantizer for each stream. */
import { baseViewIndex } from '../../multiview/scheme.js';
import { clamp, leastBy, sum } from '../../numbers.js';
import { type Estimate, givenBase } from './estimate.js';
import { C1, quantizerFor, rateAt, type StreamModel } from './model.js';
import { quantizerRange, type Subject, streamIndex, streamPlan, streamResults } from './subject.js';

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
  rate: (stream: number, q: number, all: number[]) => number,
  targets: number[],
  [low, high]: number[],
): number[] {
  const total = sum(targets);
  const cost = (quantizers: number[]) => {
    const rates = quantizers.map((q, i) => rate(i, q, quantizers));
    const strain = sum(rates.map((kbps, i) => (targets[i] / total) * Math.log(kbps / targets[i]) ** 2));
    return Math.log(sum(rates) / total) ** 2 + 0.01 * strain;
  };
  const moves = (quantizers: number[]) =>
    quantizers.flatMap((q, i) =>
      [q - 1, q + 1].filter((next) => next >= low && next <= high).map((next) => quantizers.with(i, next)),
    );
  for (let best = start; ; ) {
    const single = moves(best);
    const next = leastBy([best, ...single, ...(best.length <= 16 ? single.flatMap(moves) : [])], cost);
    if (cost(next) >= cost(best)) return best;
    best = next;
  }
}

/** The estimate (31) for views that are predicted, whose rates also follow the base view's quantizer. No encode is run. */
export function coupledQuantizers(subject: Subject, estimate: Estimate, targets: number[]): number[] {
  const { streams } = estimate;
  const base = baseViewIndex(subject.views.length);
  const rate = (i: number, q: number, all: number[]) =>
    rateAt(givenBase(estimate, i, all[streamIndex(base, streams[i].component)]), q);
  const alone = modelQuantizers(subject, streams, targets);
  const start = modelQuantizers(
    subject,
    streams.map(({ component }, i) => givenBase(estimate, i, alone[streamIndex(base, component)])),
    targets,
  );
  return roundTogether(start, rate, targets, quantizerRange(subject));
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
    const rates = streamResults(await subject.code(streamPlan(quantizers))).map(({ kbps }) => kbps);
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
