/** What a reader of video files is asked for. */

import type { FileRef } from '../files/file-ref.js';
import type { Size } from './picture.js';
import type { PixelFormat } from './pixel-format.js';
import type { ChannelRequest, VideoFacts } from './video.js';

export interface VideoRequest extends ChannelRequest {
  path: string;
  /** What the user stated. It comes before the file's name, and a file that says otherwise itself is refused. */
  size?: Size;
  format?: PixelFormat;
  /** What to assume for a raw file when neither the user nor its name says. */
  fallback?: { size?: Size; format?: PixelFormat };
  /** Of a video file's video tracks, from 0. */
  track?: number;
  /** All its views are wanted, so HEVC goes to our own decoder. */
  whole?: boolean;
  /** Cameras or depth refer to the stored samples, so no crop and no Exif orientation is applied. */
  asStored?: boolean;
  /** How the user states a size and a format, for messages. */
  sizeOption: string;
  formatOption: string;
}

/** For what needs a decoder. The facts of a container have `layers` if our own is to read it. */
export type ContainerProbe = (file: FileRef, request: VideoRequest, kind: 'container' | 'heif') => Promise<VideoFacts>;
