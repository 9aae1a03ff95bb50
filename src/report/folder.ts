import { join } from 'node:path';
import { Outputs } from '../files/output.js';
import { toCsv } from './csv.js';
import { type Section, toHtml } from './page.js';
import type { Table } from './table.js';

/** The three files that a command with `--out` leaves. */
export class ReportFolder {
  private readonly files: string[];
  private readonly outputs: Outputs;

  /** Fails at once if the files could not be written later. */
  constructor(folder: string, csvName: string, inputs: string[]) {
    this.files = ['result.json', csvName, 'report.html'].map((name) => join(folder, name));
    this.outputs = new Outputs(inputs);
    for (const file of this.files) this.outputs.check(file);
  }

  async write(result: object, table: Table, title: string, sections: Section[]): Promise<void> {
    const contents = [`${JSON.stringify(result, null, 2)}\n`, toCsv(table), await toHtml(title, sections)];
    await this.outputs.commit(() => this.files.map((file, i) => this.outputs.write(file, contents[i])));
  }
}
