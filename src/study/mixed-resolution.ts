import { capabilitiesOf, codecsThat } from '../codec/capabilities.js';
import { compareShape, runComparison } from '../experiment/compare.js';
import { experimentOptions, pick, settle } from '../experiment/options.js';
import { comparedCharts, comparedCrops, compareNotes } from '../report/compare-report.js';
import { tableOf } from '../report/table.js';
import { forSequence, MIXED_RESOLUTION } from './published.js';
import { besideChart, type Study } from './study.js';

/** Each of our schemes, with the paper's that it stands for. */
const PUBLISHED = { scheme1: 'scheme1', scheme2: 'scheme2', 'scheme1-quarter': 'scheme1' } as const;

export const mixedResolution: Study = {
  title: 'Mixed-resolution texture, schemes 1 and 2',
  conditions: { depthScale: 2 },
  async run({ lab, sources, sequences, settings }) {
    const { multiview } = capabilitiesOf(settings.codec);
    const schemes = (Object.keys(PUBLISHED) as (keyof typeof PUBLISHED)[]).filter(
      (name) => multiview || name !== 'scheme1-quarter',
    );
    const own = settle(compareShape, {
      ...pick(experimentOptions, settings),
      out: settings.out,
      anchor: 'picture',
      scheme: schemes,
    });
    const { result, previews } = await runComparison(lab, sources, sequences, own);
    const rows = schemes.flatMap((scheme, k) =>
      [
        ...result.sequences.map(({ name, deltas }) => ({ name, ...deltas[k] })),
        { name: 'average', ...result.average[k] },
      ].map((row) => ({
        ...row,
        paperCoded: forSequence(MIXED_RESOLUTION[PUBLISHED[scheme]].coded, row.name),
        paperRendered: forSequence(MIXED_RESOLUTION[PUBLISHED[scheme]].rendered, row.name),
      })),
    );
    return {
      data: result,
      tables: [
        tableOf('BD-rate against full resolution with inter-view prediction (%)', rows, [
          ['scheme', (row) => row.scheme],
          ['sequence', (row) => row.name],
          ['coded', (row) => row.coded.bdRate, 2],
          ['paper', (row) => row.paperCoded, 2],
          ['rendered', (row) => row.rendered.bdRate, 2],
          ['paper', (row) => row.paperRendered, 2],
          ['coded BD-PSNR', (row) => row.coded.bdPsnr, 2],
          ['rendered BD-PSNR', (row) => row.rendered.bdPsnr, 2],
        ]),
      ],
      notes: [
        "QP = QD at 26, 31, 36 and 41. The paper's average is over seven sequences.",
        `The paper's scheme 1 is scheme1-quarter${multiview ? '' : `, which needs ${codecsThat((can) => can.multiview)}`}; scheme1 decimates the reference before it is interpolated.`,
        ...compareNotes(result),
      ],
      charts: [
        ...schemes.map((scheme) =>
          besideChart(
            scheme,
            'BD-rate (%)',
            rows
              .filter((row) => row.scheme === scheme)
              .map((row) => ({
                group: row.name,
                values: {
                  'ours, coded': row.coded.bdRate,
                  'paper, coded': row.paperCoded,
                  'ours, rendered': row.rendered.bdRate,
                  'paper, rendered': row.paperRendered,
                },
              })),
          ),
        ),
        ...result.sequences.flatMap(comparedCharts),
      ],
      crops: previews.flatMap((some) => comparedCrops(some) ?? []),
    };
  },
};
