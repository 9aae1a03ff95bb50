/** Tables for a paper or a page. Users' names stay text in both. */

import type { Cell, Table } from './table.js';
import { cellText, isNumeric, toText } from './table.js';

const LATEX: Record<string, string> = {
  '\\': '\\textbackslash{}',
  '~': '\\textasciitilde{}',
  '^': '\\textasciicircum{}',
  '<': '\\textless{}',
  '>': '\\textgreater{}',
  '|': '\\textbar{}',
  // At the start of a row, these would be taken as arguments of the line break before.
  '[': '{[}',
  '*': '{*}',
  '–': '--',
};

const oneLine = (text: string) => text.replace(/\p{Cc}+/gu, ' ');
const inLatex = (text: string) => oneLine(text).replace(/[\\~^<>|[*–&%$#_{}]/g, (sign) => LATEX[sign] ?? `\\${sign}`);
const inMarkdown = (text: string) => oneLine(text).replace(/[\\`*_[\]<>|&~$]/g, '\\$&');

/** It needs no package. */
export function toLatex(table: Table): string {
  const { title, columns, rows } = table;
  const line = (cells: string[]) => `    ${cells.join(' & ')} \\\\`;
  const cell = (value: Cell, i: number) =>
    typeof value === 'number' ? `$${cellText(value, columns[i])}$` : inLatex(cellText(value, columns[i]));
  return [
    '\\begin{table}',
    '  \\centering',
    ...(title ? [`  \\caption{${inLatex(title)}}`] : []),
    `  \\begin{tabular}{${columns.map((_, i) => (isNumeric(table, i) ? 'r' : 'l')).join('')}}`,
    '    \\hline',
    line(columns.map((column) => inLatex(column.title))),
    '    \\hline',
    ...rows.map((row) => line(row.map(cell))),
    '    \\hline',
    '  \\end{tabular}',
    '\\end{table}',
  ].join('\n');
}

export function toMarkdown(table: Table): string {
  const { title, columns, rows } = table;
  const line = (cells: string[]) => `| ${cells.join(' | ')} |`;
  return [
    ...(title ? [inMarkdown(title), ''] : []),
    line(columns.map((column) => inMarkdown(column.title))),
    line(columns.map((_, i) => (isNumeric(table, i) ? '---:' : '---'))),
    ...rows.map((row) => line(row.map((value, i) => inMarkdown(cellText(value, columns[i]))))),
  ].join('\n');
}

export const TABLE_FORMATS = { text: toText, latex: toLatex, markdown: toMarkdown };
export type TableFormat = keyof typeof TABLE_FORMATS;

export const PAPER_FILES = ['tables.tex', 'tables.md'];

/** The contents of `PAPER_FILES`. */
export const paperFiles = (tables: Table[]): string[] =>
  [toLatex, toMarkdown].map((format) => `${tables.map(format).join('\n\n')}\n`);

/** Sentences that go with tables. In LaTeX they are comments. */
export function notesIn(format: TableFormat, notes: string[]): string {
  if (format === 'latex') return notes.map((note) => `% ${oneLine(note)}`).join('\n');
  return format === 'markdown' ? notes.map(inMarkdown).join('\n\n') : notes.join('\n');
}
