/** Whole runs of the command, each in a new process with an empty cache, as a user would start them. */

import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import type { SearchResult, SearchSpace } from '../allocate/search.js';
import { bjontegaard } from '../analysis/bjontegaard.js';
import { paretoFront } from '../analysis/envelope.js';
import { fitLine, type Line } from '../analysis/line-fit.js';
import { counted } from '../files/text.js';
import type { Clip } from './clip.js';
import { nativeDescent } from './native-job.js';
import { type BenchContext, race, type Timing } from './timing.js';

export interface JobResult {
  job: 'fast' | 'native';
  time: Timing;
  /** Against its own QP = QD. */
  bdRate: number | null;
  model: Line | null;
}

export interface ScalingResult {
  run: string;
  time: Timing;
  peakMiB: number;
}

/** Calls the API in a new process, and gives its result and the process's peak memory and CPU time. */
export async function inNewProcess<T>(
  command: 'optimize' | 'encode',
  source: string,
  options: object,
  signal?: AbortSignal,
): Promise<{ result: T; peakMiB: number; cpuSeconds: number }> {
  // It is bundled as the command is, so that it takes as long to start.
  const script = fileURLToPath(new URL('../cli/bundle/job-process.js', import.meta.url));
  const request = JSON.stringify([command, source, { ...options, cache: false }]);
  return JSON.parse(
    (await promisify(execFile)(process.execPath, [script, request], { signal, maxBuffer: 1 << 28 })).stdout,
  );
}

export async function benchJob(
  source: string,
  clip: Clip,
  options: SearchSpace & { threads: number },
  programs: { ffmpeg?: string; htm?: string },
  context: BenchContext,
): Promise<JobResult[]> {
  const { ffmpeg, htm } = programs;
  const found = new Map<JobResult['job'], SearchResult>();
  const contenders = {
    fast: async () =>
      found.set('fast', (await inNewProcess<SearchResult>('optimize', source, options, context.signal)).result),
    native:
      ffmpeg && htm
        ? async () => found.set('native', await nativeDescent(clip, { ffmpeg, htm }, options, options.threads, context))
        : undefined,
  };
  const timings = await race('the whole job', contenders, context, { warmUp: false });
  return [...found].map(([job, { curve, equal }]) => ({
    job,
    time: timings[job] as Timing,
    bdRate: bjontegaard(paretoFront(equal), curve).bdRate,
    model: fitLine(curve),
  }));
}

const LENGTHS = [50, 500];

/** Descent on one thread and on all; and one point of `demo`, which has any length, at 50 and 500 frames. */
export async function benchScaling(
  source: string,
  options: { threads: number },
  context: BenchContext,
): Promise<ScalingResult[]> {
  const peaks = new Map<string, number>();
  const run = (name: string, ...call: ['optimize' | 'encode', string, object]) =>
    [name, async () => peaks.set(name, (await inNewProcess(...call, context.signal)).peakMiB)] as const;
  const contenders = [
    ...[...new Set([1, options.threads])].map((threads) =>
      run(`descent, ${counted(threads, 'thread')}`, 'optimize', source, {
        ...options,
        strategy: 'descent',
        threads,
      }),
    ),
    ...LENGTHS.map((frames) =>
      run(`demo, ${frames} frames`, 'encode', 'demo', { frames, qp: 30, qd: 36, threads: options.threads }),
    ),
  ];
  const timings = await race('scaling', Object.fromEntries(contenders), context, { warmUp: false });
  return [...peaks].map(([name, peakMiB]) => ({ run: name, time: timings[name] as Timing, peakMiB }));
}
