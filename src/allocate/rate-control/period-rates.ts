/** What each period takes at any level of the quantizer: as foreseen, and put right by what has been coded. */

import type { Period } from '../../multiview/scheme.js';
import { clamp, leastBy, sum } from '../../numbers.js';

interface Outcome {
  level: number;
  kbps: number;
}

/** Outcomes of one period that lie closer together than this say little of the slope between them. */
const DISTINCT_LEVELS = 0.5;
/** In a shot, what a period says of the next one's error is worth this much of what the one before it says. */
const FADING = 0.5;

export class PeriodRates {
  /** By period, in the order of their levels. */
  private readonly outcomes: Outcome[][];
  /** The really coded over the foreseen rate: of all periods, and lately in each shot. */
  private readonly totals = { coded: 0, foreseen: 0 };
  private readonly ratios = new Map<number, number>();
  private readonly shots: number[] = [];

  constructor(
    periods: Period[],
    private readonly foreseen: (period: number, level: number) => number,
    private readonly range: [number, number],
  ) {
    this.outcomes = periods.map(() => []);
    for (const { afterCut = false } of periods) this.shots.push((this.shots.at(-1) ?? 0) + Number(afterCut));
  }

  record(period: number, level: number, kbps: number): void {
    const others = this.outcomes[period].filter((own) => Math.abs(own.level - level) >= DISTINCT_LEVELS);
    this.outcomes[period] = [...others, { level, kbps }].sort((a, b) => a.level - b.level);
    const [foreseen, shot] = [this.foreseen(period, level), this.shots[period]];
    this.totals.coded += kbps;
    this.totals.foreseen += foreseen;
    const before = this.ratios.get(shot) ?? kbps / foreseen;
    this.ratios.set(shot, (kbps / foreseen + FADING * before) / (1 + FADING));
  }

  at(period: number, level: number): number {
    const [outcomes, { coded, foreseen }] = [this.outcomes[period], this.totals];
    const own = this.foreseen(period, level);
    if (!outcomes.length) return own * (this.ratios.get(this.shots[period]) ?? (foreseen ? coded / foreseen : 1));
    const [below, above] = [outcomes.findLast((one) => one.level <= level), outcomes.find((one) => one.level > level)];
    const ratioOf = (one: Outcome) => one.kbps / this.foreseen(period, one.level);
    if (!below || !above) return own * ratioOf(leastBy(outcomes, (one) => Math.abs(one.level - level)));
    const share = (level - below.level) / (above.level - below.level);
    return own * ratioOf(below) ** (1 - share) * ratioOf(above) ** share;
  }

  /** The one level at which these periods take `kbps`, or the end of the range that comes nearest. */
  levelFor(periods: number[], kbps: number): number {
    let [low, high] = this.range;
    for (let step = 0; step < 14; step++) {
      const middle = (low + high) / 2;
      if (sum(periods.map((period) => this.at(period, middle))) > kbps) low = middle;
      else high = middle;
    }
    return clamp(Math.round(50 * (low + high)) / 100, ...this.range);
  }
}
