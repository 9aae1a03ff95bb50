/** Measures a small scene at every pair of ratios and quantizers, for the tests that replay it. Run it after a build. */
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { steps } from '../../dist/allocate/search.js';
import { settingKey } from '../../dist/allocate/variants.js';
import { VariantEvaluators, variantSpace } from '../../dist/experiment/choose.js';
import { Lab } from '../../dist/experiment/lab.js';
import { experimentOptions, settle } from '../../dist/experiment/options.js';
import { smallScene } from '../helpers.js';

process.env.MVD_TEST_FOLDER = mkdtempSync(join(tmpdir(), 'mvd-test-'));
const ranges = { qpRange: [30, 39], qdRange: [34, 43] };
const settings = settle(experimentOptions, { interView: 'picture', preset: 'veryfast', cache: false });

await Lab.run(settings, async (lab) => {
  const sequence = await lab.sequence(smallScene({ width: 128, height: 96, frames: 2 }), settings);
  const given = await lab.experiment(sequence, settings);
  const { observe } = new VariantEvaluators(lab, given, settings, () => {});
  const all = [1, 1.5, 2, 3, 4].flatMap((depthScale) =>
    [1, 1.5, 2, '2x1'].flatMap((dependentScale) =>
      steps(ranges.qpRange).flatMap((qp) =>
        steps(ranges.qdRange).map((qd) => ({ qp, qd, depthScale, dependentScale, viewOffset: 0 })),
      ),
    ),
  );
  const rows = await Promise.all(
    all.map(async (setting) => {
      const { point, groups } = await observe(setting);
      const figures = [
        point.psnrCoded,
        point.psnrSynth,
        ...[point, ...groups].flatMap(({ kbps, psnr }) => [kbps, psnr]),
      ];
      return [settingKey(setting), ...figures.map((figure) => Number(figure.toFixed(2)))].join();
    }),
  );
  const space = variantSpace(given, ranges, { choices: ['depth-scale', 'dependent-scale'] });
  writeFileSync(new URL('surface.txt', import.meta.url), `${[JSON.stringify(space), ...rows].join('\n')}\n`);
});
