import type { Lab } from '../api/lab.js';
import type { Settled } from '../api/options.js';
import type { StudyOptions, studyShape } from '../api/study.js';
import type { Chart } from '../report/chart.js';
import type { Section } from '../report/page.js';
import type { Table } from '../report/table.js';
import type { Sequence } from '../sequence/sequence.js';

export interface StudyContext {
  lab: Lab;
  sources: string[];
  sequences: Sequence[];
  settings: Settled<typeof studyShape>;
}

export interface Findings {
  /** Ours beside the paper's. The first is the main one. */
  tables: Table[];
  notes: string[];
  charts: Chart[];
  crops?: Section['crops'];
  /** The measured points behind the tables. */
  data: unknown;
}

export interface Study {
  title: string;
  /** The paper's conditions, which hold unless the user says otherwise. */
  conditions: StudyOptions;
  run(context: StudyContext): Promise<Findings>;
}

/** Bars of ours and the paper's, for the rows that have each. */
export function besideChart(
  title: string,
  y: string,
  rows: { group: string; values: Record<string, number | null | undefined> }[],
): Chart {
  const bars = rows.flatMap(({ group, values }) =>
    Object.entries(values).flatMap(([series, value]) => (typeof value === 'number' ? [{ group, series, value }] : [])),
  );
  return { title, y, bars };
}
