/** What a view that may be predicted will take, once the base view is coded. */
import type { CodedFrame } from '../../codec/codec.js';
import type { Plan } from '../../measure/measurement.js';
import type { Component } from '../../media/picture.js';
import { recordBytes } from '../../multiview/mvd-file.js';
import { clamp, mean, sum } from '../../numbers.js';
import { type Estimate, givenBase, sampleOf } from './estimate.js';
import { fitRateModel, quantizerFor, rateAt, type StreamModel } from './model.js';
import { quantizerRange, type Subject, streamIndex } from './subject.js';

/** The most pre-encodes of one stream's first frames. */
const PROBES = 3;
/** A stream that is nearly all headers seems flat. At a finer quantizer it is not, and would overspend many times. */
const FLATTEST_TAU = -0.5;
/** Where the base view turns harder than its first frames, a predicted view follows only to this power. */
const FOLLOWING = 0.5;
/** Of its target, what a stream still gets when those before it have spent everything. */
export const LEAST_SHARE = 0.1;

export interface StreamForecast {
  model: StreamModel;
  /** Each frame's share of the stream's bytes. */
  shares: number[];
}

/** The base view as it was coded: its quantizers, and its frames for the stream's component. */
export interface CodedBase {
  quantizers: Record<Component, number>;
  frames: CodedFrame[];
}

export const sharesOf = (sizes: number[]): number[] => sizes.map((size) => size / sum(sizes));

/** `model`, steep enough to be trusted at finer quantizers, and with the rate `kbps` at `q`. */
export function through(model: StreamModel, q: number, kbps = rateAt(model, q)): StreamModel {
  const steep = { ...model, tau: Math.min(model.tau, FLATTEST_TAU) };
  return { ...steep, rho: (steep.rho * kbps) / rateAt(steep, q) };
}

export async function codedBase(subject: Subject, plan: Plan, component: Component): Promise<CodedBase> {
  const { base } = subject.graph;
  const [texture, depth = texture] = await Promise.all(
    subject.components.map((which) => subject.codeFrames(plan, base, which)),
  );
  const meanQp = (frames: CodedFrame[]) => Math.round(mean(frames.map(({ qp }) => qp)));
  return { quantizers: { texture: meanQp(texture), depth: meanQp(depth) }, frames: { texture, depth }[component] };
}

/**
 * The paper scales the base view's rate by what a few frames of each view take (29). Under prediction that ratio
 * changes much with both views' quantizers, so it is measured at those that will spend about `kbps`.
 */
export async function forecastView(
  subject: Subject,
  estimate: Estimate,
  { view, component }: StreamModel,
  { quantizers, frames }: CodedBase,
  kbps: number,
): Promise<StreamForecast> {
  const sample = await sampleOf(subject);
  const index = streamIndex(subject, view, component);
  const following = estimate.couplings[index] ? FOLLOWING : 1;
  const keys = new Set(subject.periods.map(({ start }) => start));
  const isKey = (frame: number) => keys.has(frame);
  async function sizesAt(qp: number): Promise<number[]> {
    const plan: Plan = (which, kind) => ({ qp: which === view && kind === component ? qp : quantizers[kind] });
    const both = await Promise.all(
      [view, subject.graph.base].map((which) => sample.codeFrames(plan, which, component)),
    );
    // A predicted view saves far more on its keys than on its other pictures.
    const [ofKeys, ofOthers] = [true, false].map((key) => {
      const [own, first, whole] = [...both, frames].map((all) =>
        mean(all.flatMap(({ bytes }, frame) => (isKey(frame) === key ? bytes : []))),
      );
      return (own / whole) * (whole / first) ** following || 1;
    });
    return frames.map(({ bytes }, frame) => bytes * (isKey(frame) ? ofKeys : ofOthers));
  }

  let model = through(givenBase(estimate, index, quantizers[component]), mean(estimate.probes[component]));
  let sizes: number[] = [];
  for (let probe = 0, last: { q: number; rate: number } | undefined; probe < PROBES; probe++) {
    const q = clamp(Math.round(quantizerFor(model, kbps)), ...quantizerRange(subject));
    if (last && Math.abs(q - last.q) <= 1) break;
    sizes = await sizesAt(q);
    const rate = subject.kbps(sum(sizes) + subject.periods.length * recordBytes(0));
    model = through(last ? { ...model, ...fitRateModel([last.q, q], [last.rate, rate]) } : model, q, rate);
    last = { q, rate };
  }
  return { model, shares: sharesOf(sizes) };
}
