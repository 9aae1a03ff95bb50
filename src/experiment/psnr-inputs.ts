/** Opens the two inputs of `psnr`, whose files may be any that a manifest can name. */

import { InputError } from '../errors.js';
import { asStored } from '../media/eyes.js';
import { packedSize } from '../media/packing.js';
import { sizeText } from '../media/picture.js';
import { parsePixelFormat } from '../media/pixel-format.js';
import { hintsFromName, RAW_NAME } from '../media/raw-name.js';
import { turnedSize } from '../media/reshape.js';
import type { VideoRequest } from '../media/video-request.js';
import type { Footage } from '../sequence/footage.js';
import type { Selection } from '../sequence/selection.js';
import { sourceIdOf, storedOf } from '../sequence/sequence.js';
import type { Lab } from './lab.js';
import { selectionsFor } from './two-inputs.js';

export interface PsnrInputOptions extends Selection {
  view?: string;
  pixelFormat?: string;
  channel?: string;
  peak?: number;
}

const firstVideo = (footage: Footage) => storedOf(footage.views()[0].texture);

/** The size of the pictures that a file holds two eyes in, if only its tag says so. */
function taggedSize(footage: Footage, { packing }: Selection): string | undefined {
  const video = firstVideo(footage);
  if (packing || !video?.packing || !video.eyes?.[0].region) return undefined;
  return sizeText(turnedSize(asStored(video), video.turn ?? 0));
}

/** A packed file is compared whole with one that is not tagged, or that holds the same eyes in the same places. */
function areComparedWhole(inputs: Footage[], options: PsnrInputOptions): boolean {
  const sizes = inputs.map((footage) => taggedSize(footage, options) ?? (footage.unnamed && sizeText(footage)));
  const layouts = inputs.map((footage) =>
    JSON.stringify([firstVideo(footage)?.packing, footage.views().map(sourceIdOf)]),
  );
  const tagged = inputs.filter((footage) => taggedSize(footage, options)).length;
  return (
    options.view === undefined && sizes[0] === sizes[1] && (tagged === 1 || (tagged === 2 && layouts[0] === layouts[1]))
  );
}

/** Two tracks are two eyes only beside another pair of eyes. Otherwise one may be depth, or a second take. */
function requireChosenTrack(inputs: Footage[], { track, view }: PsnrInputOptions): void {
  for (const [i, footage] of inputs.entries()) {
    const tracks = footage.file && firstVideo(footage)?.tracks;
    const isPair = footage.views().length > 1 && (view !== undefined || inputs[1 - i].views().length > 1);
    if (tracks && track === undefined && !isPair)
      throw new InputError(`${footage.where}: it has ${tracks} video tracks; choose one with --track, from 0`);
  }
}

export async function openToCompare(lab: Lab, sources: string[], options: PsnrInputOptions): Promise<Footage[]> {
  const { pixelFormat, channel, peak, packing, size } = options;
  const request: Partial<VideoRequest> = {
    ...{ channel, channelOption: '--channel', formatOption: '--pixel-format', component: peak ? 'depth' : 'texture' },
    format: pixelFormat ? parsePixelFormat(pixelFormat, '--pixel-format') : undefined,
  };
  const selections = await selectionsFor(sources, { ...options, forComparing: true, request });
  // A raw file takes its size from the other input, if that one has it.
  const first = Number(RAW_NAME.test(sources[0]) && !size && !hintsFromName(sources[0]).size);
  async function open(whole: boolean): Promise<Footage[]> {
    const known = await lab.footage(sources[first], { ...selections[first], whole });
    const video = firstVideo(known);
    const packed = packing && packing !== 'rgbd' ? packedSize(known, packing) : undefined;
    const fallback = {
      size:
        packed ??
        (video && taggedSize(known, options) && options.view === undefined
          ? turnedSize(asStored(video), video.turn ?? 0)
          : known),
    };
    const other = await lab.footage(sources[1 - first], {
      ...selections[1 - first],
      whole,
      request: { ...request, fallback },
    });
    return first ? [other, known] : [known, other];
  }
  const inputs = await open(false);
  requireChosenTrack(inputs, options);
  return areComparedWhole(inputs, options) ? open(true) : inputs;
}
