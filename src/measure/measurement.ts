import type { Point } from '../analysis/points.js';
import type { Pacing } from '../codec/codec.js';
import type { Component } from '../media/picture.js';
import { clamp } from '../numbers.js';

export const QUALITY_MEASURES = ['all', 'synth', 'captured'] as const;
export type QualityMeasure = (typeof QUALITY_MEASURES)[number];

/** The quantizer of one segment. The frames in `raised` are coded one step coarser. */
export interface Quantizer {
  qp: number;
  raised?: number[];
  /** For MV-HEVC: the first picture's QP, which the period before depends on too. Default: as for the others. */
  keyQp?: number;
  /** For MV-HEVC: a budget, to which the encoder steers from `qp`. */
  pacing?: Pacing;
}

/** Every segment's quantizer, by the index of its coded view and of its intra period. */
export type Plan = (view: number, component: Component, period: number) => Quantizer;

export const constantPlan =
  (qp: number, qd: number): Plan =>
  (_, component) => ({ qp: component === 'texture' ? qp : qd });

/** Kept in range, and off 0 unless the base is there, since x264 makes that lossless. */
export const offsetQuantizer = (base: number, offset: number, maxQp: number): number =>
  clamp(base + offset, Math.min(1, base), maxQp);

/** `plan`, but for one stream. */
export const withQuantizer =
  (plan: Plan, view: number, component: Component, qp: number): Plan =>
  (v, c, period) =>
    v === view && c === component ? { qp } : plan(v, c, period);

/** One component of one view, over the whole sequence. */
export interface StreamResult {
  bytes: number;
  kbps: number;
  /** Against the input, at full size. Luma PSNR, unless a measurement has texture in another metric. */
  psnr: number;
  /** The mean over frames of the base QP. */
  qp: number;
  /** The bytes of each intra period. */
  periodBytes: number[];
}

export interface ViewResult extends Record<Component, StreamResult> {
  id: string;
}

/** A plan's streams, before any view is rendered. */
export interface Coded {
  /** The size of the .mvd file. */
  bytes: number;
  kbps: number;
  views: ViewResult[];
}

export interface RenderedResult {
  at: string;
  /** The ids of the views that it is rendered from. */
  from: string[];
  psnr: number;
}

export interface Measurement extends Coded {
  psnr: number;
  psnrCoded: number;
  /** Null with a single coded view, which leaves no gap to render in. */
  psnrSynth: number | null;
  psnrCaptured?: number;
  rendered: RenderedResult[];
  captured: RenderedResult[];
}

/** A point as the searches report it. */
export interface MeasuredPoint extends Point {
  psnrCaptured?: number;
  bytes: number;
  textureKbps: number;
  depthKbps: number;
  /** From a search with `choose`. */
  depthScale?: 1 | 2;
  dependentScale?: 1 | 2;
  viewOffset?: number;
}
