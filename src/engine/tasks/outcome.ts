/** What passes between a task and whoever runs it. The public types reach this file, so it names no type of Node's. */

import type { Feed } from '../cache/feed.js';

export interface TaskOutcome {
  result: unknown;
  /** What was added to the cache. */
  bytesWritten: number;
  /** Encodes that really ran. */
  encodes: number;
}

/** The entry that a task writes for others to follow, and the one that it follows. */
export interface Feeds {
  leads?: Feed;
  follows?: Feed;
}
