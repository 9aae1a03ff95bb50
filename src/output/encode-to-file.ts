/** Codes a sequence, and writes the .mvd file or the spatial video that `output` names. */

import { InputError } from '../errors.js';
import { type Encoded, type encodeShape, runEncoding } from '../experiment/encode.js';
import type { Lab } from '../experiment/lab.js';
import { pick, type Settled, spatialOptions } from '../experiment/options.js';
import { Outputs } from '../files/output.js';
import { codedViews, hasDepth, type Sequence } from '../sequence/sequence.js';
import type { Source } from '../sequence/video-files.js';
import { noticeLosses } from './losses.js';
import { noticeLostSound } from './soundtrack.js';
import { checkSpatial, spatialOf, writeSpatial } from './spatial.js';

/** In percent. */
const MOST_MISS = 1;

function missedRate({ kbps, rateControl }: Encoded): string[] {
  if (!rateControl || Math.abs(rateControl.error) <= MOST_MISS) return [];
  const { bitrate, error, oneShot } = rateControl;
  const cause =
    oneShot || rateControl.rateControl === 'cq'
      ? '--rate-control frame without --one-shot comes closer'
      : 'no quantizers were found that come closer';
  return [
    `the rate is ${kbps.toFixed(1)} kbit/s, which misses --bitrate ${bitrate} by ${error.toFixed(1)} %; ${cause}`,
  ];
}

export async function encodeToFile(
  lab: Lab,
  source: Source,
  loaded: Sequence,
  settings: Settled<typeof encodeShape> & { movie: boolean },
): Promise<Encoded> {
  const { output = '', movie } = settings;
  const stated = pick(spatialOptions, settings);
  if (Object.keys(stated).length && loaded.views.some(hasDepth))
    throw new InputError(
      '--baseline, --fov and --disparity-adjustment are for spatial video; write a .mov file, or give them to "mvd extract"',
    );
  const sequence = { ...loaded, presentation: { ...loaded.presentation, ...stated } };
  const outputs = new Outputs([
    ...sequence.inputs,
    settings.codec,
    ...(typeof settings.qdModel === 'string' ? [settings.qdModel] : []),
  ]);
  if (output) outputs.check(output);
  if (movie) checkSpatial(output, settings, sequence);
  else if (output) noticeLostSound(lab, sequence, output);
  if (output) noticeLosses(lab, sequence, output, []);
  const shown = movie && spatialOf({ ...sequence, views: codedViews(sequence) }, {}, (text) => lab.notice(text));
  for (const warning of shown ? shown.warnings : []) lab.notice(warning);
  const { result, experiment, plan } = await runEncoding(lab, source, sequence, settings);
  if (shown) {
    const { warnings, ...file } = await outputs.commit(() =>
      writeSpatial(lab, experiment, plan, shown.presentation, outputs, { ...settings, output }),
    );
    for (const warning of warnings) lab.notice(warning);
    Object.assign(result, file, { kbps: experiment.kbps(file.bytes) });
    result.warnings.push(...shown.warnings, ...warnings);
    if (result.rateControl) result.rateControl.error = 100 * (result.kbps / result.rateControl.bitrate - 1);
  } else if (output) {
    await outputs.commit(() => experiment.write(plan, outputs.open(output)));
  }
  for (const warning of missedRate(result)) lab.notice(warning);
  return { ...result, warnings: [...result.warnings, ...missedRate(result)] };
}
