/** An HEVC file as a source of pictures, through our own decoder. */

import { blaming, InputError } from '../../../errors.js';
import type { FileRef } from '../../../files/file-ref.js';
import { type FileReader, withReader } from '../../../files/reader.js';
import { counted } from '../../../files/text.js';
import { videoTracks } from '../../../media/mp4/movie.js';
import { movieFacts } from '../../../media/mp4/movie-facts.js';
import { cropOfEntry, type EntryTags, readEntryTags } from '../../../media/mp4/sample-entry.js';
import { editsOf } from '../../../media/mp4/samples.js';
import { soundTracks } from '../../../media/mp4/sound.js';
import type { Picture } from '../../../media/picture.js';
import { matrixOf, tidyPresentation } from '../../../media/presentation.js';
import { rateOf, type Timeline } from '../../../media/timeline.js';
import type { ProbedVideo, StoredVideo, VideoFacts } from '../../../media/video.js';
import { ascending, count, sum } from '../../../numbers.js';
import { damaged } from '../../bits.js';
import { inCore } from '../../common/core.js';
import { pixelFormatOf, shownRegion } from '../headers/picture-format.js';
import { decodeFrames, type ViewFrameHandler } from './stream-decoder.js';
import { indexStream, type StreamIndex } from './stream-index.js';
import { annexBUnits, type ByteSource, isLayered, openUnits } from './unit-source.js';

/** What players assume of a stream that states no rate. */
const USUAL_FPS = 25;

let last: { key: string; index: StreamIndex } | undefined;

interface HevcInput {
  file: FileRef;
  track?: number;
  /** Its stream as Annex B, if it is in a container that only ffmpeg reads. */
  demuxed?: ByteSource;
}

/** A thread reads one run of a file after another, so it keeps the index. */
function indexOf({ file, track, demuxed }: HevcInput, reader: FileReader): StreamIndex {
  const key = JSON.stringify([file, track]);
  if (last?.key !== key) {
    const source = demuxed ? { units: annexBUnits } : openUnits(reader, file.bytes, track);
    if (!source) throw new InputError('it changed while it was in use; run again');
    last = { key, index: indexStream(demuxed ?? reader, source) };
  }
  return last.index;
}

/** The ids of the views, in the order of their layers. Without a word on the eyes, the lower view id is the left one. */
function nameViews({ views, messages }: StreamIndex, hero?: EntryTags['hero']): { ids: string[]; guessed: boolean } {
  const viewIds = views.map(({ viewId }) => viewId);
  if (views.length === 1) return { ids: ['left'], guessed: false };
  if (views.length > 2)
    return { ids: (new Set(viewIds).size < views.length ? [...views.keys()] : viewIds).map(String), guessed: false };
  const told =
    messages.eyes?.toSorted(ascending).join() === viewIds.toSorted(ascending).join() && viewIds[0] !== viewIds[1];
  const baseIsLeft = told ? messages.eyes?.[0] === viewIds[0] : hero ? hero === 'left' : viewIds[0] <= viewIds[1];
  return { ids: baseIsLeft ? ['left', 'right'] : ['right', 'left'], guessed: !told && !hero };
}

function timelineOf({ source: { within }, instants, frames, active }: StreamIndex): Timeline {
  const [rate, seconds] = active.sps.vui?.rate ?? active.vps.rate ?? [USUAL_FPS, 1];
  if (!within) return { timescale: rate, times: count(frames.length + 1).map((frame) => frame * seconds) };
  const edited = editsOf(within.movie, within.track);
  const shown = frames.map((i) => within.samples[instants[i].place]).sort((a, b) => a.time - b.time);
  const times = shown.map(({ time }) => edited(time) as number);
  // Durations belong to the order of decoding, so the last frame's is the last sample's.
  const { duration } = within.samples[within.samples.length - 1];
  return { timescale: within.track.timescale, times: [...times, times[times.length - 1] + (duration || 1)] };
}

function describe(index: StreamIndex, path: string): ProbedVideo {
  const { source, active, views, frames, instants, lost } = index;
  const { movie, track } = source.within ?? {};
  const tags = track && readEntryTags(track.entries[0]);
  const { vui } = active.sps;
  const { masteringDisplay, lightLevels } = index.messages;
  const codes = tidyPresentation({ colourCodes: vui?.codes }).colourCodes ?? tags?.presentation.colourCodes;
  const presentation = tidyPresentation({
    ...{ pixelAspect: vui?.pixelAspect, chromaSiting: vui?.siting ?? 'left', masteringDisplay, lightLevels },
    ...tags?.presentation,
    colourCodes: codes,
    turns: track?.turns,
  });
  const { ids, guessed } = nameViews(index, tags?.hero);
  const timeline = timelineOf(index);
  const fps = rateOf(timeline);
  if (!(fps >= 0.001 && fps <= 1e6)) throw damaged('its time stamps give no frame rate');
  const full = vui?.fullRange || tags?.fullRange;
  const tracks = movie ? videoTracks(movie).length : 1;
  const { width, height } = shownRegion(active.format);
  const remarks = [
    lost && `${counted(lost, 'picture')} refer to earlier ones that it does not have, and are left out`,
    ...index.headless.map(
      (layer) =>
        `its layer ${layer} has lost its parameter sets, as happens when a program that knows only one layer copies the file, and is left out`,
    ),
    guessed &&
      'it does not say which view is the left eye, so the one with the lower id is taken; if that is wrong, give --swap-eyes',
    !movie && !(vui?.rate ?? active.vps.rate) && `it states no frame rate, so ${USUAL_FPS} is taken`,
    track && track.turns === undefined && 'its matrix mirrors or skews the picture, and is not applied',
    ...active.vps.layers.map(({ id, other }) => other && `its layer ${id} holds ${other}, and is left out`),
  ];
  const facts: VideoFacts = {
    ...{ width, height, format: pixelFormatOf(active.format), frames: frames.length, fps, presentation, layers: ids },
    crop: track && cropOfEntry(track.entries[0], { width, height }),
    colour: { range: full ? 'full' : 'limited', matrix: matrixOf(codes), ...(!full && !codes && { assumed: true }) },
    packing: views.length === 1 ? (tags?.packing ?? index.messages.packing) : undefined,
    keyInterval: Math.ceil(instants.length / instants.filter(({ sets }) => sets).length),
    ...(tracks > 1 && { tracks }),
    ...(movie && movieFacts(movie, frames.length)),
    videoBytes: source.within && sum(source.within.samples.map(({ bytes }) => bytes)),
    sound: movie && soundTracks(movie).length > 0,
    remarks: remarks.flatMap((remark) => (remark ? `${path}: ${remark}` : [])),
  };
  return { facts, timeline, keys: [] };
}

export const probeHevc = (file: FileRef, track?: number, demuxed?: ByteSource): Promise<ProbedVideo> =>
  withReader(file.path, (reader) =>
    blaming(file.path, () => describe(indexOf({ file, track, demuxed }, reader), file.path)),
  );

/** Gives a function that decodes the next frame of a run, and lends the picture of each of its layers until its next call. */
export function hevcInstants(
  video: StoredVideo,
  reader: FileReader,
  run: { start: number; frames: number },
  pulse: () => void,
  demuxed?: ByteSource,
): () => Picture[] {
  const [file] = video.files;
  let instants: Generator<Picture[]> | undefined;
  return () =>
    blaming(file.path, () => {
      instants ??= decodeFrames(demuxed ?? reader, indexOf({ file, track: video.track, demuxed }, reader), run, pulse);
      return inCore(video, () => instants?.next().value);
    });
}

export const readHevc = (
  video: StoredVideo,
  start: number,
  frames: number,
  onFrame: ViewFrameHandler,
  pulse: () => void,
  demuxed?: ByteSource,
): Promise<void> =>
  withReader(video.files[0].path, (reader) => {
    const next = hevcInstants(video, reader, { start, frames }, pulse, demuxed);
    for (let frame = 0; frame < frames; frame++)
      for (const [view, picture] of next().entries()) onFrame(frame, picture, view);
  });

/** Whether a file is HEVC that our decoder may read, and if so, whether it has several layers. */
export function sniffHevc(file: FileRef, track?: number): Promise<{ layered: boolean } | undefined> {
  return withReader(file.path, (reader) =>
    blaming(file.path, () => {
      const source = openUnits(reader, file.bytes, track);
      return source && { layered: isLayered(reader, source) };
    }),
  );
}
