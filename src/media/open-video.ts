import { InputError } from '../errors.js';
import { type FileRef, fileRef } from '../files/file-ref.js';
import { withReader } from '../files/reader.js';
import { LIMITS } from '../limits.js';
import { IMAGE_NAME, isNumbered, numberedFiles, probeImages, readImages } from './images.js';
import { type Component, type Size, sizeText } from './picture.js';
import { describeConversions, type PixelFormat, YUV420 } from './pixel-format.js';
import { countRawFrames, hintsFromName, readRaw } from './raw.js';
import type { FrameHandler, StoredVideo, VideoFacts } from './video.js';
import { probeY4m, readY4m } from './y4m.js';

export interface VideoRequest {
  path: string;
  component: Component;
  /** What the user stated. It comes before the file's name, and a file that says otherwise itself is refused. */
  size?: Size;
  format?: PixelFormat;
  /** What to assume for a raw file when neither the user nor its name says. */
  fallback?: { size?: Size; format?: PixelFormat };
  /** How the user states a size, for messages. */
  sizeOption: string;
}

export type ContainerProbe = (file: FileRef, component: Component) => Promise<VideoFacts>;

async function kindOf(file: FileRef): Promise<StoredVideo['kind']> {
  const start = await withReader(file.path, (reader) => reader.peek(0, 10).toString('latin1'));
  if (start === 'YUV4MPEG2 ' || /\.y4m$/i.test(file.path)) return 'y4m';
  if (IMAGE_NAME.test(file.path)) return 'images';
  return /\.(yuv|raw|gr[ae]y|y|depth)$/i.test(file.path) ? 'raw' : 'container';
}

function checkSize(path: string, size: Size): void {
  if (Math.min(size.width, size.height) >= 1 && Math.max(size.width, size.height) <= LIMITS.side) return;
  throw new InputError(`${path}: ${sizeText(size)} is outside the limit of 1 to ${LIMITS.side} a side`);
}

function probeRaw(file: FileRef, request: VideoRequest): VideoFacts {
  const named = hintsFromName(file.path);
  const size = request.size ?? named.size ?? request.fallback?.size;
  if (!size)
    throw new InputError(
      `${request.path}: raw video does not carry its size; give ${request.sizeOption}, or put it in the name (_1024x768)`,
    );
  checkSize(request.path, size);
  const format = request.format ?? named.format ?? request.fallback?.format ?? YUV420;
  return { width: size.width, height: size.height, format, frames: countRawFrames(file, size, format) };
}

/** Finds out what a file, or a numbered run of images, holds. */
export async function openVideo(request: VideoRequest, probeContainer: ContainerProbe): Promise<StoredVideo> {
  const { path, component, size } = request;
  const files = (IMAGE_NAME.test(path) && isNumbered(path) ? numberedFiles(path) : [path]).map(fileRef);
  const kind = await kindOf(files[0]);
  const facts = await {
    raw: () => probeRaw(files[0], request),
    y4m: () => probeY4m(files[0]),
    images: () => probeImages(files, component),
    container: () => probeContainer(files[0], component),
  }[kind]();
  checkSize(path, facts);
  if (size && (size.width !== facts.width || size.height !== facts.height)) {
    throw new InputError(`${path}: it is ${sizeText(facts)}, not ${sizeText(size)}; correct ${request.sizeOption}`);
  }
  if (facts.frames > LIMITS.frames)
    throw new InputError(`${path}: it has more than the limit of ${LIMITS.frames} frames; check its size`);
  // An image has room for 16 bits, and cannot say that its depth uses only 10 or 12.
  const bits = kind === 'images' && component === 'depth' && facts.format.bits > 8 ? request.format?.bits : undefined;
  return {
    kind,
    files,
    component,
    ...facts,
    format: { ...facts.format, bits: bits && bits > 8 ? bits : facts.format.bits },
  };
}

/** Reads any kind but a container, which needs ffmpeg and so a pool thread. */
export function readUncompressed(
  video: StoredVideo,
  start: number,
  count: number,
  onFrame: FrameHandler,
): Promise<void> {
  return (video.kind === 'images' ? readImages : video.kind === 'y4m' ? readY4m : readRaw)(
    video,
    start,
    count,
    onFrame,
  );
}

export function conversionsOf(video: StoredVideo): string[] {
  if (!video.rgb || video.component === 'depth') return describeConversions(video);
  return [`texture converted from ${video.format.bits}-bit RGB to 8-bit limited-range BT.601 4:2:0`];
}
