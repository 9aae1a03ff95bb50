import { join } from 'node:path';
import { Outputs } from '../files/output.js';
import type { Metric } from '../kernels/metrics.js';
import type { Sequence } from '../sequence/sequence.js';
import { chartFile, chartFileName } from './chart-file.js';
import { toCsv } from './csv.js';
import { inMetric, metricNote } from './metric.js';
import { type Section, toHtml } from './page.js';
import type { Table } from './table.js';

/** The files that a command with `--out` leaves: the result, a table, a page, and each chart. */
export class ReportFolder {
  private readonly files: string[];
  private readonly outputs: Outputs;

  /** Fails at once if the files could not be written later. */
  constructor(
    private readonly folder: string,
    csvName: string,
    inputs: Sequence['inputs'],
    private readonly metric: Metric,
  ) {
    this.files = ['result.json', csvName, 'report.html'].map((name) => join(folder, name));
    this.outputs = new Outputs(inputs);
    for (const file of this.files) this.outputs.check(file);
  }

  async write(result: object, table: Table, title: string, sections: Section[]): Promise<void> {
    const [first, ...rest] = inMetric(sections, this.metric);
    const shown = [{ ...first, paragraphs: [...(first.paragraphs ?? []), metricNote(this.metric)] }, ...rest];
    const contents = [`${JSON.stringify(result, null, 2)}\n`, toCsv(table), await toHtml(title, shown)];
    const charts = shown.flatMap((section) => section.charts ?? []);
    contents.push(...(await Promise.all(charts.map(chartFile))));
    const files = [...this.files, ...charts.map((chart, i) => join(this.folder, chartFileName(chart, i)))];
    await this.outputs.commit(() => files.map((file, i) => this.outputs.write(file, contents[i])));
  }
}
