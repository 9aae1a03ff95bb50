import { InputError } from '../../errors.js';
import type { FileRef } from '../../files/file-ref.js';
import { withReader } from '../../files/reader.js';
import type { Component } from '../../media/picture.js';
import { findPixelFormat, formatName, frameBytes, type PixelFormat, unpackFrame } from '../../media/pixel-format.js';
import type { FrameHandler, StoredVideo, VideoFacts } from '../../media/video.js';
import type { Ffmpeg } from './core/ffmpeg.js';
import { FrameSink, type VirtualFile } from './core/virtual-file.js';

/** One thread, and no reference from a playlist to anything but the file itself. */
const INPUT = [
  '-filter_threads',
  '1',
  '-threads',
  '1',
  '-protocol_whitelist',
  'file',
  '-noautorotate',
  '-i',
  'in',
  '-map',
  '0:v:0',
];

function execOn(ffmpeg: Ffmpeg, file: FileRef, args: string[], out: VirtualFile) {
  return withReader(file.path, (reader) =>
    ffmpeg.exec([...args, 'out'], { in: { size: file.bytes, read: (into, at) => reader.fill(into, at) }, out }),
  );
}

const withoutAddress = (line: string) => line.replace(/^(\[[^\]]*\] )+/, '').replace(/^in: /, '');

/** The planar format to take a stream in. Only RGB texture is converted; all else is merely rearranged. */
function planarFormat(name: string, component: Component): { format: PixelFormat; rgb?: boolean } | undefined {
  const format = findPixelFormat(
    name
      .replace(/be$/, 'le')
      .replace('yuva', 'yuv')
      .replace(/^nv(12|21)$/, 'yuv420p')
      .replace(/^(yuyv|uyvy)422$/, 'yuv422p'),
  );
  if (format) return { format };
  if (!/rgb|bgr|gbr/.test(name)) return undefined;
  const bits = Number(/gbra?p(\d+)/.exec(name)?.[1] ?? (/48|64/.test(name) ? 16 : 8));
  return { format: { chroma: component === 'depth' ? 400 : 444, bits }, rgb: true };
}

export async function probeContainer(ffmpeg: Ffmpeg, file: FileRef, component: Component): Promise<VideoFacts> {
  // One line for each packet. Those that an edit list discards have flag 4, and are never shown.
  let frames = 0;
  let pending = '';
  const packets: VirtualFile = {
    size: 0,
    write(bytes) {
      const lines = (pending + Buffer.from(bytes).toString('latin1')).split('\n');
      pending = lines.pop() ?? '';
      frames += lines.filter((line) => line.startsWith('0,') && !(Number(/F=(0x\w+)/.exec(line)?.[1]) & 4)).length;
    },
  };
  const { status, log } = await execOn(
    ffmpeg,
    file,
    ['-v', 'level+info', ...INPUT, '-c', 'copy', '-f', 'framecrc'],
    packets,
  );
  const fault = log.find((line) => /\[(error|fatal)\]/.test(line));
  const stream = log.find((line) => / Video: /.test(line)) ?? '';
  const [, name, width, height] = /, (\w+)(?:\([^)]*\))?, (\d+)x(\d+)/.exec(stream) ?? [];
  if (status !== 0 || fault || !name || !frames) {
    const cause = fault ? withoutAddress(fault) : 'it holds no video';
    throw new InputError(
      `${file.path}: it cannot be read as a video file (${cause}). It is damaged, or it is raw video and should be named .yuv`,
    );
  }
  const planar = planarFormat(name, component);
  if (!planar)
    throw new InputError(`${file.path}: its pixel format ${name} is not supported; convert it to planar YUV`);
  // ffmpeg prints two decimals, which is how the rates of n/1.001 are recognised.
  const printed = Number(/([\d.]+) fps/.exec(stream)?.[1] ?? /([\d.]+) tbr/.exec(stream)?.[1]) || undefined;
  const ntsc = [24, 30, 60, 120]
    .map((rate) => (1000 * rate) / 1001)
    .find((rate) => rate.toFixed(2) === printed?.toFixed(2));
  return { width: Number(width), height: Number(height), ...planar, frames, fps: ntsc ?? printed };
}

export async function readContainer(
  ffmpeg: Ffmpeg,
  video: StoredVideo,
  start: number,
  count: number,
  onFrame: FrameHandler,
): Promise<void> {
  const [file] = video.files;

  const filters = [`trim=start_frame=${start}`];
  if (video.rgb && video.component === 'depth') filters.push('extractplanes=g');
  // Naming one range for both sides keeps the scaler from turning 255 into 235.
  else if (!video.rgb) filters.push('scale=in_range=pc:out_range=pc');
  const sink = new FrameSink(frameBytes(video, video.format), count, (i, bytes) =>
    onFrame(i, unpackFrame(bytes, video, file.path)),
  );
  const output = [
    '-vf',
    filters.join(),
    '-vsync',
    'passthrough',
    '-frames:v',
    `${count}`,
    '-threads',
    '1',
    '-pix_fmt',
    formatName(video.format),
    '-f',
    'rawvideo',
  ];
  const { status, log } = await execOn(ffmpeg, file, ['-v', 'error', '-xerror', ...INPUT, ...output], sink);
  if (status !== 0 || log.length || sink.frames !== count) {
    const cause = log.length ? withoutAddress(log[0]) : `it ends after ${start + sink.frames} frames`;
    throw new InputError(`${file.path}: the video is damaged (${cause})`);
  }
}
