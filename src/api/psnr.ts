import { setImmediate as breathe } from 'node:timers/promises';
import { z } from 'zod';
import { InputError } from '../errors.js';
import { Lab } from '../experiment/lab.js';
import { type Given, integer, runOptions, selectionOptions, settle, text } from '../experiment/options.js';
import { planePsnr } from '../kernels/psnr.js';
import { LIMITS } from '../limits.js';
import { fetchPicture, sourcesOf } from '../measure/sources.js';
import { conversionsOf, openVideo, readUncompressed } from '../media/open-video.js';
import { type Picture, pictureBytes, sizeText } from '../media/picture.js';
import { parsePixelFormat } from '../media/pixel-format.js';
import { hintsFromName } from '../media/raw.js';
import type { StoredVideo } from '../media/video.js';
import { periodsOf } from '../multiview/scheme.js';
import { mean } from '../numbers.js';

const side = integer(1, LIMITS.side);
const shape = {
  ...runOptions,
  frames: selectionOptions.frames,
  start: selectionOptions.start,
  /** Of raw files. */
  size: z.object({ width: side, height: side }, 'give WIDTHxHEIGHT, such as 1024x768').optional(),
  /** Of raw files, such as `yuv420p10le`. */
  pixelFormat: text.optional(),
};
export type PsnrOptions = Given<typeof shape>;

export interface PsnrResult {
  /** Means over frames, in dB. Identical frames count as 100. */
  psnrY: number;
  /** Null if a file has no chroma. */
  psnrU: number | null;
  psnrV: number | null;
  frames: number;
  /** Luma, for each frame. */
  perFrame: number[];
  conversions: string[];
}

const CHUNK_BYTES = 64 << 20;

async function* picturesOf(lab: Lab, video: StoredVideo, start: number, frames: number): AsyncGenerator<Picture> {
  const chunk = Math.ceil(CHUNK_BYTES / pictureBytes(video, 'texture'));
  if (video.kind === 'container') {
    for (const task of await sourcesOf(lab.engine, video, { start, frames }, chunk)) {
      for (let frame = 0; frame < task.shape.frames; frame++) yield fetchPicture(lab.engine, task, frame);
    }
    return;
  }
  for (const run of periodsOf(frames, chunk)) {
    await breathe();
    lab.settings.signal?.throwIfAborted();
    const pictures: Picture[] = [];
    await readUncompressed(video, start + run.start, run.frames, (_, picture) => {
      pictures.push(picture.map((plane) => ({ ...plane, data: Uint8Array.from(plane.data) })));
    });
    yield* pictures;
  }
}

/** The PSNR between two videos or images, of any kinds that a manifest can name. */
export async function psnr(first: string, second: string, options: PsnrOptions = {}): Promise<PsnrResult> {
  const settings = settle(shape, options);
  const { size, start, pixelFormat } = settings;
  const format = pixelFormat ? parsePixelFormat(pixelFormat, '--pixel-format') : undefined;
  return Lab.run({ ...settings, cache: settings.cache ?? false }, async (lab) => {
    const open = (path: string, other?: StoredVideo) =>
      openVideo(
        { path, component: 'texture', size, format, fallback: { size: other }, sizeOption: '--size' },
        lab.probe,
      );
    // A raw file takes its size from the other file, if that one has it.
    const swapped = /\.yuv$/i.test(first) && !size && !hintsFromName(first).size;
    const known = await open(swapped ? second : first);
    const other = await open(swapped ? first : second, known);
    const [a, b] = swapped ? [other, known] : [known, other];
    if (a.width !== b.width || a.height !== b.height)
      throw new InputError(`${first} is ${sizeText(a)}, but ${second} is ${sizeText(b)}`);
    const available = Math.min(a.frames, b.frames) - start;
    if (a.frames !== b.frames && !settings.frames) {
      throw new InputError(
        `${first} has ${a.frames} frames, but ${second} has ${b.frames}; check --size, or compare the first with --frames ${available}`,
      );
    }
    const frames = settings.frames ?? available;
    if (frames > available || frames < 1)
      throw new InputError(`--frames and --start: the files have only ${available + start} frames in common`);

    const others = picturesOf(lab, b, start, frames);
    const values: number[][] = [[], [], []];
    for await (const picture of picturesOf(lab, a, start, frames)) {
      const { value: reference } = await others.next();
      for (const [i, plane] of picture.entries()) values[i].push(planePsnr(plane, reference[i]));
      lab.progress('psnr', values[0].length, frames);
    }
    const conversions = [...new Set([a, b].flatMap(conversionsOf))];
    for (const conversion of conversions) lab.notice(conversion);
    const chroma = (plane: number) => (a.format.chroma === 400 || b.format.chroma === 400 ? null : mean(values[plane]));
    return { psnrY: mean(values[0]), psnrU: chroma(1), psnrV: chroma(2), frames, perFrame: values[0], conversions };
  });
}
