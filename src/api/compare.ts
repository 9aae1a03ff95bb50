import { type CompareOptions, compareShape, runComparison } from '../experiment/compare.js';
import { Lab } from '../experiment/lab.js';
import { settle } from '../experiment/options.js';
import type { Scale } from '../kernels/scale.js';
import { compareSections } from '../report/compare-report.js';
import { comparedPointsTable, compareTable } from '../report/compare-tables.js';
import { ReportFolder } from '../report/folder.js';
import type { CompareResult, UsualRatio } from './results.js';

/** Compares coding schemes with an anchor, over one or more sequences. */
export async function compare<Depth extends boolean = true, Ratio extends Scale = UsualRatio>(
  sources: string | string[],
  options: CompareOptions,
): Promise<CompareResult<Depth, Ratio>> {
  const settings = settle(compareShape, options);
  const names = [sources].flat();
  return Lab.run(settings, async (lab) => {
    const sequences = await lab.sequences(names, settings);
    const folder =
      settings.out &&
      new ReportFolder(settings.out, ['compare.csv', 'points.csv'], [...lab.inputs, settings.codec], settings.metric);
    const { result, previews } = await runComparison(lab, names, sequences, settings);
    if (folder)
      await folder.write(
        result,
        [compareTable(result), comparedPointsTable(result)],
        `Schemes against ${result.anchor}`,
        compareSections(result, previews),
      );
    return result as CompareResult<Depth, Ratio>;
  });
}
