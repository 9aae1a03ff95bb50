/** The entry point of a benchmark's child process; see job.ts. */
import { encodeShape, runEncoding } from '../experiment/encode.js';
import { Lab } from '../experiment/lab.js';
import { optimizeShape, runOptimization } from '../experiment/optimize.js';
import { settle } from '../experiment/options.js';

const [command, source, options] = JSON.parse(process.argv[2]);
const interrupt = new AbortController();
for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => interrupt.abort());
const settings = settle({ ...encodeShape, ...optimizeShape }, { ...options, signal: interrupt.signal });
const { result } = await Lab.run(settings, async (lab) =>
  (command === 'encode' ? runEncoding : runOptimization)(lab, source, await lab.sequence(source, settings), settings),
);
process.stdout.write(JSON.stringify({ result, peakMiB: process.resourceUsage().maxRSS / 1024 }));
