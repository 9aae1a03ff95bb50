/** How a video that ffmpeg reads is to be shown: from ffmpeg's log, and from what ffmpeg.wasm passes over in the file. */

import { unlessFaulty } from '../../errors.js';
import type { Colour } from '../../media/colour.js';
import { regionBefore } from '../../media/eyes.js';
import type { HdrMetadata } from '../../media/hdr.js';
import { type MatroskaVideo, matroskaVideo } from '../../media/matroska.js';
import { type Movie, videoTracks } from '../../media/mp4/movie.js';
import { cropOfEntry, readEntryTags } from '../../media/mp4/sample-entry.js';
import type { Size } from '../../media/picture.js';
import {
  type ColourCodes,
  matrixOf,
  type Presentation,
  SITINGS,
  sphereWithin,
  tidyPresentation,
  UNSPECIFIED_CODE,
} from '../../media/presentation.js';
import { turnedSize } from '../../media/reshape.js';
import type { VideoFacts } from '../../media/video.js';
import { nearestFraction } from '../../numbers.js';
import { definedOnly } from '../../objects.js';
import type { Track } from './container.js';

/** ffmpeg's names, in the order of H.273's codes. */
const CODE_NAMES = {
  color_primaries: '- bt709 - - bt470m bt470bg smpte170m smpte240m film bt2020 smpte428 smpte431 smpte432',
  color_trc:
    '- bt709 - - bt470m bt470bg smpte170m smpte240m linear log100 log316 iec61966-2-4 bt1361e iec61966-2-1 bt2020-10 bt2020-12 smpte2084 smpte428 arib-std-b67',
  color_space: '- bt709 - - fcc bt470bg smpte170m smpte240m ycgco bt2020nc bt2020c',
};

function codesIn(shown: string): ColourCodes {
  return Object.entries(CODE_NAMES).map(([key, names]) => {
    const code = names.split(' ').indexOf(new RegExp(`${key}:(\\S+)`).exec(shown)?.[1] ?? '');
    return code < 0 ? UNSPECIFIED_CODE : code;
  }) as ColourCodes;
}

/** Without a tag, a coded stream has limited range by its standard. Grey and still images say nothing. */
export function colourOf(shown: string, pixelFormat: string): Colour {
  const range = /color_range:(\w+)/.exec(shown)?.[1];
  const full = range === 'pc' || pixelFormat.startsWith('yuvj');
  return {
    range: full ? 'full' : 'limited',
    matrix: matrixOf(codesIn(shown)),
    ...(!full && range !== 'tv' && { assumed: true }),
  };
}

const numbersIn = (text: string, pattern: RegExp) => pattern.exec(text)?.slice(1).map(Number);
const POINT = String.raw`\(([\d.]+)[, ]+([\d.]+)\)`;
const MASTERING = new RegExp(
  `has_primaries:1 has_luminance:1 r${POINT} g${POINT} b${POINT} wp${POINT} min_luminance=([\\d.]+), max_luminance=([\\d.]+)`,
);

function hdrIn(text: string): HdrMetadata {
  const found = numbersIn(text, MASTERING);
  const points = found && [2, 3, 4, 5, 0, 1, 6, 7].map((i) => Math.round(50_000 * found[i]));
  return {
    masteringDisplay: points && [...points, ...[9, 8].map((i) => Math.round(10_000 * found[i]))],
    lightLevels: numbersIn(text, /MaxCLL=(\d+), MaxFALL=(\d+)/),
  };
}

/** `described` is the stream's lines in the verbose list of the input's streams, and `shown` is what showinfo says of a frame. */
function loggedTags(described: string, shown: string): Tags & { presentation: Presentation } {
  const degrees = Number(/^\[info\] {7}displaymatrix: rotation of (\S+)/m.exec(described)?.[1] ?? 0);
  const turns = degrees % 90 ? 0 : (4 - degrees / 90) % 4;
  const [across, down] = numbersIn(shown, / sar:(\d+)\/(\d+)/) ?? [1, 1];
  const [, layout, inverted] =
    /^\[info\] {7}stereo3d: (side by side|top and bottom)(.*inverted)?/m.exec(described) ??
    /type - (side by side|top and bottom)( \(inverted)?/.exec(shown) ??
    [];
  const siting = /[(, ](\w+)\), \d+x\d+/.exec(described.split('\n')[0])?.[1];
  return {
    packing: layout ? { layout: layout === 'side by side' ? 'sbs' : 'tb', rightFirst: !!inverted } : undefined,
    presentation: definedOnly({
      ...{ colourCodes: codesIn(shown), turns, chromaSiting: SITINGS.find((name) => name === siting) },
      pixelAspect: (turns % 2 ? [down, across] : [across, down]) as [number, number],
      projection: /^\[info\] {7}spherical: equirectangular/m.test(described) ? sphereWithin([0, 0, 0, 0]) : undefined,
      ...hdrIn(`${shown}\n${described}`),
    }),
  };
}

type Tags = Pick<VideoFacts, 'packing' | 'presentation' | 'crop'>;

/**
 * Matroska's display size is that of one eye, after any crop. But muxers fill in the whole stored picture's by default,
 * and that says no more than the stream itself does.
 */
function matroskaAspect(
  { crop, displayShape }: MatroskaVideo,
  size: Size,
  described: string,
): Presentation['pixelAspect'] {
  const [across, down] = numbersIn(described.split('\n')[0], /\[SAR (\d+):(\d+)/) ?? [1, 1];
  const shapeOf = ({ width, height }: Size) => width / height;
  const isDefault = (own: Size) => Math.abs(Number(displayShape) / shapeOf(own) / (across / down) - 1) < 0.005;
  if (!displayShape || isDefault(size) || isDefault(crop ?? size)) return [across, down];
  const layout = /^\[info\] +stereo_mode +: (\w+)/m.exec(described)?.[1] ?? '';
  const eyes = /^(left_right|right_left)$/.test(layout) ? 2 : /^(top_bottom|bottom_top)$/.test(layout) ? 0.5 : 1;
  return nearestFraction((displayShape * eyes) / shapeOf(crop ?? size));
}

/** `upright` is the size of the pictures as ffmpeg gives them. The crop is one of those. */
export async function tagsOf(
  { file, track = 0 }: Track,
  movie: Movie | undefined,
  upright: Size,
  described: string,
  shown: string,
): Promise<Tags> {
  const logged = loggedTags(described, shown);
  const { turns = 0 } = logged.presentation;
  const size = turnedSize(upright, turns);
  const entry = movie && videoTracks(movie)[track]?.entries[0];
  const boxed = entry && unlessFaulty(() => ({ ...readEntryTags(entry), crop: cropOfEntry(entry, size) }));
  const matroska = await matroskaVideo(file, track, size);
  const { colourCodes, pixelAspect: _, ...stated } = boxed?.presentation ?? {};
  const crop = boxed?.crop ?? matroska?.crop;
  return {
    packing: boxed?.packing ?? logged.packing,
    crop: crop && regionBefore(crop, size, (4 - turns) % 4),
    presentation: tidyPresentation({
      ...{ ...logged.presentation, ...stated },
      colourCodes: logged.presentation.colourCodes?.map((code, i) =>
        code === UNSPECIFIED_CODE && i < 2 ? (colourCodes?.[i] ?? code) : code,
      ) as ColourCodes,
      ...(matroska &&
        definedOnly({ projection: matroska.projection, pixelAspect: matroskaAspect(matroska, size, described) })),
    }),
  };
}

const EXTRAS = {
  subtitles: /^\[info\] {3}Stream #0:\d+[^:]*: Subtitle:/,
  chapters: /^\[info\] +Chapter #/,
  timecode: /^\[info\] +timecode +:/i,
  'creation time': /^\[info\] +creation_time +:/,
  title: /^\[info\] {5}title +:/i,
  attachments: /^\[info\] {3}Stream #0:\d+[^:]*: Attachment:/,
};

/** What a file holds besides pictures and sound, from the lines that describe it. */
export const extrasIn = (input: string[]): string[] =>
  Object.entries(EXTRAS).flatMap(([name, pattern]) => (input.some((line) => pattern.test(line)) ? name : []));
