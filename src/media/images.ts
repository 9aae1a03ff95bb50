import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { errorMessage, InputError, onFile } from '../errors.js';
import type { FileRef } from '../files/file-ref.js';
import { LIMITS } from '../limits.js';
import { pictureToRgb, rgbToYuv } from './colour.js';
import { type Component, type Picture, sizeText, withChroma } from './picture.js';
import { unpackFrame } from './pixel-format.js';
import type { FrameHandler, StoredVideo, VideoFacts } from './video.js';

export const IMAGE_NAME = /\.(png|jpe?g|tiff?|webp|avif)$/i;
const NUMBER_FIELD = /%0?(\d*)d/;

/** sharp is loaded on first use: most commands never need it. */
async function loadSharp() {
  const { default: sharp } = await import('sharp');
  // Its cache goes by file name, and would serve a file's old content.
  sharp.cache(false);
  return sharp;
}

export const isNumbered = (path: string): boolean => NUMBER_FIELD.test(basename(path));

export function numberedName(pattern: string, number: number): string {
  const name = basename(pattern).replace(NUMBER_FIELD, (_, digits) => String(number).padStart(Number(digits), '0'));
  return join(dirname(pattern), name);
}

/** The files that a pattern such as `f%03d.png` names, from the lowest number there is. */
export function numberedFiles(pattern: string): string[] {
  const folder = dirname(pattern);
  const [before, , after] = basename(pattern).split(NUMBER_FIELD);
  const found = onFile(folder, () => readdirSync(folder))
    .filter((name) => name.startsWith(before) && name.endsWith(after))
    .map((name) => ({ name, digits: name.slice(before.length, name.length - after.length) }))
    .filter(({ digits }) => /^\d+$/.test(digits))
    .map(({ name, digits }) => ({ path: join(folder, name), number: Number(digits) }))
    .sort((a, b) => a.number - b.number);
  if (!found.length) throw new InputError(`${pattern}: no file matches this pattern`);
  const odd = found.findIndex(({ number }, i) => number !== found[0].number + i);
  if (odd < 0) return found.map(({ path }) => path);
  if (found[odd].number === found[odd - 1].number)
    throw new InputError(`${found[odd].path}: two images have this number`);
  throw new InputError(
    `${numberedName(pattern, found[0].number + odd)}: this image is missing from the numbered sequence`,
  );
}

async function openImage(path: string) {
  const sharp = await loadSharp();
  // Samples are data here, so an embedded colour profile must not change them.
  const image = sharp(path, { ignoreIcc: true, limitInputPixels: false });
  const fail = (error: unknown): never => {
    throw new InputError(`${path}: it cannot be read as an image (${errorMessage(error).split('\n')[0]})`);
  };
  const { width, height, depth } = await image.metadata().catch(fail);
  if (Math.max(width, height) > LIMITS.side)
    throw new InputError(`${path}: ${sizeText({ width, height })} is over the limit of ${LIMITS.side} a side`);
  if (depth !== 'uchar' && depth !== 'ushort')
    throw new InputError(`${path}: its samples are of type ${depth}; save it with 8 or 16 bits`);
  const deep = depth === 'ushort';
  const rgb = async () => {
    const bytes = await image
      .removeAlpha()
      .toColourspace(deep ? 'rgb16' : 'srgb')
      .raw({ depth })
      .toBuffer()
      .catch(fail);
    return deep ? new Uint16Array(Uint8Array.from(bytes).buffer) : bytes;
  };
  return { width, height, bits: deep ? 16 : 8, rgb };
}

export async function probeImages(files: FileRef[], component: Component): Promise<VideoFacts> {
  const { width, height, bits } = await openImage(files[0].path);
  const texture = component === 'texture';
  return { width, height, format: { chroma: texture ? 444 : 400, bits }, frames: files.length, rgb: texture };
}

function greyLevels(rgb: Uint8Array | Uint16Array, path: string): Uint8Array {
  const grey = rgb instanceof Uint16Array ? new Uint16Array(rgb.length / 3) : new Uint8Array(rgb.length / 3);
  for (let i = 0; i < grey.length; i++) {
    grey[i] = rgb[3 * i];
    if (rgb[3 * i + 1] !== grey[i] || rgb[3 * i + 2] !== grey[i]) {
      throw new InputError(
        `${path}: a depth image must be grey, and this one has colours; are texture and depth swapped?`,
      );
    }
  }
  return new Uint8Array(grey.buffer);
}

export async function readImages(
  video: StoredVideo,
  start: number,
  count: number,
  onFrame: FrameHandler,
): Promise<void> {
  for (const [i, { path }] of video.files.slice(start, start + count).entries()) {
    const image = await openImage(path);
    if (image.width !== video.width || image.height !== video.height || image.bits > 8 !== video.format.bits > 8) {
      const first = `${sizeText(video)} with ${video.format.bits} bits`;
      throw new InputError(
        `${path}: it is ${sizeText(image)} with ${image.bits} bits, but the first image is ${first}`,
      );
    }
    const rgb = await image.rgb();
    if (video.component === 'depth') onFrame(i, unpackFrame(greyLevels(rgb, path), video, path));
    else
      onFrame(i, unpackFrame(rgbToYuv(rgb, 2 ** image.bits - 1), { ...video, format: { chroma: 444, bits: 8 } }, path));
  }
}

export async function encodePng(picture: Picture): Promise<Buffer> {
  const sharp = await loadSharp();
  const { width, height } = picture[0];
  return sharp(pictureToRgb(withChroma(picture)), { raw: { width, height, channels: 3 } })
    .png()
    .toBuffer();
}
