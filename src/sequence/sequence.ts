import type { CameraTrack } from '../geometry/camera.js';
import type { Colour } from '../media/colour.js';
import type { Size } from '../media/picture.js';
import type { StoredVideo } from '../media/video.js';
import type { SceneVideo } from './scene/description.js';

export type Video = StoredVideo | SceneVideo;

export interface View {
  id: string;
  /** Counted from the first frame in use. */
  cameras: CameraTrack;
  /** Absent for a view that is only a camera. */
  texture?: Video;
  /** Present for the views that are coded. A view with texture alone is a captured reference. */
  depth?: Video;
}

export type CodedView = Required<View>;

/** The chosen frames and views of a sequence, checked and ready to read. */
export interface Sequence extends Size {
  name: string;
  fps: number;
  start: number;
  frames: number;
  /** In their order along the rig. */
  views: View[];
  /** What is done to the samples on the way in, such as a reduction to 8 bits. */
  conversions: string[];
  /** What the user should hear of, although it changes nothing. */
  notices: string[];
  /** What will make figures worse than they could be. */
  warnings: string[];
  /** The tags of all its texture. */
  colour: Colour;
  /** Every file that is read. */
  inputs: string[];
  /** A camera that the camera file has, although no view uses it. */
  spareCamera(id: string): CameraTrack | undefined;
}

export const isCoded = (view: View): view is CodedView => view.depth !== undefined;
export const codedViews = (sequence: Sequence): CodedView[] => sequence.views.filter(isCoded);
