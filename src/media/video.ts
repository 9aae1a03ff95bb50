import type { FileRef } from '../files/file-ref.js';
import type { Colour } from './colour.js';
import type { DepthLayout } from './depth-levels.js';
import type { Component, Picture, Size } from './picture.js';
import type { PixelFormat } from './pixel-format.js';

/** What a file says of itself. */
export interface VideoFacts extends Size {
  format: PixelFormat;
  frames: number;
  fps?: number;
  /** The samples are RGB, or the entries of a palette. */
  rgb?: boolean;
  colour?: Colour;
  /** For a container: how many video tracks it has, if more than one. */
  tracks?: number;
  /** For a container: it was cut without recoding, so a decoder drops some pictures and grumbles about others. */
  cut?: boolean;
  /** For raw depth whose format nobody stated: what its chroma says of that. */
  remark?: string;
}

/** Where one component's frames are stored and what is to become of them, as plain data. */
export interface StoredVideo extends VideoFacts, DepthLayout {
  kind: 'raw' | 'y4m' | 'container' | 'images' | 'pfm';
  /** One file, or a numbered run in which each has equally many frames. */
  files: FileRef[];
  component: Component;
  track?: number;
  /** What texture is converted to. Default: 8-bit 4:2:0, with its own tags. */
  toFormat?: PixelFormat;
  toColour?: Colour;
}

/** `picture` is lent for the length of the call. */
export type FrameHandler = (index: number, picture: Picture) => void;

/** The files that hold `count` frames from `start`: each with its first frame and how many, and that frame's index. */
export function fileRuns({ files, frames }: StoredVideo, start: number, count: number) {
  const each = frames / files.length;
  const first = Math.floor(start / each);
  return files.slice(first, Math.ceil((start + count) / each)).map((file, i) => {
    const [from, to] = [Math.max(start, (first + i) * each), Math.min(start + count, (first + i + 1) * each)];
    return { file, start: from % each, count: to - from, index: from - start };
  });
}
