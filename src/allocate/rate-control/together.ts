/**
 * `together`: all streams follow one QP, so that the views stay equally good. The look-ahead says what every period will
 * take, so nearly all of them are coded only once.
 */

import { FORECAST_QPS } from '../../codec/common/rate-forecast.js';
import type { Plan, StreamResult } from '../../measure/measurement.js';
import { offsetQuantizer } from '../../measure/measurement.js';
import type { Component } from '../../media/picture.js';
import { streamsIn } from '../../multiview/graph.js';
import { byComponent } from '../../multiview/scheme.js';
import { clamp, count, distinct, leastBy, sum } from '../../numbers.js';
import { usualLine } from '../qd-models.js';
import type { Estimate } from './estimate.js';
import { type Levels, levelPlan, trimToTarget, USUAL_TOLERANCE } from './frame-level.js';
import { fitRateModel } from './model.js';
import type { RateControlOutcome } from './outcome.js';
import { refuseIfUnreachable } from './outcome.js';
import { PeriodRates } from './period-rates.js';
import { quantizerRange, type Subject, streamIndex, streamPlan, streamResults, streamsOf } from './subject.js';

/** The most periods that are coded side by side between two corrections. Fixed, so that results do not depend on the cores. */
const BATCH = 8;
/** The furthest that feedback moves a period from the level at which all would meet the rate. */
const MAX_SWING = 2;
/** The probe is coded this much coarser than the first guess, which is quicker and gives the slope of quality too. */
const PROBE_OFFSET = 3;
/** Beyond so many periods, coding again for the last tenths of a percent is not worth its time. */
const LONG = { periods: 6, tolerance: 0.004 };
const MAX_REPAIRS = 12;

/** Each stream's quantizer at the QP `q`. Depth follows the shipped line. */
function quantizersAt({ graph, conditions }: Subject, q: number): number[] {
  const { alpha, beta } = usualLine(conditions);
  const qd = clamp(alpha * q + beta, 1, conditions.maxQp);
  return streamsIn(graph).map(({ component, offset }) =>
    offsetQuantizer(component === 'depth' ? qd : q, offset, conditions.maxQp),
  );
}

/** Between the quantizers of a forecast, rate falls by a steady factor. */
function bytesAt(forecast: number[], q: number): number {
  const next = clamp(FORECAST_QPS.findLastIndex((own) => own <= q) + 1, 1, FORECAST_QPS.length - 1);
  const share = (q - FORECAST_QPS[next - 1]) / (FORECAST_QPS[next] - FORECAST_QPS[next - 1]);
  return forecast[next - 1] ** (1 - share) * forecast[next] ** share;
}

/** One level of the QP for each period, and what each takes at that. */
class Schedule {
  readonly all: number[];
  readonly levels: number[] = [];
  /** A key that two periods share is coded with the earlier one, so it has a level of its own. */
  private readonly keys: number[] = [];
  private readonly spent: number[] = [];

  constructor(
    private readonly subject: Subject,
    readonly rates: PeriodRates,
    private readonly budget: number,
  ) {
    this.all = count(subject.periods.length);
  }

  get excess(): number {
    return sum(this.spent) - this.budget;
  }

  /** The level at which all periods would meet the rate. */
  get even(): number {
    return this.rates.levelFor(this.all, this.budget);
  }

  /** By stream and period: the levels, and the quantizers of the keys. */
  get byStream(): [Levels, Levels] {
    const [levels, keys] = [this.levels, this.keys].map((own) => {
      const quantizers = this.all.map((period) => quantizersAt(this.subject, own[period] ?? own[0]));
      return quantizers[0].map((_, stream) => quantizers.map((all) => all[stream]));
    });
    return [levels, keys.map((own) => own.map(Math.round))];
  }

  private async code(periods: number[]): Promise<void> {
    const results = streamResults(await this.subject.code(levelPlan(this.subject, ...this.byStream), periods));
    for (const [i, period] of periods.entries()) {
      this.spent[period] = this.subject.kbps(sum(results.map(({ periodBytes }) => periodBytes[i])));
      this.rates.record(period, this.levels[period], this.spent[period]);
    }
  }

  /** Codes batch after batch, each aimed at what is left. They are small while little is known, and near the end. */
  async steer(): Promise<void> {
    for (let first = 0; first < this.all.length; first = this.levels.length) {
      const left = this.all.slice(first);
      const { even } = this;
      const level = clamp(this.rates.levelFor(left, -this.excess), even - MAX_SWING, even + MAX_SWING);
      const batch = left.slice(0, clamp(Math.min(first, Math.floor(left.length / 3)), 1, BATCH));
      for (const period of batch) {
        this.levels[period] = level;
        this.keys[period] ??= level;
        if (this.subject.sharesKey(period + 1)) this.keys[period + 1] = level;
      }
      await this.code(batch);
    }
  }

  /** Codes those periods again that lie furthest on the wrong side of the even level. False if none can move. */
  async repair(): Promise<boolean> {
    const { even, levels, rates, subject } = this;
    const sign = Math.sign(this.excess);
    const limit = clamp(even + sign, ...quantizerRange(subject));
    const gainOf = (period: number) => sign * (this.spent[period] - rates.at(period, limit));
    const changed: number[] = [];
    let left = Math.abs(this.excess);
    for (const period of this.all.toSorted((a, b) => gainOf(b) - gainOf(a))) {
      const gain = Math.min(left, gainOf(period));
      if (gain <= 0) break;
      left -= gain;
      const level = rates.levelFor([period], this.spent[period] - sign * gain);
      if (level === levels[period]) continue;
      levels[period] = level;
      changed.push(period);
      // A still shot's bits are all in its keys, so those must follow, at the price of the period before.
      if (Math.abs(level - this.keys[period]) < 1) continue;
      this.keys[period] = level;
      if (subject.sharesKey(period)) changed.push(period - 1);
    }
    if (changed.length) await this.code(distinct(changed));
    return changed.length > 0;
  }
}

interface Probe {
  q: number;
  results: StreamResult[];
}

/** For the report: each stream's model, from one period at two levels. It is scaled to what the stream really takes. */
function estimateOf(subject: Subject, probes: Probe[], whole: StreamResult[]): Omit<Estimate, 'periodShares'> {
  const [fine, coarse] = probes.toSorted((a, b) => a.q - b.q);
  const streams = streamsOf(subject).map((stream, i) => {
    const rates = [fine, coarse].map(({ results }) => (results[i].kbps * whole[i].kbps) / probes[0].results[i].kbps);
    const k = (fine.results[i].psnr - coarse.results[i].psnr) / (fine.q - coarse.q);
    return { ...stream, ...fitRateModel([fine.q, coarse.q], rates), k };
  });
  const ofBase = (component: Component) => streamIndex(subject, subject.graph.base, component);
  const probed = (component: Component) =>
    [fine, coarse].map(({ q }) => Math.round(quantizersAt(subject, q)[ofBase(component)]));
  const models = byComponent(subject.components.includes('depth'), (component) => {
    const { rho, tau } = streams[ofBase(component)];
    return { rho, tau };
  });
  // No view is rendered on the way, so those slopes are not known.
  return {
    ...{ alpha: streams[ofBase('texture')].k, beta: 0, gamma: 0, ...models, streams },
    probes: { texture: probed('texture'), depth: probed(models.depth ? 'depth' : 'texture') },
    couplings: streams.map(() => 0),
  };
}

/**
 * On noise, one frame at the next QP can change the total by several percent. If trimming frames therefore misses, each
 * stream's keyframe in `period` is tried one step finer and coarser, which offers other totals.
 */
async function trimmedPlan(
  subject: Subject,
  keyQps: Levels,
  period: number,
  budget: number,
  trim: (keyQps: Levels) => Promise<Levels>,
): Promise<Plan> {
  const [finest, coarsest] = quantizerRange(subject);
  const others = keyQps.flatMap((own, stream) =>
    [own[period] + 1, own[period] - 1]
      .filter((qp) => subject.sharesKey(period) && qp >= finest && qp <= coarsest)
      .map((qp) => keyQps.with(stream, own.with(period, qp))),
  );
  const tried: { plan: Plan; miss: number }[] = [];
  for (const keys of [keyQps, ...others]) {
    const plan = levelPlan(subject, await trim(keys), keys);
    const miss = Math.abs(sum(streamResults(await subject.code(plan)).map(({ kbps }) => kbps)) / budget - 1);
    tried.push({ plan, miss });
    if (miss <= LONG.tolerance) break;
  }
  return leastBy(tried, ({ miss }) => miss).plan;
}

export async function controlTogether(subject: Subject, bitrate: number): Promise<RateControlOutcome> {
  const budget = Math.max(1e-6, bitrate - subject.kbps(subject.headerBytes));
  const [forecasts, range] = [await subject.forecast(), quantizerRange(subject)];
  // Many periods are asked for at one level in turn.
  let asked = { level: Number.NaN, quantizers: [] as number[] };
  function foreseen(period: number, level: number): number {
    if (asked.level !== level) asked = { level, quantizers: quantizersAt(subject, level) };
    return subject.kbps(sum(forecasts[period].map((own, stream) => bytesAt(own, asked.quantizers[stream]))));
  }
  const schedule = new Schedule(subject, new PeriodRates(subject.periods, foreseen, range), budget);
  const refuseAtEnds = async () =>
    range.includes(schedule.even) && refuseIfUnreachable(subject, bitrate, [schedule.even]);

  const guess = schedule.even;
  const dearest = leastBy(schedule.all, (period) => -foreseen(period, guess));
  async function probeNear(level: number): Promise<Probe> {
    const q = Math.round(level + (level + PROBE_OFFSET > range[1] ? -PROBE_OFFSET : PROBE_OFFSET));
    const results = streamResults(
      await subject.code(streamPlan(subject, quantizersAt(subject, q).map(Math.round)), [dearest]),
    );
    schedule.rates.record(dearest, q, sum(results.map(({ kbps }) => kbps)));
    return { q, results };
  }
  const probe = await probeNear(guess);
  await refuseAtEnds();

  const tolerance = schedule.all.length > LONG.periods ? LONG.tolerance : USUAL_TOLERANCE;
  await schedule.steer();
  // What is left after that is a matter of single frames.
  for (let round = 0; round < MAX_REPAIRS && Math.abs(schedule.excess) > LONG.tolerance * budget; round++)
    if (!(await schedule.repair())) break;
  await refuseAtEnds();

  const [levels, keyQps] = schedule.byStream;
  const coded = (periods?: number[]) => subject.code(levelPlan(subject, levels, keyQps), periods).then(streamResults);
  const [whole, own] = [await coded(), { q: schedule.levels[dearest], results: await coded([dearest]) }];
  const estimate = estimateOf(subject, [own, Math.abs(own.q - probe.q) < 1 ? await probeNear(own.q) : probe], whole);
  const targets = whole.map(({ kbps }) => (kbps * budget) / sum(whole.map((stream) => stream.kbps)));
  return {
    plan: await trimmedPlan(subject, keyQps, dearest, budget, (keys) =>
      trimToTarget(subject, estimate.streams, levels, keys, targets, tolerance),
    ),
    targets,
    estimate: { ...estimate, periodShares: { texture: whole[0].periodBytes.map((bytes) => bytes / whole[0].bytes) } },
  };
}
