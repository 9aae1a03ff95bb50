/** The work on files that opening footage leaves to its caller. */

import type { DepthSurvey } from '../media/depth-survey.js';
import type { Picture } from '../media/picture.js';
import type { Timeline } from '../media/timeline.js';
import type { StoredVideo } from '../media/video.js';
import type { ContainerProbe } from '../media/video-request.js';
import type { LocatedManifest } from './located-manifest.js';
import type { Selection } from './selection.js';
import type { Video } from './sequence.js';

/** What opening needs done on a pool's thread, or by a codec. */
export interface Inspector {
  probe: ContainerProbe;
  stamps(video: StoredVideo): Promise<Timeline>;
  picture(video: Video, frame: number): Promise<Picture>;
  survey(video: StoredVideo, start: number, frames: number): Promise<DepthSurvey | null>;
  openCoded(path: string, options: Selection): Promise<LocatedManifest>;
}
