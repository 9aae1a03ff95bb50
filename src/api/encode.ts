import { checkChoice, type EncodeOptions, type EncodeResult, encodeShape, runEncoding } from '../experiment/encode.js';
import { Lab } from '../experiment/lab.js';
import { settle } from '../experiment/options.js';
import { Outputs } from '../files/output.js';

/** Codes a sequence at given quantizers or at a bitrate, and measures the result. */
export async function encode(source: string, options: EncodeOptions): Promise<EncodeResult> {
  const settings = settle(encodeShape, options);
  checkChoice(settings);
  const { output } = settings;
  return Lab.run(settings, async (lab) => {
    const sequence = await lab.sequence(source, settings);
    const outputs = new Outputs([
      ...sequence.inputs,
      settings.codec,
      ...(typeof settings.qdModel === 'string' ? [settings.qdModel] : []),
    ]);
    if (output) outputs.check(output);
    const { result, experiment, plan } = await runEncoding(lab, source, sequence, settings);
    if (output) await outputs.commit(() => experiment.write(plan, outputs.open(output)));
    return result;
  });
}
