/** Rate-distortion curves in CSV, as spreadsheets in any locale save them. */

import { InputError } from '../errors.js';
import { parseDecimal, quote, readText } from '../files/text.js';
import { csv } from '../libraries.js';
import type { RatePoint } from './bjontegaard.js';

interface Cell {
  text: string;
  line: number;
  column: 'kbps' | 'psnr';
}

/** Which columns to read, by their headings. Default: those whose headings say rate and PSNR. */
export interface CurveColumns {
  kbps?: string;
  psnr?: string;
  /** Columns of text, which each point then has too, if the file has them. */
  labels?: string[];
}

/** `labels` are in the order in which they were asked for. */
export type LabelledPoint = RatePoint & { labels: (string | undefined)[] };

const RATE_UNIT = '[kmg]?(bps|bits|bitsec|bitpersec(ond)?|bs)';
/** In the order of preference: our own names, then those of encoder logs and spreadsheets, luma before any mean. */
const HEADINGS = {
  kbps: [
    /^kbps$/,
    new RegExp(`^((bit|data)?rate(in)?)?${RATE_UNIT}$`),
    /^(bit)?rate$/,
    new RegExp(`^(avg|average|mean|total|actual|real)(bit)?rate(${RATE_UNIT})?$`),
    /^kbps(bit)?rate$/,
  ],
  psnr: [
    /^psnr$/,
    /^(avg|average|mean)?((y|luma)p?snr|p?snr(y|luma))(avg|mean)?(in)?(db)?$/,
    /^psnr(in)?db$/,
    /^(avg|average|mean|global|overall|yuv)?psnr(avg|average|mean|yuv)?(db)?$/,
  ],
};
const SUMMARY =
  /^\W*(average|avg|mean|median|total|sum|summary|overall|min(imum)?|max(imum)?|std|stdev|bd.?(rate|psnr|br))(?![\w.-])/i;
/** Encoders print 99.99, 100, 999.99 or infinity for a picture with no error. */
const LOSSLESS_PSNR = 99.9;
const INFINITE = /^\+?(inf(inity)?|∞|1\.#inf\d*)$/i;

const lettersOf = (cell = '') => cell.toLowerCase().replace(/[^a-z]/g, '');

/** Into kbit/s, from a heading or a unit. Without a unit, rates are in kbit/s. */
function rateFactor(cell: string, where: string): number | undefined {
  if (/[kKmM]B\/s|[kKmM]Bps|bytes?/.test(cell))
    throw new InputError(`${where}: ${quote(cell)} counts bytes; give rates in kbit/s`);
  const unit = new RegExp(`${RATE_UNIT}$`).exec(lettersOf(cell).replace(/^.*?rate(in)?/, ''))?.[0];
  return unit ? ({ k: 1, m: 1e3, g: 1e6 }[unit[0]] ?? 1e-3) : undefined;
}

/** A heading as it is, or else but for its case, spaces and punctuation. */
function findHeading(row: string[], heading: string, where: string): number {
  const loosely = (text: string) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
  const [exact, loose] = [(text: string) => text.trim(), loosely].map((form) =>
    row.flatMap((cell, i) => (form(cell) === form(heading) ? i : [])),
  );
  const found = exact.length ? exact : loose;
  if (found.length > 1) throw new InputError(`${where}: more than one column is named ${heading}; keep one`);
  return found[0] ?? -1;
}

function findColumn(row: string[], column: Cell['column'], where: string, chosen: CurveColumns): number {
  if (chosen[column] !== undefined) return findHeading(row, chosen[column], where);
  // Our own files have a column such as psnr_3 for each view.
  const names = row.map((cell) =>
    /^\s*psnr_/i.test(cell) && row.some((own) => /^\s*psnr\s*$/i.test(own)) ? '' : lettersOf(cell),
  );
  const pattern = HEADINGS[column].find((candidate) => names.some((name) => candidate.test(name)));
  const found = names.flatMap((name, i) => (pattern?.test(name) ? [i] : []));
  if (found.length > 1) throw new InputError(`${where}: more than one column is named ${column}; keep one`);
  return found[0] ?? -1;
}

type Row = { cells: Cell[]; labels: LabelledPoint['labels'] };

function readCells(
  text: string,
  where: string,
  onNotice: (message: string) => void,
  chosen: CurveColumns,
): { pairs: Row[]; delimiter: string; factor: number } {
  for (const delimiter of ['\t', ';', ',', '|', ' ']) {
    const table =
      delimiter === ' '
        ? text
            .replace(/[ \t]+/g, ' ')
            .replace(/^ | $/gm, '')
            .replace(/ (?=[([])/g, '')
        : text;
    const rows = csv().parse<string[]>(table, { delimiter, newline: '\n' }).data;
    const placesIn = (row: string[]) =>
      (['kbps', 'psnr'] as const).map((column) => findColumn(row, column, where, chosen));
    const header = rows.findIndex((row) => !placesIn(row).includes(-1));
    if (header < 0) continue;
    const [kbps, psnr] = placesIn(rows[header]);
    const labels = (chosen.labels ?? []).map((heading) => findHeading(rows[header], heading, where));
    const schemes = findHeading(rows[header], 'scheme', where);
    let factor = rateFactor(rows[header][kbps], where) ?? 1;
    const pairs = rows.flatMap((row, i): Row[] => {
      const filled = row.findLastIndex((cell) => cell.trim()) + 1;
      // Not every # starts a comment: #N/A is a missing point, and must not vanish.
      const comment = /^#\s/.test(row[0]) || /^[\s:=-]*-{3}[\s:=-]*$/.test(row.join(''));
      if (i <= header || !filled || comment || row.join() === rows[header].join()) return [];
      const unit = /\d/.test(`${row[kbps]}${row[psnr]}`) ? undefined : rateFactor(row[kbps] ?? '', where);
      factor = unit ?? factor;
      if (unit || /^\W*db\W*$/i.test(row[psnr] ?? '')) return [];
      if (row.some((cell, k) => k !== schemes && SUMMARY.test(cell))) {
        onNotice(`${where}, line ${i + 1}: a summary is no point, and is left out`);
        return [];
      }
      if (filled > rows[header].length)
        throw new InputError(
          `${where}, line ${i + 1}: it has more cells than the header; put numbers that hold a comma in quotes`,
        );
      const cells: Cell[] = [
        { text: row[kbps] ?? '', line: i + 1, column: 'kbps' },
        { text: row[psnr] ?? '', line: i + 1, column: 'psnr' },
      ];
      // Our own files put an apostrophe before text that a spreadsheet would run.
      return [
        { cells, labels: labels.map((k) => (k < 0 ? undefined : (row[k] ?? '').trim().replace(/^'(?=[=+@-])/, ''))) },
      ];
    });
    return { pairs, delimiter, factor };
  }
  const { kbps = 'kbps', psnr = 'psnr' } = chosen;
  const others = chosen.kbps || chosen.psnr ? '' : ', or Bitrate and Y-PSNR';
  throw new InputError(`${where}: no header row names the columns ${kbps} and ${psnr}${others}`);
}

const GROUPED = /^[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*$/;

/** The file's decimal mark, from any number that can be read only one way. No PSNR is in the thousands. */
function decimalMark(cells: Cell[], delimiter: string, where: string): string {
  const marked = cells.filter(({ text }) => /[.,]/.test(text));
  const certain = marked.find(({ text, column }) => column === 'psnr' || !GROUPED.test(text));
  if (certain) return certain.text.replace(/[^.,]/g, '').slice(-1);
  const doubtful = marked.find(({ text }) => text.includes(',') || delimiter === ';');
  if (!doubtful) return '.';
  throw new InputError(
    `${where}, line ${doubtful.line}: ${quote(doubtful.text)} may be a fraction or thousands; write rates without grouping`,
  );
}

export function parsePoints(
  text: string,
  where: string,
  onNotice: (message: string) => void,
  columns: CurveColumns = {},
): LabelledPoint[] {
  const { pairs: rows, delimiter, factor } = readCells(text, where, onNotice, columns);
  // In a table of several curves, a chosen column may have no figures for some.
  const isBlank = ({ cells }: Row) => columns.psnr !== undefined && !cells[1].text.trim();
  const blank = rows.filter(isBlank).map(({ cells }) => cells[1].line);
  if (blank.length)
    onNotice(`${where}: ${columns.psnr} is empty in line ${blank.join(', ')}, so those points are left out`);
  const kept = rows.filter((row) => !isBlank(row));
  const pairs = kept.map(({ cells }) => cells);
  if (!pairs.length) throw new InputError(`${where}: there are no points below the header`);
  for (const cell of pairs.flat())
    cell.text = cell.text
      .trim()
      .replace(/^'/, '')
      .replace(cell.column === 'psnr' ? /\s*db$/i : /\s*k(bps|bit\/s|b\/s)$/i, '')
      .replace(/(?<=\d)[\s'’](?=\d{3}(\D|$))/g, '');
  const mark = decimalMark(pairs.flat(), delimiter, where);
  const numberIn = ({ text, line, column }: Cell) => {
    const [whole, ...fraction] = text.split(mark);
    const grouped = column === 'kbps' && GROUPED.test(whole);
    const value = parseDecimal([grouped ? whole.replace(/[.,]/g, '') : whole, ...fraction].join('.'));
    if (Number.isFinite(value) && (column === 'psnr' || value > 0)) return value;
    throw new InputError(
      `${where}, line ${line}: ${column} is ${quote(text)}, which is not a ${column === 'kbps' ? 'positive ' : ''}number`,
    );
  };
  return kept.flatMap(({ cells: [kbps, psnr], labels }) => {
    if (!INFINITE.test(psnr.text) && numberIn(psnr) < LOSSLESS_PSNR)
      return { kbps: factor * numberIn(kbps), psnr: numberIn(psnr), labels };
    onNotice(`${where}, line ${psnr.line}: a lossless point (${psnr.text} dB) is not on the curve, and is left out`);
    return [];
  });
}

export const parseCurve = (text: string, where: string, onNotice: (message: string) => void = () => {}): RatePoint[] =>
  parsePoints(text, where, onNotice).map(({ kbps, psnr }) => ({ kbps, psnr }));

/** `onNotice` is told of rows that are left out. */
export const readCurve = (path: string, onNotice?: (message: string) => void): RatePoint[] =>
  parseCurve(readText(path), path, typeof onNotice === 'function' ? onNotice : undefined);
