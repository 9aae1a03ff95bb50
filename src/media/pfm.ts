/** Portable float maps, in which Middlebury and many renderers store depth. */
import { InputError } from '../errors.js';
import type { FileRef } from '../files/file-ref.js';
import { type FileReader, withReader } from '../files/reader.js';
import { requireGrey, requireLikeFirst } from './images.js';
import { type Component, sizeText } from './picture.js';
import { FLOAT_BITS } from './pixel-format.js';
import type { StoredFrameHandler } from './samples.js';
import { fileRuns, type StoredVideo, type VideoFacts } from './video.js';

const MAX_HEADER_BYTES = 256;

function readHeader(reader: FileReader, file: FileRef) {
  const match = /^P([fF])\s+(\d+)\s+(\d+)\s+(\S+)\r?\s/.exec(reader.peek(0, MAX_HEADER_BYTES).toString('latin1'));
  if (!match || !Number(match[4])) throw new InputError(`${file.path}: it does not start with a PFM header`);
  const [width, height, channels] = [Number(match[2]), Number(match[3]), match[1] === 'F' ? 3 : 1];
  const bytes = 4 * channels * width * height;
  if (file.bytes < match[0].length + bytes)
    throw new InputError(`${file.path}: the file is cut short for ${sizeText({ width, height })}`);
  // The sign of the scale gives the byte order. Its size is left alone, as by Middlebury's own tools.
  return { width, height, channels, bytes, start: match[0].length, bigEndian: Number(match[4]) > 0 };
}

export function probePfm(file: FileRef, component: Component): Promise<VideoFacts> {
  if (component === 'texture')
    throw new InputError(`${file.path}: PFM is read as depth only; save texture with 8 or 16 bits`);
  return withReader(file.path, (reader) => {
    const { width, height } = readHeader(reader, file);
    return { width, height, format: { chroma: 400, bits: FLOAT_BITS }, frames: 1 };
  });
}

export async function readPfm(
  video: StoredVideo,
  start: number,
  count: number,
  onFrame: StoredFrameHandler,
): Promise<void> {
  for (const { file, index } of fileRuns(video, start, count)) {
    await withReader(file.path, (reader) => {
      const header = readHeader(reader, file);
      requireLikeFirst(file, { ...header, format: video.format }, video);
      const bytes = reader.read(header.start, header.bytes);
      if (header.bigEndian) bytes.swap32();
      // Rows are stored from the bottom up.
      const [stored, row] = [
        new Float32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4),
        header.channels * video.width,
      ];
      const data = new Float32Array(stored.length);
      for (let y = 0; y < video.height; y++)
        data.set(stored.subarray(y * row, (y + 1) * row), (video.height - 1 - y) * row);
      const plane = { width: video.width, height: video.height, data };
      onFrame(index, [header.channels === 1 ? plane : requireGrey(plane, file)]);
    });
  }
}
