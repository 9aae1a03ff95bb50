/**
 * The types of results. Each takes `Depth`: by default it is that of views with depth, and with `false` or `boolean`
 * the figures that only depth has may be null or absent. Each also takes `Ratio`, the type of its scales: by default
 * 1 or 2, and with `Scale` any ratio.
 */

import type { RateControlReport as RateReport } from '../experiment/at-rate.js';
import type { ChoiceSummary as Choices } from '../experiment/choose.js';
import type { Compared } from '../experiment/compare.js';
import type { Encoded } from '../experiment/encode.js';
import type { FitResult as Fitted, Verification as Verified } from '../experiment/fit.js';
import type { FileFacts, SequenceFacts } from '../experiment/info.js';
import type { Optimized } from '../experiment/optimize.js';
import type { Scored } from '../experiment/score.js';
import type { Scale } from '../kernels/scale.js';
import type {
  Measurement as Measured,
  AnyPoint as Point,
  MeasuredPoint as PointWithDepth,
} from '../measure/measurement.js';

type DepthKey = 'qd' | 'psnrSynth' | 'depth' | 'camera';

type WithDepth<T> = T extends readonly unknown[]
  ? { [Key in keyof T]: WithDepth<T[Key]> }
  : T extends object
    ? { [Key in keyof T]: WithDepth<T[Key]> } & { [Key in keyof T & DepthKey]-?: NonNullable<WithDepth<T[Key]>> }
    : T;

/** As results were typed before there were plug-ins, unless any ratio is allowed. */
export type MetricName<Ratio = UsualRatio> = [Ratio] extends [UsualRatio] ? 'psnr' | 'iv-psnr' : string;

type ScaleKey = 'depthScale' | 'dependentScale';

type WithRatio<T, Ratio> = T extends object
  ? {
      [Key in keyof T]: Key extends ScaleKey
        ? Ratio
        : Key extends 'metric'
          ? MetricName<Ratio>
          : WithRatio<T[Key], Ratio>;
    }
  : T;

type Figures<T, Depth extends boolean, Ratio = Scale> = [Depth] extends [true]
  ? WithDepth<WithRatio<T, Ratio>>
  : WithRatio<T, Ratio>;

export type UsualRatio = 1 | 2;

export type OptimizeResult<Depth extends boolean = true, Ratio extends Scale = UsualRatio> = Figures<
  Optimized<Point>,
  Depth,
  Ratio
>;
export type CompareResult<Depth extends boolean = true, Ratio extends Scale = UsualRatio> = Figures<
  Compared,
  Depth,
  Ratio
>;
export type ComparedSequence<Depth extends boolean = true, Ratio extends Scale = UsualRatio> = CompareResult<
  Depth,
  Ratio
>['sequences'][number];
export type EncodeResult<Depth extends boolean = true, Ratio extends Scale = UsualRatio> = Figures<
  Encoded,
  Depth,
  Ratio
>;
export type Measurement<Depth extends boolean = true> = Figures<Measured, Depth>;
export type RateControlReport<Depth extends boolean = true> = Figures<RateReport, Depth>;
export type FileInfo<Depth extends boolean = true, Ratio extends Scale = UsualRatio> = Figures<FileFacts, Depth, Ratio>;
export type SequenceInfo<Depth extends boolean = true> = Figures<SequenceFacts, Depth>;

export type AnyPoint<Ratio extends Scale = UsualRatio> = WithRatio<Point, Ratio>;
export type MeasuredPoint<Ratio extends Scale = UsualRatio> = WithRatio<PointWithDepth, Ratio>;
export type ChoiceSummary<P = MeasuredPoint> = Choices<P>;
export type FitResult<Ratio extends Scale = UsualRatio> = WithRatio<Fitted, Ratio>;
export type Verification<Ratio extends Scale = UsualRatio> = WithRatio<Verified, Ratio>;
/** Its `qd` is only a label, and may be null with depth too. */
export type ScoreResult<Depth extends boolean = true> = Figures<Omit<Scored, 'qd'>, Depth> & Pick<Scored, 'qd'>;
