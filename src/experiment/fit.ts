import { z } from 'zod';
import { qdFromModel } from '../allocate/qd-models.js';
import { type BdResult, bjontegaard } from '../analysis/bjontegaard.js';
import { paretoFront } from '../analysis/envelope.js';
import { fitCurves, type Line } from '../analysis/line-fit.js';
import { mapLimited } from '../concurrency.js';
import { InputError } from '../errors.js';
import type { MeasuredPoint } from '../measure/measurement.js';
import { distinct } from '../numbers.js';
import type { Metric } from '../stages/kinds.js';
import type { Lab } from './lab.js';
import { findOptimum, measurePairs } from './optimize.js';
import { experimentOptions, type Given, searchOptions, text } from './options.js';
import { type Stamp, stamp } from './record.js';
import type { StoredResult } from './stored-result.js';

export const fitShape = {
  ...experimentOptions,
  ...searchOptions,
  /** Results or sequences that the line is tested on, and not fitted to. */
  verify: z.array(text).default([]),
  /** A file for `--qd-model`. */
  output: text.optional(),
};
export type FitOptions = Given<typeof fitShape>;

export interface Verification {
  name: string;
  /** The line's pairs, measured. */
  points: MeasuredPoint[];
  /** The line against QP = QD. */
  againstEqual: BdResult;
  /** The line against the sequence's own optimum. */
  againstOptimum: BdResult;
}

export interface FitResult extends Line, Stamp {
  /** Of the verification, and of the first training result. */
  metric: Metric;
  training: { name: string; model: Line | null; settings: StoredResult['settings'] }[];
  verification: Verification[];
}

const lineOf = (results: StoredResult[]): Line | null =>
  fitCurves(results.map(({ curve, settings }) => ({ curve, ...settings })));

export function trainedLine(results: StoredResult[]): Line {
  const line = lineOf(results);
  if (!line) throw new InputError('the training curves have only one QP; widen --qp-range');
  return line;
}

/** Optimizes a sequence, and gives what a stored result would. */
export async function optimumOf(
  lab: Lab,
  source: string,
  settings: StoredResult['settings'],
  label?: string,
): Promise<StoredResult> {
  const sequence = await lab.sequence(source, { ...settings, mayBeShorter: true });
  const optimum = await findOptimum(
    lab,
    await lab.experiment(sequence, settings),
    settings,
    label && `${sequence.name}, ${label}`,
  );
  return { sequence: { name: sequence.name, source }, settings: { ...settings, frames: sequence.frames }, ...optimum };
}

/** Measures the line at the QPs of the result's QP = QD curve, under the result's own settings. */
export async function verifyLine(
  lab: Lab,
  line: Line,
  { sequence, settings, curve, equal }: StoredResult,
): Promise<Verification> {
  const experiment = await lab.experiment(await lab.sequence(sequence.source, settings), settings);
  const pairs = distinct((equal.length > 1 ? equal : curve).map(({ qp }) => qp)).map((qp) => ({
    qp,
    qd: qdFromModel(line, qp, experiment.conditions.maxQp),
  }));
  const points = await measurePairs(lab, experiment, pairs, `${sequence.name}, the line`);
  const own = paretoFront(points);
  return {
    name: sequence.name,
    points,
    againstEqual: bjontegaard(paretoFront(equal), own),
    againstOptimum: bjontegaard(curve, own),
  };
}

const LINE_DEPENDS_ON = [
  'codec',
  'depthScale',
  'interView',
  'dependentScale',
  'viewOffset',
  'dependentOffset',
  'structure',
  'interViewAt',
  'quality',
  'metric',
] as const;

/** One line through the curves of `trained`, verified on `held`. */
export async function fitResults(lab: Lab, trained: StoredResult[], held: StoredResult[]): Promise<FitResult> {
  for (const option of LINE_DEPENDS_ON) {
    if (new Set([...trained, ...held].map((result) => result.settings[option])).size > 1)
      lab.notice(`the results differ in ${option}, and one line is fitted to all`);
  }
  const line = trainedLine(trained);
  return {
    ...stamp('fit'),
    ...line,
    metric: (held[0] ?? trained[0]).settings.metric,
    training: trained.map((own) => ({ name: own.sequence.name, model: lineOf([own]), settings: own.settings })),
    verification: await mapLimited(held, 1, (own) => verifyLine(lab, line, own)),
  };
}
