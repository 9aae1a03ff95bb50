/** One scheme's points on one sequence, for a comparison: coded here, or read from files. */

import { qdFromModel, resolveQdModel } from '../allocate/qd-models.js';
import type { Line } from '../analysis/line-fit.js';
import type { Pair } from '../analysis/points.js';
import { mapLimited } from '../concurrency.js';
import { InputError } from '../errors.js';
import { quote } from '../files/text.js';
import { reportedPoint } from '../measure/evaluator.js';
import type { AnyPoint } from '../measure/measurement.js';
import { pointOf } from '../measure/measurement.js';
import type { RigJudge } from '../measure/rig-judge.js';
import type { Metric } from '../stages/kinds.js';
import { checkQuantizers, type Lab } from './lab.js';
import type { SearchSettings } from './optimize.js';
import { findCurve, measurePairs } from './optimize.js';
import type { QpChoice } from './options.js';
import type { SettledScheme } from './schemes.js';
import type { PointFile } from './scored-points.js';
import { pointIn } from './scored-points.js';

export interface SchemePoints {
  /** For each metric, by rising rate. */
  curves: AnyPoint[][];
  /** The time of each point's encode, for the first metric's points. */
  seconds: (number | null)[];
}

export interface CurveSettings extends SearchSettings {
  metric: Metric[];
  optimized: boolean;
  qps: QpChoice[];
  qdModel?: string | Line;
}

/** A scheme's own QD model holds for all its points. The run's holds where `qps` gives no QD. */
function pairsOf(experiment: RigJudge, scheme: SettledScheme, run: CurveSettings): Pair[] {
  const line = resolveQdModel(scheme.qdModel ?? run.qdModel ?? 'equal');
  const pairs = (scheme.qps ?? run.qps).map((given) => {
    const { qp, qd } = typeof given === 'number' ? { qp: given, qd: undefined } : given;
    const isKept = qd !== undefined && (!scheme.qdModel || scheme.qps);
    return { qp, qd: isKept ? qd : qdFromModel(line, qp, experiment.conditions.maxQp) };
  });
  checkQuantizers(experiment, '--qps', ...pairs.flatMap(({ qp, qd }) => [qp, qd]));
  return pairs;
}

export async function codedPoints(
  lab: Lab,
  experiment: RigJudge,
  scheme: SettledScheme,
  run: CurveSettings,
): Promise<SchemePoints> {
  const label = `${experiment.sequence.name}, ${scheme.name}`;
  const points =
    run.optimized && !scheme.qps && !scheme.qdModel
      ? (await findCurve(lab, experiment, run, label)).curve
      : (await measurePairs(lab, experiment, pairsOf(experiment, scheme, run), label)).map(reportedPoint);
  const inMetric = (metric: Metric) =>
    mapLimited(
      points,
      lab.engine.slots,
      async (point): Promise<AnyPoint> =>
        pointOf(point.qp, point.qd, await experiment.measure(experiment.plan(point), metric)),
    );
  return {
    curves: [points, ...(await mapLimited(run.metric.slice(1), 1, inMetric))],
    seconds: await mapLimited(points, 1, (point) => experiment.seconds(experiment.plan(point))),
  };
}

/** `files` are those of the sequence. */
export function scoredPoints(files: PointFile[], scheme: string, sequence: string, metrics: Metric[]): SchemePoints {
  const sorted = files.toSorted((a, b) => a.kbps - b.kbps);
  const curves = metrics.map((metric) => {
    const points = sorted.flatMap((file) => pointIn(file, metric) ?? []);
    if (points.length) return points;
    const fix = files.length ? ` in ${metric}; score them with --metric ${metrics}` : '';
    throw new InputError(`--scheme ${quote(scheme)}: it has no points of ${sequence}${fix}`);
  });
  return { curves, seconds: sorted.flatMap((file) => (pointIn(file, metrics[0]) ? (file.seconds ?? null) : [])) };
}
