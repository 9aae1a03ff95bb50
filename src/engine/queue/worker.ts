import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { type Job, Worker } from 'bullmq';
import { flattenError, RunError } from '../../errors.js';
import { Cache, defaultCacheFolder } from '../cache/cache.js';
import { type EngineOptions, poolOptions } from '../engine.js';
import type { PoolOptions } from '../pool.js';
import { Pool } from '../pool.js';
import type { Task } from '../tasks/task.js';
import {
  briefly,
  callRoll,
  connect,
  describeAddress,
  hasPluginsOf,
  type JobReply,
  leaveRoll,
  type Member,
  mismatch,
  newMember,
  PREFIX,
  PRESENCE_INTERVAL_MS,
  queueName,
  tellRefusals,
} from './connection.js';

/** A task whose worker has not renewed its lock for this long goes to another worker. */
const LOCK_MS = 8000;

/** Runs queued tasks on this host's threads until `options.signal` aborts. Gives the number of tasks done. */
export async function serveQueue(
  url: string,
  options: EngineOptions,
  given: Pick<PoolOptions, 'codecs' | 'plugins'>,
): Promise<number> {
  const cache = new Cache(options.cache || defaultCacheFolder());
  const patience = Math.ceil(options.queueTimeout ?? 15);
  const redis = await connect(url, patience, options.signal);
  const settings = poolOptions(options, cache, cache.makeScratch(), given);
  const pool = new Pool(settings);
  const self = newMember(
    'worker',
    cache.identity(settings.scratch),
    pool.slots,
    given.codecs.map(({ identity }) => identity),
    given.plugins,
  );
  const lost = new AbortController();
  const ended = AbortSignal.any([lost.signal, ...(options.signal ? [options.signal] : [])]);
  const refusals = new Set<string>();
  let roll: Member[] = [];
  let [silent, done] = [0, 0];

  async function attend(): Promise<void> {
    if (++silent > patience)
      lost.abort(new RunError(`--queue ${describeAddress(url)}: the connection to Redis is lost`));
    roll = await callRoll(redis, self);
    silent = 0;
    const coordinators = roll.filter(({ role }) => role === 'coordinator');
    tellRefusals(self, coordinators, refusals, settings.onNotice);
    for (const other of coordinators)
      if (!mismatch(self, other) && hasPluginsOf(self, other) && !ended.aborted) listen(other.plugins);
  }

  async function work({ data }: Job<{ task: Task; owner: string }>): Promise<JobReply> {
    const wanted = () => roll.some(({ id }) => id === data.owner);
    if (!wanted()) await attend();
    if (!wanted())
      return {
        error: flattenError(new RunError('the coordinator lost touch with Redis; run again to go on from the cache')),
      };
    try {
      const outcome = await pool.execute(data.task);
      done++;
      return { outcome };
    } catch (error) {
      // A task that is cut short by our own end must stay unanswered, so that another worker takes it.
      return ended.aborted ? new Promise(() => {}) : { error: flattenError(error) };
    }
  }

  const workers = new Map<string, Worker>();
  function listen(plugins: string[]): void {
    const settings = { connection: redis, prefix: PREFIX, concurrency: pool.slots };
    const locks = { lockDuration: LOCK_MS, stalledInterval: LOCK_MS / 4, maxStalledCount: 5 };
    for (const name of [undefined, ...self.codecs].map((codec) => queueName(self, codec, plugins)))
      if (!workers.has(name))
        workers.set(
          name,
          new Worker(name, work, { ...settings, ...locks }).on('error', () => {}),
        );
  }
  listen([]);
  listen(self.plugins);
  const timer = setInterval(() => void attend().catch(() => {}), PRESENCE_INTERVAL_MS);
  await briefly(attend());
  settings.onNotice(`serving ${describeAddress(url)} with ${pool.slots} threads and the cache ${cache.folder}`);
  if (!ended.aborted) await once(ended, 'abort');

  clearInterval(timer);
  await briefly(Promise.all([leaveRoll(redis, self), ...[...workers.values()].map((worker) => worker.close(true))]));
  await pool.close();
  redis.disconnect();
  rmSync(settings.scratch, { recursive: true, force: true });
  lost.signal.throwIfAborted();
  return done;
}
