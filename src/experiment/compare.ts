import { z } from 'zod';
import { qdFromModel, resolveQdModel } from '../allocate/qd-models.js';
import { type BdResult, bjontegaard } from '../analysis/bjontegaard.js';
import { paretoFront } from '../analysis/envelope.js';
import { InputError } from '../errors.js';
import { quote } from '../files/text.js';
import { reportedPoint } from '../measure/evaluator.js';
import type { AnyPoint } from '../measure/measurement.js';
import { codedPreview, type Preview, renderedPreview } from '../measure/preview.js';
import type { RigJudge } from '../measure/rig-judge.js';
import { leastBy, meanOfAll } from '../numbers.js';
import { codedViews, hasDepth, type Sequence } from '../sequence/sequence.js';
import { checkQuantizers, type Lab } from './lab.js';
import { findCurve, measurePairs } from './optimize.js';
import {
  bdMethod,
  experimentOptions,
  type Given,
  measureOptions,
  pick,
  qdModel,
  quantizer,
  type Settled,
  schemeOptions,
  searchOptions,
  selectionOptions,
  text,
} from './options.js';
import { compareCommand, type SequenceSummary, type Stamp, stamp, summarize } from './record.js';
import { type NamedScheme, settleScheme } from './schemes.js';

const scheme = z.union(
  [text, z.custom<NamedScheme>((value) => typeof (value as NamedScheme | null)?.name === 'string')],
  'give a name',
);
const comparison = {
  /** The schemes to test: known names, `NAME:option=value,…`, or objects. */
  scheme: z
    .array(scheme, 'name at least one scheme, as in --scheme picture')
    .min(1, 'name at least one scheme, as in --scheme picture'),
  anchor: scheme.default('simulcast'),
  qps: z.array(quantizer).min(2, 'give at least two, such as 26,31,36,41').default([26, 31, 36, 41]),
  /** QD from each of `qps`. Default: QD = QP. */
  qdModel: qdModel.optional(),
  /** Compare each scheme at its own optimized curve, not at `qps`. */
  optimized: z.boolean().default(false),
  method: bdMethod,
};
export const compareShape = { ...experimentOptions, ...searchOptions, ...comparison, out: text.optional() };
export type CompareOptions = Given<typeof compareShape>;

/** Against the anchor, at the rate of the whole file: by coded views, by rendered views, and by `--quality`. */
export type Deltas<T = BdResult> = Record<'coded' | 'rendered' | 'overall', T>;

export interface ComparedSequence extends SequenceSummary {
  /** The anchor's first. */
  curves: { scheme: string; points: AnyPoint[] }[];
  /** Without depth, `rendered` has no figures, and `views` has those of each view by its id. */
  deltas: ({ scheme: string; views?: Record<string, BdResult> } & Deltas)[];
}

export interface Compared extends Stamp {
  anchor: string;
  schemes: ({ name: string } & Settled<typeof schemeOptions>)[];
  sequences: ComparedSequence[];
  average: ({ scheme: string } & Deltas<Pick<BdResult, 'bdRate' | 'bdPsnr'>>)[];
  settings: Record<string, unknown>;
  command: string;
}

const QUALITY: Deltas<'psnrCoded' | 'psnrSynth' | 'psnr'> = {
  coded: 'psnrCoded',
  rendered: 'psnrSynth',
  overall: 'psnr',
};
const mapDeltas = <T>(make: (kind: keyof Deltas) => T): Deltas<T> => ({
  coded: make('coded'),
  rendered: make('rendered'),
  overall: make('overall'),
});

export interface SchemePreviews {
  name: string;
  point: AnyPoint;
  coded: Preview;
  rendered?: Preview;
}

/** Each scheme's pictures at the rate nearest to the anchor's middle point. */
async function previewsOf(experiments: RigJudge[], curves: ComparedSequence['curves']): Promise<SchemePreviews[]> {
  const { kbps } = curves[0].points[(curves[0].points.length - 1) >> 1];
  const previews: SchemePreviews[] = [];
  for (const [i, { scheme: name, points }] of curves.entries()) {
    const point = leastBy(points, (candidate) => Math.abs(Math.log(candidate.kbps / kbps)));
    const plan = experiments[i].plan(point);
    previews.push({
      name,
      point,
      coded: await codedPreview(experiments[i], plan),
      rendered: point.qd === null ? undefined : await renderedPreview(experiments[i], plan),
    });
  }
  return previews;
}

const NOT_RENDERED: BdResult = { bdRate: null, bdPsnr: null, reason: 'there is no depth to render with' };

/** The work of `compare`, for the studies too. */
export async function runComparison(
  lab: Lab,
  sources: string[],
  sequences: Sequence[],
  settings: Settled<typeof compareShape>,
) {
  const common = pick(schemeOptions, settings);
  const tests = settings.scheme.map((spec) => settleScheme(spec, common));
  const anchor = tests.find(({ name }) => name === settings.anchor) ?? settleScheme(settings.anchor, common);
  const schemes = [anchor, ...tests.filter((test) => test !== anchor)];
  const twice = schemes.find(({ name }, i) => schemes.findIndex((other) => other.name === name) < i);
  if (twice) throw new InputError(`--scheme: two schemes are named ${quote(twice.name)}`);
  if (schemes.length < 2) throw new InputError(`--scheme: name one besides the anchor ${quote(anchor.name)}`);
  const line = resolveQdModel(settings.qdModel ?? 'equal');

  const compared: ComparedSequence[] = [];
  const previews: SchemePreviews[][] = [];
  for (const [i, sequence] of sequences.entries()) {
    const experiments = await Promise.all(
      schemes.map((own) => lab.experiment(sequence, { ...pick(measureOptions, settings), ...own.settings })),
    );
    const deep = sequence.views.some(hasDepth);
    const curves: ComparedSequence['curves'] = [];
    for (const [k, experiment] of experiments.entries()) {
      const label = `${sequence.name}, ${schemes[k].name}`;
      checkQuantizers(experiment, '--qps', ...settings.qps);
      const pairs = settings.qps.map((qp) => ({ qp, qd: qdFromModel(line, qp, experiment.conditions.maxQp) }));
      const points = settings.optimized
        ? (await findCurve(lab, experiment, settings, label)).curve
        : (await measurePairs(lab, experiment, pairs, label)).map(reportedPoint);
      curves.push({ scheme: schemes[k].name, points });
    }
    const deltaBy = (points: AnyPoint[], quality: (point: AnyPoint) => number | null | undefined) => {
      const [first, second] = [curves[0].points, points].map((own) => {
        const curve = own.map((point) => ({ kbps: point.kbps, psnr: quality(point) as number }));
        // An optimized curve rises in its own measure, but has level steps in the others.
        return settings.optimized ? paretoFront(curve) : curve;
      });
      return bjontegaard(first, second, settings.method);
    };
    const deltas = curves.slice(1).map(({ scheme: name, points }) => ({
      scheme: name,
      ...mapDeltas((kind) =>
        deep || kind !== 'rendered' ? deltaBy(points, (point) => point[QUALITY[kind]]) : NOT_RENDERED,
      ),
      ...(!deep && {
        views: Object.fromEntries(
          codedViews(sequence).map(({ id }) => [id, deltaBy(points, (point) => point.psnrViews?.[id])]),
        ),
      }),
    }));
    compared.push({ ...summarize(sequence, sources[i]), curves, deltas });
    if (settings.out) previews.push(await previewsOf(experiments, curves));
  }

  const { qps, optimized, method } = settings;
  const used = {
    ...{ ...pick(selectionOptions, settings), ...common, ...pick(measureOptions, settings), method },
    ...(optimized ? { optimized, ...pick(searchOptions, settings) } : { qps, qdModel: `${line.alpha},${line.beta}` }),
  };
  const result: Compared = {
    ...stamp('compare'),
    anchor: anchor.name,
    schemes: schemes.map(({ name, settings: own }) => ({ name, ...own })),
    sequences: compared,
    average: schemes.slice(1).map(({ name }, k) => ({
      scheme: name,
      ...mapDeltas((kind) => ({
        bdRate: meanOfAll(compared.map(({ deltas }) => deltas[k][kind].bdRate)),
        bdPsnr: meanOfAll(compared.map(({ deltas }) => deltas[k][kind].bdPsnr)),
      })),
    })),
    settings: used,
    command: compareCommand(compared, schemes, [settings.anchor, ...settings.scheme], used),
  };
  return { result, previews };
}
