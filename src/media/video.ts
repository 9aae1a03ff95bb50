import type { FileRef } from '../files/file-ref.js';
import type { Colour } from './colour.js';
import type { DepthLayout } from './depth-levels.js';
import type { Origin } from './origin.js';
import type { Component, Picture, Region, Size } from './picture.js';
import { frameBytes, type PixelFormat } from './pixel-format.js';
import type { PackingTag, Presentation } from './presentation.js';
import type { Timeline } from './timeline.js';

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
  /** What the user should hear of, such as what the chroma of raw depth says of a format that nobody stated. */
  remarks?: string[];
  /** Of an EXR file: the channels that are read. Of a NumPy file: the array. */
  channels?: string[];
  /** A NumPy array is (height, width, frames). */
  framesLast?: boolean;
  /** Of a Y4M file whose frames lie evenly: the offset of the first one's samples, and the bytes from each to the next. */
  spacing?: [first: number, step: number];
  presentation?: Presentation;
  /** The part of each frame that is shown. */
  crop?: Region;
  /** Of an image: its Exif tag turns or mirrors it, and that is done as it is read. */
  oriented?: boolean;
  /** Of an MPO file: the offset and the length of each layer's picture. */
  parts?: number[][];
  interlaced?: boolean;
  // The rest is for video files.
  /** From our own decoder, or of a stereo photo: the ids of its views, in the order in which it holds them. */
  layers?: string[];
  /** From ffmpeg: it has further layers of this kind, which ffmpeg does not give. */
  hiddenLayers?: 'MV-HEVC' | 'MVC';
  /** Our own decoder reads it once ffmpeg has taken its stream out of the container. */
  demuxed?: boolean;
  packing?: PackingTag;
  origin?: Origin;
  /** The mean number of frames from one place where decoding can start to the next. Absent if only the first will do. */
  keyInterval?: number;
  sound?: boolean;
  /** The bytes of this track's samples; and, where the container tells, all that the sound adds to the file. */
  videoBytes?: number;
  soundBytes?: number;
  /** What it holds besides pictures and sound, such as subtitles. No output gets these. */
  extras?: string[];
}

/** What is wanted of a file that has named channels or arrays. */
export interface ChannelRequest {
  component: Component;
  channel?: string;
  /** How the user names one, for messages. */
  channelOption: string;
  /** For depth: its texture. */
  like?: Size & { frames: number };
}

/** A video file's facts go into every task that reads it, so what grows with its length stands apart. */
export interface ProbedVideo {
  facts: VideoFacts;
  timeline: Timeline;
  /** For ffmpeg: the frames that it can seek to. */
  keys: number[];
  /** In a transport stream, which has no index: the byte at which each of those begins. */
  places?: number[];
}

/** How ffmpeg gets to a run of frames without decoding all before it, in seconds: a key, and the run's two ends. */
export interface Seek {
  key: number;
  from: number;
  to: number;
  /** Reading begins at this byte, and the times are then on the file's own clock. */
  place?: number;
}

/** Undefined if the run is best read from the start. */
export function seekFor(
  { timeline: { times, timescale, zero = 0 }, keys, places }: ProbedVideo,
  start: number,
  frames: number,
): Seek | undefined {
  const key = keys.findLast((frame) => frame <= start);
  const between = (frame: number) => (times[frame] + times[frame + 1]) / 2 / timescale + (places ? zero : 0);
  if (!key) return undefined;
  const place = places?.[keys.indexOf(key)];
  return { key: between(key), from: between(start - 1), to: between(start + frames - 1), place };
}

/** One of several views in a file: a layer, or a part of each picture. */
export interface Eye {
  layer: number;
  region?: Region;
}

/** Where one component's frames are stored and what is to become of them, as plain data. */
export interface StoredVideo extends VideoFacts, DepthLayout {
  /** A `container` is read by ffmpeg, and `hevc` and `heif` by our own decoder. */
  kind: 'raw' | 'y4m' | 'container' | 'hevc' | 'heif' | 'images' | 'pfm' | 'exr' | 'numpy';
  /** One file, or a numbered run in which each has equally many frames. */
  files: FileRef[];
  component: Component;
  track?: number;
  /** Depth that is the luma of a picture, and is converted as texture is. */
  asPicture?: boolean;
  /**
   * In the place of samples: depth's known `distances` as floats, with NaN for the rest; its 8-bit `levels` as floats,
   * not rounded; 255 where it is `known` and else 0; or the first plane as it is `stored`.
   */
  samplesAs?: 'distances' | 'levels' | 'known' | 'stored';
  /** Deep depth that was only widened from 8 bits. */
  widened?: boolean;
  /** What it is converted to. Default: 8 bits, and for texture 4:2:0 with its own tags. */
  toFormat?: PixelFormat;
  toColour?: Colour;
  /** The size of its frames as they are read, if its pictures are cut, stretched or turned from those. */
  stored?: Size;
  /** All the views that one reading of the file gives, and which of them this is. */
  eyes?: Eye[];
  eye?: number;
  /** Quarter turns clockwise that its pictures are given. */
  turn?: number;
}

/** Whether frames are decoded from a key on, and cannot be read in any order. */
export const isCompressed = ({ kind }: { kind: string }): boolean => kind === 'container' || kind === 'hevc';

/** Whether any frame can be read at once, with no decoder. */
export const isEvenlyStored = ({ kind, spacing }: StoredVideo): boolean => kind === 'raw' || spacing !== undefined;

export function frameOffset(video: StoredVideo, frame: number): number {
  const [first, step] = video.spacing ?? [0, frameBytes(video, video.format)];
  return first + frame * step;
}

/** `picture` is lent for the length of the call. */
export type FrameHandler = (index: number, picture: Picture) => void;
/** A `FrameHandler` that is called for each of a video's `eyes`. */
export type EyeFrameHandler = (index: number, picture: Picture, eye: number) => void;

/** The files that hold `count` frames from `start`: each with its first frame and how many, and that frame's index. */
export function fileRuns({ files, frames }: StoredVideo, start: number, count: number) {
  const each = frames / files.length;
  const first = Math.floor(start / each);
  return files.slice(first, Math.ceil((start + count) / each)).map((file, i) => {
    const [from, to] = [Math.max(start, (first + i) * each), Math.min(start + count, (first + i + 1) * each)];
    return { file, start: from % each, count: to - from, index: from - start };
  });
}

/** The containers that ffmpeg reads for us, and that we do not write. */
export const isOtherContainer = (path: string): boolean =>
  /\.(mkv|mk3d|webm|avi|m?ts|m2ts|mxf|mpe?g|nut|flv)$/i.test(path);
export const isVideoName = (path: string): boolean =>
  isOtherContainer(path) || isMovieName(path) || /\.(hevc|hvc|h?26[45]|y4m)$/i.test(path);

export const isMovieName = (path: string): boolean => /\.(mov|qt|mp4|m4v)$/i.test(path);
export const isQuickTimeName = (path: string): boolean => /\.(mov|qt)$/i.test(path);
