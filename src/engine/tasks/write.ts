import { closeSync, openSync } from 'node:fs';
import { onFile } from '../../errors.js';
import { writeFully } from '../../files/reader.js';
import { cameraAtFrame } from '../../geometry/camera.js';
import type { WholeSamples } from '../../media/picture.js';
import { asBytes } from '../../media/picture.js';
import { type Handler, openPictures } from './context.js';
import { eachFrame, lendView } from './rendering.js';
import { shapeOf, type WriteTask } from './task.js';

export const write: Handler<WriteTask> = async ({ pictures, output }, _, context) => {
  const fd = onFile(output.name, () => openSync(output.path, 'r+'));
  let position = output.offset;
  function put(samples: WholeSamples): void {
    const bytes = asBytes(samples);
    onFile(output.name, () => writeFully(fd, bytes, position));
    position += bytes.length;
  }
  const prefix = Buffer.from(output.framePrefix);
  try {
    if (pictures.kind === 'render') {
      await eachFrame(pictures, context, (renderer, frame) => {
        put(prefix);
        lendView(renderer, cameraAtFrame(pictures.targets[0], frame), ({ data }) => put(data));
      });
      return null;
    }
    const read = await openPictures(pictures, context);
    for (let frame = 0; frame < shapeOf(pictures).frames; frame++) {
      context.pulse();
      put(prefix);
      for (const { data } of read(frame)) put(data);
    }
    return null;
  } finally {
    closeSync(fd);
  }
};
