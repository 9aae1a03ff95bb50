/** Null is a figure that does not exist. */
export type Cell = string | number | null;

export interface Column {
  title: string;
  /** Decimals to show. Files get every digit. */
  digits?: number;
}

export interface Table {
  title?: string;
  columns: Column[];
  rows: Cell[][];
}

/** A heading, a way to get the value, and a number of decimals. */
export type ColumnOf<T> = [string, (item: T) => Cell | undefined, number?];

/** A metric such as SSIM ends at 1, and needs more places than dB do. */
const SHARE_DIGITS = 4;
const QUALITY = /^((WS-|IV-)?(PSNR|SSIM)|coded|rendered|captured)$/;

export const qualityFigure = (value: number): string => value.toFixed(Math.abs(value) <= 1 ? SHARE_DIGITS : 2);

export function tableOf<T>(title: string | undefined, items: readonly T[], columns: ColumnOf<T>[]): Table {
  return {
    title,
    columns: columns.map(([heading, cell, digits]) => {
      const isShare =
        digits === 2 && QUALITY.test(heading) && items.every((item) => Math.abs(Number(cell(item) ?? 0)) <= 1);
      return { title: heading, digits: isShare ? SHARE_DIGITS : digits };
    }),
    rows: items.map((item) =>
      columns.map(([, value]) => value(item) ?? null).map((cell) => (Number.isNaN(cell) ? null : cell)),
    ),
  };
}

/** Without the columns that have no figure at all, as those of depth have where there is none. */
export function withoutEmptyColumns({ title, columns, rows }: Table): Table {
  const kept = (_: unknown, column: number) => rows.some((row) => row[column] !== null);
  return { title, columns: columns.filter(kept), rows: rows.map((row) => row.filter(kept)) };
}

export function cellText(cell: Cell, { digits }: Column): string {
  if (cell === null) return '–';
  return typeof cell === 'number' && digits !== undefined
    ? cell.toFixed(digits).replace(/^-(?=[0.]*$)/, '')
    : String(cell);
}

export const isNumeric = ({ rows }: Table, column: number): boolean =>
  rows.every((row) => typeof row[column] !== 'string');

/** Control characters in a user's names must not reach the terminal. */
export const printable = (text: string): string => text.replace(/[^\P{Cc}\n]/gu, '?');

export function toText(table: Table): string {
  const lines = [
    table.columns.map(({ title }) => title),
    ...table.rows.map((row) => row.map((cell, i) => cellText(cell, table.columns[i]))),
  ];
  const widths = table.columns.map((_, i) => Math.max(...lines.map((line) => line[i].length)));
  const aligned = lines.map((line) =>
    line
      .map((text, i) => (isNumeric(table, i) ? text.padStart(widths[i]) : text.padEnd(widths[i])))
      .join('  ')
      .trimEnd(),
  );
  return [table.title ?? [], aligned].flat().join('\n');
}
