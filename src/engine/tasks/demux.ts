/** A stream that ffmpeg takes out of its container, kept in the cache for our own decoder. */

import { demux } from '../../codec/ffmpeg/container.js';
import type { ByteSource } from '../../codec/mv-hevc/decoder/unit-source.js';
import { InputError } from '../../errors.js';
import type { Handler, TaskContext } from './context.js';
import type { DemuxTask } from './task.js';

export const demuxed: Handler<DemuxTask> = async (task, out, context) => {
  const ends: number[] = [];
  const stream = {
    size: 0,
    write(bytes: Uint8Array) {
      stream.size += bytes.length;
      out.put(ends.push(stream.size) - 1, bytes);
    },
  };
  if (await demux(context.ffmpeg(), { ...task, component: 'texture' }, 'hevc', stream)) return ends;
  throw new InputError(`${task.file.path}: its video cannot be taken out of its container`);
};

export async function openDemuxed(task: DemuxTask, context: TaskContext): Promise<ByteSource> {
  const entry = await context.open(task);
  const ends = entry.result;
  function peek(position: number, length: number): Buffer {
    const first = ends.findIndex((end) => end > position);
    const parts: Uint8Array[] = [];
    for (let part = first; part >= 0 && part < ends.length && (ends[part - 1] ?? 0) < position + length; part++)
      parts.push(entry.part(part));
    const skipped = position - (ends[first - 1] ?? 0);
    return Buffer.concat(parts).subarray(skipped, skipped + length);
  }
  return { peek, read: peek };
}
