/** A manifest, or what stands for one, with the place where it was found. */

import type { FileRef } from '../files/file-ref.js';
import type { Colour } from '../media/colour.js';
import type { Timeline } from '../media/timeline.js';
import type { VideoRequest } from '../media/video-request.js';
import type { CameraEntry } from './cameras/types.js';
import type { Manifest } from './manifest.js';

export interface LocatedManifest {
  manifest: Manifest;
  /** What its paths are relative to. */
  folder: string;
  /** The manifest's file, or the folder that stands for one. */
  where: string;
  notices: string[];
  /** It was made up for a folder of Middlebury images. */
  isMiddlebury?: boolean;
  /** From a file that is manifest and camera file in one. */
  cameras?: CameraEntry[];
  /** For video files with no manifest: how the user states what a manifest would. */
  flags?: Record<'size' | 'format' | 'fps', string>;
  /** For a .mvd file, whose coded views have the `ids`. */
  coded?: { file: FileRef; ids: string[]; colour: Colour; fps: number; stamps?: Timeline };
  /** For video files: what the user's options change in how they are opened. */
  request?: Partial<VideoRequest>;
  /** The manifest's bit depths are those of the files, and nobody asked for them. */
  hasOwnBits?: boolean;
  /** It is one file with one view, and nothing says which. */
  unnamed?: boolean;
}
