import Papa from 'papaparse';
import type { Table } from './table.js';

/** Text that a spreadsheet would run as a formula gets a leading apostrophe. Numbers are left alone. */
export function toCsv({ columns, rows }: Table): string {
  return `${Papa.unparse({ fields: columns.map(({ title }) => title), data: rows }, { escapeFormulae: /^[=+\-@\t\r]/, newline: '\n' })}\n`;
}
