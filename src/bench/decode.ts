/** `mvd decode` beside HTM's decoder and FFmpeg, each from one Annex B stream of all views to uncompressed files. */

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openUnits } from '../codec/mv-hevc/decoder/unit-source.js';
import { NAL, packUnit } from '../codec/mv-hevc/headers/nal-unit.js';
import { withStartCode } from '../codec/nal.js';
import { InputError } from '../errors.js';
import { withReader } from '../files/reader.js';
import type { StoredVideo } from '../media/video.js';
import { count } from '../numbers.js';
import { type Sequence, storedOf } from '../sequence/sequence.js';
import { type CommandResult, inNewFolder, MAIN, overFrames } from './commands.js';
import type { BenchContext } from './timing.js';
import { cpuSecondsOfChildren } from './timing.js';

/** The file's stream is repeated to about this many frames, so that they outweigh the noise of starting. */
const LONG_FRAMES = 100;

/** Each repeat is a sequence of its own. The VPS stands only once, since HTM's decoder crashes on a second. */
function repeatedStream({ files: [file], track }: StoredVideo, times: number): Promise<Buffer> {
  return withReader(file.path, (reader) => {
    const units = [...(openUnits(reader, file.bytes, track)?.units(reader, 0) ?? [])].map(({ bytes }) => bytes);
    const isVps = (unit: Uint8Array) => unit[0] >> 1 === NAL.vps;
    const once = [
      ...units.filter((unit) => !isVps(unit)),
      packUnit({ type: NAL.endOfSequence, layer: 0, payload: Buffer.of() }),
    ];
    const all = [...units.filter(isVps).slice(0, 1), ...count(times).flatMap(() => once)];
    return Buffer.concat(all.map((unit) => withStartCode(unit, true)));
  });
}

/** In a bare stream, FFmpeg gives the two views of a frame different times, and would then write every frame twice. */
const SIDE_BY_SIDE = '[0:v:view:0]setpts=N/25/TB[left];[0:v:view:1]setpts=N/25/TB[right];[left][right]hstack';

/** Decodes on one thread to `out.y4m`. */
export const ffmpegArguments = (path: string, views: number): string[] => [
  ...['-v', 'error', '-threads', '1', '-filter_threads', '1', '-i', path],
  ...(views > 1 ? ['-filter_complex', SIDE_BY_SIDE] : []),
  ...['-fps_mode', 'passthrough', 'out.y4m'],
];

export async function benchDecode(
  { name, views }: Sequence,
  { htm, ffmpeg }: { htm?: string; ffmpeg?: string },
  context: BenchContext,
  notice: (message: string) => void,
): Promise<CommandResult[]> {
  const video = storedOf(views[0].texture);
  if (video?.kind !== 'hevc')
    throw new InputError(`bench decode needs an HEVC or spatial video file as --sequence, and ${name} is none`);
  const lengths: [number, number] = [video.frames, video.frames * Math.max(2, Math.ceil(LONG_FRAMES / video.frames))];
  const pathOf = (frames: number) => join(context.scratch, `${frames}.hevc`);
  for (const frames of lengths) writeFileSync(pathOf(frames), await repeatedStream(video, frames / video.frames));
  const ours = (frames: number) =>
    inNewFolder(context, process.execPath, [MAIN, 'decode', pathOf(frames), '--out', '.', '--threads', '1']);
  const theirs = htm
    ? (frames: number) => inNewFolder(context, htm, ['-b', pathOf(frames), '-o', 'view.yuv'])
    : undefined;
  const results = [await overFrames({ command: 'decode', peer: 'htm' }, ours, theirs, context, lengths)];
  if (!ffmpeg) return results;

  const inCpu = (program: string, args: string[]) => inNewFolder(context, program, args, {}, cpuSecondsOfChildren);
  const byFfmpeg = (frames: number) => inCpu(ffmpeg, ffmpegArguments(pathOf(frames), views.length));
  const packed = (frames: number) =>
    inCpu(process.execPath, [MAIN, 'decode', pathOf(frames), '-o', 'out.y4m', '--threads', '1']);
  if (views.length > 2 || !(await byFfmpeg(lengths[0]).catch(() => context.signal?.throwIfAborted()))) {
    notice(
      `${ffmpeg} does not decode all views of ${name}, so it is not timed; two views need FFmpeg 7.1 or later as --ffmpeg`,
    );
    return results;
  }
  return [
    ...results,
    await overFrames({ command: 'decode to Y4M', peer: 'ffmpeg' }, packed, byFfmpeg, context, lengths),
  ];
}
