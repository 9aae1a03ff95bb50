/** What passes between the pool and its threads. Pixels never do: they go through the cache. */

import type { ExternalCodecConfig } from '../codec/external/description.js';
import type { PlainError } from '../errors.js';
import type { LoadedPlugin } from '../stages/registry.js';
import type { Feeds, TaskOutcome } from './tasks/outcome.js';
import type { Task } from './tasks/task.js';

export interface ThreadRequest extends Feeds {
  task: Task;
  cacheFolder: string;
  /** As in `Cache`. */
  passing?: string;
  scratch: string;
  /** Absent if the task has no need of it. */
  core?: WebAssembly.Module;
  simd: boolean;
  codecs: ExternalCodecConfig[];
  plugins: LoadedPlugin[];
  /** Shared with the watchdog; see `VITALS`. */
  vitals: Int32Array;
}

/** `stage` is 1 more than the place of the plug-in's stage that is running, or else 0. */
export const VITALS = { pulse: 0, thread: 1, childPid: 2, stage: 3, length: 4 } as const;

export type ThreadReply = { outcome: TaskOutcome } | { error: PlainError };
