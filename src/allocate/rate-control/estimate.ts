/** Estimates the model's parameters from two pre-encodes of the first view and a few frames of the others (23–29). */

import type { Line } from '../../analysis/line-fit.js';
import { constantPlan, type Measurement, withQuantizer } from '../../measure/measurement.js';
import { COMPONENTS, type Component } from '../../media/picture.js';
import { partOf, type ViewSegments } from '../../multiview/scheme.js';
import { clamp, mean, sum } from '../../numbers.js';
import { qdFromModel } from '../qd-models.js';
import { C1, fitRateModel, type RateModel, rateAt, type StreamModel } from './model.js';
import { quantizerRange, type Subject, streamResults, streamsOf } from './subject.js';

/** One group of pictures and its I picture. */
const SAMPLE_FRAMES = 9;
/** The two pre-encodes lie this far either side of the expected quantizer. */
const SPREAD = 4;

/** The slopes and the rate models that one view's pre-encodes give. */
export interface ViewParameters extends ViewSegments<RateModel> {
  /** dB of a coded view for each step of its QP (23). */
  alpha: number;
  /** dB of a rendered view for each step of one reference's QP (24). */
  beta: number;
  /** dB of a rendered view for each step of one reference's QD (25). */
  gamma: number;
}

export interface Estimate extends ViewParameters {
  /** The quantizers of the two pre-encodes. */
  probes: Record<Component, number[]>;
  streams: StreamModel[];
  /** Each period's share of the first view's bytes. */
  periodShares: ViewSegments<number[]>;
  /** For each stream, the exponent of the first view's step size in its rate. It is 0 unless it is predicted. */
  couplings: number[];
}

export type Centre = Record<Component, number>;

function probesAround(subject: Subject, centre: Centre): Record<Component, number[]> {
  const [low, high] = quantizerRange(subject);
  const [texture, depth] = COMPONENTS.map((component) =>
    clamp(Math.round(centre[component]), low + SPREAD, high - SPREAD),
  );
  return { texture: [texture - SPREAD, texture + SPREAD], depth: [depth - SPREAD, depth + SPREAD] };
}

/** The rendered views that count, and that view `id` is a reference of. */
function dependants(subject: Subject, measurement: Measurement, id: string) {
  return measurement[subject.conditions.quality === 'captured' ? 'captured' : 'rendered'].filter(({ from }) =>
    from.includes(id),
  );
}

/** Where to put the pre-encodes: at the point of `line` that would spend `kbps` if rate halved every six steps. */
export async function initialCentre(subject: Subject, kbps: number, line: Line): Promise<Centre> {
  const sample = await sampleOf(subject);
  const q =
    32 +
    Math.log((await sample.code(constantPlan(32, qdFromModel(line, 32, subject.conditions.maxQp)))).kbps / kbps) / C1;
  return { texture: q, depth: line.alpha * q + line.beta };
}

/** Pre-encodes `view` twice. The other views stay at the middle quantizers, and are rendered with it on `sample`. */
export async function measureView(
  subject: Subject,
  sample: Subject,
  view: number,
  probes: Record<Component, number[]>,
) {
  const middle = constantPlan(mean(probes.texture), mean(probes.depth));
  const measured = await Promise.all(
    subject.components.map(async (component) => {
      const plans = probes[component].map((qp) => withQuantizer(middle, view, component, qp));
      const [streams, samples] = await Promise.all([
        Promise.all(plans.map((plan) => subject.codeStream(plan, view, component))),
        Promise.all(plans.map((plan) => sample.measure(plan))),
      ]);
      const rendered = samples.map((measurement) =>
        dependants(subject, measurement, subject.views[view].id).map(({ psnr }) => psnr),
      );
      const slope = ([a, b]: number[]) => (a - b) / (probes[component][0] - probes[component][1]);
      return {
        model: fitRateModel(
          probes[component],
          streams.map(({ kbps }) => kbps),
        ),
        codedSlope: slope(streams.map(({ psnr }) => psnr)),
        renderedSlope: rendered[0].length ? slope(rendered.map(mean)) : 0,
        couplings: subject.views.map((_, other) =>
          other === view ? 0 : slope(samples.map(({ views }) => Math.log(partOf(views[other], component).bytes))) / C1,
        ),
        periodShares: subject.periods.map((_, period) =>
          mean(streams.map(({ periodBytes, bytes }) => periodBytes[period] / bytes)),
        ),
      };
    }),
  );
  const [texture, depth] = [measured[0], measured.at(1)];
  const parameters: ViewParameters = {
    alpha: texture.codedSlope,
    beta: texture.renderedSlope,
    gamma: depth?.renderedSlope ?? 0,
    texture: texture.model,
    depth: depth?.model,
  };
  return {
    parameters,
    periodShares: { texture: texture.periodShares, depth: depth?.periodShares },
    couplings: subject.views.flatMap((_, other) => measured.map(({ couplings }) => couplings[other])),
  };
}

export const sampleOf = (subject: Subject): Promise<Subject> => subject.shortened(SAMPLE_FRAMES);

/** The "first" view is the base view, which is coded first. Its slopes and tau stand for all views (26). */
export async function estimateModel(subject: Subject, centre: Centre): Promise<Estimate> {
  const first = subject.graph.base;
  const probes = probesAround(subject, centre);
  const sample = await sampleOf(subject);
  const [{ parameters, periodShares, couplings }, middle] = await Promise.all([
    measureView(subject, sample, first, probes),
    sample.measure(constantPlan(mean(probes.texture), mean(probes.depth))),
  ]);
  const complexity = streamResults(middle).map(({ bytes }) => bytes);
  const streams = streamsOf(subject).map(({ view, component }, i): StreamModel => {
    const slope = component === 'texture' ? parameters.beta : parameters.gamma;
    const own = component === 'texture' && subject.conditions.quality === 'all' ? parameters.alpha : 0;
    const k = own + sum(dependants(subject, middle, subject.views[view].id).map(() => slope));
    const { rho, tau } = partOf(parameters, component);
    return { view, component, k, tau, rho: (rho * complexity[i]) / partOf(middle.views[first], component).bytes };
  });
  return { ...parameters, probes, streams, periodShares, couplings };
}

/** A stream's model once the first view's quantizer is `baseQ`. Where the two move together, tau is the first view's. */
export function givenBase({ streams, couplings, probes }: Estimate, index: number, baseQ: number): StreamModel {
  const stream = streams[index];
  const middle = mean(probes[stream.component]);
  const own = { ...stream, tau: Math.min(stream.tau - couplings[index], -0.05) };
  const kbps = rateAt(stream, middle) * Math.exp(C1 * couplings[index] * (baseQ - middle));
  return { ...own, rho: (own.rho * kbps) / rateAt(own, middle) };
}
