/** What ffmpeg's log says of how a video is to be shown. */
import type { Colour } from '../../media/colour.js';
import { type ColourCodes, matrixOf, tidyPresentation, UNSPECIFIED_CODE } from '../../media/presentation.js';
import type { VideoFacts } from '../../media/video.js';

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

/** `described` is the stream's lines in the list of the input's streams, and `shown` is what showinfo says of a frame. */
export function tagsOf(described: string, shown: string): Pick<VideoFacts, 'packing' | 'presentation'> {
  const degrees = Number(/^\[info\] {7}displaymatrix: rotation of (\S+)/m.exec(described)?.[1] ?? 0);
  const turns = degrees % 90 ? 0 : (4 - degrees / 90) % 4;
  const [across, down] = (/ sar:(\d+)\/(\d+)/.exec(shown) ?? []).slice(1).map(Number);
  const [, layout, inverted] =
    /^\[info\] {7}stereo3d: (side by side|top and bottom)(.*inverted)?/m.exec(described) ??
    /type - (side by side|top and bottom)( \(inverted)?/.exec(shown) ??
    [];
  return {
    packing: layout ? { layout: layout === 'side by side' ? 'sbs' : 'tb', rightFirst: !!inverted } : undefined,
    presentation: tidyPresentation({
      colourCodes: codesIn(shown),
      turns,
      pixelAspect: turns % 2 ? [down, across] : [across, down],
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
