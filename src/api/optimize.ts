import { Lab } from '../experiment/lab.js';
import { type OptimizeOptions, type OptimizeResult, optimizeShape, runOptimization } from '../experiment/optimize.js';
import { settle } from '../experiment/options.js';
import { renderedPreview } from '../measure/preview.js';
import { ReportFolder } from '../report/folder.js';
import { optimizeSections, pointsTable } from '../report/optimize-report.js';

/** Finds the best QP/QD pairs for a sequence, and what they save over QP = QD. */
export async function optimize(source: string, options: OptimizeOptions = {}): Promise<OptimizeResult> {
  const settings = settle(optimizeShape, options);
  return Lab.run(settings, async (lab) => {
    const sequence = await lab.sequence(source, settings);
    const folder =
      settings.out &&
      new ReportFolder(settings.out, 'points.csv', [...sequence.inputs, settings.codec], settings.metric);
    const { result } = await runOptimization(lab, source, sequence, settings);
    if (!folder) return result;

    const shown = result.curve[(result.curve.length - 1) >> 1];
    const experiment = await lab.experiment(sequence, { ...settings, ...shown });
    const preview = await renderedPreview(experiment, experiment.plan(shown));
    await folder.write(
      result,
      pointsTable(result),
      `${sequence.name}: the best QP and QD`,
      optimizeSections(result, shown, preview),
    );
    return result;
  });
}
