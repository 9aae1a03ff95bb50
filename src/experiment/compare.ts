/** Coding schemes against an anchor, over several sequences. */

import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { resolveQdModel } from '../allocate/qd-models.js';
import { mapLimited } from '../concurrency.js';
import { InputError } from '../errors.js';
import { quote } from '../files/text.js';
import type { AnyPoint } from '../measure/measurement.js';
import type { Preview } from '../measure/preview.js';
import { codedPreview, renderedPreview } from '../measure/preview.js';
import type { RigJudge } from '../measure/rig-judge.js';
import { leastBy } from '../numbers.js';
import { definedOnly } from '../objects.js';
import type { Sequence } from '../sequence/sequence.js';
import type { Metric } from '../stages/kinds.js';
import type { MeanDeltas, SchemeCurve, SchemeDeltas } from './deltas.js';
import { deltasOf, meanDeltas } from './deltas.js';
import type { Lab } from './lab.js';
import type { Given, Settled } from './options.js';
import {
  bdMethod,
  experimentOptions,
  metricsOption,
  pick,
  qdModel,
  qpsOption,
  schemeOptions,
  searchOptions,
  selectionOptions,
  text,
} from './options.js';
import type { SequenceSummary, Stamp } from './record.js';
import { compareCommand, pluginsOf, stamp, summarize } from './record.js';
import type { SchemePoints } from './scheme-curves.js';
import { codedPoints, scoredPoints } from './scheme-curves.js';
import { noticeIdleOptions } from './scheme-settings.js';
import type { NamedScheme, SettledScheme } from './schemes.js';
import { settleScheme } from './schemes.js';
import { filesFor, readPointFiles } from './scored-points.js';

const scheme = z.union(
  [text, z.custom<NamedScheme>((value) => typeof (value as NamedScheme | null)?.name === 'string')],
  'give a name',
);
const USUAL_QPS = [26, 31, 36, 41];
const comparison = {
  /** The schemes to test: known names, `NAME:option=value,…`, folders of points from `score`, or objects. */
  scheme: z
    .array(scheme, 'name at least one scheme, as in --scheme picture')
    .min(1, 'name at least one scheme, as in --scheme picture'),
  anchor: scheme.default('simulcast'),
  /** Each is a QP, or a QP with its QD: `'25/34'`, `[25, 34]` or `{ qp, qd }`. */
  qps: qpsOption.default(USUAL_QPS),
  /** QD from each of `qps` that has none. Default: QD = QP. */
  qdModel: qdModel.optional(),
  /** Compare each scheme at its own optimized curve, not at `qps`. */
  optimized: z.boolean().default(false),
  method: bdMethod,
  /** One or several. A search goes by the first. */
  metric: metricsOption,
};
export const compareShape = { ...experimentOptions, ...searchOptions, ...comparison, out: text.optional() };
export type CompareOptions = Given<typeof compareShape>;
type Settings = Settled<typeof compareShape>;

export interface ComparedSequence extends SequenceSummary {
  /** The anchor's first. */
  curves: SchemeCurve[];
  deltas: SchemeDeltas[];
}

/** A comparison in one metric. */
export interface ComparedFigures {
  sequences: ComparedSequence[];
  average: MeanDeltas[];
}

export interface Compared extends Stamp, ComparedFigures {
  anchor: string;
  /** One whose `points` are given has no other settings. */
  schemes: (Omit<SettledScheme, 'settings'> & SettledScheme['settings'])[];
  /** With several metrics: the same in each one after the first. */
  otherMetrics?: ({ metric: Metric } & ComparedFigures)[];
  /** The seconds of each point's encode, by sequence and scheme. Unlike all else, they vary from run to run. */
  seconds: (number | null)[][][];
  settings: Record<string, unknown>;
  command: string;
}

export interface SchemePreviews {
  name: string;
  point: AnyPoint;
  coded: Preview;
  rendered?: Preview;
}

/** The pictures of each scheme that was coded here, at the rate nearest to the anchor's middle point. */
async function previewsOf(experiments: (RigJudge | undefined)[], curves: SchemeCurve[]): Promise<SchemePreviews[]> {
  const { kbps } = curves[0].points[(curves[0].points.length - 1) >> 1];
  const previews: SchemePreviews[] = [];
  for (const [i, experiment] of experiments.entries()) {
    if (!experiment) continue;
    const point = leastBy(curves[i].points, (candidate) => Math.abs(Math.log(candidate.kbps / kbps)));
    const plan = experiment.plan(point);
    previews.push({
      name: curves[i].scheme,
      point,
      coded: await codedPreview(experiment, plan),
      rendered: point.qd === null ? undefined : await renderedPreview(experiment, plan),
    });
  }
  return previews;
}

/** The anchor first. */
function schemesOf(settings: Settings): SettledScheme[] {
  const common = pick(schemeOptions, settings);
  const tests = settings.scheme.map((spec) => settleScheme(spec, common));
  const anchor = tests.find(({ name }) => name === settings.anchor) ?? settleScheme(settings.anchor, common);
  const schemes = [anchor, ...tests.filter((test) => test !== anchor)];
  const twice = schemes.find(({ name }, i) => schemes.findIndex((other) => other.name === name) < i);
  if (twice) throw new InputError(`--scheme: two schemes are named ${quote(twice.name)}`);
  if (schemes.length < 2) throw new InputError(`--scheme: name one besides the anchor ${quote(anchor.name)}`);
  return schemes;
}

function noticeIdleQuantizers(lab: Lab, { optimized, qps, qdModel: model }: Settings, schemes: SettledScheme[]): void {
  const coded = schemes.filter(({ points }) => !points);
  const fixed = coded.filter((own) => !optimized || own.qps || own.qdModel);
  if (!isDeepStrictEqual(qps, USUAL_QPS) && fixed.every((own) => own.qps)) lab.notice('no scheme is coded at --qps');
  if (model && !fixed.some((own) => !own.qdModel && (own.qps ?? qps).some((given) => typeof given === 'number')))
    lab.notice('no scheme takes its QD from --qd-model');
}

function usedSettings(settings: Settings) {
  const { qps, optimized, method, metric, virtual, quality } = settings;
  const { alpha, beta } = resolveQdModel(settings.qdModel ?? 'equal');
  const needsLine = settings.qdModel !== undefined || qps.some((given) => typeof given === 'number');
  return {
    ...{
      ...pick(selectionOptions, settings),
      ...pick(schemeOptions, settings),
      virtual,
      quality,
      metric: metric[0],
      method,
    },
    ...(optimized && { optimized, ...pick(searchOptions, settings) }),
    ...((!optimized || !isDeepStrictEqual(qps, USUAL_QPS)) && { qps }),
    ...(!optimized && needsLine && { qdModel: `${alpha},${beta}` }),
  };
}

/** The work of `compare`, for the studies too. */
export async function runComparison(lab: Lab, sources: string[], sequences: Sequence[], settings: Settings) {
  const { metric: metrics, virtual, quality, method, optimized } = settings;
  const schemes = schemesOf(settings);
  for (const metric of metrics) lab.yardstick({ ...settings, metric });
  if (quality !== 'captured' && schemes.some(({ renderer }) => renderer))
    lab.notice(
      "a scheme's rendered views are judged against its own renderer's; to compare renderers, use --quality captured",
    );
  const used = { ...usedSettings(settings), ...definedOnly({ renderer: settings.renderer }), ...pluginsOf(lab.engine) };
  noticeIdleQuantizers(lab, settings, schemes);
  const summaries = sequences.map((sequence, i) => summarize(sequence, sources[i]));

  // All files are checked before anything is coded.
  const given = schemes.map(({ name, points }) => {
    if (!points) return undefined;
    const files = readPointFiles(points, (message) => lab.notice(message));
    const own = sequences.map((sequence, i) => filesFor(files, sequence, summaries[i], settings));
    for (const { sequence } of files.filter((file) => !own.flat().includes(file)))
      lab.notice(`${name} also has points of ${sequence.name} (${sequence.source}), which is not compared`);
    return own.map((some, i) => scoredPoints(some, name, summaries[i].name, metrics));
  });

  const found: SchemePoints[][] = [];
  const previews: SchemePreviews[][] = [];
  const curvesOf = (points: SchemePoints[], metric: number) =>
    points.map(({ curves }, k) => ({ scheme: schemes[k].name, points: curves[metric] }));
  for (const [i, sequence] of sequences.entries()) {
    // The peak of PSNR and the renderer's rounding depend a little on the bit depth, so all schemes are judged at one.
    const measuredBits = {
      texture: Math.max(...schemes.map((own) => own.settings.bitDepth ?? sequence.bits.texture)),
      depth: Math.max(...schemes.map((own) => own.settings.depthBits ?? sequence.bits.depth)),
    };
    const experiments = await Promise.all(
      schemes.map((own) =>
        own.points
          ? undefined
          : lab.experiment(
              { ...sequence, measuredBits },
              {
                ...own.settings,
                virtual,
                quality,
                metric: metrics[0],
                renderer: own.renderer ?? settings.renderer,
              },
            ),
      ),
    );
    const graphs = experiments.flatMap((experiment) => experiment?.graph ?? []);
    noticeIdleOptions(settings, graphs, (message) => lab.notice(message));
    found[i] = await mapLimited(
      [...schemes.entries()],
      1,
      async ([k, own]) => given[k]?.[i] ?? codedPoints(lab, experiments[k] as RigJudge, own, settings),
    );
    if (settings.out) previews.push(await previewsOf(experiments, curvesOf(found[i], 0)));
  }

  const [figures, ...others] = metrics.map((_, metric): ComparedFigures => {
    const compared = summaries.map((summary, i) => {
      const curves = curvesOf(found[i], metric);
      return { ...summary, curves, deltas: deltasOf(curves, method, optimized) };
    });
    return { sequences: compared, average: meanDeltas(compared) };
  });
  const result: Compared = {
    ...stamp('compare'),
    anchor: schemes[0].name,
    schemes: schemes.map(({ settings: own, ...rest }) => ({ ...rest, ...(rest.points ? ({} as typeof own) : own) })),
    ...figures,
    ...(others.length > 0 && { otherMetrics: others.map((own, i) => ({ metric: metrics[i + 1], ...own })) }),
    seconds: found.map((points) => points.map(({ seconds }) => seconds)),
    settings: used,
    command: compareCommand(summaries, schemes, [settings.anchor, ...settings.scheme], { ...used, metric: metrics }),
  };
  return { result, previews };
}
