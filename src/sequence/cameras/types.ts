import type { Camera } from '../../geometry/camera.js';
import type { Size } from '../../media/picture.js';
import type { PixelFormat } from '../../media/pixel-format.js';

/** Some formats leave the depth range to the manifest. */
export type PartialCamera = Omit<Camera, 'zNear' | 'zFar'> & { zNear?: number; zFar?: number };

/** One named camera of a file. */
export interface CameraEntry {
  name: string;
  /** Some formats place the principal point by the picture's size, which is known only later. */
  spans: { firstFrame: number; lastFrame: number; camera: (size: Size) => PartialCamera }[];
  /** Set to the name of a projection that cannot be rendered. */
  projection?: string;
  /** Anything else that makes it unusable, in words that follow its name. */
  fault?: string;
  /** It is named after its image's file. */
  isImage?: boolean;
  /** In a stereo calibration: `left` or `right`. */
  alias?: string;
  size?: Size;
  /** Its `size` holds even if the other cameras have another. */
  mayDifferInSize?: boolean;
  /** The pictures may lack a few columns at the right and rows at the bottom. */
  mayBeCut?: boolean;
  fps?: number;
  formats?: { texture: PixelFormat; depth: PixelFormat };
  zeroIsUnknown?: boolean;
}

export const ALL_FRAMES = { firstFrame: 0, lastFrame: Number.POSITIVE_INFINITY };

/** Stands for an infinite distance, which JSON cannot hold. */
export const INFINITELY_FAR = 1e20;
