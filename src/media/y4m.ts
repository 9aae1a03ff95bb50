import { InputError } from '../errors.js';
import type { FileRef } from '../files/file-ref.js';
import { type FileReader, withReader } from '../files/reader.js';
import { quote } from '../files/text.js';
import { LIMITS } from '../limits.js';
import { type Colour, MATRICES, RANGES } from './colour.js';
import type { PlaneFormat } from './picture.js';
import { sizeText } from './picture.js';
import { findPixelFormat, frameBytes } from './pixel-format.js';
import { type Presentation, SITINGS, type Siting, tidyPresentation } from './presentation.js';
import { type StoredFrameHandler, splitFrame } from './samples.js';
import { frameRateFraction } from './timeline.js';
import type { StoredVideo, VideoFacts } from './video.js';

const MAX_LINE = 1024;
/** The endings of the names of 4:2:0. */
export const Y4M_SITINGS: Partial<Record<Siting, string>> = { center: 'jpeg', left: 'mpeg2', topleft: 'paldv' };

function readLine(reader: FileReader, position: number): string | undefined {
  const bytes = reader.peek(position, MAX_LINE);
  const end = bytes.indexOf(10);
  return end < 0 ? undefined : bytes.toString('latin1', 0, end);
}

function readHeader(reader: FileReader): Omit<VideoFacts, 'frames'> & { firstFrame: number } {
  const fail = (cause: string) => new InputError(`${reader.path}: ${cause}`);
  const line = readLine(reader, 0);
  if (!line?.startsWith('YUV4MPEG2 '))
    throw fail('it does not start with a YUV4MPEG2 header; if it is raw video, name it .yuv');
  const tags = new Map(
    line
      .trim()
      .split(' ')
      .slice(1)
      .map((word) => [word[0], word.slice(1)]),
  );
  const [width, height] = ['W', 'H'].map((tag) => (/^\d+$/.test(tags.get(tag) ?? '') ? Number(tags.get(tag)) : 0));
  if (![width, height].every((side) => side >= 1 && side <= LIMITS.side)) {
    throw fail(`the Y4M header needs a width (W) and a height (H) from 1 to the limit of ${LIMITS.side}`);
  }
  const colour = tags.get('C') ?? '420';
  const format = findPixelFormat(
    colour
      .replace(/jpeg|mpeg2|paldv/, '')
      .replace(/^mono/, 'gray')
      .replace(/^\d/, 'yuv$&'),
  );
  if (!format) throw fail(`the Y4M colour space ${quote(colour)} is not supported; use mono, 420, 422 or 444`);
  const [frames, seconds] = (tags.get('F') ?? '').split(':').map(Number);
  const fps = frames > 0 && seconds > 0 && Number.isFinite(frames / seconds) ? frames / seconds : undefined;
  const tagged = <T extends string>(key: string, values: readonly T[]) =>
    values.find((value) => line.toLowerCase().includes(` xcolor${key}=${value}`));
  const meaning = { range: tagged('range', RANGES), matrix: tagged('matrix', MATRICES) };
  const aspect = /^(\d{1,9}):(\d{1,9})$/.exec(tags.get('A') ?? '');
  const presentation = tidyPresentation({
    pixelAspect: aspect ? [Number(aspect[1]), Number(aspect[2])] : undefined,
    chromaSiting: SITINGS.find((siting) => colour === `420${Y4M_SITINGS[siting]}`),
  });
  const interlaced = /^[tbm]$/.test(tags.get('I') ?? '') || undefined;
  return { width, height, format, fps, colour: meaning, presentation, interlaced, firstFrame: line.length + 1 };
}

/** The position of each frame's samples. Frame headers may differ in length, so all are read. */
function* framePositions(reader: FileReader, fileBytes: number): Generator<number> {
  const header = readHeader(reader);
  const bytes = frameBytes(header, header.format);
  for (let at = header.firstFrame, index = 0; at < fileBytes; index++) {
    const line = readLine(reader, at);
    at += (line?.length ?? 0) + 1 + bytes;
    if (!line?.startsWith('FRAME') || at > fileBytes) {
      throw new InputError(
        `${reader.path}: frame ${index} is cut short, or the frames are not ${sizeText(header)} as the header says`,
      );
    }
    yield at - bytes;
  }
}

export function probeY4m(file: FileRef): Promise<VideoFacts> {
  return withReader(file.path, (reader) => {
    const { firstFrame: _, ...facts } = readHeader(reader);
    const positions: number[] = [];
    for (const position of framePositions(reader, file.bytes)) if (positions.push(position) > LIMITS.frames) break;
    if (!positions.length) throw new InputError(`${file.path}: the file has a header but no frames`);
    const [first, second = first] = positions;
    const even = positions.every((position, frame) => position === first + frame * (second - first));
    return { ...facts, frames: positions.length, spacing: even ? [first, second - first] : undefined };
  });
}

export function readY4m(video: StoredVideo, start: number, count: number, onFrame: StoredFrameHandler): Promise<void> {
  const frame = new Uint8Array(frameBytes(video, video.format));
  return withReader(video.files[0].path, (reader) => {
    let index = -start;
    for (const position of framePositions(reader, video.files[0].bytes)) {
      if (index >= 0) onFrame(index, splitFrame(reader.fill(frame, position), video, video.format));
      if (++index === count) return;
    }
  });
}

export function y4mHeader(
  { width, height, bits = 8 }: PlaneFormat,
  fps: number,
  { range, matrix }: Colour,
  shown: Presentation,
): string {
  const { pixelAspect = [1, 1], chromaSiting = 'center' } = shown;
  const tags = `${range ? ` XCOLORRANGE=${range}` : ''}${matrix ? ` XCOLORMATRIX=${matrix}` : ''}`.toUpperCase();
  const kind = bits > 8 ? `p${bits}` : (Y4M_SITINGS[chromaSiting] ?? Y4M_SITINGS.center);
  return `YUV4MPEG2 W${width} H${height} F${frameRateFraction(fps).join(':')} Ip A${pixelAspect.join(':')} C420${kind}${tags}\n`;
}
