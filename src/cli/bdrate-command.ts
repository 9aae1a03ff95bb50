import type { BdResult } from '../analysis/bjontegaard.js';
import type { CurveChoice, GroupedResult } from '../analysis/curve-groups.js';
import { compareCurveFiles } from '../analysis/curve-groups.js';
import { InputError } from '../errors.js';
import type { TableFormat } from '../report/paper-tables.js';
import { notesIn, TABLE_FORMATS } from '../report/paper-tables.js';
import { tableOf, withoutEmptyColumns } from '../report/table.js';
import { command, shown } from './command.js';
import { FORMAT } from './flags.js';

/** Curves that share less of their range of quality than this get a remark. */
const LEAST_OVERLAP = 0.75;

function remarksOn({ reason, overlap = 1 }: BdResult): string[] {
  return [
    reason ?? [],
    overlap < LEAST_OVERLAP ? `the curves share only ${Math.round(100 * overlap)} % of their PSNR range` : [],
  ].flat();
}

function tableText(result: GroupedResult, format: TableFormat): string[] {
  const { groups = [] } = result;
  const table = tableOf(
    undefined,
    [...groups, { ...result, group: 'average' }],
    [
      ['group', (row) => (groups.length ? row.group : null)],
      ['BD-rate %', (row) => row.bdRate, 4],
      ['BD-PSNR', (row) => row.bdPsnr, 4],
    ],
  );
  const notes = groups.length
    ? groups.flatMap((own) => remarksOn(own).map((remark) => `${own.group}: ${remark}.`))
    : remarksOn(result);
  return [TABLE_FORMATS[format](groups.length ? table : withoutEmptyColumns(table)), notesIn(format, notes)];
}

export const COMMANDS = [
  command({
    name: 'bdrate',
    description: 'BD-rate and BD-PSNR of one curve against another',
    operands: [
      ['<anchor>', 'a CSV file with columns of rate and PSNR, such as kbps and psnr'],
      ['[test]', 'the curve to test; it may be left out if --anchor and --test pick two schemes of the first file'],
    ],
    flags: {
      Options: [
        ['--method <name>', 'pchip (default), cubic or akima'],
        ['--column <heading>', 'the column of quality, such as psnrSynth'],
        ['--rate-column <heading>', 'the column of rate, such as textureKbps'],
        ['--group-by <heading>', 'figures for each value of this column, such as sequence, and their average'],
        ['--anchor <scheme>', "take only the anchor's rows that have this in the column named scheme"],
        ['--test <scheme>', "take only the test's rows that have this in the column named scheme"],
        FORMAT,
      ],
    },
    examples: [
      'anchor.csv test.csv',
      'anchor.csv test.csv --method cubic --json',
      'points.csv --anchor picture --test scheme2 --column psnrSynth --group-by sequence',
    ],
    run([anchor, test], choice: CurveChoice, { onNotice }) {
      if (test === undefined && (choice.anchor === undefined || choice.test === undefined))
        throw new InputError('give a second file, or pick two schemes of the first with --anchor and --test');
      const result = compareCurveFiles([anchor, test ?? anchor], choice, onNotice);
      for (const own of result.groups ?? [{ ...result, group: '' }])
        if (own.warning) onNotice(`${own.group && `${own.group}: `}${own.warning}`);
      return result;
    },
    text(result, format) {
      if (result.groups || format !== 'text') return tableText(result, format);
      const { bdRate, bdPsnr, reason, overlap = 1 } = result;
      return [
        `BD-rate ${shown(bdRate, '%', 4)}, BD-PSNR ${shown(bdPsnr, 'dB', 4)}${reason ? `: ${reason}` : ''}`,
        overlap < LEAST_OVERLAP ? `The curves share only ${Math.round(100 * overlap)} % of their PSNR range.` : '',
      ];
    },
  }),
];
