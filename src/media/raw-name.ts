/** What the name of a raw file says of its size and format. */

import { basename } from 'node:path';
import type { Size } from './picture.js';
import { findPixelFormat, type PixelFormat, YUV420 } from './pixel-format.js';

/** Formats that are named in the wild, and that we do not read. */
const UNREAD =
  /^(a?(rgb|bgr)[a0x]?|[x0](rgb|bgr)|gbra?p)(f?\d+)?p?([lb]e)?$|^(yuvj?|i|p)(410|411|440)|^(410|411|440)p|^(yuva\d|ayuv|vuy[ax]|xv3[06]|vyuy|bayer|grayf|nv(11|15|20)$|yvu9|yuv9$)|^[yv](21[026]|41[026]|41p|308|408)([lb]e)?$/;
/** Camera ids such as `v210` look like formats, but come first in a name. */
const CAMERA_ID = /^[vyp]\d+$/;
const BITS = /^(?:(8|9|10|12|14|16)(?:bits?|bpp|bps|bpc|b|([lb]e))|p(8|10|12|14|16)([lb]e)?)$/;
/** Words that as often describe the scene or count something, unless they stand where a format would. */
const DOUBTFUL = /^(gr[ae]y|mono|y8|y16|z16|\d{3})$/;

export const RAW_NAME = /\.(yuv|raw|gr[ae]y|y|depth|nv\d\d|p01\d|[iy]v?\d{2,3}|yuyv|uyvy|yuy2)$/i;

export interface NameHints {
  size?: Size;
  format?: PixelFormat;
  /** The format rests on a bare number such as 444, which may be a count. */
  doubtful?: boolean;
  /** A word that names a format which is not read. */
  unread?: string;
}

/** As in `v0_texture_1920x1080_yuv420p10le.yuv`, `Park_3840x2160_10bit_444.yuv` or `out.nv12`. */
export function hintsFromName(path: string): NameHints {
  const name = basename(path)
    .toLowerCase()
    .replace(/(?<![a-z\d])(yuv[_.-]?)?4[_.-]([024])[_.-]([024])(?!\d)/, 'yuv4$2$3')
    .replace(/(?<![a-z])yuv[_ -](?=4[024][024])/, 'yuv')
    .replace(/(\d)[_ -](bits?)(?![a-z])/, '$1$2');
  const size = /(?<!\d)(\d{1,5})[x×](\d{1,5})(?!\d)/.exec(name);
  const words = name.split(/[^a-z0-9×]+/);
  const sizeAt = size ? words.findIndex((word) => word.includes(size[0])) : words.length - 3;
  const depth = words.map((word) => BITS.exec(word)).find(Boolean);
  const candidates = words.filter((word, i) =>
    DOUBTFUL.test(word) ? i > sizeAt || i >= words.length - 2 || depth : i > 0 || !CAMERA_ID.test(word),
  );
  const named = candidates.filter((word) => findPixelFormat(word) && (word !== '400' || depth));
  const word = named.find((own) => !DOUBTFUL.test(own)) ?? named[0];
  let format = word ? findPixelFormat(word) : undefined;
  // A word for the bits counts unless the format's own name has them.
  if (depth && (format?.bits ?? 8) === 8) {
    const bits = Number(depth[1] ?? depth[3]);
    const interleaved = bits > 8 && format?.packing?.length === 2;
    format = {
      ...(format ?? YUV420),
      bits,
      ...((depth[2] ?? depth[4]) === 'be' && { bigEndian: true }),
      ...(interleaved && { highBits: true }),
    };
  }
  return {
    size: size ? { width: Number(size[1]), height: Number(size[2]) } : undefined,
    format,
    doubtful: /^\d+$/.test(word ?? '') && !depth,
    unread: word ? undefined : candidates.find((own) => UNREAD.test(own)),
  };
}
