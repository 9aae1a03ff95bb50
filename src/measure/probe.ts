/** Chooses who reads a video file, our own decoder or ffmpeg, and asks that one what it holds. */

import type { Engine } from '../engine/engine.js';
import { InputError } from '../errors.js';
import type { FileRef } from '../files/file-ref.js';
import type { VideoFacts } from '../media/video.js';
import type { VideoRequest } from '../media/video-request.js';

const unlessRefused = <T>(work: Promise<T>): Promise<T | undefined> =>
  work.catch((error) => {
    if (!(error instanceof InputError)) throw error;
    return undefined;
  });

/** The container's facts, with the layers that our decoder finds in its stream. Undefined if that cannot take them. */
async function withLayers(
  engine: Engine,
  file: FileRef,
  track: number | undefined,
  outer: VideoFacts,
): Promise<VideoFacts | undefined> {
  const own = (await unlessRefused(engine.run({ kind: 'index', file, track, demuxed: { kind: 'demux', file, track } })))
    ?.facts;
  if (!own || own.frames !== outer.frames || own.width !== outer.width) return undefined;
  const { layers, keyInterval, remarks } = own;
  return {
    ...{ ...outer, layers, keyInterval, demuxed: true, hiddenLayers: undefined },
    remarks: remarks?.filter((remark) => !remark.includes('no frame rate')),
  };
}

export async function probeVideo(
  engine: Engine,
  file: FileRef,
  request: VideoRequest,
  kind: 'container' | 'heif',
): Promise<VideoFacts> {
  if (kind === 'heif') return (await import('../codec/mv-hevc/decoder/heif-file.js')).probeHeif(file);
  const { component, whole } = request;
  const track = request.track || undefined;
  // Loaded only here, since most sequences have no HEVC.
  const { sniffHevc } = await import('../codec/mv-hevc/decoder/hevc-file.js');
  const byFfmpeg = async () => (await engine.run({ kind: 'probe', file, component, track })).facts;
  const hevc = await unlessRefused(sniffHevc(file, track));
  if (!hevc || !(whole || hevc.layered)) {
    const facts = await byFfmpeg();
    return (whole && facts.hiddenLayers === 'MV-HEVC' && (await withLayers(engine, file, track, facts))) || facts;
  }
  try {
    return (await engine.run({ kind: 'index', file, track })).facts;
  } catch (error) {
    // ffmpeg has the other profiles, but gives one layer alone.
    const facts = error instanceof InputError && !(whole && hevc.layered) && (await unlessRefused(byFfmpeg()));
    if (facts) return facts;
    throw error;
  }
}
