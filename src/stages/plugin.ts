/** What a plug-in is. Our own stages have the same form. See docs/plugins.md. */

import type { Camera } from '../geometry/camera.js';
import type { Latitudes } from '../geometry/lens.js';
import type { Resampling } from '../kernels/resample.js';
import type { Picture, Plane, Size } from '../media/picture.js';
import type { Reference } from '../synthesis/reference.js';

/** What a stage may ask for besides its own plane. Cameras always come. */
export const NEEDS = ['guide', 'views', 'depth', 'texture', 'cameras'] as const;
export type Need = (typeof NEEDS)[number];

/** A view in one frame, at full size, as the default stages give it. It has what the stage asked for and the file holds. */
export interface DecodedView {
  id: string;
  texture?: Picture;
  depth?: Plane;
  camera?: Camera;
}

export interface ResamplerContext extends Resampling {
  /** 0 for luma and for depth, 1 for U and 2 for V. */
  plane: number;
}

/** For a stage that runs after decoding. */
export interface StageContext extends ResamplerContext {
  /** Counted from the start of the intra period. */
  frame: number;
  /** Of the period. */
  frames: number;
  /** Keyframes, which are coded best, lie this many frames apart. */
  gop: number;
  /** What the stage is given in another frame of the period. */
  pictureAt(frame: number): Picture;
  own: DecodedView;
  /** With `guide` or `views`: the nearest full-size view that this one depends on, or else the base view, which has none. */
  guide?: DecodedView;
  /** With `views`: all other coded views, along the rig. */
  others: DecodedView[];
  /** What `fit` gave for this period. */
  parameters?: Uint8Array;
}

export type Downsampler = (plane: Plane, size: Size, context: ResamplerContext) => Plane;
export type Resampler = (plane: Plane, size: Size, context: StageContext) => Plane;
export type Filter = (plane: Plane, context: StageContext) => Plane;
export type ViewRenderer = (references: Reference[], target: Camera) => Picture;
/** Greater is better. `latitudes` are given for equirectangular pictures. */
export type PictureMetric = (picture: Picture, truth: Picture, context: { latitudes?: Latitudes }) => number;

/** One of a few frames of a period. `picture` is what the stage is given, and `original` what it should come close to. */
export interface FitSample {
  picture: Picture;
  original: Picture;
  context: StageContext;
}

export interface FitContext {
  /** Of this period's stream and its guide's, by which the cost of parameters can be judged. */
  bytes: number;
}

/** Renders any number of views of one frame. The optional methods spare copies. */
export interface PreparedRenderer {
  render(target: Camera): Picture;
  lend?<T>(target: Camera, use: (plane: Plane, index: number) => T): T[];
  psnr?(target: Camera, truth: Plane): number;
}

export interface Stage<Run> {
  /** With a `kernel` too, this is its plain twin, and defines its result. */
  run?: Run;
  /** A `.wasm` file or an AssemblyScript source, relative to the plug-in. */
  kernel?: string;
  /** The kernel's export. Default: the stage's name. */
  entry?: string;
  /** After decoding: what else it is given. */
  needs?: Need[];
  /** After decoding: runs in the encoder once a period. The file stores what it gives, and that counts towards the rate. */
  fit?(samples: FitSample[], context: FitContext): Uint8Array;
  /** For a downsampler: each of its samples lies in the middle of its cell, and not on the cell's first sample. */
  centred?: boolean;
  /** For a renderer, in the place of `run`: does the work that all targets of a frame share. */
  prepare?(references: Reference[]): PreparedRenderer;
  /** For a metric: it looks at luma alone, so chroma need not be rendered. */
  lumaOnly?: boolean;
}

export interface StageFunctions {
  downsampler: Downsampler;
  upsampler: Resampler;
  filter: Filter;
  depthDownsampler: Downsampler;
  depthUpsampler: Resampler;
  depthFilter: Filter;
  renderer: ViewRenderer;
  metric: PictureMetric;
}

/** Each is also the name of the option that chooses one. */
export type StageKind = keyof StageFunctions;

/** The default export of a plug-in: for each kind, in the plural, its stages by name. */
export type Plugin = {
  [Kind in StageKind as `${Kind}s`]?: Record<string, StageFunctions[Kind] | Stage<StageFunctions[Kind]>>;
} & {
  /** Files that its code reads while it runs, relative to the plug-in. They count towards its hash, as its imports do. */
  files?: string[];
};
