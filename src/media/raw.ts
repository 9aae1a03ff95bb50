import { basename } from 'node:path';
import { InputError } from '../errors.js';
import type { FileRef } from '../files/file-ref.js';
import { withReader } from '../files/reader.js';
import { type Size, sizeText } from './picture.js';
import { findPixelFormat, formatName, frameBytes, type PixelFormat, unpackFrame } from './pixel-format.js';
import type { FrameHandler, StoredVideo } from './video.js';

/** Size and format from an MPEG-style name such as `v0_texture_1920x1080_yuv420p10le.yuv`. */
export function hintsFromName(path: string): { size?: Size; format?: PixelFormat } {
  const name = basename(path).toLowerCase();
  const size = /(?<!\d)(\d{1,5})x(\d{1,5})(?!\d)/.exec(name);
  const words = name.split(/[^a-z0-9]+/);
  // "grey" early in a name is more likely to describe the scene.
  let format = words
    .map((word, i) => (/^gr[ae]y$/.test(word) && i < words.length - 2 ? undefined : findPixelFormat(word)))
    .find(Boolean);
  // The older convention: `_10bit`, `_16bps` and `_cf400`.
  const bits = words.map((word) => /^(8|10|12|16)(bits?|bps|b)$/.exec(word)?.[1]).find(Boolean);
  const chroma = words.map((word) => /^cf(4\d\d)$/.exec(word)?.[1]).find(Boolean);
  if (bits || chroma) format = findPixelFormat(`yuv${chroma ?? format?.chroma ?? 420}p${bits ?? format?.bits ?? ''}`);
  return { size: size ? { width: Number(size[1]), height: Number(size[2]) } : undefined, format };
}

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

export function readRaw(video: StoredVideo, start: number, count: number, onFrame: FrameHandler): Promise<void> {
  const frame = new Uint8Array(frameBytes(video, video.format));
  return withReader(video.files[0].path, (reader) => {
    for (let i = 0; i < count; i++)
      onFrame(i, unpackFrame(reader.fill(frame, (start + i) * frame.length), video, reader.path));
  });
}
