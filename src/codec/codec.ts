import type { Component, Picture, Size } from '../media/picture.js';
import type { FrameHandler } from '../media/video.js';

export const BUILT_IN_CODECS = ['avc', 'hevc'] as const;
export type BuiltInCodec = (typeof BUILT_IN_CODECS)[number];
export const isBuiltIn = (name: string): name is BuiltInCodec => BUILT_IN_CODECS.some((known) => known === name);

export const PRESETS = [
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
export const DEFAULT_PRESET: Record<BuiltInCodec, string> = { avc: 'medium', hevc: 'fast' };
export const MAX_QP = 51;

/**
 * x264's step sizes, Lagrange multipliers and chroma QPs are rounded apart from each other, and at these QPs they
 * suit luma worst: on every sequence tried, it needs about 1 % more rate there than the curve through their neighbours.
 */
export const X264_WEAK_QPS: readonly number[] = [16, 19, 22, 25, 33, 35, 37, 40, 42, 44, 46, 47];

/** Names an encoder in a task. It holds no command: each host resolves it among the codecs configured there. */
export interface CodecId {
  name: string;
  /** The hash of the core, or of an external codec's description and programs. */
  identity: string;
  simd?: boolean;
}

/** What an encoder and its decoder must agree on for one run of pictures that starts with an IDR. */
export interface StreamFormat extends Size {
  component: Component;
  frames: number;
  fps: number;
  preset: string;
  /** The distance between P pictures. */
  gop: number;
}

/** Gives a frame's picture, which may be overwritten by the next one asked for. */
export type PictureReader = (frame: number) => Picture;

export interface EncodeJob extends StreamFormat {
  qp: number;
  /** Frames that are coded one QP coarser, for rate control. */
  raised?: number[];
  /** Another view's decoded pictures, to predict from. */
  references?: PictureReader;
}

export interface DecodeJob extends Omit<EncodeJob, 'raised'> {
  stream: Uint8Array;
}

export interface Codec {
  /** Gives the stream. `onFrame` gets exactly what a decoder would output, in any order. */
  encode(job: EncodeJob, read: PictureReader, onFrame: FrameHandler): Promise<Uint8Array>;
  decode(job: DecodeJob, onFrame: FrameHandler): Promise<void>;
}

/** Encoders take only certain sizes, so pictures are extended at the right and bottom, and cut back after decoding. */
export function paddedSize({ width, height }: Size, multiple: number, minimum: number): Size {
  const pad = (side: number) => Math.max(minimum, Math.ceil(side / multiple) * multiple);
  return { width: pad(width), height: pad(height) };
}
