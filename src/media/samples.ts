/** Frames as they are stored: planes of samples at their own depth and size. */
import type { SamplePlane, Samples, Size } from './picture.js';
import { type PixelFormat, sampleBytes, storedSizes } from './pixel-format.js';

/** The planes of YUV or grey; or, for RGB, one plane with three samples to a pixel. It is lent for the call. */
export type StoredFrameHandler = (index: number, planes: SamplePlane[], layer?: number) => void;

/** A view of bytes, which must start at a multiple of the sample's size. */
export function asSamples(bytes: Uint8Array, format: PixelFormat): Samples {
  const Type = { 1: Uint8Array, 2: Uint16Array, 4: Float32Array }[sampleBytes(format) as 1 | 2 | 4];
  return new Type(bytes.buffer as ArrayBuffer, bytes.byteOffset, bytes.length / sampleBytes(format));
}

/** Every `step`th sample from `first` on, in rows of `stride`. */
function gather(samples: Samples, size: Size, first: number, step: number, stride: number): SamplePlane {
  const data = samples.slice(0, size.width * size.height);
  for (let y = 0, i = 0; y < size.height; y++) {
    for (let x = 0; x < size.width; x++) data[i++] = samples[first + y * stride + x * step];
  }
  return { ...size, data };
}

/** The planes of one frame of YUV or grey. `bytes` may be changed. */
export function splitFrame(bytes: Uint8Array, size: Size, format: PixelFormat): SamplePlane[] {
  const { packing = '', bits } = format;
  if (format.bigEndian && bits > 8) Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).swap16();
  const samples = asSamples(bytes, format);
  if (format.highBits) for (let i = 0; i < samples.length; i++) samples[i] >>= 16 - bits;
  const sizes = storedSizes(size, format);
  if (packing.length === 4)
    return sizes.map((own, i) => gather(samples, own, packing.indexOf('yuv'[i]), i ? 4 : 2, 4 * sizes[1].width));
  let at = 0;
  const planes = sizes.map(({ width, height }) => {
    at += width * height;
    return { width, height, data: samples.subarray(at - width * height, at) };
  });
  if (packing === 'yvu') return [planes[0], planes[2], planes[1]];
  if (!packing) return planes;
  const chroma = (name: string) =>
    gather(samples, sizes[1], planes[0].data.length + packing.indexOf(name), 2, 2 * sizes[1].width);
  return [planes[0], chroma('u'), chroma('v')];
}

export const rgbPlane = ({ width, height }: Size, data: Samples): SamplePlane => ({ width, height, data });

/** The one plane of RGB whose three samples are equal throughout, or else undefined. */
export function greyOf(rgb: SamplePlane): SamplePlane | undefined {
  const { data } = rgb;
  for (let i = 0; i < data.length; i += 3) {
    if (!Object.is(data[i], data[i + 1]) || !Object.is(data[i], data[i + 2])) return undefined;
  }
  return greenOf(rgb);
}

export const greenOf = ({ width, height, data }: SamplePlane): SamplePlane =>
  gather(data, { width, height }, 1, 3, 3 * width);
