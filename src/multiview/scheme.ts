/** The options that say how views are coded, and the parts that a coded sequence has: periods and components. */

import type { EncoderOptions } from '../codec/encoder-options.js';
import { COMPONENTS, type Component } from '../media/picture.js';
import { count } from '../numbers.js';

export const INTER_VIEW_MODES = ['none', 'picture', 'warp'] as const;
export const REFERENCE_FILTERS = ['decimate', 'lowpass'] as const;

/** A file does not record the encoder's options. */
export interface Scheme extends EncoderOptions {
  codec: string;
  preset: string;
  gop: number;
  intraPeriod: number;
  depthScale: 1 | 2;
  interView: (typeof INTER_VIEW_MODES)[number];
  dependentScale: 1 | 2;
  referenceFilter: (typeof REFERENCE_FILTERS)[number];
  /** Absent for the default filters. */
  downTaps?: number[];
  upTaps?: number[];
}

export interface Period {
  start: number;
  frames: number;
}

export function periodsOf(frames: number, intraPeriod: number): Period[] {
  return count(Math.ceil(frames / intraPeriod)).map((i) => ({
    start: i * intraPeriod,
    frames: Math.min(intraPeriod, frames - i * intraPeriod),
  }));
}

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
