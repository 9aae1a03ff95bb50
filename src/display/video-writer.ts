import { InputError } from '../errors.js';
import type { Outputs } from '../files/output.js';
import { type Colour, shownColour } from '../media/colour.js';
import { isNumbered, numberedName } from '../media/images.js';
import type { PlaneFormat } from '../media/picture.js';
import { asBytes, type Picture, withChroma } from '../media/picture.js';
import type { Presentation } from '../media/presentation.js';
import { withCentredChroma } from '../media/reshape.js';
import { y4mHeader } from '../media/y4m.js';
import { encodePng } from './png.js';

export type VideoWriter = (picture: Picture) => Promise<void>;

/** A plain `.png` name has room for one frame. */
export const holdsOneFrame = (path: string): boolean => /\.png$/i.test(path) && !isNumbered(path);

export const isRawOutput = (path: string): boolean => /\.(yuv|y4m)$/i.test(path);

type WrittenVideo = PlaneFormat & { fps: number; colour?: Colour; presentation: Presentation };

/** What a `.yuv` or `.y4m` file has at its start, and ahead of each frame. */
export function rawFraming(path: string, video: WrittenVideo): { header: string; framePrefix: string } {
  if (!/\.y4m$/i.test(path)) return { header: '', framePrefix: '' };
  return { header: y4mHeader(video, video.fps, video.colour ?? {}, video.presentation), framePrefix: 'FRAME\n' };
}

/** Writes 4:2:0 as the name's ending says: `.yuv`, `.y4m`, or `.png` (numbered by a `%03d` in the name). */
export function videoWriter(outputs: Outputs, path: string, video: WrittenVideo): VideoWriter {
  if (/\.png$/i.test(path)) {
    let frame = 0;
    return async (picture) =>
      outputs.write(
        numberedName(path, frame++),
        await encodePng(withCentredChroma(picture, video.presentation.chromaSiting), shownColour(video)),
      );
  }
  if (!isRawOutput(path)) throw new InputError(`${path}: the output's name must end in .yuv, .y4m, .png, .mp4 or .mov`);
  const append = outputs.open(path);
  const { header, framePrefix } = rawFraming(path, video);
  append(header);
  return async (picture) => {
    append(framePrefix);
    for (const plane of withChroma(picture)) append(asBytes(plane.data));
  };
}
