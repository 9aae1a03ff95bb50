/** Lists and trims a cache, whoever wrote to it. */

import { readdirSync, type Stats, statSync, unlinkSync } from 'node:fs';
import { readdir, stat, unlink } from 'node:fs/promises';
import { join } from 'node:path';
import { mapLimited } from '../../concurrency.js';
import { fileError, isGone, onFile, unlessGone } from '../../errors.js';
import { sum } from '../../numbers.js';
import { type Cache, TIERS, type Tier } from './cache.js';

export interface Listed {
  tier: Tier;
  path: string;
  bytes: number;
  used: number;
}

const KEY = /^[0-9a-f]{64}$/;
/** File operations under way at once, which hides the latency of a network file system. */
const LANES = 16;

const pathsOf = (cache: Cache, tier: Tier, names: string[]) =>
  names.filter((name) => KEY.test(name)).map((name) => ({ tier, path: join(cache.folderOf(tier), name) }));
const listed = (place: { tier: Tier; path: string }, stats?: Stats): Listed[] =>
  stats ? [{ ...place, bytes: stats.size, used: stats.mtimeMs }] : [];
export const totalBytes = (entries: Listed[]): number => sum(entries.map(({ bytes }) => bytes));

/** The entries that must go for at most `target` bytes to be left. */
function victims(entries: Listed[], target: number): Listed[] {
  let total = totalBytes(entries);
  return entries
    .toSorted((a, b) => TIERS.indexOf(a.tier) - TIERS.indexOf(b.tier) || a.used - b.used)
    .filter(({ bytes }) => {
      total -= bytes;
      return total + bytes > target;
    });
}

export function listNow(cache: Cache): Listed[] {
  return TIERS.flatMap((tier) => pathsOf(cache, tier, readdirSync(cache.folderOf(tier)))).flatMap((place) =>
    listed(
      place,
      unlessGone(() => statSync(place.path)),
    ),
  );
}

export function trimNow(cache: Cache, limit: number): void {
  for (const { path } of victims(listNow(cache), limit)) onFile(path, () => unlessGone(() => unlinkSync(path)));
}

const passGone = (path: string) => (error: unknown) => {
  if (isGone(error)) return undefined;
  throw fileError(error, path);
};

/**
 * Evicts down to `target` bytes, if there are more than `limit`. It leaves the thread free meanwhile, since a worker's
 * thread has locks to renew.
 */
export async function trim(cache: Cache, limit: number, target = limit): Promise<void> {
  const places = await Promise.all(
    TIERS.map(async (tier) => pathsOf(cache, tier, await readdir(cache.folderOf(tier)))),
  );
  const entries = (
    await mapLimited(places.flat(), LANES, async (place) =>
      listed(place, await stat(place.path).catch(passGone(place.path))),
    )
  ).flat();
  if (totalBytes(entries) > limit)
    await mapLimited(victims(entries, target), LANES, ({ path }) => unlink(path).catch(passGone(path)));
}

/** Of a run's passing entries, only those that were used last stay, up to `room` bytes. */
export async function trimPassing(folder: string, room: number): Promise<void> {
  const paths = (await readdir(folder)).map((name) => join(folder, name));
  const entries = await mapLimited(paths, LANES, async (path) =>
    listed({ tier: 'decoded', path }, await stat(path).catch(passGone(path))),
  );
  await mapLimited(victims(entries.flat(), room), LANES, ({ path }) => unlink(path).catch(passGone(path)));
}

/** The share of the limit that is kept free for what all processes write between their looks at the folder. */
const HEADROOM = 0.05;

/** Keeps a folder within its limit while any number of processes add to it, without listing it after every task. */
export class CacheBudget {
  /** What this process may still write before it looks again. */
  private allowance = 0;
  private looking?: Promise<void>;

  constructor(
    private readonly cache: Cache,
    private readonly limit: number,
  ) {}

  private async look(): Promise<void> {
    // Every process that uses the cache has a scratch folder in it.
    const sharers = (await readdir(this.cache.folderOf('scratch'))).length;
    this.allowance = (HEADROOM * this.limit) / Math.max(1, sharers);
    await trim(this.cache, (1 - HEADROOM) * this.limit, (1 - 2 * HEADROOM) * this.limit);
  }

  /** Resolves once there is room again, so that writers cannot outrun the trimming. */
  async spend(bytes: number): Promise<void> {
    this.allowance -= bytes;
    while (this.allowance < 0) {
      this.looking ??= this.look().finally(() => {
        this.looking = undefined;
      });
      await this.looking;
    }
  }
}
