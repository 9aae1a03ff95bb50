/** What a video file holds, from its packets and its first decoded frame. */

import { InputError } from '../../errors.js';
import { listed } from '../../files/text.js';
import { movieIn } from '../../media/mp4/movie.js';
import { movieFacts } from '../../media/mp4/movie-facts.js';
import type { Component } from '../../media/picture.js';
import { FLOAT_BITS, findPixelFormat } from '../../media/pixel-format.js';
import { steadyTimeline, type Timeline } from '../../media/timeline.js';
import type { ProbedVideo, VideoFacts } from '../../media/video.js';
import { ascending, count, sum } from '../../numbers.js';
import { splitNalUnits, withoutStartCode } from '../nal.js';
import { damageIn, demux, execOn, inputLines, startIn, type Track, withoutAddress } from './container.js';
import { colourOf, extrasIn, tagsOf } from './container-tags.js';
import type { Ffmpeg } from './core/ffmpeg.js';
import { OutputFile } from './core/virtual-file.js';

/** Metadata is indented further, so no title can pass for one of these lines. */
const VIDEO_STREAM = /^\[info\] {3}Stream #0:\d+[^:]*: Video: (\w+)/;
const STREAM = /^\[info\] {3}Stream #0:\d+[^:]*: (\w+):/;
const ERROR = /^(\[[^\]]* @ \w+\] )*\[(error|fatal)\]/;
/** A packet that an edit list discards is never shown. */
const DISCARDED = 4;
const KEY = 1;
/** The formats that have an index to seek by. */
const INDEXED = /^\[info\] Input #0, (mov|matroska|avi|nut)\b/;
const TRANSPORT_STREAM = /^\[info\] Input #0, mpegts\b/;

/** The formats that have no time stamps, so that ffmpeg makes some up. */
const BARE = /^\[info\] Input #0, (h264|hevc|m4v|mpegvideo|mjpeg|vc1),/;

/** Runs the muxer that writes a line for each packet, and gives the times of those that are shown. */
async function timesOf(ffmpeg: Ffmpeg, track: Track, args: string[], level = 'info') {
  const out = new OutputFile();
  const outcome = await execOn(ffmpeg, track, `level+${level}`, [...args, '-f', 'framecrc'], out);
  const text = Buffer.from(out.bytes).toString('latin1');
  const [, ticks, seconds] = /^#tb 0: (\d+)\/(\d+)/m.exec(text) ?? [];
  const packets = text.split('\n').flatMap((line) => {
    const flags = Number(/F=(0x\w+)/.exec(line)?.[1] ?? KEY);
    const shown = line.startsWith('0,') && !(flags & DISCARDED);
    const [, , time, duration, bytes] = line.split(',').map(Number);
    return shown ? { ticks: time * Number(ticks), duration, bytes, key: (flags & KEY) > 0 } : [];
  });
  const [timescale, times] = [Number(seconds), packets.map((packet) => packet.ticks / Number(seconds))];
  return { ...outcome, packets, timescale, times, errors: outcome.log.filter((line) => ERROR.test(line)) };
}

/** The frames that ffmpeg can seek to. In a transport stream, those are keys whose place in the file is known. */
async function keysOf(
  ffmpeg: Ffmpeg,
  track: Track,
  { packets, log }: Awaited<ReturnType<typeof timesOf>>,
): Promise<Pick<ProbedVideo, 'keys' | 'places'>> {
  const inOrder = (all: typeof packets) => all.toSorted((a, b) => a.ticks - b.ticks);
  const keys = inOrder(packets).flatMap(({ key }, i) => (key ? i : []));
  if (!log.some((line) => TRANSPORT_STREAM.test(line)))
    return { keys: log.some((line) => INDEXED.test(line)) ? keys : [] };
  // No muxer prints a packet's place, so a filter puts that in the place of its duration.
  const placed = inOrder(
    (await timesOf(ffmpeg, track, ['-c', 'copy', '-copyinkf', '-bsf:v', 'setts=ts=PTS:dts=DTS:duration=POS'])).packets,
  );
  const known = placed.length === packets.length ? keys.filter((frame) => placed[frame].duration > 0 || !frame) : [];
  return { keys: known, places: known.map((frame) => placed[frame].duration) };
}

/** The planar format to take a stream in. Samples are merely rearranged. */
function planarFormat(name: string, component: Component): Pick<VideoFacts, 'format' | 'rgb'> | undefined {
  if (name.startsWith('grayf32') && component === 'depth') return { format: { chroma: 400, bits: FLOAT_BITS } };
  // ffmpeg would clip other floats to 1.
  if (name.includes('f32')) return undefined;
  const known = findPixelFormat(
    name
      .replace('yuva', 'yuv')
      .replace(/^ya(\d+)/, 'gray$1')
      .replace(/^mono[bw]$/, 'gray'),
  );
  if (known) return { format: { chroma: known.chroma, bits: known.bits } };
  if (/^yuvj?(410|411|440)p$/.test(name)) return { format: { chroma: 444, bits: 8 } };
  if (!/rgb|bgr|gbr|pal8/.test(name)) return undefined;
  const deep = /gbra?pf?\d|48|64|10/.test(name);
  return { format: { chroma: component === 'depth' ? 400 : 444, bits: deep ? 16 : 8 }, rgb: true };
}

/** ffmpeg prints two decimals, which is how the rates of n/1.001 are recognised. */
function frameRate(stream: string): number | undefined {
  const printed = Number(/([\d.]+) fps/.exec(stream)?.[1] ?? /([\d.]+) tbr/.exec(stream)?.[1]) || undefined;
  return (
    [24, 30, 60, 120].map((rate) => (1000 * rate) / 1001).find((rate) => rate.toFixed(2) === printed?.toFixed(2)) ??
    printed
  );
}

/** A transport stream gives each layer's picture a packet of its own. */
const FIRST_PACKETS = 4;
const MVC_UNITS = [15, 20];
/** Blu-ray keeps the second view in a stream of its own, of this type. */
const MVC_STREAM = /Video: h264.* \/ 0x0020\)/;

/** The name of the extension, if a stream begins with pictures above the base layer. */
async function layersIn(ffmpeg: Ffmpeg, track: Track, codec: string): Promise<VideoFacts['hiddenLayers']> {
  if (codec !== 'hevc' && codec !== 'h264') return undefined;
  const out = new OutputFile();
  await demux(ffmpeg, track, codec, out, FIRST_PACKETS);
  const units = splitNalUnits('hevc', out.bytes).map(withoutStartCode);
  if (codec === 'h264') return units.some((unit) => MVC_UNITS.includes(unit[0] & 31)) ? 'MVC' : undefined;
  return units.some((unit) => unit[0] >> 1 < 32 && unit[1] >> 3 > 0) ? 'MV-HEVC' : undefined;
}

/** The last frame lasts as long as the one before. */
function timelineOf(
  { packets, timescale, log }: Awaited<ReturnType<typeof timesOf>>,
  frames: number,
  fps = 1,
): Timeline {
  const times = packets.map(({ ticks }) => ticks).sort(ascending);
  const rising = times.every((time, i) => Math.abs(time) < Number.MAX_SAFE_INTEGER && (!i || time > times[i - 1]));
  const zero = startIn(log);
  if (frames < 2 || !rising || log.some((line) => BARE.test(line))) {
    const first = times.find((time) => Math.abs(time) < Number.MAX_SAFE_INTEGER) ?? 0;
    return { ...steadyTimeline(frames, fps), zero: zero + first / timescale };
  }
  return { timescale, times: [...times, 2 * times[frames - 1] - times[frames - 2]], zero };
}

export async function probeContainer(ffmpeg: Ffmpeg, track: Track): Promise<ProbedVideo> {
  const { path } = track.file;
  const packets = await timesOf(ffmpeg, track, ['-c', 'copy', '-copyinkf']);
  const input = inputLines(packets.log);
  const streams = input.filter(
    (line) => VIDEO_STREAM.test(line) && !line.endsWith('(attached pic)') && !MVC_STREAM.test(line),
  );
  const stream = streams[track.track ?? 0];
  if (streams.length && !stream)
    throw new InputError(`${path}: it has no video track ${track.track}, only ${listed(count(streams.length))}`);
  if (!stream) {
    const opened = packets.log.some((line) => line.startsWith('[info] Input #0'));
    const cause = opened ? 'it holds no video' : withoutAddress(packets.errors[0] ?? 'unknown format');
    const fix = /moov atom|EBML|truncat/i.test(cause)
      ? 'It is damaged or cut short'
      : 'If it is raw video, name it .yuv';
    throw new InputError(`${path}: it cannot be read as a video file (${cause}). ${fix}`);
  }

  const first = await timesOf(ffmpeg, track, ['-vf', 'showinfo', '-frames:v', '1'], 'verbose');
  const shown = first.log.filter((line) => line.startsWith('[Parsed_showinfo')).join(' ');
  const [, time, name, width, height] = /pts_time:(\S+).*? fmt:(\w+).*? s:(\d+)x(\d+)/.exec(shown) ?? [];
  const codec = (VIDEO_STREAM.exec(stream) as string[])[1];
  if (
    !name &&
    (codec === 'av1' || first.errors.some((line) => /Decoder .* not found|not implemented|unsupported/i.test(line)))
  ) {
    const what = codec === 'none' ? 'its codec' : codec.toUpperCase();
    throw new InputError(
      `${path}: mvdlab does not decode ${what}; convert it without loss, as with: ffmpeg -i IN -c:v ffv1 OUT.mkv`,
    );
  }
  const planar = name && planarFormat(name, track.component);
  if (name && !planar)
    throw new InputError(`${path}: its pixel format ${name} is not supported; convert it to planar YUV`);

  const hiddenLayers = input.some((line) => MVC_STREAM.test(line)) ? 'MVC' : await layersIn(ffmpeg, track, codec);
  // Where each packet is one frame, nothing more need be decoded to count them.
  const earliest = packets.times.reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY);
  const regular =
    Math.abs(Number(time) - earliest) < 1e-3 &&
    new Set(packets.times).size === packets.times.length &&
    !/ i:[TB]/.test(shown) &&
    !packets.errors.length;
  const all = regular || !planar ? undefined : await timesOf(ffmpeg, track, ['-vf', 'crop=2:2']);
  const damage = damageIn((all ?? (planar ? packets : first)).errors, { cut: all !== undefined, hiddenLayers });
  if (damage || !planar)
    throw new InputError(`${path}: the video is damaged (${withoutAddress(damage ?? 'no frame decodes')})`);
  const grey = planar.format.chroma === 400;
  const still = packets.log.some((line) => /^\[info\] Input #0, (\w+_pipe|image2)/.test(line));
  const [frames, fps] = [(all ?? packets).times.length, frameRate(stream)];
  const { keys, places } = regular ? await keysOf(ffmpeg, track, packets) : { keys: [], places: undefined };
  const has = (kind: string) => input.some((line) => STREAM.exec(line)?.[1] === kind);
  const verbose = inputLines(first.log);
  const label = stream.slice(0, stream.indexOf(' Video:'));
  const described = verbose
    .slice(verbose.findIndex((line) => line.startsWith(label)))
    .join('\n')
    .split(/\n(?=\[info\] {3}Stream)/)[0];
  const [size, movie] = [{ width: Number(width), height: Number(height) }, await movieIn(track.file)];
  const facts: VideoFacts = {
    ...{ ...size, ...planar, frames, fps, ...(await tagsOf(track, movie, size, described, shown)) },
    ...(/ i:[TB]/.test(shown) && { interlaced: true }),
    colour: planar.rgb ? undefined : grey && still ? { range: 'full' } : colourOf(shown, name),
    ...(streams.length > 1 && { tracks: streams.length }),
    ...(all && { cut: true }),
    ...(keys.length > 1 && { keyInterval: Math.ceil(frames / keys.length) }),
    ...{ sound: has('Audio'), extras: extrasIn(input), videoBytes: sum(packets.packets.map(({ bytes }) => bytes)) },
    hiddenLayers,
  };
  if (movie) Object.assign(facts, movieFacts(movie, frames));
  return { facts, timeline: timelineOf(all ?? packets, frames, fps), keys, places };
}
