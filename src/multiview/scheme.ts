/** How views become streams: all that is fixed for a file, which is everything but the quantizers. */

import { capabilitiesOf } from '../codec/capabilities.js';
import type { EncoderOptions } from '../codec/encoder-options.js';
import type { Colour } from '../media/colour.js';
import { COMPONENTS, type Component, type Size } from '../media/picture.js';
import { count } from '../numbers.js';
import type { SegmentFormat } from './segment.js';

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

/** The centre view is the base: coded at full size, and from nothing but itself. */
export const baseViewIndex = (views: number): number => (views - 1) >> 1;

/** Holds only what matters to a segment, so that schemes share whichever segments they can in the cache. */
export function segmentFormat(
  scheme: Scheme,
  video: Size & { fps: number; colour?: Colour },
  component: Component,
  isBase: boolean,
  frames: number,
): SegmentFormat {
  const scale = component === 'depth' ? scheme.depthScale : isBase ? 1 : scheme.dependentScale;
  const { width, height, fps } = video;
  const format = {
    width,
    height,
    component,
    frames,
    fps,
    preset: scheme.preset,
    gop: scheme.gop,
    scale,
    ...(component === 'texture' && video.colour && { colour: video.colour }),
    ...(capabilitiesOf(scheme.codec).openGroups && { intraPeriod: scheme.intraPeriod }),
  };
  if (component === 'depth' || scale === 1) return format;
  const decimateReference = scheme.interView !== 'none' && scheme.referenceFilter === 'decimate';
  return { ...format, downTaps: scheme.downTaps, upTaps: scheme.upTaps, decimateReference };
}

export function isPredicted(scheme: Scheme, view: number, views: number): boolean {
  return scheme.interView !== 'none' && view !== baseViewIndex(views);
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
