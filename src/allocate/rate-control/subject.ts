import type { CodedFrame } from '../../codec/codec.js';
import type { Coded, Measurement, Plan, QualityMeasure, StreamResult } from '../../measure/measurement.js';
import type { Component } from '../../media/picture.js';
import type { StreamGraph } from '../../multiview/graph.js';
import { streamsIn } from '../../multiview/graph.js';
import type { Period } from '../../multiview/scheme.js';
import { partsOf, type Scheme } from '../../multiview/scheme.js';
import type { StreamId } from './model.js';

/** All that rate control knows of a sequence and its encoder. */
export interface Subject {
  views: { id: string }[];
  graph: StreamGraph;
  /** The components that every view has. */
  components: readonly Component[];
  periods: Period[];
  headerBytes: number;
  conditions: {
    codec: { name: string };
    scheme: Pick<Scheme, 'depthScale' | 'depthDistortion'>;
    maxQp: number;
    quality: QualityMeasure;
  };
  kbps(bytes: number): number;
  /** `plan`, with each stream's offset added. */
  withOffset(plan: Plan): Plan;
  codeStream(plan: Plan, view: number, component: Component): Promise<StreamResult>;
  /** Whether the period before is predicted from this one's first picture, whose quantizer must then be set early. */
  sharesKey(period: number): boolean;
  /** Gives the bytes. */
  codeSegment(plan: Plan, period: number, view: number, component: Component): Promise<number>;
  codeFrames(plan: Plan, view: number, component: Component): Promise<CodedFrame[]>;
  /** Of only some `periods`, the rates are what those add to the whole. */
  code(plan: Plan, periods?: number[]): Promise<Coded>;
  /** For each period and stream: the bytes that its look-ahead foresees at each of `FORECAST_QPS`. */
  forecast(): Promise<number[][][]>;
  measure(plan: Plan): Promise<Measurement>;
  shortened(frames: number): Promise<Subject>;
}

/** Streams are numbered by view, texture first. */
export const streamsOf = ({ graph }: Subject): StreamId[] =>
  streamsIn(graph).map(({ view, component }) => ({ view, component }));
/** The numbers of the streams, in coding order. */
export const streamOrder = (subject: Subject): number[] =>
  subject.graph.order.flatMap((view) => subject.components.map((component) => streamIndex(subject, view, component)));
export const streamIndex = ({ components }: Subject, view: number, component: Component): number =>
  components.length * view + components.indexOf(component);
export const streamResults = ({ views }: Coded): StreamResult[] => views.flatMap(partsOf);

/** One quantizer for each stream. */
export const streamPlan =
  (subject: Subject, quantizers: number[]): Plan =>
  (view, component) => ({ qp: quantizers[streamIndex(subject, view, component)] });

/** QP 0 is left out: x264 makes it lossless, which is off the curve. */
export const quantizerRange = (subject: Subject): [number, number] => [1, subject.conditions.maxQp];
