import { z } from 'zod';
import { Cache, DEFAULT_CACHE_LIMIT, defaultCacheFolder, TIERS, type Tier } from '../engine/cache/cache.js';
import { listNow, totalBytes, trimNow } from '../engine/cache/eviction.js';
import { type Given, runOptions, settle, text } from '../experiment/options.js';

const shape = {
  cache: text.optional(),
  cacheLimit: runOptions.cacheLimit,
  action: z.enum(['info', 'trim', 'clear']).default('info'),
};
export type CacheOptions = Given<typeof shape>;

export interface CacheInfo {
  folder: string;
  limit: number;
  entries: number;
  bytes: number;
  tiers: { tier: Tier; entries: number; bytes: number }[];
}

/** Says what the cache holds, after trimming it to its limit or clearing it if `action` asks for that. */
export function cache(options: CacheOptions = {}): CacheInfo {
  const {
    action,
    cacheLimit: limit = DEFAULT_CACHE_LIMIT,
    cache: folder = defaultCacheFolder(),
  } = settle(shape, options);
  const store = new Cache(folder);
  if (action !== 'info') trimNow(store, action === 'clear' ? -1 : limit);
  const entries = listNow(store);
  const totals = (some: typeof entries) => ({ entries: some.length, bytes: totalBytes(some) });
  return {
    folder: store.folder,
    limit,
    ...totals(entries),
    tiers: TIERS.map((tier) => ({ tier, ...totals(entries.filter((entry) => entry.tier === tier)) })),
  };
}
