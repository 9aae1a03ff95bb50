import { z } from 'zod';
import { isBuiltIn } from '../codec/codec.js';
import { loadExternalCodec } from '../codec/external/description.js';
import { Lab } from '../experiment/lab.js';
import { type Given, runOptions, settle, text } from '../experiment/options.js';

const shape = {
  ...runOptions,
  queue: text,
  cache: text.optional(),
  /** The external codecs that this worker may run. It runs no others. */
  codec: z.array(text).default([]),
};
export type WorkerOptions = Given<typeof shape>;

/** Runs tasks from a queue until `signal` aborts. */
export async function worker(options: WorkerOptions): Promise<{ tasks: number }> {
  const settings = settle(shape, options);
  const codecs = await Promise.all(
    settings.codec.filter((name) => !isBuiltIn(name)).map((name) => loadExternalCodec(name)),
  );
  const plugins = await Lab.run({ ...settings, queue: undefined, cache: false }, async (lab) => lab.engine.plugins);
  const { serveQueue } = await import('../engine/queue/worker.js');
  return { tasks: await serveQueue(settings.queue, settings, { codecs, plugins }) };
}
