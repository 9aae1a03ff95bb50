import type { CameraTrack } from '../geometry/camera.js';
import type { Ratios } from '../kernels/scale.js';
import type { Colour } from '../media/colour.js';
import type { Component, Picture, Plane, PlaneFormat, Size } from '../media/picture.js';
import { formatOf } from '../media/picture.js';
import type { Vui } from './common/vui.js';
import type { EncoderOptions } from './encoder-options.js';

/** x264 and x265, in ffmpeg.wasm. */
export const FFMPEG_CODECS = ['avc', 'hevc'] as const;
export type FfmpegCodec = (typeof FFMPEG_CODECS)[number];
export const MV_HEVC = 'mv-hevc';
export const MVC = 'mvc';
export const BUILT_IN_CODECS = [...FFMPEG_CODECS, MV_HEVC, MVC] as const;
export type BuiltInCodec = (typeof BUILT_IN_CODECS)[number];
export const isBuiltIn = (name: string): name is BuiltInCodec => BUILT_IN_CODECS.some((known) => known === name);

export const X26X_PRESETS = [
  'ultrafast',
  'superfast',
  'veryfast',
  'faster',
  'fast',
  'medium',
  'slow',
  'slower',
  'veryslow',
  'placebo',
];

export const MAX_QP = 51;

/** Names an encoder in a task. It holds no command: each host resolves it among the codecs configured there. */
export interface CodecId {
  name: string;
  /** The hash of the core, or of an external codec's description and programs. */
  identity: string;
  simd?: boolean;
}

/** What an encoder and its decoder must agree on for one run of pictures that starts with an IDR. */
export interface StreamFormat extends PlaneFormat {
  component: Component;
  frames: number;
  fps: number;
  preset: string;
  /** The tags of texture, for the stream to carry. */
  colour?: Colour;
  /** For x264, in a stream that goes straight to players. Streams in a .mvd file leave this to its header. */
  vui?: Vui;
  /** For x264, at a fine quantizer: options on top of `superfast` that give the quality of `fast` in a third of its time. */
  quick?: boolean;
  /** The distance between P pictures. */
  gop: number;
  /** For our own codecs, whose parameter sets depend on it. */
  intraPeriod?: number;
  /** For our own codecs: only the first picture is coded or decoded. */
  keyOnly?: boolean;
}

/** Gives a frame's picture, which may be overwritten by the next one asked for. */
export type PictureReader = (frame: number) => Picture;

/** Another view's decoded pictures, at the size of the view that is predicted from them. */
export interface InterViewReference {
  read: PictureReader;
  /** They are those of the reference before, warped into this view. */
  warped?: boolean;
  /** For a second view: the places of the first view and of this one, counted from the view that is predicted. */
  second?: [first: number, own: number];
  /** The luma of the picture last read at all 16 quarter-sample phases, row by row, if it is not to be interpolated. */
  quarterSamples?(): Plane[];
}

export interface EncodeJob extends StreamFormat {
  qp: number;
  /** Frames that are coded one QP coarser, for rate control. */
  raised?: number[];
  /** x264 and x265 take one. */
  references?: InterViewReference[];
  // The rest is for our own codecs.
  /** Only the first picture is predicted from the references. */
  keysOnly?: boolean;
  /** The stream of the first picture, if it has been coded already. */
  key?: Uint8Array;
  /** The first picture's QP, if it is not that of the others. */
  keyQp?: number;
  /** A budget, to which the QP is steered from picture to picture. */
  pacing?: Pacing;
  next?: NextKey;
  guidance?: Guidance;
}

export interface Pacing {
  /** For the pictures that `forecast` has. */
  bytes: number;
  /** Each frame's expected bytes at the job's QP; last that of the next key, if there is one. */
  forecast: number[];
  /** The change in log rate for each step of QP. */
  slope: number;
}

export interface CodedFrame {
  bytes: number;
  qp: number;
}

/** An encoder that knows what each picture took says so. */
export type CodedFrameHandler = (
  index: number,
  picture: Picture,
  coded?: CodedFrame,
  /** From our own codecs: gives the picture with what lies outside the conformance window, in place of the lent one. */
  uncropped?: () => Picture,
) => void;

/** The first picture of the next intra period, from which the last of this one are predicted. */
export interface NextKey extends Pick<EncodeJob, 'references'> {
  stream: Uint8Array;
}

/** The look-ahead's findings for each frame of a view, which has this coded size. */
export interface ViewForecasts extends Size {
  scale: Ratios;
  /** The views whose look-ahead leads to this one. */
  dependents: ViewForecasts[];
  read(frame: number): Uint8Array;
  /** Its uncoded texture, if that has the size of the view being coded. */
  pictures?: PictureReader;
}

/** What depth's error in rendered views depends on, at depth's coded size. */
export interface Rendering {
  texture: PictureReader;
  cameras: CameraTrack;
  neighbours: CameraTrack[];
}

/** What the encoder knows of the uncoded views. It steers decisions, and a decoder needs none of it. */
export interface Guidance {
  /** Whether the last pictures lead up to the next period's first. */
  open: boolean;
  own: ViewForecasts;
  /** The views are watched and not rendered from, so they should come out equally good. */
  even?: boolean;
  /**
   * The cameras stand in no row, so all views count alike. The wider the `angle` to this view's nearest neighbour, in
   * radians, the more of each view is missing from its references.
   */
  scattered?: { angle: number };
  options: EncoderOptions;
  rendering?: Rendering;
  /** For depth that is decided by its error in distance. */
  distances?: CameraTrack;
  /** Of depth, at its coded size and bit depth: 0 where a sample may come out as anything. */
  known?: PictureReader;
}

export interface DecodeJob extends Omit<EncodeJob, 'raised' | 'key' | 'keyQp' | 'pacing' | 'guidance'> {
  stream: Uint8Array;
}

export interface Codec {
  /** Gives the stream. `onFrame` gets exactly what a decoder would output, in any order. */
  encode(job: EncodeJob, read: PictureReader, onFrame?: CodedFrameHandler): Promise<Uint8Array>;
  decode(job: DecodeJob, onFrame: CodedFrameHandler): Promise<void>;
}

/** Encoders take only certain sizes, so pictures are extended at the right and bottom, and cut back after decoding. */
export function paddedSize({ width, height, bits }: PlaneFormat, multiple: number, minimum: number): PlaneFormat {
  const pad = (side: number) => Math.max(minimum, Math.ceil(side / multiple) * multiple);
  return formatOf({ width: pad(width), height: pad(height) }, { bits });
}
