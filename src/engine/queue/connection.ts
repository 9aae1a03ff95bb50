/** What a coordinator and its workers share: the connection, the names, and the roll of who is there. */

import { createHash, randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { coreHash } from '../../codec/ffmpeg/core/compile.js';
import { errorMessage, InputError, type PlainError } from '../../errors.js';
import type { LoadedPlugin } from '../../stages/registry.js';
import { VERSION } from '../../version.js';
import { resultsVersion } from '../tasks/address.js';
import type { TaskOutcome } from '../tasks/outcome.js';

export const PREFIX = 'mvdlab';
const ROLL = `${PREFIX}:roll`;
/** A member not heard from for this long has left the roll, unless it asked for longer. */
const PRESENCE_MS = 6000;
export const PRESENCE_INTERVAL_MS = 1000;

export type JobReply = { outcome: TaskOutcome } | { error: PlainError };

export interface Member {
  id: string;
  role: 'worker' | 'coordinator';
  host: string;
  version: string;
  cache: string;
  slots: number;
  /** The identities of a worker's external codecs. */
  codecs: string[];
  /** The hashes of its plug-ins. A coordinator's tasks go only to workers that have all of its own. */
  plugins: string[];
}

export function newMember(
  role: Member['role'],
  cache: string,
  slots = 0,
  codecs: string[] = [],
  plugins: Pick<LoadedPlugin, 'hash'>[] = [],
): Member {
  const version = `${VERSION} (${resultsVersion()}, core ${coreHash().slice(0, 8)})`;
  return {
    id: randomUUID(),
    role,
    host: hostname(),
    version,
    cache,
    slots,
    codecs,
    plugins: plugins.map(({ hash }) => hash).sort(),
  };
}

export const hasPluginsOf = (worker: Member, { plugins }: Member): boolean =>
  plugins.every((hash) => worker.plugins.includes(hash));

/** Why `other` cannot work with `self`, if it cannot. */
export function mismatch(self: Member, other: Member): string | undefined {
  const who = `the ${other.role} on ${other.host}`;
  if (other.version !== self.version)
    return `${who} is refused: it is version ${other.version}, and this is ${self.version}`;
  return other.cache === self.cache ? undefined : `${who} is refused: it does not share this --cache folder`;
}

/** Tells of each refusal among `others` once. `told` collects them. */
export function tellRefusals(self: Member, others: Member[], told: Set<string>, tell: (reason: string) => void): void {
  for (const reason of others.map((other) => mismatch(self, other))) {
    if (!reason || told.has(reason)) continue;
    tell(reason);
    told.add(reason);
  }
}

/** One queue for each version, cache, external codec and set of plug-ins, so no worker ever sees a task that it could get wrong. */
export function queueName({ version, cache }: Member, codec = '', plugins: string[] = []): string {
  return createHash('sha256')
    .update(JSON.stringify([version, cache, codec, ...plugins]))
    .digest('hex')
    .slice(0, 24);
}

/** The address without its password. */
export function describeAddress(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (!parsed || !/^rediss?:$/.test(parsed.protocol) || !parsed.hostname)
    throw new InputError('--queue: give an address such as redis://host:6379');
  return `${parsed.protocol}//${parsed.host}`;
}

/** Fails at once if Redis is not there; once connected, it reconnects by itself. */
export async function connect(url: string, timeoutSeconds: number, signal?: AbortSignal): Promise<Redis> {
  const address = describeAddress(url);
  let connected = false;
  let cause: unknown = 'no answer';
  const redis = new Redis(url, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    retryStrategy: () => (connected ? 500 : null),
  });
  redis.on('error', (error) => {
    cause = error;
  });
  try {
    const late = delay(1000 * timeoutSeconds, undefined, { signal, ref: false }).then(() => Promise.reject());
    await Promise.race([redis.connect().then(() => redis.ping()), late]);
  } catch {
    redis.disconnect();
    throw new InputError(
      `--queue ${address}: Redis cannot be reached (${errorMessage(cause) || 'refused'}); start it, or correct the address`,
    );
  }
  connected = true;
  return redis;
}

/** Renews `self` on the roll for at least `seconds`, and gives everyone on it. Time is Redis's own, as hosts' clocks may differ. */
export async function callRoll(redis: Redis, self: Member, seconds = 0): Promise<Member[]> {
  const [whole, microseconds] = await redis.time();
  const now = Number(whole) * 1000 + Number(microseconds) / 1000;
  await redis
    .multi()
    .zadd(ROLL, now + Math.max(0, 1000 * seconds - PRESENCE_MS), JSON.stringify(self))
    .zremrangebyscore(ROLL, 0, now - PRESENCE_MS)
    .persist(ROLL)
    .exec();
  return (await redis.zrange(ROLL, 0, -1)).map((text) => JSON.parse(text));
}

export function leaveRoll(redis: Redis, self: Member): Promise<unknown> {
  return redis.zrem(ROLL, JSON.stringify(self));
}

/** Waits for `work`, but not for long: it never ends if Redis has gone. */
export async function briefly(work: Promise<unknown>): Promise<void> {
  const done = new AbortController();
  await Promise.race([work, delay(1000, undefined, { signal: done.signal })]).catch(() => {});
  done.abort();
}
