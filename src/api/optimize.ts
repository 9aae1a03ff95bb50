import { Lab } from '../experiment/lab.js';
import { type OptimizeOptions, optimizeShape, runOptimization } from '../experiment/optimize.js';
import { settle } from '../experiment/options.js';
import type { Scale } from '../kernels/scale.js';
import type { AnyPoint } from '../measure/measurement.js';
import type { Preview } from '../measure/preview.js';
import { codedPreview, renderedPreview } from '../measure/preview.js';
import type { RigJudge } from '../measure/rig-judge.js';
import { ReportFolder } from '../report/folder.js';
import { optimizeSections, optimizeTitle, pointsTable } from '../report/optimize-report.js';
import type { OptimizeResult, UsualRatio } from './results.js';

/** The most views that a report shows. */
const SHOWN_VIEWS = 4;

/** A rendered view of a point, or without depth its coded views. */
function previewsAt(experiment: RigJudge, point: AnyPoint): Promise<Preview[]> {
  const plan = experiment.plan(point);
  return Promise.all(
    experiment.header.withDepth
      ? [renderedPreview(experiment, plan)]
      : experiment.views.slice(0, SHOWN_VIEWS).map((_, view) => codedPreview(experiment, plan, view)),
  );
}

/** Finds the best QP/QD pairs for a sequence, and what they save over QP = QD. Without depth, the best split of its views. */
export async function optimize<Depth extends boolean = true, Ratio extends Scale = UsualRatio>(
  source: string,
  options: OptimizeOptions = {},
): Promise<OptimizeResult<Depth, Ratio>> {
  const settings = settle(optimizeShape, options);
  return Lab.run(settings, async (lab) => {
    const sequence = await lab.sequence(source, settings);
    const folder = settings.out
      ? new ReportFolder(settings.out, ['points.csv'], [...sequence.inputs, settings.codec], [settings.metric])
      : undefined;
    const result = await runOptimization(lab, source, sequence, settings);
    if (folder) {
      const shown = result.curve[(result.curve.length - 1) >> 1];
      const previews = await previewsAt(await lab.experiment(sequence, { ...settings, ...shown }), shown);
      await folder.write(
        result,
        [pointsTable(result)],
        optimizeTitle(result),
        optimizeSections(result, shown, previews),
      );
    }
    return result as OptimizeResult<Depth, Ratio>;
  });
}
