/** The one clock of footage, from its manifest and from the time stamps of its files. */

import { pickTimeline, rateOf, steadyTimeline, type Timeline } from '../media/timeline.js';
import { isCompressed, isMovieName, isOtherContainer, type StoredVideo } from '../media/video.js';
import { retimed } from './clock.js';
import { framesInStep } from './files-in-step.js';
import type { Inspector } from './inspector.js';
import type { LocatedManifest } from './located-manifest.js';
import type { OpenedFiles } from './opened-files.js';
import { lengthOf, type Selection } from './selection.js';

export const hasStamps = (video: StoredVideo): boolean => isCompressed(video) && video.files.length === 1;

/** By view, the frames that are in step. Depth follows its texture. */
async function picksOf(
  { manifest, flags, notices }: LocatedManifest,
  opened: OpenedFiles['opened'],
  { pairBy }: Selection,
  inspector: Inspector,
): Promise<OpenedFiles['picks']> {
  const textures = opened.flatMap(([texture]) => texture ?? []);
  const sourceOf = ({ files, track }: StoredVideo) => JSON.stringify([files[0].path, track]);
  const own = [...new Map(textures.map((video) => [sourceOf(video), video])).values()];
  const timed = textures.every(({ fps, files }) => fps && files.length === 1);
  const whole = opened.every(([texture, depth]) => !depth || depth.frames === texture?.frames);
  if (manifest.fps || manifest.frames || !timed || !whole) return [];
  const files = own.map(async (video) => {
    const [{ path }, { frames, fps = 1 }] = [video.files[0], video];
    const stamps = hasStamps(video) ? await inspector.stamps(video) : steadyTimeline(frames, fps);
    return { path, frames, fps, stamps, stamped: isMovieName(path) || isOtherContainer(path) };
  });
  const picks = framesInStep(await Promise.all(files), !flags, pairBy, notices);
  return opened.map(([texture]) => texture && picks?.[own.map(sourceOf).indexOf(sourceOf(texture))]);
}

/** `textures` has those of the coded views first. */
export async function timingOf(
  located: LocatedManifest,
  opened: OpenedFiles['opened'],
  textures: StoredVideo[],
  camerasFps: number | undefined,
  selection: Selection,
  inspector: Inspector,
): Promise<Pick<OpenedFiles, 'clock' | 'picks' | 'sound'>> {
  const { manifest, flags, coded } = located;
  const videos = opened.flat().filter((video) => video !== undefined);
  const picks = await picksOf(located, opened, selection, inspector);
  const picked = picks.find(Boolean);
  async function stampsOf(video: StoredVideo): Promise<Timeline> {
    const all = hasStamps(video) ? await inspector.stamps(video) : steadyTimeline(video.frames, video.fps ?? 1);
    const own = picks[opened.findIndex(([texture]) => texture === video)];
    return own ? pickTimeline(all, own) : all;
  }
  const stamped = manifest.fps ? undefined : (textures.find(hasStamps) ?? (picked && textures[0]));
  const stamps = stamped ? await stampsOf(stamped) : selection.fps ? undefined : coded?.stamps;
  const ownFps = picked && stamps ? rateOf(stamps) : (videos.find((video) => video.fps)?.fps ?? coded?.fps);
  const { views: _, ...origin } = manifest.origin ?? { start: 0 };
  const heard = textures.find(({ sound }) => sound);
  return {
    picks,
    clock: {
      ...{
        frames: picked?.length ?? lengthOf(videos, located, selection),
        fps: manifest.fps ?? ownFps ?? camerasFps,
        stamps,
      },
      ...{ origin: flags || coded ? retimed(origin, ownFps, selection.fps) : origin, recorded: !!manifest.origin },
    },
    sound: heard && { video: heard, stamps: await stampsOf(heard) },
  };
}
