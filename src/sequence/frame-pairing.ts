/** Which frames of several videos show the same instants. */
import { isSteady, secondsAt, type Timeline } from '../media/timeline.js';
import { count } from '../numbers.js';
import { type Clock, instantOf } from './clock.js';

export const PAIR_BY = ['time', 'order'] as const;
export type PairBy = (typeof PAIR_BY)[number];

/** For each list of rising times, the places of those that all lists have, within `tolerance`. */
export function commonInstants(lists: number[][], tolerance: number): number[][] {
  const places = lists.map(() => 0);
  const found = lists.map((): number[] => []);
  while (places.every((place, i) => place < lists[i].length)) {
    const times = places.map((place, i) => lists[i][place]);
    const latest = Math.max(...times);
    const isBehind = (time: number, i: number) =>
      latest - time > tolerance || Math.abs(lists[i][places[i] + 1] - latest) < latest - time;
    const behind = times.findIndex(isBehind);
    if (behind >= 0) places[behind]++;
    else for (const [i, own] of found.entries()) own.push(places[i]++);
  }
  return found;
}

export interface FramePairing {
  /**
   * What it goes by: the files' `record` of their source, the `time` from their first frames, the `clock` of their
   * containers, the `order` of their frames, or the user's `start`.
   */
  by: 'record' | 'time' | 'clock' | 'order' | 'start';
  /** For each input, its frame in each pair. */
  frames: number[][];
}

/** In seconds: more than time stamps are rounded by, and far less than a frame. */
const SAME_INSTANT = 0.0025;
/** Rates that differ by less are one rate under two names, as 30 and 29.97 often are. */
const SAME_RATE = 0.002;

/** Frame `ahead` of the second input goes with the first frame of the first. */
function inOrder([a, b]: Clock[], ahead: number): number[][] {
  const firsts = [Math.max(0, -ahead), Math.max(0, ahead)];
  const length = Math.max(0, Math.min(a.frames - firsts[0], b.frames - firsts[1]));
  return firsts.map((first) => count(length).map((i) => first + i));
}

/** In frames for each second of the source. */
const sourceRate = ({ fps = 1, origin }: Clock) => fps / (origin.speed ?? 1);
const isEven = ({ stamps, fps = 1 }: Clock) => !stamps || isSteady(stamps, fps);

export const haveOneRate = (clocks: Clock[]): boolean =>
  clocks.some(({ fps, frames, recorded }) => !fps || (frames === 1 && !recorded)) ||
  (clocks.every(isEven) && Math.abs(sourceRate(clocks[0]) / sourceRate(clocks[1]) - 1) < SAME_RATE);

function atSameTimes(clocks: Clock[], timeOf: (clock: Clock, frame: number) => number): number[][] {
  const tolerance = Math.min(SAME_INSTANT, ...clocks.map((clock) => 1 / (4 * sourceRate(clock))));
  return commonInstants(
    clocks.map((clock) => count(clock.frames).map((frame) => timeOf(clock, frame))),
    tolerance,
  );
}

function lastEqually(clocks: Clock[]): boolean {
  const [a, b] = clocks.map((clock) => instantOf(clock, clock.frames) - instantOf(clock, 0));
  return Math.abs(a - b) <= 1 / Math.min(...clocks.map(sourceRate));
}

/**
 * The ways in which two inputs' frames may belong together, the likeliest first. `mayStartAt` says of each whether it
 * may have been cut from the other at `start` with no record of that.
 */
export function framePairings(
  clocks: Clock[],
  { pairBy, start, mayStartAt }: { pairBy?: PairBy; start: number; mayStartAt: boolean[] },
): FramePairing[] {
  const [a, b] = clocks;
  const recorded = clocks.filter((clock) => clock.recorded);
  const order: FramePairing = { by: 'order', frames: inOrder(clocks, 0) };
  const counted: FramePairing = { by: 'record', frames: inOrder(clocks, a.origin.start - b.origin.start) };
  const oneRate = haveOneRate(clocks);
  const ahead = a.fps && b.fps ? Math.round((instantOf(a, 0) - instantOf(b, 0)) * sourceRate(a)) : undefined;
  const timed: FramePairing = {
    by: recorded.length && oneRate ? 'record' : 'time',
    frames: !oneRate ? atSameTimes(clocks, instantOf) : ahead === undefined ? counted.frames : inOrder(clocks, ahead),
  };
  if (pairBy) return [pairBy === 'time' ? timed : order];
  const { length } = timed.frames[0];
  if (recorded.length === 2 && !length) return [];
  // An input with no record can be the other's source only if it has all of that one's frames.
  const trusted =
    recorded.length === 2 ||
    (recorded.length === 1 && length === recorded[0].frames) ||
    (!oneRate && a.frames !== b.frames && lastEqually(clocks));
  const others: FramePairing[] = recorded.length ? [counted] : [];
  if (a.stamps && b.stamps && !recorded.length)
    others.push({
      by: 'clock',
      frames: atSameTimes(clocks, ({ stamps }, frame) => secondsAt(stamps as Timeline, frame)),
    });
  const cut = mayStartAt.findIndex((may, i) => may && start && clocks[i].frames + start <= clocks[1 - i].frames);
  const stated: FramePairing[] = cut < 0 ? [] : [{ by: 'start', frames: inOrder(clocks, cut ? -start : start) }];
  return [...stated, ...(trusted ? [timed, order] : [order, timed]), ...others].filter(
    ({ frames }) => frames[0].length,
  );
}
