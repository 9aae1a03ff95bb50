/** `encode --bitrate --choose`: the scheme and the split that give the most quality for a rate. */

import type { RateControlSettings } from '../allocate/rate-control/control.js';
import { closeEnough, variantSearch } from '../allocate/variant-search.js';
import { variantOf } from '../allocate/variants.js';
import { envelope } from '../analysis/envelope.js';
import type { Pair, Range } from '../analysis/points.js';
import { InputError } from '../errors.js';
import type { RigJudge } from '../measure/rig-judge.js';
import { leastBy } from '../numbers.js';
import { encodeAtRate } from './at-rate.js';
import type { Freedom } from './choose.js';
import { VariantEvaluators, variantSpace } from './choose.js';
import type { CodingSettings, Lab } from './lab.js';
import { quantizerSpace } from './optimize.js';

const RANGE: Range = [4, 51];
/** In percent. A file that misses by more than this beyond the nearest one is not considered. */
const TOLERANCE = 1;
/** About what an octave of rate buys, in dB. */
const USUAL_DB_PER_OCTAVE = 3;

export async function bestAtRate(
  lab: Lab,
  given: RigJudge,
  settings: CodingSettings,
  control: RateControlSettings,
  freedom: Freedom,
) {
  const { bitrate } = control;
  const evaluators = new VariantEvaluators(lab, given, settings, () => {});
  const space = variantSpace(given, quantizerSpace(given, { qpRange: RANGE, qdRange: RANGE }), freedom);
  const points = await variantSearch(evaluators.observe, { ...space, focus: bitrate });
  const curve = envelope(points.filter(closeEnough(points, space)));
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
  // No point shows how far apart that puts the views, so under a limit the given scheme competes in its place.
  const fitted =
    space.maxGap === undefined ? { ...variantOf(nearer), viewOffset: space.given.viewOffset } : space.given;
  const candidates = [
    ...around.map((point) => ({ variant: variantOf(point), pair: point as Pair | undefined })),
    { variant: fitted, pair: undefined },
  ];
  return bestFile(
    candidates.map(async ({ variant, pair }) => {
      const experiment = await lab.experiment(given.sequence, { ...settings, ...variant });
      return { experiment, ...(await encodeAtRate(experiment, control, { pattern: pair && experiment.plan(pair) })) };
    }),
    bitrate,
    slope,
  );
}

/** Of files for one rate, the best among those that come near enough. `slope` is in dB an octave. */
export async function bestFile<File extends Awaited<ReturnType<typeof encodeAtRate>>>(
  making: Promise<File>[],
  bitrate: number,
  slope = USUAL_DB_PER_OCTAVE,
): Promise<File> {
  const outcomes = await Promise.allSettled(making);
  const failures = outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? [outcome.reason] : []));
  const files = outcomes.flatMap((outcome) => (outcome.status === 'fulfilled' ? [outcome.value as File] : []));
  // A rate may be beyond one scheme's reach and within another's.
  if (!files.length || failures.some((reason) => !(reason instanceof InputError)))
    throw failures.find((reason) => !(reason instanceof InputError)) ?? failures[0];
  const leastMiss = Math.min(...files.map(({ report }) => Math.abs(report.error)));
  return leastBy(
    files.filter(({ report }) => Math.abs(report.error) <= leastMiss + TOLERANCE),
    ({ measurement: { kbps, psnr } }) => slope * Math.log2(kbps / bitrate) - psnr,
  );
}
