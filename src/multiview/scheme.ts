/** The options that say how views are coded, and the parts that a coded sequence has: periods and components. */

import type { EncoderOptions } from '../codec/encoder-options.js';
import type { Scale } from '../kernels/scale.js';
import { COMPONENTS, type Component } from '../media/picture.js';
import { count } from '../numbers.js';
import type { SampleFormat } from '../sequence/sample-format.js';
import type { StageRef, StreamKind } from '../stages/kinds.js';

export const INTER_VIEW_MODES = ['none', 'picture', 'warp'] as const;
export const REFERENCE_FILTERS = ['decimate', 'lowpass', 'quarter-sample'] as const;

export const STRUCTURES = ['centre', 'chain', 'auto'] as const;
export const INTER_VIEW_TIMES = ['all', 'keys'] as const;

/** A stage is absent if it is the usual one. */
export type StreamStages = Partial<Record<StreamKind, StageRef>>;

/** What one view has in the place of the settings for all. */
export interface ViewSettings {
  scale?: Scale;
  depthScale?: Scale;
  qpOffset?: number;
  qdOffset?: number;
  /** The ids of the views that it is predicted from. */
  references?: string[];
}

/** A file does not record the encoder's options. */
export interface Scheme extends EncoderOptions, StreamStages, SampleFormat {
  codec: string;
  preset: string;
  gop: number;
  intraPeriod: number;
  depthScale: Scale;
  interView: (typeof INTER_VIEW_MODES)[number];
  dependentScale: Scale;
  referenceFilter: (typeof REFERENCE_FILTERS)[number];
  /** Absent for the default filters. */
  downTaps?: number[];
  upTaps?: number[];
  /** Default: the centre view, or the first one of a chain. */
  baseView?: string;
  /** Whether views are predicted from the base view, or each from its neighbour on that side. */
  structure?: (typeof STRUCTURES)[number];
  interViewAt?: (typeof INTER_VIEW_TIMES)[number];
  /** Added to the QP of every view but the base, on top of the view offset. */
  dependentOffset?: number;
  /** By the views' ids. */
  perView?: Record<string, ViewSettings>;
}

export interface Period {
  start: number;
  frames: number;
  /** The period begins a shot other than the first. */
  afterCut?: boolean;
}

/** The count begins anew at each of `cuts`. */
export function periodsOf(frames: number, intraPeriod: number, cuts: number[] = []): Period[] {
  return [0, ...cuts].flatMap((first, shot) => {
    const end = cuts[shot] ?? frames;
    return count(Math.ceil((end - first) / intraPeriod)).map((i) => ({
      start: first + i * intraPeriod,
      frames: Math.min(intraPeriod, end - first - i * intraPeriod),
      ...(shot > 0 && i === 0 && { afterCut: true }),
    }));
  });
}

/** The places of the first of `periods` that holds any of these frames, and of the one after the last. */
export const periodsAround = (periods: Period[], start: number, frames: number): [first: number, end: number] => [
  periods.findLastIndex((period) => period.start <= start),
  periods.findLastIndex((period) => period.start < start + frames) + 1,
];

/** Something for each component that a view has. */
export interface ViewSegments<T> {
  texture: T;
  depth?: T;
}

export const componentsOf = (withDepth: boolean): readonly Component[] => (withDepth ? COMPONENTS : ['texture']);

export function byComponent<T>(withDepth: boolean, make: (component: Component) => T): ViewSegments<T> {
  return { texture: make('texture'), ...(withDepth && { depth: make('depth') }) };
}

/** Texture first. */
export const partsOf = <T>({ texture, depth }: ViewSegments<T>): T[] =>
  depth === undefined ? [texture] : [texture, depth];

/** For a component that the view is known to have. */
export function partOf<T>(view: ViewSegments<T>, component: Component): T {
  const part = view[component];
  if (part === undefined) throw new Error(`a view has no ${component}`);
  return part;
}
