/** From stored frames to the pictures that are coded or compared, and the words for what that changes. */

import { InputError } from '../errors.js';
import { clamp } from '../numbers.js';
import {
  type Colour,
  colourText,
  commonColour,
  mapYuv,
  rgbMap,
  rgbToYuv,
  sameColour,
  toSrgb,
  yuvMap,
} from './colour.js';
import { enlargeDepth, exactDepthLevels, knownSamples, nearnessOf, toDepthLevels } from './depth-levels.js';
import { asStored, isStretched, pictureOfEye } from './eyes.js';
import { asBytes, formatOf, type Picture, planeIn, type SamplePlane, type Size, sizeText } from './picture.js';
import { chromaText, FLOAT_BITS, type PixelFormat, storedSizes, YUV420 } from './pixel-format.js';
import type { StoredFrameHandler } from './samples.js';
import type { EyeFrameHandler, StoredVideo } from './video.js';

/** What a video's samples are, and what they are to become. */
export type Conversion = Pick<
  StoredVideo,
  'width' | 'height' | 'component' | 'format' | 'rgb' | 'colour' | 'toFormat' | 'toColour' | 'eyes' | 'stored'
>;

const formatWanted = (video: Conversion): PixelFormat => video.toFormat ?? YUV420;

export const isLinearLight = ({ component, format }: Conversion): boolean =>
  component === 'texture' && format.bits === FLOAT_BITS;

/** Whether the range or the matrix of YUV changes. Grey keeps its values. */
function isRecoloured({ rgb, format, colour = {}, toColour = {} }: Conversion): boolean {
  return !rgb && format.chroma !== 400 && !sameColour(colour, commonColour(colour, toColour));
}

export function checkSamples({ data }: SamplePlane, { bits }: PixelFormat, where: string): void {
  if (!(data instanceof Uint16Array) || bits === 16) return;
  for (let i = 0; i < data.length; i++) {
    if (data[i] >> bits)
      throw new InputError(`${where}: a sample is ${data[i]}, too large for ${bits} bits; check the pixel format`);
  }
}

const isFullRange = ({ colour, toColour }: Conversion) => (colour?.range ?? toColour?.range) === 'full';

/** Limited range scales by a power of two, as video levels do (10-bit 940 is 235); full range keeps white white. */
export function rescaling(from: number, to: number, isFull: boolean, isChroma: boolean) {
  const top = 2 ** to - 1;
  const gain = isFull ? top / (2 ** from - 1) : 2 ** (to - from);
  return { gain, offset: 0.5 + (isChroma ? 2 ** (to - 1) - gain * 2 ** (from - 1) : 0), top };
}

function atBitDepth({ data, ...size }: SamplePlane, video: Conversion, isChroma: boolean): SamplePlane {
  const to = formatWanted(video).bits;
  const { gain: factor, offset, top } = rescaling(video.format.bits, to, isFullRange(video), isChroma);
  const samples = new (to > 8 ? Uint16Array : Uint8Array)(data.length);
  const table = new Uint16Array(2 ** video.format.bits).map((_, value) => clamp(value * factor + offset, 0, top));
  for (let i = 0; i < data.length; i++) samples[i] = table[data[i]];
  return { ...size, data: samples };
}

export function averageDown(plane: SamplePlane, size: Size): SamplePlane {
  if (plane.width === size.width && plane.height === size.height) return plane;
  const { data } = plane;
  const result = data.slice(0, size.width * size.height);
  const wide = plane.width > size.width;
  for (let y = 0; y < size.height; y++) {
    const [top, bottom] = [2 * y * plane.width, Math.min(2 * y + 1, plane.height - 1) * plane.width];
    for (let x = 0; x < size.width; x++) {
      const left = wide ? 2 * x : x;
      const right = wide ? Math.min(left + 1, plane.width - 1) : x;
      result[y * size.width + x] =
        (data[top + left] + data[top + right] + data[bottom + left] + data[bottom + right] + 2) >> 2;
    }
  }
  return { ...formatOf(size, plane), data: result };
}

export function convertTexture(stored: SamplePlane[], video: Conversion): SamplePlane[] {
  const { format, colour = {}, toColour = {} } = video;
  if (isLinearLight(video)) return convertTexture([toSrgb(stored[0])], { ...video, format: { ...format, bits: 16 } });
  const wanted = formatWanted(video);
  let planes = stored;
  if (video.rgb) planes = rgbToYuv(stored[0], rgbMap(format.bits, toColour, wanted.bits), 3, wanted.bits);
  else if (isRecoloured(video))
    planes = mapYuv(stored, yuvMap(colour, format.bits, commonColour(colour, toColour), wanted.bits), wanted.bits);
  else if (format.bits !== wanted.bits) planes = stored.map((plane, i) => atBitDepth(plane, video, i > 0));
  return storedSizes(video, wanted).map((size, i) => {
    if (planes[i]) return averageDown(planes[i], size);
    return { ...size, data: planes[0].data.slice(0, size.width * size.height).fill(2 ** (wanted.bits - 1)) };
  });
}

function convertDepth(plane: SamplePlane, video: StoredVideo): SamplePlane {
  if (!video.samplesAs) return enlargeDepth(toDepthLevels(plane, video, video.toFormat?.bits), video);
  if (video.samplesAs === 'known') return knownSamples(plane, video, video);
  if (video.samplesAs === 'levels') return { ...plane, data: exactDepthLevels(plane, video) };
  return { ...plane, data: nearnessOf(plane, video).map((nearness, i) => (nearness > 0 ? plane.data[i] : Number.NaN)) };
}

export const asPicture = (planes: SamplePlane[], format: { bits?: number }): Picture =>
  planes.map((plane) => planeIn(asBytes(plane.data), formatOf(plane, format)));

/** The bit depth of a video's pictures. What `samplesAs` asks for comes as bytes. */
export const bitsRead = ({ toFormat, samplesAs }: StoredVideo): number => (toFormat && !samplesAs ? toFormat.bits : 8);

/** Hands stored frames on as 4:2:0 or one plane of depth, at 8 bits or as `toFormat` says. */
export function converting(video: StoredVideo, onFrame: EyeFrameHandler): StoredFrameHandler {
  const { eyes = [{ layer: 0 }] } = video;
  return (index, stored, layer = 0) => {
    if (!eyes.some((eye) => eye.layer === layer)) return;
    const isMap = video.component === 'depth' && !video.asPicture;
    const used = isMap ? stored.slice(0, 1) : stored;
    for (const plane of used) checkSamples(plane, video.format, video.files[0].path);
    const planes =
      video.samplesAs === 'stored'
        ? used.slice(0, 1)
        : isMap
          ? [convertDepth(used[0], video)]
          : convertTexture(used, asStored(video)).slice(0, video.asPicture ? 1 : 3);
    for (const [i, eye] of eyes.entries())
      if (eye.layer === layer)
        onFrame(index, asPicture(pictureOfEye(planes, video, eye), { bits: bitsRead(video) }), i);
  };
}

/** What `converting` changes in texture, in words for the results. */
export function textureConversions(video: Conversion): string[] {
  const { format, rgb, colour = {}, toColour = {} } = video;
  const wanted = formatWanted(video);
  const stretched = isStretched(video) ? [`squeezed eyes stretched to ${sizeText(video)}`] : [];
  if (isLinearLight(video))
    return [
      `texture converted from linear light to sRGB, and then to ${wanted.bits}-bit ${rgb ? `${colourText(toColour)} 4:2:0` : 'grey'}`,
      ...stretched,
    ];
  if (rgb)
    return [
      `texture converted from ${format.bits}-bit RGB to ${wanted.bits}-bit ${colourText(toColour)} 4:2:0`,
      ...stretched,
    ];
  const reduced = format.bits > wanted.bits;
  const rule = isFullRange(video)
    ? `× ${2 ** wanted.bits - 1}/${2 ** format.bits - 1}, rounded`
    : reduced
      ? `÷ ${2 ** (format.bits - wanted.bits)}, rounded`
      : `× ${2 ** (wanted.bits - format.bits)}`;
  const tags = ({ range, matrix }: Colour) =>
    [range && `${range} range`, matrix?.replace('bt', 'BT.')].filter(Boolean).join(' ');
  return [
    isRecoloured(video) && `texture converted from ${tags(colour)} to ${tags(commonColour(colour, toColour))}`,
    format.bits !== wanted.bits &&
      `texture ${reduced ? 'reduced' : 'widened'} from ${format.bits} to ${wanted.bits} bits (${rule})${reduced && wanted.bits === 8 ? '; --bit-depth 10 keeps more' : ''}`,
    format.chroma > wanted.chroma &&
      wanted.chroma > 400 &&
      `chroma averaged from ${chromaText(format.chroma)} to 4:2:0`,
    ...stretched,
  ].filter((note) => typeof note === 'string');
}
