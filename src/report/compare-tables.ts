/** The tables of a comparison. All but that of the points have a row for each scheme and sequence. */

import type { Compared, ComparedFigures, ComparedSequence } from '../experiment/compare.js';
import type { Deltas, MeanDeltas, SchemeDeltas } from '../experiment/deltas.js';
import type { AnyPoint } from '../measure/measurement.js';
import { meanOfAll } from '../numbers.js';
import type { Metric } from '../stages/kinds.js';
import { metricName } from './metric.js';
import type { ColumnOf, Table } from './table.js';
import { tableOf, withoutEmptyColumns } from './table.js';

type Row = { sequence: string; k: number; i?: number } & (SchemeDeltas | MeanDeltas);
type InMetric = { metric: Metric } & ComparedFigures;

export const figuresOf = (result: Compared): InMetric[] => [
  { ...result, metric: result.settings.metric as Metric },
  ...(result.otherMetrics ?? []),
];

export const isDeep = ({ curves }: ComparedSequence): boolean => curves[0].points[0].qd !== null;

/** `k` counts the schemes from the anchor, and `i` the sequences. */
const rowsOf = ({ sequences, average }: ComparedFigures): Row[] =>
  average.flatMap((overall, k) => [
    ...sequences.map(({ name, deltas }, i) => ({ sequence: name, k: k + 1, i, ...deltas[k] })),
    ...(sequences.length > 1 ? [{ sequence: 'average', k: k + 1, ...overall }] : []),
  ]);

const NAMES: ColumnOf<Row>[] = [
  ['scheme', (row) => row.scheme],
  ['sequence', (row) => row.sequence],
];

function mainColumns({ sequences }: ComparedFigures): ColumnOf<Row>[] {
  const kinds: (keyof Deltas)[] = sequences.some(isDeep) ? ['coded', 'rendered', 'overall'] : ['coded'];
  return kinds.flatMap((kind): ColumnOf<Row>[] => [
    [`${kind} BD-rate %`, (row) => row[kind].bdRate, 2],
    [`${kind} BD-PSNR`, (row) => row[kind].bdPsnr, 3],
  ]);
}

/** The ids of all views. The views of sequences without depth come first. */
const viewIds = ({ sequences }: ComparedFigures) => [
  ...new Set(sequences.toSorted((a, b) => Number(isDeep(a)) - Number(isDeep(b))).flatMap(({ views }) => views)),
];

const viewColumns = (figures: ComparedFigures, title: (id: string) => string): ColumnOf<Row>[] =>
  viewIds(figures).map((id) => [title(id), (row) => ('views' in row ? row.views?.[id]?.bdRate : undefined), 2]);

/** Chroma is in PSNR under every metric. The time is that of a mean point, as a percentage of the anchor's. */
function costColumns({ seconds }: Compared, title: (plane: string) => string): ColumnOf<Row>[] {
  const meanTime = (i: number, k: number) => meanOfAll(seconds[i][k]);
  function logShare(i: number, k: number): number | null {
    const [anchor, own] = [meanTime(i, 0), meanTime(i, k)];
    return anchor && own ? Math.log(own / anchor) : null;
  }
  function share({ i, k }: Row): number | null {
    const log = i === undefined ? meanOfAll(seconds.map((_, own) => logShare(own, k))) : logShare(i, k);
    return log === null ? null : 100 * Math.exp(log);
  }
  return [
    [title('U'), (row) => row.chroma?.u.bdRate, 2],
    [title('V'), (row) => row.chroma?.v.bdRate, 2],
    ['CPU s', ({ i, k }) => (i === undefined ? null : meanTime(i, k)), 2],
    ['CPU %', share, 0],
  ];
}

/** For people: two tables for each metric. */
export function compareTables(result: Compared): Table[] {
  return figuresOf(result).flatMap((figures, m) => {
    const [rows, name] = [rowsOf(figures), metricName(figures.metric)];
    const details = [...viewColumns(figures, (id) => `view ${id}`), ...(m ? [] : costColumns(result, String))];
    return [
      tableOf(`Against ${result.anchor}, in ${name}; a negative BD-rate saves`, rows, [
        ...NAMES,
        ...mainColumns(figures),
      ]),
      withoutEmptyColumns(
        tableOf(
          `BD-rate (%) by each coded view in ${name}${m ? '' : ', and by chroma in PSNR; CPU time of a mean encode, and against the anchor'}`,
          rows,
          [...NAMES, ...details],
        ),
      ),
    ];
  });
}

/** For `compare.csv`: all of that in one table. New columns go last, since users' scripts read them by their places. */
export function compareTable(result: Compared): Table {
  const titled = (name: string) => `${name} BD-rate %`;
  const tables = figuresOf(result).map((figures, m) => {
    const own = [...mainColumns(figures), ...viewColumns(figures, titled)];
    const named = own.map(([title, ...rest]): ColumnOf<Row> => [`${figures.metric} ${title}`, ...rest]);
    return tableOf(undefined, rowsOf(figures), m ? named : [...NAMES, ...own, ...costColumns(result, titled)]);
  });
  return {
    columns: tables.flatMap(({ columns }) => columns),
    rows: tables[0].rows.map((_, row) => tables.flatMap(({ rows }) => rows[row])),
  };
}

const QUALITIES = ['psnr', 'psnrCoded', 'psnrSynth', 'psnrCaptured'] as const;

/** For `points.csv`: every point. The columns of each metric after the first begin with its name. */
export function comparedPointsTable(result: Compared): Table {
  const places = result.sequences.flatMap(({ curves }, i) =>
    curves.flatMap(({ points }, k) => points.map((point, n) => ({ i, k, n, point }))),
  );
  type Place = (typeof places)[number];
  const plain = (keys: readonly (keyof AnyPoint)[]) =>
    keys.map((key): ColumnOf<Place> => [key, ({ point }) => point[key] as number]);
  const [first, ...others] = figuresOf(result).map((figures, m) => {
    const prefix = m ? `${figures.metric} ` : '';
    const own = ({ i, k, point }: Place) =>
      m ? figures.sequences[i].curves[k].points.find(({ kbps }) => kbps === point.kbps) : point;
    return [
      ...QUALITIES.map((key): ColumnOf<Place> => [prefix + key, (place) => own(place)?.[key]]),
      ...viewIds(figures).map((id): ColumnOf<Place> => [`${prefix}psnr_${id}`, (place) => own(place)?.psnrViews?.[id]]),
    ];
  });
  return withoutEmptyColumns(
    tableOf(undefined, places, [
      ['sequence', ({ i }) => result.sequences[i].name],
      ['scheme', ({ k }) => result.schemes[k].name],
      ...plain(['qp', 'qd', 'kbps']),
      ...first,
      ...plain(['psnrU', 'psnrV', 'bytes', 'textureKbps', 'depthKbps', 'depthMae', 'depthRmse']),
      ['seconds', ({ i, k, n }) => result.seconds[i][k][n]],
      ...others.flat(),
    ]),
  );
}
