/** What the page is told of its inputs. It holds no path, since a copy of the page may be published. */
import type { CameraTrack } from '../geometry/camera.js';
import type { Colour } from '../media/colour.js';
import type { Size } from '../media/picture.js';

export interface InputDescription {
  name: string;
  /** Of a coded file, over all its frames. */
  kbps?: number;
  withDepth: boolean;
  reach?: number;
  /** In their order along the rig. One that is not coded is only a camera. */
  views: { id: string; coded: boolean; cameras: CameraTrack }[];
}

export interface Description extends Size {
  fps: number;
  colour: Colour;
  firstFrame: number;
  lastFrame: number;
  inputs: InputDescription[];
  /** A static copy has its frames in scripts, which a browser loads from a folder too. */
  inScripts: boolean;
  /** An input has more than the 8 bits that are shown, or is tone-mapped. */
  isReduced?: boolean;
}

/** One view of one input at one frame: its texture's planes, and then any depth. `view` counts the coded views. */
export interface FrameAddress {
  input: number;
  view: number;
  frame: number;
}

export const framePath = ({ input, view, frame }: FrameAddress): string => `frames/${input}-${view}-${frame}`;

/** The event by which such a script hands over its bytes, gzipped and in base 64. */
export const FRAME_EVENT = 'mvd-frame';
