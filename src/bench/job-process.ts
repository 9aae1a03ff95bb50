/** The entry point of a benchmark's child process; see job.ts. */
import { encode } from '../api/encode.js';
import { optimize } from '../api/optimize.js';

const [command, source, options] = JSON.parse(process.argv[2]);
const interrupt = new AbortController();
for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => interrupt.abort());
const result = await (command === 'encode' ? encode : optimize)(source, { ...options, signal: interrupt.signal });
process.stdout.write(JSON.stringify({ result, peakMiB: process.resourceUsage().maxRSS / 1024 }));
