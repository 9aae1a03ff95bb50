import { InputError } from '../errors.js';
import { Lab } from '../experiment/lab.js';
import { pick, restoringOptions, settle } from '../experiment/options.js';
import type { ScoreOptions } from '../experiment/score.js';
import { runScoring, scoreShape } from '../experiment/score.js';
import { Outputs } from '../files/output.js';
import type { ScoreResult } from './results.js';

/** Judges what another codec decoded as `encode` judges its own, at the rate of that codec's streams. */
export async function score<Depth extends boolean = true>(
  source: string,
  decoded: string,
  options: ScoreOptions = {},
): Promise<ScoreResult<Depth>> {
  const settings = settle(scoreShape, options);
  const { output } = settings;
  if (output && !/\.json$/i.test(output)) throw new InputError(`${output}: a point is JSON; name a .json file`);
  return Lab.run({ ...settings, restoring: pick(restoringOptions, settings) }, async (lab) => {
    const result = await runScoring(lab, [source, decoded], settings);
    if (output)
      await new Outputs(lab.inputs).commit((outputs) => outputs.write(output, `${JSON.stringify(result, null, 2)}\n`));
    return result as ScoreResult<Depth>;
  });
}
