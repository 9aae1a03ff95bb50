/** How samples are stored, and the names that say so. */
import { InputError } from '../errors.js';
import { quote } from '../files/text.js';
import { sum } from '../numbers.js';
import { halfSize, type Size } from './picture.js';

/** Above 8 bits a sample has two bytes, low byte first. 32 bits are a float. */
export interface PixelFormat {
  chroma: 400 | 420 | 422 | 444;
  bits: number;
  /** Planar Y, U and V if absent. `yvu` swaps the planes; `uv` and `vu` interleave them; the rest are packed 4:2:2. */
  packing?: 'yvu' | 'uv' | 'vu' | 'yuyv' | 'uyvy' | 'yvyu';
  bigEndian?: boolean;
  /** Samples fill the high bits of their two bytes, as in P010. */
  highBits?: boolean;
}

export const YUV420: PixelFormat = { chroma: 420, bits: 8 };
export const FLOAT_BITS = 32;

const NAMED: Record<string, Omit<PixelFormat, 'bits'>> = {
  ...{
    i420: { chroma: 420 },
    iyuv: { chroma: 420 },
    yu12: { chroma: 420 },
    i422: { chroma: 422 },
    i444: { chroma: 444 },
  },
  ...{ i400: { chroma: 400 }, y800: { chroma: 400 }, y8: { chroma: 400 } },
  ...{
    yv12: { chroma: 420, packing: 'yvu' },
    yv16: { chroma: 422, packing: 'yvu' },
    yv24: { chroma: 444, packing: 'yvu' },
  },
  ...{
    nv12: { chroma: 420, packing: 'uv' },
    nv16: { chroma: 422, packing: 'uv' },
    nv24: { chroma: 444, packing: 'uv' },
  },
  ...{
    nv21: { chroma: 420, packing: 'vu' },
    nv61: { chroma: 422, packing: 'vu' },
    nv42: { chroma: 444, packing: 'vu' },
  },
  ...{ yuv420sp: { chroma: 420, packing: 'uv' }, yuy2: { chroma: 422, packing: 'yuyv' } },
};

/** Reads ffmpeg's names, MPEG's and the usual four-letter codes: `yuv444p10le`, `420p`, `gray16be`, `NV12`, `P010`. */
export function findPixelFormat(given: string): PixelFormat | undefined {
  const name = given.trim().toLowerCase();
  if (Object.hasOwn(NAMED, name)) return { ...NAMED[name], bits: 8 };
  const packed = /^(yuyv|uyvy|yvyu)(422)?$/.exec(name)?.[1];
  if (packed) return { chroma: 422, bits: 8, packing: packed as 'yuyv' };
  const order = name.endsWith('be') && { bigEndian: true };
  const [, layout, depth] = /^p([024])(10|12|16)(?:[lb]e)?$/.exec(name) ?? [];
  if (layout)
    return {
      chroma: ({ 0: 420, 2: 422, 4: 444 } as const)[Number(layout) as 0],
      bits: Number(depth),
      packing: 'uv',
      highBits: true,
      ...order,
    };
  const match =
    /^(?:(?:yuvj?|ycbcr|p|cf)?(400|420|422|444)p?|gr[ae]y|mono|[yz](?=16))(8|9|10|12|14|16)?(?:bits?|b|[lb]e)?$/.exec(
      name,
    );
  return match
    ? { chroma: Number(match[1] ?? 400) as PixelFormat['chroma'], bits: Number(match[2] ?? 8), ...order }
    : undefined;
}

export function parsePixelFormat(name: string, where: string): PixelFormat {
  const format = findPixelFormat(name);
  if (format) return format;
  throw new InputError(
    `${where}: ${quote(name)} is no known pixel format; use one like yuv420p, yuv444p10le, nv12 or gray16le`,
  );
}

/** ffmpeg's name for the same samples in planes. */
export function formatName({ chroma, bits }: PixelFormat): string {
  return `${chroma === 400 ? 'gray' : `yuv${chroma}p`}${bits === FLOAT_BITS ? 'f' : ''}${bits > 8 ? `${bits}le` : ''}`;
}

export const chromaText = (chroma: PixelFormat['chroma']): string => [...String(chroma)].join(':');

export function storedSizes({ width, height }: Size, { chroma }: PixelFormat): Size[] {
  const [luma, half] = [{ width, height }, halfSize({ width, height })];
  const colour = { width: chroma === 444 ? width : half.width, height: chroma === 420 ? half.height : height };
  return chroma === 400 ? [luma] : [luma, colour, colour];
}

export const sampleBytes = ({ bits }: PixelFormat): number => (bits === FLOAT_BITS ? 4 : bits > 8 ? 2 : 1);

export function frameBytes(size: Size, format: PixelFormat): number {
  // Packed rows hold whole pairs of pixels.
  if (format.packing?.length === 4) return 4 * halfSize(size).width * size.height;
  return sum(storedSizes(size, format).map(({ width, height }) => width * height)) * sampleBytes(format);
}
