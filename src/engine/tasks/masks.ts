/** Which samples of depth are known, into a file's bytes and back. */

import { packMasks, unpackMasks } from '../../codec/masks.js';
import { withReader } from '../../files/reader.js';
import type { Handler } from './context.js';
import { openPictures, putPicture } from './context.js';
import type { KnownTask, MaskTask } from './task.js';
import { shapeOf } from './task.js';

export const mask: Handler<MaskTask> = async ({ known }, out, context) => {
  const [read, shape] = [await openPictures(known, context), shapeOf(known)];
  const stream = packMasks(shape, (frame) => {
    context.pulse();
    return read(frame)[0];
  });
  out.put(0, stream);
  return { bytes: stream.length };
};

export const known: Handler<KnownTask> = async ({ file, offset, length, shape }, out, context) => {
  const stream = await withReader(file.path, (reader) => reader.read(offset, length));
  unpackMasks(stream, shape, (frame, plane) => {
    context.pulse();
    putPicture(out, frame, [plane]);
  });
  return null;
};
