import { InputError } from '../errors.js';
import { quote } from '../files/text.js';
import { type Component, halfSize, newPlane, type Picture, type Plane, type Size, withChroma } from './picture.js';

/** Planar samples; above 8 bits, two bytes each, low byte first. */
export interface PixelFormat {
  chroma: 400 | 420 | 422 | 444;
  bits: number;
}

export const YUV420: PixelFormat = { chroma: 420, bits: 8 };

/** Reads ffmpeg's names, and MPEG's: `yuv420p`, `yuv444p10le`, `yuv400p16le`, `gray`, `gray16le`. */
export function findPixelFormat(name: string): PixelFormat | undefined {
  const match = /^(?:yuvj?(400|420|422|444)p?|gr[ae]y)(8|9|10|12|14|16)?(?:le)?$/i.exec(name.trim());
  if (!match) return undefined;
  return { chroma: Number(match[1] ?? 400) as PixelFormat['chroma'], bits: Number(match[2] ?? 8) };
}

export function parsePixelFormat(name: string, where: string): PixelFormat {
  const format = findPixelFormat(name);
  if (format) return format;
  throw new InputError(
    `${where}: ${quote(name)} is no known pixel format; use one like yuv420p, yuv444p10le or gray16le`,
  );
}

export function formatName({ chroma, bits }: PixelFormat): string {
  return `${chroma === 400 ? 'gray' : `yuv${chroma}p`}${bits > 8 ? `${bits}le` : ''}`;
}

function storedSizes(size: Size, { chroma }: PixelFormat): Size[] {
  const half = halfSize(size);
  const colour = {
    width: chroma === 444 ? size.width : half.width,
    height: chroma === 420 ? half.height : size.height,
  };
  return chroma === 400 ? [size] : [size, colour, colour];
}

export function frameBytes(size: Size, format: PixelFormat): number {
  return (
    storedSizes(size, format).reduce((total, { width, height }) => total + width * height, 0) *
    (format.bits > 8 ? 2 : 1)
  );
}

/** How stored samples become a component's pictures. */
export interface SampleLayout extends Size {
  format: PixelFormat;
  component: Component;
  /** A depth of 0 means "not known". */
  zeroIsUnknown?: boolean;
}

/** Unknown depth takes the farther of its two neighbours in the row, since most of it is occluded background. */
function fillUnknown(values: Uint8Array | Uint16Array, width: number): void {
  for (let row = 0; row < values.length; row += width) {
    for (let x = 0; x < width; x++) {
      const start = x;
      while (x < width && !values[row + x]) x++;
      if (x === start || x - start === width) continue;
      const left = start ? values[row + start - 1] : Number.POSITIVE_INFINITY;
      values.fill(Math.min(left, x < width ? values[row + x] : left), row + start, row + x);
    }
  }
}

/**
 * Texture scales by a power of two, as video levels do (10-bit 940 is 235). Depth scales by its full range, so that
 * the largest value stays the near plane.
 */
function toEightBits(values: Uint16Array, { format, component }: SampleLayout, where: string): Uint8Array {
  const top = 2 ** format.bits - 1;
  const factor = component === 'depth' ? 255 / top : 2 ** (8 - format.bits);
  const bytes = new Uint8Array(values.length);
  for (let i = 0; i < values.length; i++) {
    if (values[i] > top) {
      throw new InputError(
        `${where}: a sample is ${values[i]}, too large for ${format.bits} bits; check the pixel format`,
      );
    }
    bytes[i] = Math.min(255, Math.floor(values[i] * factor + 0.5));
  }
  return bytes;
}

function averageDown(plane: Plane, size: Size): Plane {
  if (plane.width === size.width && plane.height === size.height) return plane;
  const result = newPlane(size);
  const wide = plane.width > size.width;
  for (let y = 0; y < size.height; y++) {
    const [top, bottom] = [2 * y * plane.width, Math.min(2 * y + 1, plane.height - 1) * plane.width];
    for (let x = 0; x < size.width; x++) {
      const left = wide ? 2 * x : x;
      const right = wide ? Math.min(left + 1, plane.width - 1) : x;
      const { data } = plane;
      result.data[y * size.width + x] =
        (data[top + left] + data[top + right] + data[bottom + left] + data[bottom + right] + 2) >> 2;
    }
  }
  return result;
}

/** One stored frame as 8-bit 4:2:0 texture or one plane of depth. `bytes` may be changed, and must start evenly. */
export function unpackFrame(bytes: Uint8Array, layout: SampleLayout, where: string): Picture {
  const size = { width: layout.width, height: layout.height };
  const samples = layout.format.bits > 8 ? new Uint16Array(bytes.buffer, bytes.byteOffset, bytes.length / 2) : bytes;
  let at = 0;
  const sizes = storedSizes(size, layout.format).slice(0, layout.component === 'depth' ? 1 : 3);
  const planes = sizes.map(({ width, height }) => {
    at += width * height;
    const values = samples.subarray(at - width * height, at);
    if (layout.zeroIsUnknown) fillUnknown(values, width);
    return { width, height, data: values instanceof Uint16Array ? toEightBits(values, layout, where) : values };
  });
  if (layout.component === 'depth') return planes;
  return withChroma(planes.map((plane, i) => (i ? averageDown(plane, halfSize(size)) : plane)));
}

/** What `unpackFrame` changes, in words for the results. */
export function describeConversions({ format, component, zeroIsUnknown }: SampleLayout): string[] {
  const rule = component === 'depth' ? `× 255/${2 ** format.bits - 1}` : `÷ ${2 ** (format.bits - 8)}`;
  const chroma = String(format.chroma).split('').join(':');
  return [
    format.bits > 8 && `${component} reduced from ${format.bits} to 8 bits (${rule}, rounded)`,
    component === 'texture' && format.chroma > 420 && `chroma averaged from ${chroma} to 4:2:0`,
    zeroIsUnknown && 'unknown depth (0) filled from the farther neighbour in its row',
  ].filter((note) => typeof note === 'string');
}
