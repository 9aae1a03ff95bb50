import type { FileRef } from '../files/file-ref.js';
import type { Picture, Size } from './picture.js';
import type { PixelFormat, SampleLayout } from './pixel-format.js';

/** Where one component's frames are stored, as plain data. */
export interface StoredVideo extends SampleLayout {
  kind: 'raw' | 'y4m' | 'container' | 'images';
  /** One file, or one for each frame. */
  files: FileRef[];
  frames: number;
  fps?: number;
  /** The source is RGB, and becomes limited-range BT.601. */
  rgb?: boolean;
}

/** What a file says of itself. */
export interface VideoFacts extends Size {
  format: PixelFormat;
  frames: number;
  fps?: number;
  rgb?: boolean;
}

/** `picture` is lent for the length of the call. */
export type FrameHandler = (index: number, picture: Picture) => void;
