/** `encode --bitrate --choose`: the scheme and the split that give the most quality for a rate. */
import type { RateControlSettings } from '../allocate/rate-control/control.js';
import { variantSearch } from '../allocate/variant-search.js';
import { type Choice, variantOf } from '../allocate/variants.js';
import { USUAL_DB_PER_OCTAVE } from '../allocate/views-search.js';
import { envelope } from '../analysis/envelope.js';
import type { Pair, Range } from '../analysis/points.js';
import { InputError } from '../errors.js';
import type { RigJudge } from '../measure/rig-judge.js';
import { leastBy } from '../numbers.js';
import { definedOnly } from '../objects.js';
import { encodeAtRate } from './at-rate.js';
import { VariantEvaluators, variantSpace } from './choose.js';
import { type CodingSettings, type Lab, weakQuantizersOf } from './lab.js';
import type { SearchSettings } from './optimize.js';
import { findViewsOptimum, type ViewsSettings, type viewChoices } from './optimize-views.js';

const RANGE: Range = [4, 51];
/** In percent. A file that misses by more than this beyond the nearest one is not considered. */
const TOLERANCE = 1;

export async function bestAtRate(
  lab: Lab,
  given: RigJudge,
  settings: CodingSettings,
  control: RateControlSettings,
  choices: Choice[],
) {
  const { bitrate } = control;
  const evaluators = new VariantEvaluators(lab, given, settings, () => {});
  const space = variantSpace(
    given,
    { qpRange: RANGE, qdRange: RANGE, weakQuantizers: weakQuantizersOf(given) },
    choices,
  );
  const curve = envelope(await variantSearch(evaluators.observe, { ...space, focus: bitrate }));
  const around = [curve.findLast(({ kbps }) => kbps <= bitrate), curve.find(({ kbps }) => kbps > bitrate)].filter(
    (point) => point !== undefined,
  );
  // It puts files that miss the target differently on one footing.
  const slope =
    around.length > 1
      ? (around[1].psnr - around[0].psnr) / Math.log2(around[1].kbps / around[0].kbps)
      : USUAL_DB_PER_OCTAVE;

  // Each neighbour's own split is brought to the rate. The fitted split of the nearer one's resolutions competes.
  const nearer = leastBy(around, ({ kbps }) => Math.abs(Math.log(kbps / bitrate)));
  const candidates = [
    ...around.map((point) => ({ variant: variantOf(point), pair: point as Pair | undefined })),
    { variant: { ...variantOf(nearer), viewOffset: space.given.viewOffset }, pair: undefined },
  ];
  const outcomes = await Promise.allSettled(
    candidates.map(async ({ variant, pair }) => {
      const experiment = await lab.experiment(given.sequence, { ...settings, ...variant });
      return { experiment, ...(await encodeAtRate(experiment, control, { pattern: pair && experiment.plan(pair) })) };
    }),
  );
  const failures = outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? [outcome.reason] : []));
  const files = outcomes.flatMap((outcome) => (outcome.status === 'fulfilled' ? [outcome.value] : []));
  // A rate may be beyond one scheme's reach and within another's.
  if (!files.length || failures.some((reason) => !(reason instanceof InputError)))
    throw failures.find((reason) => !(reason instanceof InputError)) ?? failures[0];
  const leastMiss = Math.min(...files.map(({ report }) => Math.abs(report.error)));
  return leastBy(
    files.filter(({ report }) => Math.abs(report.error) <= leastMiss + TOLERANCE),
    ({ measurement: { kbps, psnr } }) => slope * Math.log2(kbps / bitrate) - psnr,
  );
}

/** How far either side of the QP that spends the rate the choices are searched. */
const QP_REACH = 3;

/** The same for views without depth. */
export async function bestViewsAtRate(
  lab: Lab,
  given: RigJudge,
  settings: Omit<ViewsSettings, keyof SearchSettings>,
  control: RateControlSettings,
  free: ReturnType<typeof viewChoices>,
) {
  const plain = await encodeAtRate(given, control);
  const { views } = plain.measurement;
  const qp = Math.round(views[given.graph.base].texture.qp);
  const qpRange: Range = [Math.max(1, qp - QP_REACH), Math.min(given.conditions.maxQp, qp + QP_REACH)];
  const search = { strategy: 'descent', qpRange, qdRange: qpRange, step: QP_REACH } as const;
  const { curve } = await findViewsOptimum(lab, given, { ...settings, ...search }, free);
  const { dependentScale, viewOffset } = leastBy(curve, ({ kbps }) => Math.abs(Math.log(kbps / control.bitrate)));
  const experiment = await lab.experiment(given.sequence, {
    ...settings,
    ...definedOnly({ dependentScale, viewOffset }),
  });
  const chosen = { experiment, ...(await encodeAtRate(experiment, control)) };
  return leastBy(
    [{ experiment: given, ...plain }, chosen],
    ({ measurement: { kbps, psnr } }) => USUAL_DB_PER_OCTAVE * Math.log2(kbps) - psnr,
  );
}
