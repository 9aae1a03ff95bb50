/** Video files, and the images that sharp does not read, through ffmpeg.wasm. */

import { InputError } from '../../errors.js';
import type { FileRef } from '../../files/file-ref.js';
import { withReader } from '../../files/reader.js';
import { type Component, sizeText } from '../../media/picture.js';
import { formatName, frameBytes } from '../../media/pixel-format.js';
import { asSamples, greenOf, rgbPlane, type StoredFrameHandler, splitFrame } from '../../media/samples.js';
import { fileRuns, type Seek, type StoredVideo, type VideoFacts } from '../../media/video.js';
import type { Ffmpeg, FfmpegOutcome } from './core/ffmpeg.js';
import { FrameSink, type VirtualFile } from './core/virtual-file.js';

export interface Track {
  file: FileRef;
  component: Component;
  track?: number;
  seek?: Seek;
}

/**
 * How a file is opened. A playlist cannot lead to other files. ffmpeg counts time from the file's start, but in a
 * transport stream from the start of the tracks in use, unless there is an offset; so there is one of a microsecond.
 */
export const INPUT_OPTIONS = '-filter_threads 1 -threads 1 -protocol_whitelist file -itsoffset 0.000001'.split(' ');

/** The time on the file's own clock from which ffmpeg counts, in seconds. */
export const startIn = (log: string[]): number =>
  Number(log.map((line) => /^\[info\] {3}Duration: \S+ start: (-?[\d.]+)/.exec(line)?.[1]).find(Boolean) ?? 0);

/** The part of a log at the level `info` that describes the input. */
export function inputLines(log: string[]): string[] {
  const end = log.findIndex((line) => /^\[info\] (Output #|Stream mapping)/.test(line));
  return log.slice(0, end < 0 ? undefined : end);
}

const seekOptions = ({ key, place }: Seek) =>
  place === undefined
    ? ['-copyts', '-start_at_zero', '-noaccurate_seek', '-ss', key.toFixed(6)]
    : ['-copyts', '-f', 'mpegts', '-skip_initial_bytes', `${place}`];

/** Runs ffmpeg on one video track. Cover pictures are no tracks. */
export function execOn(
  ffmpeg: Ffmpeg,
  { file, track = 0, seek }: Track,
  level: string,
  output: string[],
  out: VirtualFile,
): Promise<FfmpegOutcome> {
  return withReader(file.path, (reader) => {
    const read = (into: Uint8Array, at: number) => void reader.fill(into, at);
    const input = [
      ...INPUT_OPTIONS,
      ...(seek ? seekOptions(seek) : []),
      // ffmpeg's probe misses these when their header is on one line.
      ...(/\.p[gp]m$/i.test(file.path) ? ['-f', `${file.path.slice(-3).toLowerCase()}_pipe`] : []),
      '-i',
      'in',
    ];
    const args = [
      '-v',
      level,
      ...input,
      '-map',
      `0:V:${track}`,
      '-vsync',
      'passthrough',
      // Frames keep the ticks of their track, which at a variable rate are finer than one frame.
      ...['-enc_time_base', '-1'],
      '-threads',
      '1',
      ...output,
      'out',
    ];
    return ffmpeg.exec(args, { in: { size: file.bytes, read }, out });
  });
}

export const withoutAddress = (line: string): string => line.replace(/^(\[[^\]]*\] )+/, '').replace(/^in: /, '');

/** What decoders say of a stream that lacks the pictures from before its cut. */
const AFTER_A_CUT =
  /missing|reference|could not find ref|co located|illegal short term|non-existing PPS|no frame!|frame RPS|decode_slice_header|keyframe|while decoding stream|repeated \d+ times/i;
const HARMLESS = /mmco: unref short failure|repeated \d+ times/;

/** What they say of the headers and the pictures of further layers. */
const OF_OTHER_LAYERS =
  /[sp]ps_id \d+ out of range|non-existing [SP]PS|missing picture in access unit|no frame!|while decoding stream/i;

/** The first of a decoder's errors that means damage. */
export const damageIn = (
  log: string[],
  { cut, hiddenLayers }: Pick<VideoFacts, 'cut' | 'hiddenLayers'>,
): string | undefined =>
  log.find(
    (line) => !HARMLESS.test(line) && !(cut && AFTER_A_CUT.test(line)) && !(hiddenLayers && OF_OTHER_LAYERS.test(line)),
  );

/** Writes a track as a bare stream, whole or its first `packets`. Gives whether that worked. */
export async function demux(
  ffmpeg: Ffmpeg,
  track: Track,
  muxer: string,
  out: VirtualFile,
  packets?: number,
): Promise<boolean> {
  const limit = packets ? ['-frames:v', `${packets}`] : [];
  return (await execOn(ffmpeg, track, 'fatal', ['-c', 'copy', ...limit, '-f', muxer], out)).status === 0;
}

/**
 * Reads frames as ffmpeg shows them, so turned upright, but with their samples as they are. If anything is amiss after
 * a `seek`, they are all given again, from a decode of the whole file.
 */
export async function readContainer(
  ffmpeg: Ffmpeg,
  video: StoredVideo,
  from: number,
  frames: number,
  onFrame: StoredFrameHandler,
  seek?: Seek,
): Promise<void> {
  const { format, rgb } = video;
  const pixelFormat = rgb ? (format.bits > 8 ? 'rgb48le' : 'rgb24') : formatName(format);
  const bytes = frameBytes(video, rgb ? { ...format, chroma: 444 } : format);
  const planesOf = (frame: Uint8Array) => {
    if (!rgb) return splitFrame(frame, video, format);
    const plane = rgbPlane(video, asSamples(frame, format));
    return [format.chroma === 400 ? greenOf(plane) : plane];
  };
  for (const { file, start, count, index } of fileRuns(video, from, frames)) {
    // Naming one range for both sides keeps the scaler from turning 255 into 235.
    const trim = seek ? `start=${seek.from.toFixed(6)}:end=${seek.to.toFixed(6)}` : `start_frame=${start}`;
    const filters = [`trim=${trim}`, ...(rgb ? [] : ['scale=in_range=pc:out_range=pc'])];
    const sink = new FrameSink(bytes, count, (i, frame) => onFrame(index + i, planesOf(frame)));
    const output = [
      ...(video.cut || video.hiddenLayers ? [] : ['-xerror']),
      '-vf',
      filters.join(),
      '-frames:v',
      `${count}`,
      '-pix_fmt',
      pixelFormat,
      '-f',
      'rawvideo',
    ];
    const { status, log } = await execOn(ffmpeg, { ...video, file, seek }, 'error', output, sink);
    const damage = damageIn(log, video);
    if (status === 0 && !damage && sink.size === count * bytes) continue;
    if (seek) return readContainer(ffmpeg, video, from, frames, onFrame);
    if (damage) throw new InputError(`${file.path}: the video is damaged (${withoutAddress(damage)})`);
    if (video.files.length > 1)
      throw new InputError(`${file.path}: it is not of the size of the first image, ${sizeText(video)}`);
    throw new InputError(`${file.path}: the video is damaged (it ends after ${start + sink.frames} frames)`);
  }
}
