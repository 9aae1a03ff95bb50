import { QD_MODELS } from '../allocate/qd-models.js';
import type { Line } from '../analysis/line-fit.js';
import { mapLimited } from '../concurrency.js';
import { InputError } from '../errors.js';
import { optimumOf, trainedLine, verifyLine } from '../experiment/fit.js';
import { storedSettings } from '../experiment/stored-result.js';
import { mean, meanOfAll } from '../numbers.js';
import { lineSeries, pairChart } from '../report/series.js';
import { tableOf } from '../report/table.js';
import { capturedTargets } from '../sequence/rig.js';
import { codedViews, type Sequence } from '../sequence/sequence.js';
import { LINEAR_MODEL } from './published.js';
import { besideChart, type Study } from './study.js';

const paperName = (codec: string) =>
  (({ hevc: 'hevc', 'mv-hevc': 'mv-hevc', vvenc: 'vvc', vtm: 'vvc', hm: 'hevc' }) as const)[codec];

/** Without a captured view of its own, a sequence's outer views are coded and the inner ones judge. */
function viewsToCode(sequence: Sequence): string[] {
  const ids = codedViews(sequence).map(({ id }) => id);
  return capturedTargets(sequence).length ? ids : [ids[0], ids[ids.length - 1]];
}

/** The paper gives the other curve's rate against the line's; ours is the other way round. */
const turned = (printed?: number[]) => printed && mean(printed.map((percent) => 100 * (1 / (1 + percent / 100) - 1)));

export const linearModel: Study = {
  title: 'The linear model for each codec and for all, against captured views',
  conditions: { quality: 'captured', qpRange: [25, 50], qdRange: [25, 50], strategy: 'grid' },
  async run({ lab, sources, sequences, settings }) {
    const given = [...sources, ...settings.verify];
    const all = [...sequences, ...(settings.verify.length ? await lab.sequences(settings.verify, settings) : [])];
    if (all.length < 2)
      throw new InputError(
        'this study needs a sequence to train on and another to verify on; give two, or add --verify',
      );
    // As in the paper, a quarter of the sequences is held back unless the user chooses which.
    const trainCount = settings.verify.length ? sources.length : all.length - Math.ceil(all.length / 4);
    const byCodec = await mapLimited(settings.codecs, 1, async (codec) => {
      const own = (i: number) =>
        storedSettings({ ...settings, codec, interView: undefined, views: viewsToCode(all[i]) });
      const results = await mapLimited([...given.keys()], 1, (i) => optimumOf(lab, given[i], own(i), codec));
      return { codec, training: results.slice(0, trainCount), held: results.slice(trainCount) };
    });
    const global = trainedLine(byCodec.flatMap(({ training }) => training));
    const lines = [
      ...byCodec.map(({ codec, training }) => ({
        name: codec,
        line: trainedLine(training),
        paper: QD_MODELS[paperName(codec) as 'hevc'] as Line | undefined,
      })),
      { name: 'global', line: global, paper: QD_MODELS.global },
    ];

    const cases = byCodec.flatMap(({ codec, held }, k) =>
      (['own', 'global', 'published'] as const).map((model) => ({
        codec,
        held,
        model,
        line: { own: lines[k].line, global, published: lines[k].paper ?? QD_MODELS.global }[model],
      })),
    );
    const rows = await mapLimited(cases, 1, async ({ codec, held, model, line }) => {
      const checks = await mapLimited(held, 1, (result) => verifyLine(lab, line, result));
      const paper = model === 'published' ? undefined : LINEAR_MODEL[paperName(codec) as 'hevc'];
      return {
        ...{ codec, model, checks },
        equal: meanOfAll(checks.map(({ againstEqual }) => againstEqual.bdRate)),
        optimum: meanOfAll(checks.map(({ againstOptimum }) => againstOptimum.bdRate)),
        paperEqual: turned(paper?.[model === 'own' ? 'equal' : 'globalEqual']),
        paperOptimum: turned(paper?.[model === 'own' ? 'optimum' : 'globalOptimum']),
      };
    });
    const names = (some: Sequence[]) => some.map(({ name }) => name).join(', ');
    return {
      data: { lines, optima: byCodec, verification: rows },
      tables: [
        tableOf('BD-rate of each line on the verification set (%)', rows, [
          ['codec', (row) => row.codec],
          ['line', (row) => row.model],
          ['against QP = QD', (row) => row.equal, 2],
          ['paper', (row) => row.paperEqual, 2],
          ['against the optimum', (row) => row.optimum, 2],
          ['paper', (row) => row.paperOptimum, 2],
        ]),
        tableOf('QD = α·QP + β on the training set', lines, [
          ['codec', (row) => row.name],
          ['α', (row) => row.line.alpha, 3],
          ['β', (row) => row.line.beta, 2],
          ['paper α', (row) => row.paper?.alpha, 2],
          ['paper β', (row) => row.paper?.beta, 2],
        ]),
      ],
      notes: [
        `Training: ${names(all.slice(0, trainCount))}. Verification: ${names(all.slice(trainCount))}.`,
        'The paper prints its deltas with anchor and test swapped. They are turned round here, and averaged over its two verification sequences.',
      ],
      charts: [
        pairChart(
          'The fitted lines',
          lines.flatMap(({ name, line, paper }) => [
            lineSeries(name, line, settings.qpRange),
            ...(paper ? [lineSeries(`paper, ${name}`, paper, settings.qpRange, 'dashed')] : []),
          ]),
        ),
        besideChart(
          "Each codec's own line against QP = QD",
          'BD-rate (%)',
          rows
            .filter(({ model }) => model === 'own')
            .map((row) => ({ group: row.codec, values: { ours: row.equal, paper: row.paperEqual } })),
        ),
      ],
    };
  },
};
