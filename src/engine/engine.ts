import { mkdirSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as breathe } from 'node:timers/promises';
import type { ExternalCodecConfig } from '../codec/external/description.js';
import { deferFailure } from '../concurrency.js';
import { onFile, RunError } from '../errors.js';
import { removeAbandonedScratch, scratchName } from '../files/scratch.js';
import { isCompressed } from '../media/video.js';
import { nodeFault } from '../node-version.js';
import { sum } from '../numbers.js';
import type { LoadedPlugin } from '../stages/registry.js';
import { knownStages } from '../stages/registry.js';
import { Cache, DEFAULT_CACHE_LIMIT, defaultCacheFolder } from './cache/cache.js';
import { DamagedEntry, type Entry } from './cache/entry.js';
import { trim, trimPassing } from './cache/eviction.js';
import type { Executor } from './executor.js';
import { leaderOf } from './pipeline.js';
import type { PoolOptions } from './pool.js';
import { addressOf, inputsOf, keyOf } from './tasks/address.js';
import { hasNoEntry, type ResultOf, type Task } from './tasks/task.js';

export interface EngineOptions {
  /** Default: all cores. */
  threads?: number;
  /** The cache's folder, or false for one that lasts only as long as the run. */
  cache?: string | false;
  /** In bytes. Default: 10 GiB. */
  cacheLimit?: number;
  /** False for the stock encoders. */
  simd?: boolean;
  /** A `redis://` address. Tasks then go to the workers there. */
  queue?: string;
  /** Seconds to wait for Redis or for a worker before giving up. Default: 15. */
  queueTimeout?: number;
  /** Seconds without a sign of life after which a task counts as hung. Default: 600. */
  stallTimeout?: number;
  signal?: AbortSignal;
  onNotice?: (message: string) => void;
}

export function poolOptions(
  options: EngineOptions,
  cache: Cache,
  scratch: string,
  { codecs, plugins }: Pick<PoolOptions, 'codecs' | 'plugins'>,
): PoolOptions {
  return {
    threads: options.threads ?? availableParallelism(),
    cache,
    cacheLimit: options.cacheLimit ?? DEFAULT_CACHE_LIMIT,
    scratch,
    codecs,
    plugins,
    simd: options.simd ?? true,
    stallSeconds: options.stallTimeout ?? 600,
    onNotice: options.onNotice ?? (() => {}),
  };
}

/** As a share of the cache's limit. */
const SHORT_CLIP = 1 / 64;

/** Gets each task done once: from memory, from the cache, or else by the executor once its inputs are ready. */
export class Engine {
  readonly cache: Cache;
  /** Encodes of one intra period that this engine really ran. */
  encodesRun = 0;
  /** For showing progress: whole encodes that are done, by now or before; and frames read, of those asked for. */
  readonly done = { segments: 0, frames: 0, framesWanted: 0 };
  /** The external codecs that local tasks may use. */
  readonly codecs: ExternalCodecConfig[] = [];
  plugins: LoadedPlugin[] = [];
  /** Ours, and those of the plug-ins. */
  stages = knownStages();
  /** A folder that lasts as long as the run. */
  readonly scratch: string;
  private readonly results = new Map<string, Promise<unknown>>();
  /** For each video file, the last of the readings that wait their turn. */
  private readonly readings = new Map<string, Promise<unknown>>();
  private readonly rooms = new Map<object, number>();
  private executor?: Executor;
  private connecting?: Promise<Executor>;
  private readonly ended = new AbortController();
  private readonly waiting = new Set<(reason: unknown) => void>();
  private readonly onAbort = () => this.stop(this.options.signal?.reason);

  constructor(readonly options: EngineOptions = {}) {
    const fault = nodeFault();
    if (fault) throw new RunError(fault);
    options.signal?.throwIfAborted();
    if (options.cache === false) removeAbandonedScratch(tmpdir());
    this.cache = new Cache(
      options.cache === false ? join(tmpdir(), scratchName()) : (options.cache ?? defaultCacheFolder()),
    );
    this.scratch = this.cache.makeScratch();
    options.signal?.addEventListener('abort', this.onAbort);
  }

  /** Before any task is run. */
  async load(paths: string[]): Promise<void> {
    if (!paths.length) return;
    const { loadPlugins } = await import('../stages/loading/load.js');
    this.plugins = await loadPlugins(paths, this.scratch, this.options);
    this.stages = knownStages(this.plugins);
  }

  get slots(): number {
    return this.executor?.slots ?? this.options.threads ?? availableParallelism();
  }

  get cacheLimit(): number {
    return this.options.cacheLimit ?? DEFAULT_CACHE_LIMIT;
  }

  /** Whether pictures are held only while they are at work, and so are never all on disk. */
  get passes(): boolean {
    return this.cache.passing !== undefined;
  }

  /** For a job that goes through so many bytes of pictures once. Those of a short clip are kept, since it may be tried again. */
  passOnce(bytes: number): void {
    if (this.options.queue || bytes < SHORT_CLIP * this.cacheLimit) return;
    const folder = join(this.scratch, 'passing');
    onFile(folder, () => mkdirSync(folder, { recursive: true }));
    this.cache.passing = folder;
  }

  /** Says how many bytes of one video's pictures may be at work at a time. */
  makeRoom(video: object, bytes: number): void {
    this.rooms.set(video, Math.max(bytes, this.rooms.get(video) ?? 0));
  }

  private async connect(): Promise<Executor> {
    const { queue } = this.options;
    const settings = poolOptions(this.options, this.cache, this.scratch, this);
    // BullMQ and the threads are loaded only when they are wanted.
    const remote = queue && (await import('./queue/coordinator.js'));
    this.executor = remote
      ? await remote.connectToQueue(queue, settings, this.options.queueTimeout, this.ended.signal)
      : new (await import('./pool.js')).Pool(settings);
    return this.executor;
  }

  private connected(): Promise<Executor> {
    this.ended.signal.throwIfAborted();
    this.connecting ??= this.connect();
    return this.connecting;
  }

  private async execute(task: Task): Promise<unknown> {
    const running = this.connected().then((executor) => executor.execute(task));
    const outcome = await new Promise<Awaited<typeof running>>((resolve, reject) => {
      this.waiting.add(reject);
      running.then(resolve, reject).finally(() => this.waiting.delete(reject));
    });
    this.encodesRun += outcome.encodes;
    if (this.cache.passing && outcome.bytesWritten)
      await trimPassing(this.cache.passing, Math.min(this.cacheLimit, sum([...this.rooms.values()])));
    return outcome.result;
  }

  private has(task: Task): boolean {
    const entry = this.cache.open(addressOf(task));
    entry?.close();
    return entry !== undefined;
  }

  /** Reading a period of a video file brings its neighbours along, so those wait and are then found in the cache. */
  private inTurn(path: string, task: Task): Promise<unknown> {
    const read = () => (this.has(task) ? null : this.execute(task));
    const reading = (this.readings.get(path) ?? Promise.resolve()).then(read, read);
    this.readings.set(path, reading);
    return reading;
  }

  private async inputsReady(task: Task): Promise<void> {
    const leader = leaderOf(task);
    const led = leader && this.run(leader);
    await Promise.all(inputsOf(task).flatMap((input) => (input === leader ? [] : this.run(input))));
    if (leader && led) await ((await this.connected()).pipeline?.mayFollow(leader, led) ?? led);
  }

  private async make(task: Task): Promise<unknown> {
    await this.inputsReady(task);
    const video = task.kind === 'source' && task.origin.video;
    if (video && video.kind !== 'scene' && isCompressed(video)) return this.inTurn(video.files[0].path, task);
    // An encode leaves its decoded pictures behind.
    return task.kind === 'decode' && this.has(task) ? null : this.execute(task);
  }

  private async resolve(task: Task): Promise<unknown> {
    const entry = this.cache.open(addressOf(task));
    entry?.close();
    const result = entry ? entry.result : await this.make(task);
    if (task.kind === 'encode' && !task.format.keyOnly) this.done.segments++;
    return result;
  }

  run<T extends Task>(task: T): Promise<ResultOf<T>> {
    if (this.ended.signal.aborted) return Promise.reject(this.ended.signal.reason);
    if (hasNoEntry(task)) return this.inputsReady(task).then(() => null as ResultOf<T>);
    const key = keyOf(task);
    const result = this.results.get(key) ?? deferFailure(this.resolve(task));
    this.results.set(key, result);
    // Pictures may be evicted, so that they exist is remembered only while they are being made.
    // A failure is not remembered, since a long run such as the viewer's may ask again once the cause is gone.
    const forget = () => this.results.get(key) === result && this.results.delete(key);
    result.then(addressOf(task).tier === 'result' ? undefined : forget, forget);
    return result as Promise<ResultOf<T>>;
  }

  /** Reads from a task's entry on this thread, making it again if it is gone or damaged. `use` may run again. */
  async read<T extends Task, R>(task: T, use: (entry: Entry<ResultOf<T>>) => R): Promise<R> {
    // Lets a signal through, however many pictures are read in a row.
    await breathe();
    await this.run(task);
    for (let attempt = 0; attempt < 5; attempt++) {
      const entry = this.cache.open<ResultOf<T>>(addressOf(task));
      try {
        if (entry) return use(entry);
      } catch (error) {
        if (!(error instanceof DamagedEntry)) throw error;
      } finally {
        entry?.close();
      }
      await this.execute(task);
    }
    throw new RunError(`${this.cache.folder}: entries are evicted before they can be read; raise --cache-limit`);
  }

  private stop(reason: unknown): void {
    this.ended.abort(reason);
    for (const reject of this.waiting) reject(reason);
  }

  async close(): Promise<void> {
    this.options.signal?.removeEventListener('abort', this.onAbort);
    this.stop(new RunError('the run has ended'));
    await this.connecting?.then(
      (executor) => executor.close(),
      () => {},
    );
    rmSync(this.options.cache === false ? this.cache.folder : this.scratch, {
      recursive: true,
      force: true,
      maxRetries: 3,
    });
    if (this.options.cache !== false && this.executor) await trim(this.cache, this.cacheLimit);
  }
}
