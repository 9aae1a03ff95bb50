/** The size and the samples of pictures, as an SPS or a VPS states them. */
import type { Component, PlaneFormat, Region, Size } from '../../../media/picture.js';
import { bitsOf } from '../../../media/picture.js';
import type { PixelFormat } from '../../../media/pixel-format.js';
import type { Bits } from '../../bits.js';

export const MONOCHROME = 0;
export const CHROMA_420 = 1;

/** Depth of 8 bits has flat chroma, as Multiview Main wants it. The multiview profiles for 12 bits are all monochrome. */
export const isMonochrome = (format: PlaneFormat & { component: Component; chromaFormat?: number }): boolean =>
  format.chromaFormat === undefined
    ? format.component === 'depth' && bitsOf(format) > 8
    : format.chromaFormat === MONOCHROME;

/** What a slice header needs to know of the samples. */
export const samplesIn = (
  format: Parameters<typeof isMonochrome>[0],
): Pick<PictureFormat, 'chromaFormat' | 'bitDepths'> => ({
  chromaFormat: isMonochrome(format) ? MONOCHROME : CHROMA_420,
  bitDepths: [bitsOf(format), bitsOf(format)],
});

/** The conformance window counts chroma samples. */
export const windowUnit = ({ chromaFormat }: Pick<PictureFormat, 'chromaFormat'>): number =>
  chromaFormat === MONOCHROME ? 1 : 2;

export interface PictureFormat extends Size {
  /** The conformance window's left, right, top and bottom offsets, in chroma samples. */
  window: number[];
  chromaFormat: number;
  /** Of luma and of chroma. */
  bitDepths: number[];
}

export const BLANK_FORMAT: PictureFormat = {
  ...{ width: 0, height: 0, window: [0, 0, 0, 0] },
  ...{ chromaFormat: CHROMA_420, bitDepths: [8, 8] },
};

export const codeWindow = (bits: Bits, given: number[]): number[] =>
  bits.flag(given.some(Boolean)) ? given.map((offset) => bits.ue(offset)) : BLANK_FORMAT.window;

function codeChromaFormat(bits: Bits, chromaFormat: number): number {
  if (chromaFormat === 3) bits.flag(); // separate_colour_plane_flag
  return chromaFormat;
}

/** As in an SPS. */
export function codeFormat(bits: Bits, given: PictureFormat): PictureFormat {
  return {
    chromaFormat: codeChromaFormat(bits, bits.ue(given.chromaFormat, 3)),
    width: bits.ue(given.width),
    height: bits.ue(given.height),
    window: codeWindow(bits, given.window),
    bitDepths: given.bitDepths.map((depth) => 8 + bits.ue(depth - 8, 8)),
  };
}

/** rep_format, as in a VPS. What it leaves out is as `given`. */
export function codeRepresentation(bits: Bits, given: PictureFormat): PictureFormat {
  const format = { ...given, width: bits.u(16, given.width), height: bits.u(16, given.height) };
  if (bits.flag(true)) {
    format.chromaFormat = codeChromaFormat(bits, bits.u(2, given.chromaFormat));
    format.bitDepths = given.bitDepths.map((depth) => 8 + bits.u(4, depth - 8));
  }
  return { ...format, window: codeWindow(bits, given.window) };
}

/** What is shown of a 4:2:0 or monochrome picture, in luma samples. */
export function shownRegion(format: PictureFormat): Region {
  const [left, right, top, bottom] = format.window.map((offset) => windowUnit(format) * offset);
  return { left, top, width: format.width - left - right, height: format.height - top - bottom };
}

export const pixelFormatOf = ({ chromaFormat, bitDepths }: PictureFormat): PixelFormat => ({
  chroma: chromaFormat === MONOCHROME ? 400 : 420,
  bits: bitDepths[0],
});
