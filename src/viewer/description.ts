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
  /** The input's own number for the first frame that is shown. */
  start: number;
  /** Its own number for every frame that is shown, if those do not simply follow `start`. */
  numbers?: number[];
  /** In their order along the rig. One that is not coded is only a camera. */
  views: { id: string; coded: boolean; cameras: CameraTrack }[];
}

export interface Description extends Size {
  fps: number;
  colour: Colour;
  firstFrame: number;
  lastFrame: number;
  inputs: InputDescription[];
  /** The width of a sample, divided by its height. */
  pixelAspect: number;
  /** The warnings and notices that the command printed. */
  notes: string[];
  /** From a server: it changes whenever the frames do, so that the page never mixes two versions of its inputs. */
  version?: string;
  /** A static copy has its frames in scripts, which a browser loads from a folder too. These are their hashes, by path. */
  scripts?: Record<string, string>;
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

/** The event by which a static copy's script hands over its hash and its bytes, which are gzipped and in base 64. */
export const FRAME_EVENT = 'mvd-frame';

/** The server's answer to a page that describes other inputs than those that it now has. */
export const OUTDATED = 409;

/** As the input counts its frames, so that it fits `--start`. `frame` counts those that are shown. */
export const numberOf = ({ start, numbers }: InputDescription, frame: number): number =>
  numbers?.[frame] ?? start + frame;
