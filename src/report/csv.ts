import { csv } from '../libraries.js';
import type { Table } from './table.js';

/** Text that a spreadsheet would run as a formula gets a leading apostrophe. Numbers are left alone. */
export function toCsv({ columns, rows }: Table): string {
  return `${csv().unparse({ fields: columns.map(({ title }) => title), data: rows }, { escapeFormulae: /^[=+\-@\t\r]/, newline: '\n' })}\n`;
}
