import { readFileSync } from 'node:fs';
import { setImmediate as breathe } from 'node:timers/promises';
import { leastBy, median, sum } from '../numbers.js';

export interface Timing {
  /** The median over the repeats. */
  seconds: number;
  /** Half the range of the repeats, in percent of the median. */
  spread: number;
  /** Present if the spread is over 5 %. */
  unsteady?: true;
}

/** The greatest spread, in percent, of a steady figure. */
export const STEADY = 5;

function timingOf(samples: number[]): Timing {
  const spread = (50 * (Math.max(...samples) - Math.min(...samples))) / median(samples);
  return { seconds: median(samples), spread, ...(spread > STEADY && { unsteady: true }) };
}

export interface BenchContext {
  repeats: number;
  signal?: AbortSignal;
  /** A folder for the files of native programs. */
  scratch: string;
  progress(label: string, done: number, total: number): void;
}

/** Does the work once. If it gives a `Reported` time, that counts in place of the clock's. */
export type Contender = () => unknown;

async function once(contender: Contender, atLeastSeconds: number): Promise<number> {
  const start = performance.now();
  for (let runs = 1; ; runs++) {
    const own = await contender();
    const seconds = (performance.now() - start) / 1000;
    if (own instanceof Reported) return own.seconds;
    if (seconds >= atLeastSeconds) return seconds / runs;
  }
}

/** A time that a contender measured itself. */
export class Reported {
  constructor(readonly seconds: number) {}
}

const entriesOf = <Name extends string>(contenders: Partial<Record<Name, Contender>>) =>
  (Object.entries(contenders) as [Name, Contender | undefined][]).flatMap(([name, run]) =>
    run ? [{ name, run, samples: [] as number[] }] : [],
  );

/**
 * Times contenders side by side. They take turns within each repeat, so a machine that speeds up or slows down
 * treats them alike. Unless `warmUp` is off, a first round is thrown away.
 */
export async function race<Name extends string>(
  label: string,
  contenders: Partial<Record<Name, Contender>>,
  context: BenchContext,
  { warmUp = true, atLeastSeconds = 0.05 } = {},
): Promise<Partial<Record<Name, Timing>>> {
  const entries = entriesOf(contenders);
  for (let round = warmUp ? -1 : 0; round < context.repeats; round++) {
    context.progress(label, Math.max(0, round), context.repeats);
    for (const { run, samples } of entries) {
      await breathe();
      context.signal?.throwIfAborted();
      const seconds = await once(run, round < 0 ? 4 * atLeastSeconds : atLeastSeconds);
      if (round >= 0) samples.push(seconds);
    }
  }
  return Object.fromEntries(entries.map(({ name, samples }) => [name, timingOf(samples)])) as Partial<
    Record<Name, Timing>
  >;
}

/** A repeat of short work is the quickest of several turns, since other programs only ever add time. */
const TURNS = { count: 8, seconds: 0.002, warmUp: 0.1 };
/** How many times the wanted repeats may be made in all. */
const MOST_TRIES = 6;

/**
 * A race for short work, which goes on until the latest repeats are steady for all contenders but the `yardsticks`.
 * If that never happens, the steadiest run of repeats counts. All figures are from the same repeats.
 */
export async function steadyRace<Name extends string>(
  label: string,
  contenders: Partial<Record<Name, Contender>>,
  { repeats, signal, progress }: BenchContext,
  yardsticks: Name[],
): Promise<Record<string, Timing>> {
  const entries = entriesOf(contenders);
  for (const { run } of entries) await once(run, TURNS.warmUp);
  const runs: { spread: number; timings: Record<string, Timing> }[] = [];
  for (let round = 0; round < MOST_TRIES * repeats && !runs.some(({ spread }) => spread <= STEADY); round++) {
    progress(label, Math.min(round, repeats - 1), repeats);
    await breathe();
    signal?.throwIfAborted();
    const times = entries.map((): number[] => []);
    for (let turn = 0; turn < TURNS.count; turn++) {
      // Work that takes long evens out short disturbances by itself.
      for (const [i, { run }] of entries.entries())
        if (sum(times[i]) < 4 * TURNS.count * TURNS.seconds) times[i].push(await once(run, TURNS.seconds));
    }
    for (const [i, { samples }] of entries.entries()) samples.push(Math.min(...times[i]));
    if (round + 1 < repeats) continue;
    const timings = Object.fromEntries(entries.map(({ name, samples }) => [name, timingOf(samples.slice(-repeats))]));
    const spreads = entries.map(({ name }) => (yardsticks.includes(name) ? 0 : timings[name].spread));
    runs.push({ spread: Math.max(...spreads), timings });
  }
  return leastBy(runs, ({ spread }) => spread).timings;
}

/** How many times as fast `fast` is as `slow`. */
export const speedUp = (fast?: Timing, slow?: Timing): number | null =>
  fast && slow ? slow.seconds / fast.seconds : null;

export const cpuSecondsOf = ({ user, system }: { user: number; system: number }): number => (user + system) / 1e6;

/** In /proc/self/stat, after the command's name: the user and system time of children that have ended, in ticks. */
const CHILD_TIME_FIELDS = [13, 15];
const TICKS_A_SECOND = 100;

function childSeconds(): number {
  if (process.platform !== 'linux') return performance.now() / 1000;
  const fields = readFileSync('/proc/self/stat', 'utf8')
    .replace(/^.*\) /s, '')
    .split(' ');
  return sum(fields.slice(...CHILD_TIME_FIELDS).map(Number)) / TICKS_A_SECOND;
}

/** Of the programs that `work` runs. Only Linux tells it; elsewhere the clock stands in. */
export async function cpuSecondsOfChildren(work: () => Promise<unknown>): Promise<number> {
  const before = childSeconds();
  await work();
  return childSeconds() - before;
}

export const totalCpuSeconds = (points: { cpuSeconds: number }[]): number =>
  sum(points.map(({ cpuSeconds }) => cpuSeconds));
