/** Any frame of a raw or Y4M file, as the picture that is coded or compared. */

import type { FileReader } from '../files/reader.js';
import { converting, textureConversions } from './convert.js';
import { asStored } from './eyes.js';
import { FilePlane } from './file-plane.js';
import { type Picture, planeSizes } from './picture.js';
import { formatName, YUV420 } from './pixel-format.js';
import { rawFrames } from './raw.js';
import { frameOffset, isEvenlyStored, type StoredVideo } from './video.js';

function needsNoConversion(video: StoredVideo): boolean {
  const { format, toFormat = YUV420, stored, component } = video;
  if (format.bits !== toFormat.bits || format.packing || stored || video.samplesAs) return false;
  // Deep samples may be out of their range, and so are looked at.
  if (format.bits > 8) return false;
  return component === 'depth'
    ? !video.levels && !video.zeroIsUnknown
    : format.chroma === 420 && formatName(toFormat) === formatName(format) && !textureConversions(video).length;
}

/** Whether reading a frame from its file is as cheap as reading it from the cache. */
export const isReadInPlace = (video: StoredVideo): boolean =>
  isEvenlyStored(video) && !video.eyes && needsNoConversion(video);

/** Each picture is lent until the next is read. */
export function filePictures(video: StoredVideo, file: FileReader): (frame: number) => Picture {
  if (needsNoConversion(video))
    return (frame) => {
      let end = frameOffset(video, frame);
      return planeSizes(video, video.component).map(({ width, height }) => {
        end += width * height;
        return new FilePlane({ width, height }, file, end - width * height);
      });
    };
  const read = rawFrames(asStored(video), file);
  let picture: Picture;
  const convert = converting({ ...video, eyes: video.eyes && [video.eyes[video.eye ?? 0]] }, (_, converted) => {
    picture = converted;
  });
  return (frame) => {
    convert(frame, read(frame));
    return picture;
  };
}
