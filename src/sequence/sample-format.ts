/** The bit depths at which videos give their pictures, and whether unknown depth stays unknown. */

import { isDeepStrictEqual } from 'node:util';
import type { SampleRange } from '../kernels/bit-depth.js';
import { scalingOf } from '../kernels/bit-depth.js';
import { deepBits, MAX_KERNEL_BITS } from '../kernels/workspace.js';
import { shownColour } from '../media/colour.js';
import { bitsRead } from '../media/convert.js';
import { mayBeUnknown } from '../media/depth-levels.js';
import { bitsOf } from '../media/picture.js';
import { TONE_MAPPED, toneMapOf } from '../media/tone-map.js';
import type { StoredVideo } from '../media/video.js';
import { definedOnly } from '../objects.js';
import type { Sequence, Video, View } from './sequence.js';
import { hasDepth, isStored } from './sequence.js';

export const TEXTURE_BITS = [8, 10] as const;
export const DEPTH_BITS = [8, 10, 12] as const;
/** Input in floats is held in this many. */
const MOST_BITS = 16;

export interface SampleFormat {
  bitDepth?: number;
  depthBits?: number;
  keepUnknown?: boolean;
}

export function bitsOfVideo(video: Video): number {
  if (video.kind === 'picked') return bitsOfVideo(video.video);
  if (video.kind === 'rendered') return bitsOfVideo(video.references[0].texture);
  if (video.kind === 'converted' || video.kind === 'coded') return bitsOf(video);
  return isStored(video) ? bitsRead(video) : 8;
}

/** How many bits it takes to hold a video without loss. */
export function ownBits(video: Video): number {
  if ('video' in video) return ownBits(video.video);
  if (video.kind === 'rendered') return ownBits(video.references[0].texture);
  if (!isStored(video)) return bitsOfVideo(video);
  const { format, widened, levels, zeroIsUnknown } = video;
  if (format.bits === 8 || widened) return 8;
  return levels || zeroIsUnknown ? MOST_BITS : Math.min(MOST_BITS, format.bits);
}

/** A file is converted as it is read, and so from its own samples. */
export function videoAtBits(video: Video, bits: number, scaling: SampleRange): Video {
  if (bitsOfVideo(video) === bits) return video;
  if (video.kind === 'picked') return { ...video, video: videoAtBits(video.video, bits, scaling) };
  if (video.kind === 'converted' && !video.toneMap) return videoAtBits(video.video, bits, scaling);
  if (video.kind === 'rendered' && bits <= MAX_KERNEL_BITS && bits > bitsOfVideo(video)) {
    const references = video.references.map((view) => ({ ...view, texture: videoAtBits(view.texture, bits, scaling) }));
    return { ...video, references };
  }
  if (isStored(video)) return storedAtBits(video, bits);
  return { kind: 'converted', width: video.width, height: video.height, video, bits, scaling };
}

export const storedAtBits = (video: StoredVideo, bits: number): StoredVideo => ({
  ...video,
  toFormat: bits > 8 ? { chroma: video.component === 'depth' ? 400 : 420, bits } : undefined,
});

/** Which samples of depth are known, if its kind or its file can say that any is not. */
export function knownOf(depth: Video): Video | undefined {
  if (depth.kind === 'converted') return knownOf(depth.video);
  if (depth.kind === 'picked') {
    const video = knownOf(depth.video);
    return video && { ...depth, video };
  }
  if (depth.kind === 'coded') return depth.masked ? { ...depth, bits: undefined, known: true } : undefined;
  return isStored(depth) && mayBeUnknown(depth) ? { ...depth, toFormat: undefined, samplesAs: 'known' } : undefined;
}

/** What is not given stays as it is. */
export function inSampleFormat<S extends Sequence>(sequence: S, { bitDepth, depthBits, keepUnknown }: SampleFormat): S {
  const bits = { texture: bitDepth ?? sequence.bits.texture, depth: depthBits ?? sequence.bits.depth };
  const views = sequence.views.map(({ texture, depth, known, ...view }): View => {
    const kept = keepUnknown === undefined ? known : keepUnknown && depth && (known ?? knownOf(depth));
    return {
      ...view,
      texture: texture && videoAtBits(texture, bits.texture, scalingOf('texture', sequence.colour)),
      depth: depth && videoAtBits(depth, bits.depth, 'full'),
      ...(kept && { known: kept }),
    };
  });
  const isSame =
    isDeepStrictEqual(bits, sequence.bits) &&
    views.every(
      (view, i) =>
        view.known === sequence.views[i].known &&
        view.depth === sequence.views[i].depth &&
        view.texture === sequence.views[i].texture,
    );
  return isSame ? sequence : { ...sequence, bits, views };
}

/** For screens, and for work that needs no more. */
export const inEightBits = <S extends Sequence>(sequence: S): S =>
  inSampleFormat(sequence, { bitDepth: 8, depthBits: 8 });

/** Without what is the default, as results and files state it. */
export const statedFormat = ({ bitDepth, depthBits, keepUnknown }: SampleFormat): SampleFormat =>
  definedOnly({
    bitDepth: deepBits({ bits: bitDepth }),
    depthBits: deepBits({ bits: depthBits }),
    keepUnknown: keepUnknown || undefined,
  });

export const sampleFormatOf = ({ bits, views }: Sequence): SampleFormat =>
  statedFormat({
    bitDepth: bits.texture,
    depthBits: views.some(hasDepth) ? bits.depth : 8,
    keepUnknown: views.some(({ known }) => known),
  });

/** What an 8-bit screen can show of a sequence. HDR is tone-mapped from all the bits that it has. */
export function forScreens<S extends Sequence>(sequence: S): S {
  const { colourCodes, masteringDisplay, lightLevels, ...presentation } = sequence.presentation;
  const toneMap = toneMapOf(sequence.presentation, shownColour(sequence));
  const reduced = inEightBits(sequence);
  if (!toneMap) return reduced;
  const scaling = scalingOf('texture', sequence.colour);
  const mapped = (own: Video): Video => {
    const video = videoAtBits(own, Math.max(ownBits(own), bitsOfVideo(own)), scaling);
    return { kind: 'converted', width: own.width, height: own.height, video, bits: 8, scaling, toneMap };
  };
  return {
    ...{ ...reduced, presentation, colour: TONE_MAPPED },
    views: reduced.views.map((view, i) => ({
      ...view,
      texture: view.texture && mapped(sequence.views[i].texture as Video),
    })),
    conversions: [...sequence.conversions, `HDR (${toneMap.transfer.toUpperCase()}) tone-mapped to 8-bit BT.709`],
  };
}
