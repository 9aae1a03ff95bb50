/** `frame`: the quantizer changes from frame to frame, steered by the bits really spent. */
import type { Plan, Quantizer } from '../../measure/measurement.js';
import { ascending, clamp, count, leastBy, sum } from '../../numbers.js';
import { C1, type StreamModel } from './model.js';
import { quantizerRange, type Subject, streamIndex, streamResults } from './subject.js';

/** The furthest that feedback moves a period from its stream's quantizer, so that quality stays even. */
const MAX_SWING = 4;
export const USUAL_TOLERANCE = 0.001;
const MAX_TRIMS = 60;

/** A mean quantizer for each stream in each period. */
export type Levels = number[][];

/** Realizes a fractional quantizer by coding that share of the frames, evenly spread, one step coarser. */
export function dither(level: number, frames: number): Quantizer {
  const steps = Math.round(level * frames);
  // Golden-ratio order: each frame that is added falls in a large gap, and none is taken back.
  const order = count(frames).sort((a, b) => (((a + 1) * 0.618034) % 1) - (((b + 1) * 0.618034) % 1));
  return { qp: Math.floor(steps / frames), raised: order.slice(0, steps % frames).sort(ascending) };
}

/** One quantizer for each stream, in all periods. */
export const steady = ({ periods }: Subject, quantizers: number[]): Levels =>
  quantizers.map((q) => periods.map(() => q));

/** A key that two periods depend on has its own quantizer in `keyQps`, so that they stay independent. */
export function levelPlan(subject: Subject, levels: Levels, keyQps: Levels): Plan {
  return (view, component, period) => ({
    ...dither(levels[streamIndex(subject, view, component)][period], subject.periods[period].frames),
    keyQp: subject.sharesKey(period) ? keyQps[streamIndex(subject, view, component)][period] : undefined,
  });
}

/** What a stream is expected to take in each period at the quantizer `q`. */
export interface Forecast {
  q: number;
  periodKbps: number[];
}

/**
 * Codes period after period. Each is aimed at what is left of the budget, through a forecast that is corrected by
 * how far off it has been so far.
 */
export async function codeWithFeedback(
  subject: Subject,
  streams: StreamModel[],
  forecasts: Forecast[],
  targets: number[],
): Promise<Levels> {
  const range = quantizerRange(subject);
  const levels = forecasts.map(({ q }) => subject.periods.map(() => clamp(q, ...range)));
  const [spent, foreseen] = [streams.map(() => 0), streams.map(() => 0)];
  for (const period of subject.periods.keys()) {
    for (const [i, { q, periodKbps }] of forecasts.entries()) {
      const expected = sum(periodKbps.slice(period)) * (period ? spent[i] / foreseen[i] : 1);
      const change = Math.log(Math.max(1e-9, targets[i] - spent[i]) / expected) / (C1 * streams[i].tau);
      levels[i][period] = clamp(q + clamp(change, -MAX_SWING, MAX_SWING), ...range);
    }
    const plan = levelPlan(
      subject,
      levels,
      steady(
        subject,
        forecasts.map(({ q }) => q),
      ),
    );
    const bytes = await Promise.all(
      streams.map(({ view, component }) => subject.codeSegment(plan, period, view, component)),
    );
    for (const [i, { tau }] of streams.entries()) {
      spent[i] += subject.kbps(bytes[i]);
      foreseen[i] += forecasts[i].periodKbps[period] * Math.exp(C1 * tau * (levels[i][period] - forecasts[i].q));
    }
  }
  return levels;
}

/** Codes single segments again, a few frames finer or coarser, until the total is on target. */
export async function trimToTarget(
  subject: Subject,
  streams: StreamModel[],
  start: Levels,
  keyQps: Levels,
  targets: number[],
  tolerance = USUAL_TOLERANCE,
): Promise<Levels> {
  const range = quantizerRange(subject);
  const assess = async (levels: Levels) => {
    const results = streamResults(await subject.code(levelPlan(subject, levels, keyQps)));
    return { levels, results, excess: sum(results.map(({ kbps }) => kbps)) - sum(targets) };
  };
  let best = await assess(start);
  const tried = new Set<string>();
  for (let trim = 0; trim < MAX_TRIMS && Math.abs(best.excess) > tolerance * sum(targets); trim++) {
    const { levels, results, excess } = best;
    const moves = streams.flatMap(({ tau }, i) =>
      subject.periods.flatMap(({ frames }, period) => {
        const perFrame = (subject.kbps(results[i].periodBytes[period]) * C1 * -tau) / frames;
        const wanted = Math.sign(excess) * clamp(Math.round(Math.abs(excess) / perFrame), 1, frames);
        // The frames of a period differ much in size, so the forecast step is offered with its neighbours.
        return [wanted, Math.trunc(wanted / 2), wanted + Math.sign(excess)].flatMap((steps) => {
          const now = Math.round(levels[i][period] * frames);
          const next = clamp(now + steps, range[0] * frames, range[1] * frames);
          const key = `${i}/${period}/${now}/${next}`;
          if (next === now || tried.has(key)) return [];
          const saved = (next - now) * perFrame;
          // Of moves that do about as well for the total, take one that also brings its stream towards its share.
          const strain = (Math.abs(results[i].kbps - saved - targets[i]) - Math.abs(results[i].kbps - targets[i])) / 4;
          return [
            {
              key,
              cost: Math.abs(excess - saved) + strain,
              make: () => levels.with(i, levels[i].with(period, next / frames)),
            },
          ];
        });
      }),
    );
    if (!moves.length) break;
    const move = leastBy(moves, ({ cost }) => cost);
    tried.add(move.key);
    const result = await assess(move.make());
    if (Math.abs(result.excess) < Math.abs(excess)) best = result;
  }
  return best.levels;
}
