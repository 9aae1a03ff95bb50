import { join } from 'node:path';
import { Outputs } from '../files/output.js';
import type { Sequence } from '../sequence/sequence.js';
import type { Metric } from '../stages/kinds.js';
import { chartFile, chartFileName } from './chart-file.js';
import { toCsv } from './csv.js';
import { inMetric, metricNote } from './metric.js';
import { type Section, toHtml } from './page.js';
import { PAPER_FILES, paperFiles } from './paper-tables.js';
import type { Table } from './table.js';

/** The files that a command with `--out` leaves: the result, its tables, a page, and each chart. */
export class ReportFolder {
  private readonly files: string[];
  private readonly outputs: Outputs;

  /** Fails at once if the files could not be written later. */
  constructor(
    private readonly folder: string,
    csvNames: string[],
    inputs: Sequence['inputs'],
    private readonly metrics: Metric[],
  ) {
    this.files = ['result.json', ...csvNames, ...PAPER_FILES, 'report.html'].map((name) => join(folder, name));
    this.outputs = new Outputs(inputs);
    for (const file of this.files) this.outputs.check(file);
  }

  /** `tables` are those of the CSV files. The page's own tables are also written as LaTeX and as Markdown. */
  async write(result: object, tables: Table[], title: string, sections: Section[]): Promise<void> {
    const [first, ...rest] = inMetric(sections, this.metrics[0]);
    const shown = [{ ...first, paragraphs: [...(first.paragraphs ?? []), metricNote(...this.metrics)] }, ...rest];
    const contents = [
      `${JSON.stringify(result, null, 2)}\n`,
      ...tables.map(toCsv),
      ...paperFiles(shown.flatMap((section) => section.tables ?? [])),
      await toHtml(title, shown),
    ];
    const charts = shown.flatMap((section) => section.charts ?? []);
    contents.push(...(await Promise.all(charts.map(chartFile))));
    const files = [...this.files, ...charts.map((chart, i) => join(this.folder, chartFileName(chart, i)))];
    await this.outputs.commit(() => files.map((file, i) => this.outputs.write(file, contents[i])));
  }
}
