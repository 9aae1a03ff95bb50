/** The three methods that the rate control paper compares itself with, as far as it describes them. */

import { quantizerFor } from '../allocate/rate-control/model.js';
import { quantizerRange } from '../allocate/rate-control/subject.js';
import { fitLine } from '../analysis/line-fit.js';
import { mapLimited } from '../concurrency.js';
import type { RateControlReport } from '../experiment/at-rate.js';
import type { Measurement } from '../measure/measurement.js';
import type { RigJudge } from '../measure/rig-judge.js';
import type { Component } from '../media/picture.js';
import { clamp, distinct, leastBy, sum } from '../numbers.js';

/** Liu 2011: views share by their complexity, and in each view texture and depth share 4:1. */
export function liu2011Split({ streams }: RateControlReport): number[] {
  const complexity = (view: string) => sum(streams.flatMap((stream) => (stream.view === view ? stream.rho : [])));
  return streams.map(({ view, component }) => complexity(view) * (component === 'texture' ? 4 : 1));
}

/** Yuan 2011: one QP and one QD for all views, from a model of the rendered views alone. */
export function yuan2011Split({ streams, parameters }: RateControlReport): number[] {
  const slopes = { texture: parameters.beta, depth: parameters.gamma };
  return streams.map(({ component, rho, tau }) => {
    const all = sum(streams.flatMap((stream) => (stream.component === component ? stream.rho : [])));
    return (Math.max(1e-6, slopes[component] / tau) * rho) / all;
  });
}

/** The shares of the rate at which depth is tried. */
const DEPTH_SHARES = [1 / 2, 1 / 5, 1 / 16];

/**
 * Liu 2009: codes texture at every QP that spends from half of the rate to all of it, and depth at three QDs. Each QP
 * leaves depth the rest, and the pair whose rendered views are foreseen to be best is taken.
 */
export async function liu2009Point(
  experiment: RigJudge,
  { bitrate, streams }: RateControlReport,
): Promise<Measurement> {
  const [low, high] = quantizerRange(experiment);
  const budget = bitrate - experiment.kbps(experiment.headerBytes);
  const rateOfAll = async (component: Component, q: number) => {
    const coded = experiment.views.map((_, view) =>
      experiment.codeStream(experiment.plan({ qp: q, qd: q }), view, component),
    );
    return sum((await Promise.all(coded)).map(({ kbps }) => kbps));
  };
  const guess = (component: Component, share: number) => {
    const own = streams.filter((stream) => stream.component === component);
    const model = { rho: sum(own.map(({ rho }) => rho)), tau: own[0].tau };
    return clamp(Math.round(quantizerFor(model, share * budget)), low, high);
  };

  let first = guess('texture', 1);
  while (first > low && (await rateOfAll('texture', first - 1)) < budget) first--;
  while (first < high && (await rateOfAll('texture', first)) >= budget) first++;
  const qps = [first];
  for (let qp = first + 1; qp <= high && (await rateOfAll('texture', qp)) >= budget / 2; qp++) qps.push(qp);

  // Kept apart, so that a line through them has a slope.
  const qds = DEPTH_SHARES.map((share, i) => clamp(guess('depth', share), low + i, high - 2 + i));
  const qdOfRate = fitLine(
    await mapLimited(qds, 1, async (qd) => ({ qp: Math.log(await rateOfAll('depth', qd)), qd })),
  );
  const offers = await mapLimited(qps, 1, async (qp) => {
    const left = Math.max(1e-9, budget - (await rateOfAll('texture', qp)));
    const qd = clamp(qdOfRate ? qdOfRate.alpha * Math.log(left) + qdOfRate.beta : qds[1], low, high);
    const tried = await mapLimited(distinct(qds), 1, async (own) => ({
      own,
      ...(await experiment.measure(experiment.plan({ qp, qd: own }))),
    }));
    const [near, next = near] = tried.toSorted((a, b) => Math.abs(a.own - qd) - Math.abs(b.own - qd));
    const [here, there] = [near, next].map(({ psnrSynth, psnr }) => psnrSynth ?? psnr);
    return {
      qp,
      qd: Math.round(qd),
      psnr: here + (near === next ? 0 : ((there - here) * (qd - near.own)) / (next.own - near.own)),
    };
  });
  return experiment.measure(experiment.plan(leastBy(offers, ({ psnr }) => -psnr)));
}
