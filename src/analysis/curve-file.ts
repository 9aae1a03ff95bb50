/** Rate-distortion curves in CSV, as spreadsheets in any locale save them. */
import Papa from 'papaparse';
import { InputError } from '../errors.js';
import { parseDecimal, quote, readText } from '../files/text.js';
import type { RatePoint } from './bjontegaard.js';

interface Cell {
  text: string;
  line: number;
  column: 'kbps' | 'psnr';
}

/** The exact name first; then the usual ways to dress it, such as "Rate (kbps)" or "Y-PSNR [dB]". */
const HEADINGS = { kbps: [/^kbps$/, /^((bit)?rate)?(kbps|kbits)$/], psnr: [/^psnr$/, /^y?psnry?(db)?$/] };

function findColumn(row: string[], column: Cell['column'], where: string): number {
  const names = row.map((cell) => cell.toLowerCase().replace(/[^a-z]/g, ''));
  const pattern = HEADINGS[column].find((candidate) => names.some((name) => candidate.test(name)));
  const found = names.flatMap((name, i) => (pattern?.test(name) ? [i] : []));
  if (found.length > 1) throw new InputError(`${where}: more than one column is named ${column}; keep one`);
  return found[0] ?? -1;
}

function readCells(text: string, where: string): { pairs: Cell[][]; delimiter: string } {
  for (const delimiter of ['\t', ';', ',', '|', ' ']) {
    const table = delimiter === ' ' ? text.replace(/[ \t]+/g, ' ').replace(/^ | $/gm, '') : text;
    const rows = Papa.parse<string[]>(table, { delimiter, newline: '\n' }).data;
    const header = rows.findIndex((row) => findColumn(row, 'kbps', where) >= 0 && findColumn(row, 'psnr', where) >= 0);
    if (header < 0) continue;
    const [kbps, psnr] = [findColumn(rows[header], 'kbps', where), findColumn(rows[header], 'psnr', where)];
    const pairs = rows.flatMap((row, i): Cell[][] => {
      const filled = row.findLastIndex((cell) => cell.trim()) + 1;
      // Not every # starts a comment: #N/A is a missing point, and must not vanish.
      const comment = /^#\s/.test(row[0]);
      if (i <= header || !filled || comment || row.join() === rows[header].join()) return [];
      if (filled > rows[header].length) {
        throw new InputError(
          `${where}, line ${i + 1}: it has more cells than the header; put numbers that hold a comma in quotes`,
        );
      }
      return [
        [
          { text: row[kbps] ?? '', line: i + 1, column: 'kbps' },
          { text: row[psnr] ?? '', line: i + 1, column: 'psnr' },
        ],
      ];
    });
    return { pairs, delimiter };
  }
  throw new InputError(`${where}: no header row names the columns kbps and psnr`);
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

export function parseCurve(text: string, where: string): RatePoint[] {
  const { pairs, delimiter } = readCells(text, where);
  if (!pairs.length) throw new InputError(`${where}: there are no points below the header`);
  for (const cell of pairs.flat())
    cell.text = cell.text
      .trim()
      .replace(/^'/, '')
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
  return pairs.map(([kbps, psnr]) => ({ kbps: numberIn(kbps), psnr: numberIn(psnr) }));
}

export const readCurve = (path: string): RatePoint[] => parseCurve(readText(path), path);
