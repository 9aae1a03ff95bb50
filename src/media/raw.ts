import { InputError } from '../errors.js';
import type { FileRef } from '../files/file-ref.js';
import { type FileReader, withReader } from '../files/reader.js';
import { type SamplePlane, type Size, sizeText } from './picture.js';
import { formatName, frameBytes, type PixelFormat, YUV420 } from './pixel-format.js';
import { type StoredFrameHandler, splitFrame } from './samples.js';
import { frameOffset, type StoredVideo } from './video.js';

export function countRawFrames(file: FileRef, size: Size, format: PixelFormat): number {
  const frames = file.bytes / frameBytes(size, format);
  if (frames > 0 && Number.isInteger(frames)) return frames;
  if (!file.bytes) throw new InputError(`${file.path}: the file is empty`);
  const fitting = ([420, 400, 444] as const)
    .flatMap((chroma) => [8, 10].map((bits) => ({ chroma, bits })))
    .filter((other) => file.bytes % frameBytes(size, other) === 0);
  const cause = fitting.length
    ? `The size or the pixel format is wrong (${fitting.map(formatName).join(' or ')} would fit), or the file is cut short`
    : 'The size is wrong, or the file is cut short';
  throw new InputError(
    `${file.path}: ${file.bytes} bytes are ${frames.toFixed(2)} frames of ${sizeText(size)} ${formatName(format)}, not a whole number. ${cause}`,
  );
}

/** In levels. The chroma of depth is flat, or nearly so after coding. */
const FLAT = 4;

/**
 * For 8-bit depth that is only assumed to be 4:2:0. If it is 4:0:0, what passes for chroma is the top of the next
 * frame, and looks like the top of this one.
 */
export function inspectDepthChroma(file: FileRef, size: Size): Promise<'flat' | 'grey' | 'other'> {
  const luma = size.width * size.height;
  return withReader(file.path, (reader) => {
    const frame = reader.peek(0, frameBytes(size, YUV420));
    const chroma = frame.subarray(luma, luma + (luma >> 1));
    const meanGap = (other: (i: number) => number) =>
      chroma.reduce((total, value, i) => total + Math.abs(value - other(i)), 0) / chroma.length;
    const [fromFlat, fromTop] = [
      Math.min(
        meanGap(() => 128),
        meanGap(() => 0),
      ),
      meanGap((i) => frame[i]),
    ];
    if (!(fromFlat > FLAT)) return 'flat';
    return fromTop < fromFlat / 4 && file.bytes % luma === 0 ? 'grey' : 'other';
  });
}

/** Gives a reader of any frame. Each frame is lent until the next is read. */
export function rawFrames(video: StoredVideo, file: FileReader): (index: number) => SamplePlane[] {
  const frame = new Uint8Array(frameBytes(video, video.format));
  // Planar depth has no use for its chroma.
  const lumaOnly = video.component === 'depth' && video.format.packing?.length !== 4;
  const format: PixelFormat = lumaOnly ? { ...video.format, chroma: 400, packing: undefined } : video.format;
  const wanted = frame.subarray(0, frameBytes(video, format));
  return (index) => splitFrame(file.fill(wanted, frameOffset(video, index)), video, format);
}

export function readRaw(video: StoredVideo, start: number, count: number, onFrame: StoredFrameHandler): Promise<void> {
  return withReader(video.files[0].path, (file) => {
    const read = rawFrames(video, file);
    for (let i = 0; i < count; i++) onFrame(i, read(start + i));
  });
}
