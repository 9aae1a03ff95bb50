/** The state between finding a sequence's files and choosing its frames. */

import type { Size } from '../media/picture.js';
import type { Timeline } from '../media/timeline.js';
import type { StoredVideo } from '../media/video.js';
import type { CameraSource } from './camera-source.js';
import type { Clock } from './clock.js';
import type { LocatedManifest } from './located-manifest.js';
import type { ChosenView } from './selection.js';

/** All that is known of footage before its frames are chosen. */
export interface OpenedFiles {
  located: LocatedManifest;
  listed: ChosenView[];
  cameras: CameraSource;
  /** By view: its texture and its depth, if they are files of pictures. */
  opened: (StoredVideo | undefined)[][];
  size: Size;
  /** The turns that a player is to give the pictures. */
  turns: number;
  clock: Clock;
  /** By view: its files' frames that are in step with the other views', unless all are. */
  picks: (number[] | undefined)[];
  /** The video that has the sound, and its time stamps. */
  sound?: { video: StoredVideo; stamps: Timeline };
}
