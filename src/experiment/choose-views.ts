/** `--choose views`: the same work with fewer and fewer coded views. */

import { bjontegaard } from '../analysis/bjontegaard.js';
import { bridgedEnvelope, paretoFront } from '../analysis/envelope.js';
import { mapLimited } from '../concurrency.js';
import { InputError } from '../errors.js';
import type { AnyPoint } from '../measure/measurement.js';
import type { RigJudge } from '../measure/rig-judge.js';
import { sum } from '../numbers.js';
import { omissionsOf } from '../sequence/omitted-views.js';
import { standsInRow } from '../sequence/rig.js';
import type { Sequence } from '../sequence/sequence.js';
import { requireDepth } from '../sequence/sequence.js';
import type { CodingSettings, Lab } from './lab.js';
import type { Optimum } from './optimum.js';

/** Each has the same views to judge by, so their figures compare. */
export async function experimentsByViews(lab: Lab, sequence: Sequence, given: RigJudge, settings: CodingSettings) {
  requireDepth(sequence, '--choose views');
  if (settings.omit?.length) throw new InputError('--choose views finds the views to omit; drop --omit');
  const ids = given.views.map(({ id }) => id);
  const named = Object.entries(settings.perView ?? {}).flatMap(([id, { references = [] }]) => [id, ...references]);
  const isRow = standsInRow(sequence);
  const kept = [...(isRow && !settings.baseView ? [] : [given.graph.base]), ...named.map((id) => ids.indexOf(id))];
  const omissions = omissionsOf(sequence, kept);
  if (omissions.length < 2)
    lab.notice(`${sequence.name} has no view that could be left out, so --choose views does nothing`);
  return mapLimited(omissions, 1, async (omit) => ({
    omit,
    experiment: await lab.experiment(sequence, { ...settings, omit }),
  }));
}

/** The first of `found` has all views, and stays the anchor. */
export function bestOverViews(found: (Optimum<AnyPoint> & { omit: string[] })[]): Optimum<AnyPoint> {
  const [{ omit: _, reason: __, ...whole }] = found;
  const marked = (key: 'curve' | 'points') =>
    found.flatMap((own) => own[key].map((point) => ({ ...point, omit: own.omit })));
  const curve = bridgedEnvelope(marked('curve'));
  const fixed = whole.choices?.fixed ?? whole.curve;
  const { overlap: ___, ...deltas } = bjontegaard(paretoFront(whole.equal), curve);
  const gains = [
    ...(whole.choices?.gains ?? []),
    { choice: 'views' as const, bdRate: bjontegaard(whole.curve, curve).bdRate },
  ];
  return {
    ...{ ...whole, ...deltas, curve, points: marked('points') },
    ...{
      encodes: sum(found.map(({ encodes }) => encodes)),
      evaluations: sum(found.map(({ evaluations }) => evaluations)),
    },
    choices: { bdRate: bjontegaard(fixed, curve).bdRate, gains, fixed },
  };
}
