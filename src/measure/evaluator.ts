import { byRate, type Pair, pairKey } from '../analysis/points.js';
import { keyOf } from '../engine/tasks/address.js';
import { InputError } from '../errors.js';
import { partsOf } from '../multiview/scheme.js';
import type { AnyPoint } from './measurement.js';
import { gapOf, type MeasuredPoint, type Measurement, pointOf } from './measurement.js';
import type { RigJudge } from './rig-judge.js';

/** Without depth, a search has this one QD to choose from, and takes the coded views for the rendered ones. */
export const NO_QD = 0;

/** An experiment as a search sees it, with a record of all that was asked of it. */
export class PointEvaluator {
  private readonly started = new Map<string, Promise<MeasuredPoint>>();
  private readonly finished: MeasuredPoint[] = [];
  private readonly measurements = new Map<string, Measurement>();

  constructor(
    private readonly experiment: RigJudge,
    private readonly onPoint: (done: number) => void = () => {},
    /** May be shared with other evaluators, to count their encodes together. */
    private readonly streams = new Set<string>(),
  ) {
    if (experiment.header.withDepth && !experiment.renders) {
      throw new InputError(
        `${experiment.sequence.name}: depth is judged by views rendered between two coded ones, and only one is coded; add one to --views, or use --reach or --quality captured`,
      );
    }
  }

  readonly evaluate = (pair: Pair): Promise<MeasuredPoint> => {
    const point = this.started.get(pairKey(pair)) ?? this.measure(pair);
    this.started.set(pairKey(pair), point);
    return point;
  };

  private async measure({ qp, qd }: Pair): Promise<MeasuredPoint> {
    const plan = this.experiment.plan({ qp, qd });
    // By key rather than by quantizer: with warped prediction, one QP makes a different stream for each QD.
    for (const [view, segments] of this.experiment.segments(plan, 0).entries()) {
      for (const segment of partsOf(segments)) this.streams.add(`${view}/${keyOf(segment)}`);
    }
    const measurement = await this.experiment.measure(plan);
    this.measurements.set(pairKey({ qp, qd }), measurement);
    const point = this.searchedPoint({ qp, qd }, measurement);
    this.onPoint(this.finished.push(point));
    return point;
  }

  private searchedPoint({ qp, qd }: Pair, measurement: Measurement): MeasuredPoint {
    const { header, conditions } = this.experiment;
    if (header.withDepth) return pointOf(qp, qd, measurement) as MeasuredPoint;
    const point = pointOf(qp, null, measurement);
    const variant = { dependentScale: conditions.scheme.dependentScale, viewOffset: conditions.viewOffset };
    return { ...point, qd, psnrSynth: point.psnrCoded, ...variant, gap: gapOf(point) };
  }

  /** Of a pair that has been evaluated. */
  measurementOf(pair: Pair): Measurement {
    return this.measurements.get(pairKey(pair)) as Measurement;
  }

  get points(): MeasuredPoint[] {
    return byRate(this.finished);
  }

  /** Distinct (view, component, quantizer) encodes, cached or not. */
  get encodes(): number {
    return this.streams.size;
  }
}

const reported = new WeakMap<MeasuredPoint, AnyPoint>();

/** A search's point as results have it: without depth, it has no figures of depth. One point always gives one object. */
export function reportedPoint(point: MeasuredPoint): AnyPoint {
  if (point.gap === undefined) return point;
  const { depthScale: _, ...rest } = point;
  reported.set(point, reported.get(point) ?? { ...rest, qd: null, psnrSynth: null });
  return reported.get(point) as AnyPoint;
}
