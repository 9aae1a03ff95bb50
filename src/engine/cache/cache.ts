import { randomUUID } from 'node:crypto';
import { futimesSync, linkSync, mkdirSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { errorCode, fileError, isGone, onFile } from '../../errors.js';
import { removeAbandonedScratch, scratchName } from '../../files/scratch.js';
import { Entry, EntryWriter } from './entry.js';

/** In the order of eviction: the cheaper an entry is to make again for its size, the sooner it goes. */
export const TIERS = ['decoded', 'input', 'result'] as const;
export type Tier = (typeof TIERS)[number];

export interface Address {
  tier: Tier;
  key: string;
  /** It holds pictures that are quickly made again. */
  passing?: boolean;
}

export const DEFAULT_CACHE_LIMIT = 10 * 2 ** 30;

export function defaultCacheFolder(): string {
  const { MVD_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  return MVD_CACHE || join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), '.cache'), 'mvdlab');
}

/** A content-addressed store. Any number of processes may share one, with no lock. */
export class Cache {
  readonly folder: string;
  /** Everything of ours lies below here, so the folder may hold other things too. */
  private readonly root: string;
  /** If set, `passing` entries are written to this folder of one run, and are not kept. */
  passing?: string;

  constructor(folder: string) {
    this.folder = resolve(folder);
    this.root = join(this.folder, 'mvd-cache-1');
    for (const name of [...TIERS, 'scratch'])
      onFile(folder, () => mkdirSync(join(this.root, name), { recursive: true }));
  }

  pathOf({ tier, key, passing }: Address): string {
    return passing && this.passing ? join(this.passing, key) : join(this.root, tier, key);
  }

  /** A new folder on the cache's file system. Its owner removes it; failing that, the next run does. */
  makeScratch(): string {
    const parent = join(this.root, 'scratch');
    removeAbandonedScratch(parent);
    const folder = join(parent, scratchName());
    onFile(folder, () => mkdirSync(folder));
    return folder;
  }

  /** An id that is the same for all who share this cache, wherever each has it mounted. */
  identity(scratch: string): string {
    const [path, draft] = [join(this.root, 'identity'), join(scratch, 'identity')];
    onFile(draft, () => writeFileSync(draft, randomUUID()));
    try {
      linkSync(draft, path);
    } catch (error) {
      if (errorCode(error) !== 'EEXIST') onFile(path, () => writeFileSync(path, readFileSync(draft)));
    }
    rmSync(draft);
    return readFileSync(path, 'utf8');
  }

  open<Result>(address: Address): Entry<Result> | undefined {
    const path = this.pathOf(address);
    let fd: number;
    try {
      fd = openSync(path, 'r');
    } catch (error) {
      if (!isGone(error)) throw fileError(error, path);
      return address.passing && this.passing ? this.open({ ...address, passing: false }) : undefined;
    }
    try {
      futimesSync(fd, new Date(), new Date());
    } catch {
      // Another user's entry can be read, but not marked as used.
    }
    return Entry.read(fd, path, address.key);
  }

  remove(address: Address): void {
    rmSync(this.pathOf(address), { force: true });
  }

  create(scratch: string): EntryWriter {
    return new EntryWriter(join(scratch, randomUUID()));
  }

  commit<Result>(writer: EntryWriter, address: Address, result: Result): Entry<Result> {
    return writer.finish(this.pathOf(address), address.key, result);
  }

  folderOf(part: Tier | 'scratch'): string {
    return join(this.root, part);
  }
}
