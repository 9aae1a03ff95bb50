import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { errorMessage, InputError, onFile } from '../errors.js';
import type { FileRef } from '../files/file-ref.js';
import { withReader } from '../files/reader.js';
import { LIMITS } from '../limits.js';
import { profileCodes } from './icc.js';
import { type SamplePlane, type Size, sizeText } from './picture.js';
import { FLOAT_BITS, type PixelFormat, sampleBytes } from './pixel-format.js';
import { asSamples, greyOf, type StoredFrameHandler } from './samples.js';
import { stereoJpegFacts } from './stereo-jpeg.js';
import { fileRuns, type StoredVideo, type VideoFacts } from './video.js';
import type { VideoRequest } from './video-request.js';

export const IMAGE_NAME = /\.(png|jpe?g|tiff?|webp|avif|mpo|jps|pns)$/i;
const NUMBER_FIELD = /%0?(\d*)d/;

/** sharp is loaded on first use: most commands never need it. */
export async function loadSharp() {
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

/** Images in a numbered run, and the pages of one, must all be alike. */
export function requireLikeFirst(file: FileRef, own: Size & { format: PixelFormat }, first: StoredVideo): void {
  const kind = (image: typeof own) => `${sizeText(image)} with ${8 * sampleBytes(image.format)} bits`;
  if (kind(own) !== kind(first))
    throw new InputError(`${file.path}: it is ${kind(own)}, but the first image is ${kind(first)}`);
}

export function requireGrey(rgb: SamplePlane, { path }: FileRef): SamplePlane {
  const grey = greyOf(rgb);
  if (grey) return grey;
  throw new InputError(
    `${path}: it has colours, and must be grey as depth, or as the first of its run is; are texture and depth swapped?`,
  );
}

/** `part` is the offset and the length of a picture within the file. */
async function openImage({ path }: FileRef, page = 0, autoOrient = false, part?: number[]) {
  const sharp = await loadSharp();
  const input = part?.[0] ? await withReader(path, (reader) => reader.read(part[0], part[1])) : path;
  // Samples are data here, so an embedded colour profile must not change them.
  const image = sharp(input, { ignoreIcc: true, limitInputPixels: false, page, autoOrient });
  const fail = (error: unknown): never => {
    throw new InputError(`${path}: it cannot be read as an image (${errorMessage(error).split('\n')[0]})`);
  };
  const metadata = await image.metadata().catch(fail);
  const { depth, channels, hasAlpha, isPalette, pages = 1, orientation = 1, icc } = metadata;
  const { width, height } = autoOrient ? metadata.autoOrient : metadata;
  if (Math.max(width, height) > LIMITS.side)
    throw new InputError(`${path}: ${sizeText({ width, height })} is over the limit of ${LIMITS.side} a side`);
  // Signed and 32-bit whole numbers are taken as floats.
  const bits = depth === 'uchar' ? 8 : depth === 'ushort' ? 16 : FLOAT_BITS;
  const format: PixelFormat = { chroma: channels - Number(hasAlpha) === 1 ? 400 : 444, bits };
  /** One plane of grey or of RGB. */
  async function samples(): Promise<SamplePlane> {
    const { space } = await image.metadata();
    const usual = format.chroma === 400 ? (bits > 8 ? 'grey16' : 'b-w') : bits > 8 ? 'rgb16' : 'srgb';
    const wanted = image.removeAlpha().toColourspace(bits === FLOAT_BITS ? space : usual);
    const bytes = await wanted
      .raw({ depth: bits === FLOAT_BITS ? 'float' : depth })
      .toBuffer()
      .catch(fail);
    return { width, height, data: asSamples(Uint8Array.from(bytes), format) };
  }
  const isTransparent = async () => hasAlpha && !(await image.stats().catch(fail)).isOpaque;
  return { width, height, format, pages, isPalette, isTurned: orientation > 1, icc, samples, isTransparent };
}

export async function probeImage(
  file: FileRef,
  { component, asStored, size }: Pick<VideoRequest, 'component' | 'asStored' | 'size'>,
): Promise<VideoFacts> {
  const stored = await openImage(file);
  const upright = stored.isTurned ? await openImage(file, 0, true) : stored;
  const isStated = size && sizeText(size) === sizeText(stored) && sizeText(size) !== sizeText(upright);
  const oriented = !asStored && component === 'texture' && !isStated;
  const { width, height, format, pages, isPalette, icc, samples, isTransparent } = oriented ? upright : stored;
  const profile = icc && component === 'texture' && format.chroma !== 400 ? profileCodes(icc) : {};
  const remarks = [
    (await isTransparent()) && 'its transparency is left out',
    stored.isTurned &&
      !oriented &&
      'its Exif orientation is not applied, since the size, cameras or depth are for its stored pixels',
    profile.remark,
  ].flatMap((remark) => (remark ? `${file.path}: ${remark}` : []));
  if (component === 'texture' && format.bits === FLOAT_BITS)
    throw new InputError(`${file.path}: its floats are read as depth only; save texture as EXR, or with 8 or 16 bits`);
  // A smaller second page is a thumbnail, and no frame.
  const frames = pages > 1 && (await openImage(file, 1, oriented)).width === width ? pages : 1;
  const grey = component === 'depth' || format.chroma === 400 || (isPalette && greyOf(await samples()) !== undefined);
  const stereo = component === 'texture' ? await stereoJpegFacts(file) : {};
  return {
    ...{ width, height, frames, oriented, ...stereo },
    remarks: [...remarks, ...(stereo.remarks ?? [])],
    presentation: { ...stereo.presentation, colourCodes: profile.codes },
    format: { ...format, chroma: grey ? 400 : 444 },
    ...(grey ? { colour: { range: 'full' } } : { rgb: true }),
  };
}

async function readImage(video: StoredVideo, file: FileRef, page: number, part?: number[]): Promise<SamplePlane> {
  const image = await openImage(file, page, video.oriented, part);
  requireLikeFirst(file, image, video);
  const plane = await image.samples();
  if (image.format.chroma !== 400) return video.rgb ? plane : requireGrey(plane, file);
  if (!video.rgb) return plane;
  return {
    ...plane,
    data: Uint16Array.from({ length: 3 * plane.data.length }, (_, k) => plane.data[Math.floor(k / 3)]),
  };
}

export async function readImages(
  video: StoredVideo,
  from: number,
  frames: number,
  onFrame: StoredFrameHandler,
): Promise<void> {
  for (const { file, start, count, index } of fileRuns(video, from, frames)) {
    // In a numbered run, each file has its pictures at places of its own.
    const parts = video.parts && (await stereoJpegFacts(file)).parts;
    if (parts?.length !== video.parts?.length)
      throw new InputError(`${file.path}: it does not have as many views as the first image`);
    for (let i = 0; i < count; i++)
      for (const [layer, part] of (parts ?? [undefined]).entries())
        onFrame(index + i, [await readImage(video, file, start + i, part)], layer);
  }
}
