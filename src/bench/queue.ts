import { deferFailure, mapLimited } from '../concurrency.js';
import { Engine } from '../engine/engine.js';
import type { IngestTask } from '../engine/tasks/task.js';
import type { Camera } from '../geometry/camera.js';
import { count } from '../numbers.js';
import { type BenchContext, race, type Timing } from './timing.js';

export interface QueueResult {
  /** Tasks under way at once. With one, the time is a round trip; with many, it is the cost of each. */
  inFlight: number;
  local: Timing;
  queued: Timing;
}

const TASKS = 200;

/** What it costs to hand over a task that does next to nothing. Its one worker runs in this process. */
export async function benchQueue(queue: string, camera: Camera, context: BenchContext): Promise<QueueResult[]> {
  const { serveQueue } = await import('../engine/queue/worker.js');
  const options = { cache: context.scratch, threads: 1, signal: context.signal };
  const stop = new AbortController();
  const [local, queued] = [new Engine(options), new Engine({ ...options, queue })];
  const serving = deferFailure(serveQueue(queue, { ...options, signal: stop.signal }, { codecs: [], plugins: [] }));
  let next = 0;
  const video = { kind: 'scene' as const, scene: [], camera, component: 'depth' as const, width: 8, height: 8 };
  const task = (): IngestTask => ({ kind: 'ingest', video, start: next++, frames: 1, period: 1, keep: 1 });
  try {
    const results: QueueResult[] = [];
    for (const inFlight of [1, TASKS]) {
      const batch = (engine: Engine) => () => mapLimited(count(TASKS), inFlight, () => engine.run(task()));
      const times = await race('the queue', { local: batch(local), queued: batch(queued) }, context);
      const perTask = (time = { seconds: 0, spread: 0 }) => ({ ...time, seconds: time.seconds / TASKS });
      results.push({ inFlight, local: perTask(times.local), queued: perTask(times.queued) });
    }
    return results;
  } finally {
    stop.abort();
    await Promise.allSettled([serving, local.close(), queued.close()]);
  }
}
