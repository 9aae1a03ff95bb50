import { existsSync } from 'node:fs';
import { InputError } from '../errors.js';
import { type FileRef, fileRef } from '../files/file-ref.js';
import { withReader } from '../files/reader.js';
import { quote } from '../files/text.js';
import { LIMITS } from '../limits.js';
import { probeExr, readExr } from './exr/exr.js';
import { EXR_MAGIC } from './exr/header.js';
import { cropVideo, turnVideo } from './eyes.js';
import { IMAGE_NAME, isNumbered, numberedFiles, probeImage, readImages } from './images.js';
import { HEIF_NAME, isHeif } from './mp4/heif.js';
import { MVD_MAGIC } from './mvd-magic.js';
import { NPY_MAGIC } from './numpy/array.js';
import { probeNumpy, readNumpy } from './numpy/numpy.js';
import { probePfm, readPfm } from './pfm.js';
import { type Size, sizeText } from './picture.js';
import { frameBytes, type PixelFormat, YUV420 } from './pixel-format.js';
import { countRawFrames, inspectDepthChroma, readRaw } from './raw.js';
import { hintsFromName, RAW_NAME } from './raw-name.js';
import { turnedSize } from './reshape.js';
import type { StoredFrameHandler } from './samples.js';
import { isEvenlyStored, type StoredVideo, type VideoFacts } from './video.js';
import type { ContainerProbe, VideoRequest } from './video-request.js';
import { probeY4m, readY4m } from './y4m.js';

/** An animated PNG says so ahead of its first picture. */
const HEAD_BYTES = 1 << 16;

async function kindOf(file: FileRef): Promise<Exclude<StoredVideo['kind'], 'hevc'>> {
  const head = await withReader(file.path, (reader) => reader.peek(0, HEAD_BYTES).toString('latin1'));
  if (head.startsWith(MVD_MAGIC.toString('latin1')))
    throw new InputError(
      `${file.path}: a .mvd file holds whole views, and cannot be one view's pictures; give it by itself, or run "mvd decode" on it`,
    );
  if (head.startsWith('YUV4MPEG2 ') || /\.y4m$/i.test(file.path)) return 'y4m';
  if (/\.pfm$/i.test(file.path)) return 'pfm';
  if (head.startsWith(EXR_MAGIC) || /\.exr$/i.test(file.path)) return 'exr';
  if (head.startsWith(NPY_MAGIC) || /\.np[yz]$/i.test(file.path)) return 'numpy';
  if (isHeif(head)) return 'heif';
  if (HEIF_NAME.test(file.path) && /^(\xff\xd8|\x89PNG|.{4}ftypavif)/s.test(head)) return 'images';
  // sharp would give only the first frame of these.
  const animated =
    (head.startsWith('\x89PNG') && head.split('IDAT')[0].includes('acTL')) || head.startsWith('ftypavis', 4);
  if (IMAGE_NAME.test(file.path) && !animated) return 'images';
  return RAW_NAME.test(file.path) ? 'raw' : 'container';
}

const filesOf = (path: string): FileRef[] =>
  (isNumbered(path) && !RAW_NAME.test(path) && !existsSync(path) ? numberedFiles(path) : [path]).map(fileRef);

function checkSize(path: string, size: Size): void {
  if (Math.min(size.width, size.height) >= 1 && Math.max(size.width, size.height) <= LIMITS.side) return;
  throw new InputError(`${path}: ${sizeText(size)} is outside the limit of 1 to ${LIMITS.side} a side`);
}

async function probeRaw(file: FileRef, request: VideoRequest): Promise<VideoFacts> {
  const named = hintsFromName(file.path);
  // Depth may be smaller than the stated size, if its name says so and that gives it the texture's length.
  const smaller =
    named.size &&
    file.bytes === Number(request.like?.frames) * frameBytes(named.size, request.format ?? named.format ?? YUV420) &&
    named.size.width < Number(request.size?.width);
  const size = smaller ? named.size : (request.size ?? named.size ?? request.fallback?.size);
  if (!size)
    throw new InputError(
      `${request.path}: raw video does not carry its size; give ${request.sizeOption}, or put it in the name (_1024x768)`,
    );
  checkSize(request.path, size);
  if (named.unread && !request.format)
    throw new InputError(
      `${request.path}: its name says ${quote(named.unread)}, a format that is not read; convert it to YUV, or if it is YUV, give ${request.formatOption}`,
    );
  const fits = named.format && (!named.doubtful || file.bytes % frameBytes(size, named.format) === 0);
  const stated = request.format ?? (fits ? named.format : undefined) ?? request.fallback?.format;
  const chroma = !stated && request.component === 'depth' ? await inspectDepthChroma(file, size) : 'flat';
  const format: PixelFormat = stated ?? (chroma === 'grey' ? { chroma: 400, bits: 8 } : YUV420);
  const remark = {
    flat: undefined,
    grey: `${request.path} is read as 4:0:0, since what would be its chroma is the next frame; to be sure, give ${request.formatOption}`,
    other: `${request.path} is read as yuv420p, but its chroma is not flat as that of depth is; if it is gray or 16-bit, give ${request.formatOption}`,
  }[chroma];
  return {
    width: size.width,
    height: size.height,
    format,
    frames: countRawFrames(file, size, format),
    ...(remark && { remarks: [remark] }),
  };
}

/** A size that the user states, and that only the stored frames have, says that those are meant. */
function withoutReshaping(facts: VideoFacts, { asStored, component, size, path }: VideoRequest): VideoFacts {
  const isStated = size && facts.crop && sizeText(size) === sizeText(facts);
  if (!facts.crop || !(asStored || component === 'depth' || isStated)) return facts;
  const remark = `${path}: its crop to ${sizeText(facts.crop)} is not applied, since the size, cameras or depth are for its whole frames`;
  return { ...facts, crop: undefined, remarks: [...(facts.remarks ?? []), remark] };
}

/** Finds out what a file, or a numbered run of images, holds. */
export async function openVideo(request: VideoRequest, probeContainer: ContainerProbe): Promise<StoredVideo> {
  const { path, component, size, track } = request;
  const files = filesOf(path);
  const kind = await kindOf(files[0]);
  const found = await {
    raw: () => probeRaw(files[0], request),
    y4m: () => probeY4m(files[0]),
    images: () => probeImage(files[0], request),
    pfm: () => probePfm(files[0], component),
    exr: () => probeExr(files[0], request),
    numpy: () => probeNumpy(files[0], request),
    container: () => probeContainer(files[0], request, 'container'),
    heif: () => probeContainer(files[0], request, 'heif'),
  }[kind]();
  checkSize(path, found);
  const facts = withoutReshaping(found, request);
  const upright = turnedSize(facts.crop ?? facts, (facts.layers && facts.presentation?.turns) || 0);
  if (size && !request.whole && !request.like && sizeText(size) !== sizeText(upright)) {
    throw new InputError(`${path}: it is ${sizeText(upright)}, not ${sizeText(size)}; correct ${request.sizeOption}`);
  }
  const isHevc = kind === 'container' && facts.layers !== undefined;
  if ((kind === 'y4m' || isHevc) && files.length > 1)
    throw new InputError(`${path}: a numbered run of ${kind === 'y4m' ? 'Y4M' : 'HEVC'} files is not read; join them`);
  const frames = facts.frames * files.length;
  if (frames > LIMITS.frames)
    throw new InputError(`${path}: it has more than the limit of ${LIMITS.frames} frames; check its size`);
  // An image has room for 16 bits, and cannot say that its depth uses only 10 or 12.
  const bits =
    kind === 'images' && component === 'depth' && facts.format.bits === 16 ? request.format?.bits : undefined;
  const video: StoredVideo = {
    kind: isHevc ? 'hevc' : kind,
    files,
    component,
    ...facts,
    frames,
    ...(kind === 'container' && track && { track }),
    format: { ...facts.format, bits: bits && bits > 8 ? bits : facts.format.bits },
  };
  // ffmpeg turns pictures upright by itself.
  return turnVideo(cropVideo(video), (facts.layers && facts.presentation?.turns) || 0);
}

/** Reads any kind that needs no video decoder. */
export function readUncompressed(
  video: StoredVideo,
  start: number,
  count: number,
  onFrame: StoredFrameHandler,
): Promise<void> {
  if (video.kind === 'container' || video.kind === 'hevc' || video.kind === 'heif')
    throw new Error('a video file needs a decoder');
  const readers = { raw: readRaw, y4m: readY4m, images: readImages, pfm: readPfm, exr: readExr, numpy: readNumpy };
  return readers[isEvenlyStored(video) ? 'raw' : video.kind](video, start, count, onFrame);
}
