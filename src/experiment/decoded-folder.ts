/** A folder of raw files as `decode` writes it: the names of its files, and its manifest. */

import { notableTags } from '../media/colour.js';
import type { Component, Size } from '../media/picture.js';
import { formatName, YUV420 } from '../media/pixel-format.js';
import { byComponent } from '../multiview/scheme.js';
import { sampleFormatOf } from '../sequence/sample-format.js';
import type { Sequence } from '../sequence/sequence.js';
import { codedViews, hasDepth, originFor } from '../sequence/sequence.js';

/** An id comes from the file, so anything that could mean a folder or trouble a file system is escaped. */
export function safeName(id: string): string {
  return id.replace(/[^\p{L}\p{N}._+-]/gu, (character) =>
    [...Buffer.from(character)].map((byte) => `~${byte.toString(16).padStart(2, '0')}`).join(''),
  );
}

/** `size` is given for a stream at its coded size. */
export const fileName = (component: Component, id: string, size?: Size): string =>
  `${component}_${safeName(id)}${size ? `_${size.width}x${size.height}` : ''}.yuv`;

/** What a manifest says of 4:2:0 files with a sequence's bit depths. Any unknown depth is 0. */
function formatKeys(sequence: Sequence): object {
  const { bitDepth, depthBits, keepUnknown } = sampleFormatOf(sequence);
  const named = (bits = 8) => formatName({ ...YUV420, bits });
  return {
    ...{ textureFormat: named(bitDepth), depthFormat: sequence.views.some(hasDepth) ? named(depthBits) : undefined },
    ...{ bitDepth, depthBits, ...(keepUnknown && { zeroIsUnknown: true, keepUnknown: true }) },
  };
}

export function manifestOf(sequence: Sequence): object {
  const { name, width, height, fps, frames, presentation } = sequence;
  const [colour, withDepth] = [notableTags(sequence.colour), sequence.views.some(hasDepth)];
  const views = withDepth ? sequence.views : codedViews(sequence);
  const cameras = views.flatMap(({ id, cameras }) =>
    cameras.map(({ firstFrame, camera }) => ({ id, firstFrame, ...camera })),
  );
  return {
    decodedBy: 'mvdlab',
    name,
    // Where the coded views differ in size, each camera states its own.
    ...(!codedViews(sequence)[0].cameras[0]?.camera.size && { width, height }),
    ...{ fps, frames, ...formatKeys(sequence) },
    ...{ textureRange: colour?.range, textureMatrix: colour?.matrix, ...presentation },
    origin: originFor(sequence, codedViews(sequence)),
    cameras: cameras.length ? cameras : undefined,
    views: views.map(({ id, coded }) => ({
      id,
      ...(coded && byComponent(withDepth, (component) => fileName(component, id))),
    })),
  };
}
