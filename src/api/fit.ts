import { mapLimited } from '../concurrency.js';
import { InputError } from '../errors.js';
import { type FitOptions, fitResults, fitShape, optimumOf } from '../experiment/fit.js';
import { Lab } from '../experiment/lab.js';
import { settle } from '../experiment/options.js';
import { readStoredResult, storedSettings } from '../experiment/stored-result.js';
import { Outputs } from '../files/output.js';
import type { Scale } from '../kernels/scale.js';
import type { FitResult, UsualRatio } from './results.js';

/** Fits one line QD = α·QP + β to results of `optimize`, or to sequences, which it then optimizes. */
export async function fit<Ratio extends Scale = UsualRatio>(
  training: string | string[],
  options: FitOptions = {},
): Promise<FitResult<Ratio>> {
  const settings = settle(fitShape, options);
  const names = [training].flat();
  if (!names.length) throw new InputError('give at least one result or sequence to fit to');
  return Lab.run(settings, async (lab) => {
    const stored = new Map([...names, ...settings.verify].map((name) => [name, readStoredResult(name)]));
    // A sequence beside stored results is optimized as they were, as far as the options do not say otherwise.
    const {
      views: _views,
      frames: _frames,
      start: _start,
      disparityScale: _scale,
      ...inherited
    } = [...stored.values()].find(Boolean)?.settings ?? {};
    const usable = settle(fitShape, { ...inherited, ...options });
    for (const [name, result] of stored) if (!result) await lab.sequence(name, { ...usable, mayBeShorter: true });
    const outputs = new Outputs([...lab.inputs, ...[...stored.values()].flatMap((result) => result?.path ?? [])]);
    if (settings.output) outputs.check(settings.output);

    const resultOf = async (name: string) => stored.get(name) ?? optimumOf(lab, name, storedSettings(usable));
    const [trained, held] = [await mapLimited(names, 1, resultOf), await mapLimited(settings.verify, 1, resultOf)];
    const result = await fitResults(lab, trained, held);
    const { output } = settings;
    if (output) await outputs.commit(() => outputs.write(output, `${JSON.stringify(result, null, 2)}\n`));
    return result as FitResult<Ratio>;
  });
}
