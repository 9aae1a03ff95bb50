/** `frame` in one shot, for an encoder that takes feedback after every picture: the paper's own scheme. */
import type { CodedFrame } from '../../codec/codec.js';
import { constantPlan, type Plan, type Quantizer, withQuantizer } from '../../measure/measurement.js';
import { recordBytes } from '../../multiview/mvd-file.js';
import { baseViewIndex } from '../../multiview/scheme.js';
import { clamp, leastBy, mean, sum } from '../../numbers.js';
import { type Estimate, givenBase, sampleOf } from './estimate.js';
import { C1, quantizerFor, rateAt, type StreamId, type StreamModel } from './model.js';
import { quantizerRange, type Subject, streamIndex } from './subject.js';

/** Each frame's share of a stream's bytes, as the pre-encodes show it. */
async function frameShares(
  subject: Subject,
  estimate: Estimate,
  { view, component }: StreamId,
  q: number,
): Promise<number[]> {
  const base = baseViewIndex(subject.views.length);
  const { texture, depth } = estimate.probes;
  const middle = constantPlan(mean(texture), mean(depth));
  const nearest = leastBy(estimate.probes[component], (probe) => Math.abs(probe - q));
  const sample = await sampleOf(subject);
  const [whole, own, first] = await Promise.all([
    subject.codeFrames(withQuantizer(middle, base, component, nearest), base, component),
    ...[view, base].map((which) => sample.codeFrames(middle, which, component)),
  ]);
  // A predicted view saves far more on its keys than on its other pictures.
  const ratio = (pick: (frames: CodedFrame[]) => CodedFrame[]) => {
    const [a, b] = [own, first].map((frames) => sum(pick(frames).map(({ bytes }) => bytes)));
    return b ? a / b : 1;
  };
  const isKey = (frame: number) => frame % subject.periods[0].frames === 0;
  const [ofKeys, ofOthers] = [true, false].map((key) =>
    ratio((frames) => frames.filter((_, frame) => isKey(frame) === key)),
  );
  const sizes = whole.map(({ bytes }, frame) => bytes * (isKey(frame) ? ofKeys : ofOthers));
  return sizes.map((size) => size / sum(sizes));
}

/** Codes one stream period after period, filling in its `quantizers`, and gives the rate spent. */
async function paceStream(
  subject: Subject,
  plan: Plan,
  quantizers: Quantizer[],
  stream: StreamModel,
  shares: number[],
  kbps: number,
): Promise<number> {
  const q = clamp(Math.round(quantizerFor(stream, kbps)), ...quantizerRange(subject));
  const [budget, slope] = [kbps / subject.kbps(1), C1 * stream.tau];
  const total = rateAt(stream, q) / subject.kbps(1);
  quantizers.fill({ qp: q, keyQp: q });
  let [spent, start] = [0, 0];
  for (const [period, { frames }] of subject.periods.entries()) {
    // The next key is coded ahead of this period's last pictures, so they can make up for it.
    const window = shares.slice(start, start + frames + Number(subject.sharesKey(period + 1)));
    const bytes = Math.round(((budget - spent) * sum(window)) / sum(shares.slice(start))) - recordBytes(0);
    const pacing = {
      bytes,
      forecast: window.map((share) => Math.max(1, Math.round(share * total))),
      slope: Number(slope.toPrecision(4)),
    };
    quantizers[period] = { qp: q, keyQp: subject.sharesKey(period) ? q : undefined, pacing };
    spent += await subject.codeSegment(plan, period, stream.view, stream.component);
    start += frames;
  }
  return subject.kbps(spent);
}

/** The base view goes first, and the others share what it leaves. */
export async function codeWithPacing(subject: Subject, estimate: Estimate, targets: number[]): Promise<Plan> {
  const { streams } = estimate;
  const quantizers = streams.map(() => subject.periods.map((): Quantizer => ({ qp: 0 })));
  const plan: Plan = (view, component, period) => quantizers[streamIndex(view, component)][period];
  const base = baseViewIndex(subject.views.length);
  const isBase = (i: number) => streams[i].view === base;
  let left = sum(targets);
  let unspent = left;
  for (const stage of [true, false].map((first) => [...streams.keys()].filter((i) => isBase(i) === first))) {
    const spent = await Promise.all(
      stage.map(async (i) => {
        const kbps = targets[i] * Math.max(0.1, left / unspent);
        const model = isBase(i) ? streams[i] : givenBase(estimate, i, plan(base, streams[i].component, 0).qp);
        const shares = await frameShares(subject, estimate, model, quantizerFor(model, kbps));
        return paceStream(subject, plan, quantizers[i], model, shares, kbps);
      }),
    );
    left -= sum(spent);
    unspent -= sum(stage.map((i) => targets[i]));
  }
  return plan;
}
