import { BroadcastChannel } from 'node:worker_threads';
import type { ExternalCodecConfig } from '../codec/external/description.js';
import { compileCore } from '../codec/ffmpeg/core/compile.js';
import { CRASH_CHANNEL } from '../codec/ffmpeg/core/files.js';
import { errorMessage, RunError, reviveError } from '../errors.js';
import { stageText } from '../stages/kinds.js';
import type { LoadedPlugin } from '../stages/registry.js';
import type { Cache } from './cache/cache.js';
import { CacheBudget } from './cache/eviction.js';
import type { Executor } from './executor.js';
import { Pipeline } from './pipeline.js';
import { type ThreadReply, VITALS } from './pool-protocol.js';
import { codecOf, needsFfmpeg } from './tasks/address.js';
import type { TaskOutcome } from './tasks/outcome.js';
import type { Task } from './tasks/task.js';
import { leaveThreads, type Threads, takeThreads } from './threads.js';

export interface PoolOptions {
  threads: number;
  cache: Cache;
  cacheLimit: number;
  scratch: string;
  /** The only external programs that this pool will run. */
  codecs: ExternalCodecConfig[];
  /** The only plug-ins. */
  plugins: LoadedPlugin[];
  /** For tasks that do not say. */
  simd: boolean;
  /** A task that shows no sign of life for this long is taken to hang. */
  stallSeconds: number;
  onNotice(message: string): void;
}

/** Compiled once in a process, so that every thread and every run shares the optimized code. */
const cores = new Map<boolean, ReturnType<typeof compileCore>>();

/** Runs tasks on this machine's threads, and stops any that hangs. */
export class Pool implements Executor {
  readonly slots: number;
  readonly pipeline?: Pipeline;
  private piscina?: Threads;
  private readonly budget: CacheBudget;
  private readonly running = new Map<Int32Array, (cause: Error) => void>();
  private readonly crashes = new BroadcastChannel(CRASH_CHANNEL);
  private closed = false;
  private noticed = false;
  private crashed = false;

  constructor(private readonly options: PoolOptions) {
    this.slots = options.threads;
    if (this.slots > 1) this.pipeline = new Pipeline(options.scratch, () => this.running.size < this.slots);
    this.budget = new CacheBudget(options.cache, options.cacheLimit);
    this.crashes.unref();
    this.crashes.onmessage = (message) => {
      const { thread, cause } = (message as { data: { thread: number; cause: string } }).data;
      for (const [vitals, stop] of this.running) {
        if (Atomics.load(vitals, VITALS.thread) === thread) stop(new RunError(`the encoder crashed: ${cause}`));
      }
    };
  }

  private async core(simd: boolean): Promise<WebAssembly.Module> {
    const compiling = cores.get(simd) ?? compileCore(simd);
    cores.set(simd, compiling);
    const { module, notice } = await compiling;
    if (notice && !this.noticed) this.options.onNotice(notice);
    this.noticed ||= Boolean(notice);
    return module;
  }

  /** For a message: the plug-in's stage that a thread is in, or else its task. */
  private culprit(vitals: Int32Array, task: Task): string {
    const stages = this.options.plugins.flatMap(({ path, stages: own }) =>
      own.map(({ kind, name }) => `${stageText(kind, name)} of ${path}`),
    );
    return stages[Atomics.load(vitals, VITALS.stage) - 1] ?? `a task (${task.kind})`;
  }

  /** Counts ticks rather than time, so that a suspended machine does not look like a hang. */
  private watch(vitals: Int32Array, task: Task, stop: (cause: Error) => void): NodeJS.Timeout {
    const { stallSeconds } = this.options;
    const tick = Math.min(1, stallSeconds / 2);
    let [seen, silent] = [0, 0];
    return setInterval(() => {
      const pulse = Atomics.load(vitals, VITALS.pulse);
      // A task that waits for a thread has not begun.
      silent = pulse === seen && Atomics.load(vitals, VITALS.thread) ? silent + tick : 0;
      seen = pulse;
      if (silent < stallSeconds) return;
      stop(
        new RunError(
          `${this.culprit(vitals, task)} made no progress for ${stallSeconds} s and was stopped; if it is only slow, raise --stall-timeout`,
        ),
      );
    }, 1000 * tick);
  }

  async execute(task: Task): Promise<TaskOutcome> {
    const { cache, scratch, codecs, plugins, threads } = this.options;
    if (this.closed) throw new RunError('the run has ended');
    this.piscina ??= takeThreads(threads).on('error', (error) =>
      this.stopAll(new RunError(`a worker thread failed: ${errorMessage(error)}`)),
    );
    const simd = codecOf(task)?.simd ?? this.options.simd;
    const core = needsFfmpeg(task) ? await this.core(simd) : undefined;
    if (this.closed) throw new RunError('the run has ended');

    const vitals = new Int32Array(new SharedArrayBuffer(4 * VITALS.length));
    const controller = new AbortController();
    const stop = (cause: Error) => {
      const pid = Atomics.load(vitals, VITALS.childPid);
      controller.abort(cause);
      try {
        if (pid) process.kill(pid, 'SIGKILL');
      } catch {
        // It has ended by itself.
      }
    };
    const watchdog = this.watch(vitals, task, stop);
    this.running.set(vitals, stop);
    const feeds = this.pipeline?.begin(task) ?? {};
    let reply: ThreadReply;
    try {
      const places = { cacheFolder: cache.folder, passing: cache.passing, scratch };
      const request = { task, ...places, core, simd, codecs, plugins, vitals, ...feeds };
      reply = await this.piscina.run(request, { signal: controller.signal });
    } catch (error) {
      this.crashed = true;
      throw (
        controller.signal.reason ??
        new RunError(`a worker thread crashed in ${this.culprit(vitals, task)}: ${errorMessage(error)}`)
      );
    } finally {
      clearInterval(watchdog);
      this.running.delete(vitals);
      this.pipeline?.end(feeds);
    }
    if ('error' in reply) throw reviveError(reply.error);
    await this.budget.spend(reply.outcome.bytesWritten);
    return reply.outcome;
  }

  private stopAll(cause: Error): void {
    for (const stop of this.running.values()) stop(cause);
  }

  async close(): Promise<void> {
    this.closed = true;
    this.crashes.close();
    const { piscina } = this;
    this.piscina = undefined;
    if (piscina && !this.running.size && !this.crashed) return leaveThreads(piscina);
    // Piscina would start a new thread for each one that is stopped.
    const destroyed = piscina?.destroy();
    this.stopAll(new RunError('the run has ended'));
    await destroyed;
  }
}
