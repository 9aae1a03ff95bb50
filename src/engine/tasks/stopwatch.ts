/** The time that an encoder takes, for reports. It never decides a result. */

import { existsSync, readFileSync } from 'node:fs';
import { capabilitiesOf } from '../../codec/capabilities.js';
import type { CodecId } from '../../codec/codec.js';

/** On Linux, this begins with the nanoseconds that the calling thread has run. */
const SCHEDULER_FILE = '/proc/thread-self/schedstat';

const elapsedSeconds = () => performance.now() / 1000;

/** Where neither Node nor the system tells a thread's own CPU time, elapsed time stands for it. */
function threadSeconds(): number {
  const usage = (process as { threadCpuUsage?(): NodeJS.CpuUsage }).threadCpuUsage?.();
  if (usage) return (usage.user + usage.system) / 1e6;
  return existsSync(SCHEDULER_FILE) ? Number.parseFloat(readFileSync(SCHEDULER_FILE, 'utf8')) / 1e9 : elapsedSeconds();
}

/** Gives a function for the seconds since. An encoder that runs outside this thread is timed by the clock. */
export function stopwatch(codec?: CodecId): () => number {
  const now = !codec || capabilitiesOf(codec.name).inThread ? threadSeconds : elapsedSeconds;
  const start = now();
  return () => now() - start;
}
