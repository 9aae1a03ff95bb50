import type { Pipeline } from './pipeline.js';
import type { TaskOutcome } from './tasks/outcome.js';
import type { Task } from './tasks/task.js';

/** Runs tasks somewhere: on this machine's threads, or on workers behind a queue. */
export interface Executor {
  /** How many tasks it can run at once, as far as is known now. */
  readonly slots: number;
  /** Only where tasks share memory. */
  readonly pipeline?: Pipeline;
  execute(task: Task): Promise<TaskOutcome>;
  /** Stops whatever is running. */
  close(): Promise<void>;
}
