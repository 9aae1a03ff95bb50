import type { CodedFrame } from '../../codec/codec.js';
import type { Coded, Measurement, Plan, QualityMeasure, StreamResult } from '../../measure/measurement.js';
import { COMPONENTS, type Component } from '../../media/picture.js';
import type { Scheme } from '../../multiview/scheme.js';
import { count } from '../../numbers.js';
import type { StreamId } from './model.js';

/** All that rate control knows of a sequence and its encoder. */
export interface Subject {
  views: { id: string }[];
  periods: { frames: number }[];
  headerBytes: number;
  conditions: {
    codec: { name: string };
    scheme: Pick<Scheme, 'depthScale' | 'depthDistortion'>;
    maxQp: number;
    quality: QualityMeasure;
  };
  kbps(bytes: number): number;
  codeStream(plan: Plan, view: number, component: Component): Promise<StreamResult>;
  /** Whether the period before is predicted from this one's first picture, whose quantizer must then be set early. */
  sharesKey(period: number): boolean;
  /** Gives the bytes. */
  codeSegment(plan: Plan, period: number, view: number, component: Component): Promise<number>;
  codeFrames(plan: Plan, view: number, component: Component): Promise<CodedFrame[]>;
  code(plan: Plan): Promise<Coded>;
  measure(plan: Plan): Promise<Measurement>;
  shortened(frames: number): Promise<Subject>;
}

/** Streams are numbered by view, texture first. */
export const streamsOf = (subject: Subject): StreamId[] =>
  count(subject.views.length).flatMap((view) => COMPONENTS.map((component) => ({ view, component })));
export const streamIndex = (view: number, component: Component): number => 2 * view + COMPONENTS.indexOf(component);
export const streamResults = ({ views }: Coded): StreamResult[] =>
  views.flatMap(({ texture, depth }) => [texture, depth]);

/** One quantizer for each stream. */
export const streamPlan =
  (quantizers: number[]): Plan =>
  (view, component) => ({ qp: quantizers[streamIndex(view, component)] });

/** QP 0 is left out: x264 makes it lossless, which is off the curve. */
export const quantizerRange = (subject: Subject): [number, number] => [1, subject.conditions.maxQp];
