import type { RatePoint } from '../analysis/bjontegaard.js';
import type { Point } from '../analysis/points.js';
import type { Pacing } from '../codec/codec.js';
import type { Scale } from '../kernels/scale.js';
import { COMPONENTS, type Component } from '../media/picture.js';
import type { ViewSegments } from '../multiview/scheme.js';
import { clamp, mean, meanOfAll, sum } from '../numbers.js';
import { definedOnly } from '../objects.js';

export const QUALITY_MEASURES = ['all', 'synth', 'captured'] as const;
export type QualityMeasure = (typeof QUALITY_MEASURES)[number];

/** The quantizer of one segment. The frames in `raised` are coded one step coarser. */
export interface Quantizer {
  qp: number;
  raised?: number[];
  /** For our own codecs: the first picture's QP, which the period before depends on too. Default: as for the others. */
  keyQp?: number;
  /** For our own codecs: a budget, to which the encoder steers from `qp`. */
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
  /** Of texture: the PSNR of each chroma plane. */
  psnrU?: number;
  psnrV?: number;
  /** The mean over frames of the base QP. */
  qp: number;
  /** The bytes of each intra period. */
  periodBytes: number[];
}

/** From each period's PSNR by chroma plane and frame. Depth has none. */
export function chromaOf(periods: number[][][]): Pick<StreamResult, 'psnrU' | 'psnrV'> {
  if (!periods[0]?.length) return {};
  const [psnrU, psnrV] = [0, 1].map((plane) => mean(periods.flatMap((planes) => planes[plane])));
  return { psnrU, psnrV };
}

export interface ViewResult extends ViewSegments<StreamResult> {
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
  /** Null without depth, and with one coded view of a rig and no reach. */
  psnrSynth: number | null;
  psnrCaptured?: number;
  /** For depth that came as distance: its mean absolute and its root mean square error, in the stored unit. */
  depthMae?: number;
  depthRmse?: number;
  rendered: RenderedResult[];
  captured: RenderedResult[];
  /** With `omit`: those views as they are rendered, against their own pictures. */
  omitted?: RenderedResult[];
}

/** A point as results have it. */
export interface AnyPoint extends RatePoint {
  /** If the views were chosen: those that are not coded. */
  omit?: string[];
  qp: number;
  /** `qd` and `psnrSynth` are null without depth. */
  qd: number | null;
  psnrSynth: number | null;
  psnrCoded: number;
  psnrCaptured?: number;
  /** For depth that came as distance, in its stored unit. */
  depthMae?: number;
  depthRmse?: number;
  /** The coded views' mean PSNR in each chroma plane. */
  psnrU?: number;
  psnrV?: number;
  /** Each coded view's own quality, by its id. */
  psnrViews?: Record<string, number>;
  /** From a search without depth: the dB between its best and its worst view. */
  gap?: number;
  bytes: number;
  textureKbps: number;
  depthKbps: number;
  /** From a search that chooses them. */
  depthScale?: Scale;
  dependentScale?: Scale;
  viewOffset?: number;
  dependentOffset?: number;
  filter?: string;
}

/** A point of views with depth. */
export type MeasuredPoint = AnyPoint & Point;

/** `qd` is null without depth. */
export function pointOf<Qd extends number | null>(qp: number, qd: Qd, measurement: Measurement): AnyPoint & { qd: Qd } {
  const { kbps, bytes, psnr, psnrCoded, psnrSynth, psnrCaptured, depthMae, depthRmse, views } = measurement;
  const [textureKbps, depthKbps] = COMPONENTS.map((component) => sum(views.map((view) => view[component]?.kbps ?? 0)));
  return {
    ...{ qp, qd, kbps, psnr, psnrCoded, psnrSynth },
    ...(psnrCaptured !== undefined && { psnrCaptured }),
    ...(depthMae !== undefined && { depthMae, depthRmse }),
    ...detailsOf(views),
    ...{ bytes, textureKbps, depthKbps },
  };
}

/** In dB, between the best and the worst view of a point without depth. */
export function gapOf({ psnrViews = {} }: AnyPoint): number {
  return Math.max(...Object.values(psnrViews)) - Math.min(...Object.values(psnrViews));
}

/** What a point says of each coded view, and of chroma. */
export function detailsOf(
  views: { id: string; texture: Pick<StreamResult, 'psnr' | 'psnrU' | 'psnrV'> }[],
): Pick<AnyPoint, 'psnrViews' | 'psnrU' | 'psnrV'> {
  const [psnrU, psnrV] = (['psnrU', 'psnrV'] as const).map(
    (key) => meanOfAll(views.map(({ texture }) => texture[key] ?? null)) ?? undefined,
  );
  return {
    psnrViews: Object.fromEntries(views.map(({ id, texture }) => [id, texture.psnr])),
    ...definedOnly({ psnrU, psnrV }),
  };
}
