import { z } from 'zod';
import type { Lab } from '../experiment/lab.js';
import {
  experimentOptions,
  type Given,
  rateOptions,
  type Settled,
  searchOptions,
  text,
} from '../experiment/options.js';
import type { Chart } from '../report/chart.js';
import type { Section } from '../report/page.js';
import type { Table } from '../report/table.js';
import type { Sequence } from '../sequence/sequence.js';

export const studyShape = {
  ...experimentOptions,
  ...searchOptions,
  out: text.optional(),
  /** `linear-model`: the verification set. Default: the last quarter of the sequences. */
  verify: z.array(text).default([]),
  /** `linear-model`: the codecs, each with its usual `interView`. */
  codecs: z.array(text).min(1).default(['avc', 'hevc', 'mv-hevc']),
  /** `rate-control`: the targets in kbit/s. Default: those of QP = QD at 38, 33 and 28. */
  bitrates: z.array(z.number('give rates in kbit/s, parted by commas').positive()).min(1).optional(),
  oneShot: rateOptions.oneShot,
};
export type StudyOptions = Given<typeof studyShape>;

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
  conditions: StudyOptions | ((given: StudyOptions) => StudyOptions);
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
