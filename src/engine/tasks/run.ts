import { RunError } from '../../errors.js';
import type { FileRef } from '../../files/file-ref.js';
import { requireUnchanged } from '../../files/file-ref.js';
import { FileReader } from '../../files/reader.js';
import { LIMITS } from '../../limits.js';
import { ownStages } from '../../stages/running.js';
import type { Cache } from '../cache/cache.js';
import { DamagedEntry, type Entry, type EntryWriter } from '../cache/entry.js';
import { feedWriter, followFeed } from '../cache/feed.js';
import { addressOf, keyOf } from './address.js';
import { analyse, forecast } from './analysis.js';
import { decode, encode, stored } from './coding.js';
import type { Handler, TaskContext } from './context.js';
import { demuxed } from './demux.js';
import { depthError, estimate, estimated, match } from './depth.js';
import { index, ingest, probe, remux, source, survey, thumbnails } from './input.js';
import { known, mask } from './masks.js';
import type { Feeds, TaskOutcome } from './outcome.js';
import { judge, measure, render } from './rendering.js';
import { restore, restored } from './restoring.js';
import type { ConvertTask, PackTask, PickTask, ReadTask, ResultOf, Task } from './task.js';
import { trial } from './trial.js';
import { write } from './write.js';

type CachedKind = Exclude<Task, ReadTask | PickTask | ConvertTask | PackTask>['kind'];

const HANDLERS: { [Kind in CachedKind]: Handler<Extract<Task, { kind: Kind }>> } = {
  probe,
  index,
  demux: demuxed,
  remux,
  ingest,
  source,
  thumbnails,
  encode,
  stored,
  analyse,
  forecast,
  decode,
  mask,
  known,
  restore,
  restored,
  render,
  measure,
  trial,
  judge,
  write,
  survey,
  match,
  estimate,
  estimated,
  depthError,
};

/** More than the entries that any one task reads, each of which may be damaged. */
const ATTEMPTS = 24 + 2 * LIMITS.views;

export type TaskHost = Pick<TaskContext, 'ffmpeg' | 'codec' | 'pulse'> &
  Partial<Pick<TaskContext, 'stages'>> &
  Feeds & { cache: Cache; scratch: string };

/** Makes sure that `task` has an entry in the cache, on the calling thread. */
export async function runTask(task: Task, host: TaskHost): Promise<TaskOutcome> {
  const { cache } = host;
  let { leads, follows } = host;
  const outcome = { bytesWritten: 0, encodes: 0 };
  const opened: (Entry | FileReader)[] = [];
  const writers: EntryWriter[] = [];

  const files: FileRef[] = [];

  function commit<Result>(writer: EntryWriter, made: Task, result: Result): Entry<Result> {
    // What was made from a changed file must not be kept under the hash of its old samples.
    requireUnchanged(files);
    const entry = cache.commit(writer, addressOf(made), result);
    outcome.bytesWritten += writer.bytes;
    return entry;
  }

  const context: TaskContext = {
    ...host,
    stages: host.stages ?? ownStages(),
    file(file) {
      const reader = new FileReader(file.path);
      files.push(file);
      opened.push(reader);
      return reader;
    },
    create(made) {
      writers.push(made && leads?.key === keyOf(made) ? feedWriter(leads) : cache.create(host.scratch));
      return writers[writers.length - 1];
    },
    commit: (writer, made) => commit(writer, made, null).close(),
    async open<T extends Task>(wanted: T) {
      const address = addressOf(wanted);
      const followed =
        follows?.key === address.key ? followFeed(follows, cache.pathOf(address), host.pulse) : undefined;
      let entry = (followed as Entry<ResultOf<T>> | undefined) ?? cache.open<ResultOf<T>>(address);
      if (!entry) {
        const out = context.create(wanted);
        entry = commit(
          out,
          wanted,
          await (HANDLERS[wanted.kind as CachedKind] as unknown as Handler<T>)(wanted, out, context),
        );
        if (wanted.kind === 'encode') outcome.encodes++;
      }
      opened.push(entry);
      return entry;
    },
  };

  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    try {
      const { result } = await context.open(task);
      return { result, ...outcome };
    } catch (error) {
      if (!(error instanceof DamagedEntry)) throw error;
      leads = follows = undefined;
    } finally {
      for (const input of opened.splice(0)) input.close();
      for (const writer of writers.splice(0)) writer.abandon();
    }
  }
  throw new RunError(
    `${cache.folder}: entries are damaged or evicted as soon as they are written; check the disk, raise --cache-limit, or use another --cache`,
  );
}
