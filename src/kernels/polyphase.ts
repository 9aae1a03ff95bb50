/**
 * The taps that the resampling kernel applies at each output sample. Stored files depend on every bit of them, so they
 * are made with the four basic operations alone, which all machines round alike.
 */
import { bitsOf } from '../media/picture.js';
import { clamp, count, leastBy, sum } from '../numbers.js';
import { MAX_GAIN } from './filters.js';

/** A filter as samples of its impulse response. Tap k lies (k − `centre`) · `spacing` input samples from the output. */
export interface Prototype {
  taps: readonly number[];
  centre: number;
  spacing: number;
}

/** One direction of a resampling. Output sample i lies at `origin` + i · `step` among the input's. */
export interface Axis {
  from: number;
  to: number;
  origin: number;
  step: number;
  prototype: Prototype;
  /** Of deep samples. */
  bits?: number;
}

/** Output sample i is the sum of `length` input samples from `firsts[i]` on, by its own taps, over 2^`shift`. */
export interface TapTable {
  firsts: Int32Array;
  taps: Int16Array;
  length: number;
  shift: number;
}

/** Of the Lanczos window, by which a prototype is read between its taps. */
const LOBES = 4;
/** Positions are rounded to this many parts of a sample, which holds thirds, fifths and 64ths exactly. */
const PHASES = 960;
/** The second serves filters whose gain would overflow the kernel's 32 bits at the first. */
const SHIFTS = [10, 8];

/** The two directions' taps give up as many bits as deep samples add. */
const shiftsFor = (axis: Axis) => SHIFTS.map((shift) => shift - Math.ceil((bitsOf(axis) - 8) / 2));

/** sin(πx) by its series, since `Math.sin` differs between engines. */
function sinPi(x: number): number {
  const whole = Math.round(x);
  const angle = Math.PI * (x - whole);
  const series = count(10).reduceRight((rest, i) => 1 - (rest * angle * angle) / ((2 * i + 2) * (2 * i + 3)), 1);
  return (whole % 2 ? -angle : angle) * series;
}

function lanczos(x: number): number {
  if (Math.abs(x) >= LOBES) return 0;
  return x ? (LOBES * sinPi(x) * sinPi(x / LOBES)) / (Math.PI * x * (Math.PI * x)) : 1;
}

/** The taps for an output that lies `fraction` past an input sample, and where the first lies from that sample. */
function phaseOf({ taps, centre, spacing }: Prototype, fraction: number, shift: number) {
  const first = Math.ceil(fraction - (centre + LOBES) * spacing);
  const last = Math.floor(fraction + (taps.length - 1 - centre + LOBES) * spacing);
  const weights = count(last + 1 - first).map((i) =>
    sum(taps.map((tap, k) => tap * lanczos((first + i - fraction) / spacing + centre - k))),
  );
  const whole = weights.map((weight) => Math.round((weight * (1 << shift)) / sum(weights)));
  whole[leastBy([...whole.keys()], (i) => -whole[i])] += (1 << shift) - sum(whole);
  const start = whole.findIndex(Boolean);
  return { first: first + start, taps: whole.slice(start, whole.findLastIndex(Boolean) + 1) };
}

/**
 * Taps beyond an edge are added to the edge's sample, so the kernel needs no margins. `multiple` is what the length is
 * rounded up to; the taps that this adds are 0, and may lie past the end.
 */
export function tapTable(axis: Axis, multiple: number, [shift, ...coarser] = shiftsFor(axis)): TapTable {
  const { from, to, origin, step, prototype } = axis;
  const phases = new Map<number, ReturnType<typeof phaseOf>>();
  const outputs = count(to).map((i) => {
    const position = Math.round((origin + i * step) * PHASES);
    const whole = Math.floor(position / PHASES);
    const part = position - whole * PHASES;
    const phase = phases.get(part) ?? phaseOf(prototype, part / PHASES, shift);
    phases.set(part, phase);
    return { first: whole + phase.first, taps: phase.taps };
  });
  const all = [...phases.values()].map(({ taps }) => taps);
  if (coarser.length && all.some((taps) => sum(taps.map(Math.abs)) > MAX_GAIN * (1 << shift)))
    return tapTable(axis, multiple, coarser);
  const reach = Math.min(from, Math.max(...all.map((taps) => taps.length)));
  const length = multiple * Math.ceil(reach / multiple);
  // The kernel makes eight samples at a time.
  const table = { firsts: new Int32Array(to + 7), taps: new Int16Array((to + 7) * length), length, shift };
  for (const [i, { first, taps }] of outputs.entries()) {
    table.firsts[i] = clamp(first, 0, from - reach);
    for (const [k, tap] of taps.entries())
      table.taps[i * length + clamp(first + k, 0, from - 1) - table.firsts[i]] += tap;
  }
  return table;
}
