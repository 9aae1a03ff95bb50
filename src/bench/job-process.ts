/** The entry point of a benchmark's child process; see job.ts. */
import { encodeShape, runEncoding } from '../experiment/encode.js';
import { Lab } from '../experiment/lab.js';
import { optimizeShape, runOptimization } from '../experiment/optimize.js';
import { settle } from '../experiment/options.js';
import { Outputs } from '../files/output.js';
import { cpuSecondsOf } from './timing.js';

const [command, source, options] = JSON.parse(process.argv[2]);
const interrupt = new AbortController();
for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => interrupt.abort());
const settings = settle({ ...encodeShape, ...optimizeShape }, { ...options, signal: interrupt.signal });
const result = await Lab.run(settings, async (lab) => {
  const sequence = await lab.sequence(source, settings);
  if (command === 'optimize') return await runOptimization(lab, source, sequence, settings);
  const { result: point, experiment, plan } = await runEncoding(lab, source, sequence, settings);
  const { output } = settings;
  if (output) await new Outputs(lab.inputs).commit((outputs) => experiment.write(plan, outputs.open(output)));
  return point;
});
const peakMiB = process.resourceUsage().maxRSS / 1024;
process.stdout.write(JSON.stringify({ result, peakMiB, cpuSeconds: cpuSecondsOf(process.cpuUsage()) }));
