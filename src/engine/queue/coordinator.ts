import { randomUUID } from 'node:crypto';
import { Queue, QueueEvents } from 'bullmq';
import type { Redis } from 'ioredis';
import { isBuiltIn } from '../../codec/codec.js';
import { InputError, RunError, reviveError } from '../../errors.js';
import { sum } from '../../numbers.js';
import type { LoadedPlugin } from '../../stages/registry.js';
import type { Executor } from '../executor.js';
import type { PoolOptions } from '../pool.js';
import { codecOf } from '../tasks/address.js';
import type { TaskOutcome } from '../tasks/outcome.js';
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

interface Pending {
  codec?: string;
  queue?: Queue;
  /** The roll call at which it was last known to be queued or running. */
  checked: number;
  resolve(outcome: TaskOutcome): void;
  reject(error: Error): void;
}

/** Hands tasks to `mvd worker` processes through BullMQ. */
class Coordinator implements Executor {
  slots = 1;
  private readonly channels = new Map<string, Promise<Queue>>();
  private readonly closables: (Queue | QueueEvents)[] = [];
  private readonly pending = new Map<string, Pending>();
  private readonly refusals = new Set<string>();
  private readonly timer: NodeJS.Timeout;
  private calls = 0;
  /** Roll calls in a row without an answer from Redis, and without a worker for a waiting task. */
  private silent = 0;
  private unserved = 0;

  constructor(
    private readonly redis: Redis,
    private readonly self: Member,
    private readonly address: string,
    private readonly patience: number,
    private readonly onNotice: (message: string) => void,
    private readonly plugins: LoadedPlugin[],
  ) {
    this.timer = setInterval(() => void this.supervise().catch(() => {}), PRESENCE_INTERVAL_MS);
  }

  async supervise(): Promise<void> {
    if (++this.silent > this.patience) {
      this.failAll(
        new RunError(`--queue ${this.address}: the connection to Redis is lost; run again to go on from the cache`),
      );
    }
    const roll = (await callRoll(this.redis, this.self, this.patience)).filter(({ role }) => role === 'worker');
    this.silent = 0;
    tellRefusals(this.self, roll, this.refusals, this.onNotice);
    const matching = roll.filter((worker) => !mismatch(this.self, worker));
    const workers = matching.filter((worker) => hasPluginsOf(worker, this.self));
    this.slots = Math.max(1, sum(workers.map(({ slots }) => slots)));
    const stranded = [...this.pending.values()].find(
      ({ codec }) => !workers.some(({ codecs }) => !codec || codecs.includes(codec)),
    );
    this.unserved = stranded ? this.unserved + 1 : 0;
    if (this.unserved === 2) this.onNotice(`waiting up to ${this.patience} s for a worker on ${this.address}`);
    if (this.unserved > this.patience) {
      const what = workers.length
        ? 'no worker has the same external codec; start one with --codec'
        : matching.length
          ? `no worker has the same plug-ins (${this.plugins.map(({ path, hash }) => `${path}, hash ${hash}`).join('; ')}); start one with --plugin`
          : 'no worker is there; start one with "mvd worker --queue … --cache DIR"';
      this.failAll(
        new InputError([`--queue ${this.address}: ${what}, or raise --queue-timeout`, ...this.refusals].join('; ')),
      );
    }
    await this.recoverMissedEvents();
  }

  /** An event can be lost when the connection drops, and a job when Redis restarts, so long waits are checked. */
  private async recoverMissedEvents(): Promise<void> {
    const due = [...this.pending].filter(([, job]) => job.queue && job.checked < this.calls - 10).slice(0, 50);
    this.calls++;
    for (const [id, job] of due) {
      job.checked = this.calls;
      const found = await job.queue?.getJob(id);
      if (found?.returnvalue) this.settle(id, found.returnvalue);
      else if (!found || found.failedReason) this.fail(id, found?.failedReason ?? 'Redis no longer has it');
    }
  }

  private failAll(error: Error): void {
    for (const { reject } of this.pending.values()) reject(error);
  }

  private settle(id: string, reply: JobReply): void {
    const job = this.pending.get(id);
    if ('error' in reply) job?.reject(reviveError(reply.error));
    else job?.resolve(reply.outcome);
  }

  private fail(id: string, reason: string): void {
    this.pending.get(id)?.reject(new RunError(`a queued task failed (${reason}); run again to go on from the cache`));
  }

  private async openChannel(name: string): Promise<Queue> {
    const options = { connection: this.redis, prefix: PREFIX };
    const queue = new Queue(name, options).on('error', () => {});
    // From the last event there is, so that none can slip by while the listener starts.
    const [last] = await this.redis.xrevrange(queue.toKey('events'), '+', '-', 'COUNT', 1);
    const events = new QueueEvents(name, { ...options, lastEventId: last?.[0] ?? '0-0' }).on('error', () => {});
    events.on('completed', ({ jobId, returnvalue }) => this.settle(jobId, returnvalue as unknown as JobReply));
    events.on('failed', ({ jobId, failedReason }) => this.fail(jobId, failedReason));
    this.closables.push(queue, events);
    return queue;
  }

  execute(task: Task): Promise<TaskOutcome> {
    const id = randomUUID();
    const needed = codecOf(task);
    const codec = needed && !isBuiltIn(needed.name) ? needed.identity : undefined;
    const name = queueName(this.self, codec, this.self.plugins);
    const channel = this.channels.get(name) ?? this.openChannel(name);
    this.channels.set(name, channel);
    return new Promise<TaskOutcome>((resolve, reject) => {
      const job: Pending = { codec, checked: this.calls, resolve, reject };
      this.pending.set(id, job);
      const kept = { age: 600 + this.patience };
      channel
        .then(async (queue) => {
          await queue.add(
            task.kind,
            { task, owner: this.self.id },
            { jobId: id, removeOnComplete: kept, removeOnFail: kept },
          );
          job.queue = queue;
        })
        .catch(reject);
    }).finally(() => this.pending.delete(id));
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    this.failAll(new RunError('the run has ended'));
    await briefly(Promise.all([leaveRoll(this.redis, this.self), ...this.closables.map((part) => part.close())]));
    this.redis.disconnect();
  }
}

export async function connectToQueue(
  url: string,
  pool: PoolOptions,
  timeoutSeconds = 15,
  signal?: AbortSignal,
): Promise<Executor> {
  const redis = await connect(url, timeoutSeconds, signal);
  const self = newMember('coordinator', pool.cache.identity(pool.scratch), 0, [], pool.plugins);
  const coordinator = new Coordinator(
    redis,
    self,
    describeAddress(url),
    Math.ceil(timeoutSeconds),
    pool.onNotice,
    pool.plugins,
  );
  await briefly(coordinator.supervise());
  return coordinator;
}
