/** BD figures from tables that hold several curves: of several schemes, or of several sequences. */

import { InputError } from '../errors.js';
import { quote, readText } from '../files/text.js';
import { meanOfAll } from '../numbers.js';
import type { BdMethod, BdResult } from './bjontegaard.js';
import { bjontegaard } from './bjontegaard.js';
import type { LabelledPoint } from './curve-file.js';
import { parsePoints } from './curve-file.js';

export interface CurveChoice {
  /** The headings of the columns of quality and of rate. */
  column?: string;
  rateColumn?: string;
  /** The heading of a column whose values each get their own figures. */
  groupBy?: string;
  /** The values in the column `scheme` that pick each curve's rows. */
  anchor?: string;
  test?: string;
  method?: BdMethod;
}

/** With `groupBy`, the figures are the means of those in `groups`. */
export type GroupedResult = BdResult & { groups?: ({ group: string } & BdResult)[] };

type Notice = (message: string) => void;

const valuesIn = (points: LabelledPoint[], label: number) => [
  ...new Set(points.flatMap(({ labels }) => labels[label] ?? [])),
];

function readSide(path: string, side: 'anchor' | 'test', choice: CurveChoice, onNotice: Notice): LabelledPoint[] {
  const { column, rateColumn, groupBy = 'sequence', [side]: wanted } = choice;
  const all = parsePoints(readText(path), path, onNotice, {
    kbps: rateColumn,
    psnr: column,
    labels: ['scheme', groupBy],
  });
  const schemes = valuesIn(all, 0);
  if (wanted !== undefined && !schemes.includes(wanted))
    throw new InputError(
      `--${side} ${quote(wanted)}: ${path} has ${schemes.length ? `the schemes ${schemes.join(', ')}` : 'no column named scheme'}`,
    );
  const points = all.filter(({ labels }) => wanted === undefined || labels[0] === wanted);
  if (choice.groupBy && !valuesIn(points, 1).length)
    throw new InputError(`--group-by: ${path} has no column named ${quote(groupBy)}`);
  if (wanted === undefined && schemes.length > 1)
    onNotice(`${path} holds ${schemes.length} schemes, which are taken as one curve; --${side} picks one`);
  if (!choice.groupBy && valuesIn(points, 1).length > 1)
    onNotice(`${path} holds several sequences, which are taken as one curve; --group-by sequence parts them`);
  return points;
}

export function compareCurveFiles(paths: [string, string], choice: CurveChoice, onNotice: Notice): GroupedResult {
  const sides = (['anchor', 'test'] as const).map((side, i) => readSide(paths[i], side, choice, onNotice));
  if (!choice.groupBy) return bjontegaard(sides[0], sides[1], choice.method);
  const groups = valuesIn(sides.flat(), 1).map((group) => {
    const [anchor, test] = sides.map((points) => points.filter(({ labels }) => labels[1] === group));
    return { group, ...bjontegaard(anchor, test, choice.method) };
  });
  const [bdRate, bdPsnr] = (['bdRate', 'bdPsnr'] as const).map((key) => meanOfAll(groups.map((own) => own[key])));
  const lacking = groups.filter(({ reason }) => reason).map(({ group }) => group);
  return {
    bdRate,
    bdPsnr,
    ...(lacking.length > 0 && { reason: `a figure is missing for ${lacking.join(', ')}` }),
    groups,
  };
}
