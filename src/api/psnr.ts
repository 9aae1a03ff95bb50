import { setImmediate as breathe } from 'node:timers/promises';
import { z } from 'zod';
import { InputError } from '../errors.js';
import type { Lab } from '../experiment/lab.js';
import {
  type Given,
  integer,
  measureOptions,
  runOptions,
  type Settled,
  selectionOptions,
  settle,
  text,
} from '../experiment/options.js';
import { ivPsnr, MAX_IV_PSNR_BITS } from '../kernels/iv-psnr.js';
import { deepPlanePsnr, planePsnr } from '../kernels/psnr.js';
import { LIMITS } from '../limits.js';
import { onCommonGround } from '../measure/common-ground.js';
import { converting } from '../media/convert.js';
import { type ContainerProbe, isContainer, openVideo, readUncompressed } from '../media/open-video.js';
import { type Picture, pictureBytes, sizeText } from '../media/picture.js';
import { type PixelFormat, parsePixelFormat, storedSizes } from '../media/pixel-format.js';
import { hintsFromName, RAW_NAME } from '../media/raw-name.js';
import type { FrameHandler, StoredVideo } from '../media/video.js';
import { periodsOf } from '../multiview/scheme.js';
import { mean } from '../numbers.js';

const side = integer(1, LIMITS.side);
const shape = {
  ...runOptions,
  frames: selectionOptions.frames,
  start: selectionOptions.start,
  metric: measureOptions.metric,
  /** Of raw files. */
  size: z.object({ width: side, height: side }, 'give WIDTHxHEIGHT, such as 1024x768').optional(),
  /** Of raw files, such as `yuv420p10le`. */
  pixelFormat: text.optional(),
  /** Of files with several video tracks, from 0. */
  track: integer(0, 255).optional(),
};
export type PsnrOptions = Given<typeof shape>;

export interface PsnrResult {
  /** Means over frames, in dB. Identical frames count as 100. */
  psnrY: number;
  /** Null if a file has no chroma. */
  psnrU: number | null;
  psnrV: number | null;
  /** With `metric: 'iv-psnr'`: the mean over frames, and each frame's. */
  ivPsnr?: number;
  ivPerFrame?: number[];
  frames: number;
  /** The bit depth at which the files were compared. */
  bits: number;
  /** Luma, for each frame. */
  perFrame: number[];
  conversions: string[];
}

type Settings = Settled<typeof shape>;

/** Only video files need ffmpeg, and so a pool. */
type Pool = Pick<Lab, 'engine' | 'probe'>;

const CHUNK_BYTES = 16 << 20;

async function* picturesOf(video: StoredVideo, start: number, frames: number, pool?: Pool): AsyncGenerator<Picture> {
  const chunk = Math.ceil(CHUNK_BYTES / pictureBytes(video, 'texture'));
  if (pool && video.kind === 'container') {
    const { sourcesOf } = await import('../measure/sources.js');
    const sizes = storedSizes(video, video.toFormat as PixelFormat);
    for (const task of await sourcesOf(pool.engine, video, { start, frames }, chunk)) {
      for (let frame = 0; frame < task.shape.frames; frame++) {
        yield pool.engine.read(task, (entry) =>
          sizes.map((size, i) => ({ ...size, data: entry.part(frame * sizes.length + i) })),
        );
      }
    }
    return;
  }
  for (const run of periodsOf(frames, chunk)) {
    const pictures: Picture[] = [];
    const keep: FrameHandler = (_, lent) =>
      pictures.push(lent.map((plane) => ({ ...plane, data: new Uint8Array(plane.data) })));
    await readUncompressed(video, start + run.start, run.frames, converting(video, keep));
    yield* pictures;
  }
}

async function openBoth(first: string, second: string, { size, pixelFormat, track }: Settings, pool?: Pool) {
  const format = pixelFormat ? parsePixelFormat(pixelFormat, '--pixel-format') : undefined;
  const open = async (path: string, other?: StoredVideo) => {
    const request = {
      path,
      component: 'texture' as const,
      size,
      format,
      fallback: { size: other },
      sizeOption: '--size',
      formatOption: '--pixel-format',
    };
    const probe = pool?.probe as ContainerProbe;
    const video = await openVideo(request, probe);
    if (!video.tracks) return video;
    if (track === undefined)
      throw new InputError(`${path}: it has ${video.tracks} video tracks; choose one with --track, from 0`);
    return openVideo({ ...request, track }, probe);
  };
  // A raw file takes its size from the other file, if that one has it.
  const swapped = RAW_NAME.test(first) && !size && !hintsFromName(first).size;
  const known = await open(swapped ? second : first);
  const other = await open(swapped ? first : second, known);
  const [a, b] = swapped ? [other, known] : [known, other];
  if (a.width !== b.width || a.height !== b.height)
    throw new InputError(`${first} is ${sizeText(a)}, but ${second} is ${sizeText(b)}`);
  return [a, b];
}

async function compareFiles(first: string, second: string, settings: Settings, pool?: Pool): Promise<PsnrResult> {
  const { start, metric, onNotice, onProgress } = settings;
  const [a, b] = await openBoth(first, second, settings, pool);
  const available = Math.min(a.frames, b.frames) - start;
  if (a.frames !== b.frames && !settings.frames) {
    throw new InputError(
      `${first} has ${a.frames} frames, but ${second} has ${b.frames}; check --size, or compare the first with --frames ${available}`,
    );
  }
  const frames = settings.frames ?? available;
  if (frames > available || frames < 1)
    throw new InputError(`--frames and --start: the files have only ${available + start} frames in common`);
  const { videos, format, conversions, doubt } = onCommonGround(a, b, metric === 'iv-psnr');
  const { bits } = format;
  if (metric === 'iv-psnr' && bits > MAX_IV_PSNR_BITS)
    throw new InputError(`--metric iv-psnr takes up to ${MAX_IV_PSNR_BITS} bits, and these files have ${bits}`);

  const [ours, others] = videos.map((video) => picturesOf(video, start, frames, pool));
  const values: number[][] = [[], [], []];
  const ivPerFrame: number[] = [];
  for await (const picture of ours) {
    const { value: reference } = await others.next();
    for (const [i, plane] of picture.entries())
      values[i].push(bits > 8 ? deepPlanePsnr(plane, reference[i], bits) : planePsnr(plane, reference[i]));
    if (metric === 'iv-psnr') ivPerFrame.push(ivPsnr(picture, reference, bits));
    onProgress?.({ label: 'psnr', done: values[0].length, total: frames });
    await breathe();
    settings.signal?.throwIfAborted();
  }
  for (const notice of doubt ? [...conversions, doubt] : conversions) onNotice?.(notice);
  const chroma = (plane: number) => (a.format.chroma === 400 || b.format.chroma === 400 ? null : mean(values[plane]));
  return {
    ...{ psnrY: mean(values[0]), psnrU: chroma(1), psnrV: chroma(2) },
    ...(metric === 'iv-psnr' && { ivPsnr: mean(ivPerFrame), ivPerFrame }),
    ...{ frames, bits, perFrame: values[0], conversions },
  };
}

/** The PSNR between two videos or images, of any kinds that a manifest can name. */
export async function psnr(first: string, second: string, options: PsnrOptions = {}): Promise<PsnrResult> {
  const settings = settle(shape, options);
  if (!(await isContainer(first)) && !(await isContainer(second))) return compareFiles(first, second, settings);
  const { Lab } = await import('../experiment/lab.js');
  return Lab.run({ ...settings, cache: settings.cache ?? false }, (lab) => compareFiles(first, second, settings, lab));
}
