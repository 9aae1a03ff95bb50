/** The views and the frames that are used of a sequence. */

import { InputError } from '../errors.js';
import type { DepthPreset } from '../estimation/tuning.js';
import { quote } from '../files/text.js';
import { LIMITS } from '../limits.js';
import type { StoredVideo } from '../media/video.js';
import type { PairBy } from './frame-pairing.js';
import type { LocatedManifest } from './located-manifest.js';
import type { ManifestView } from './manifest.js';
import type { SampleFormat } from './sample-format.js';
import { sourceIdOf, sourceIdsIn, type View } from './sequence.js';
import type { VideoFileOptions } from './video-files.js';
import { settingOf } from './view-files.js';

export interface FrameSelection {
  start: number;
  frames?: number;
  /** A sequence shorter than `frames` is taken whole, and is no error. */
  mayBeShorter?: boolean;
}

export interface Selection extends FrameSelection, VideoFileOptions, SampleFormat {
  /** The views to code. Others with texture become captured references. */
  views?: string[];
  disparityScale?: number;
  /** The description of the external codec that a .mvd file was made with. */
  inputCodec?: string;
  swapEyes?: boolean;
  /** How the frames of several files are paired. Default: as suits the files. */
  pairBy?: PairBy;
  /** Its pictures are only compared, which needs no frame rate. */
  forComparing?: boolean;
  /** Any depth that comes with it is left out, to be estimated. */
  depth?: 'estimate';
  depthPreset?: DepthPreset;
  /** Default: `auto`, which finds them. A list counts frames as `start` does. */
  cuts?: 'auto' | 'none' | number[];
  reach?: number;
  /** For a file that holds texture alone, and can say how it is turned: depth is left out, and pictures stay as stored. */
  forPlayers?: boolean;
  /** For a folder of files that has no manifest of its own. */
  manifest?: object;
}

export type ChosenView = ManifestView & Pick<View, 'coded' | 'source'>;

/** The views with depth are coded; where none has any, all are. */
export function selectViews(
  { manifest, where, notices }: LocatedManifest,
  { views: ids, swapEyes, forPlayers, depth: estimate }: Selection,
): ChosenView[] {
  const given = manifest.views.some(({ depth }) => depth);
  const deep = given && !estimate;
  if (given && estimate) notices.push(`the depth that comes with ${where} is not used`);
  const codable = manifest.views
    .filter(({ texture, depth }) => (deep && !(forPlayers && ids) ? depth : texture))
    .map(({ id }) => id);
  if (!codable.length) throw new InputError(`${where}: no view has "texture", so there is nothing to code`);
  const textured = manifest.views.flatMap(({ id, texture }) => (texture ? id : []));
  const sources = sourceIdsIn(manifest.origin, textured);
  const chosen = new Set(
    (ids ?? codable).map((wanted) => {
      const isWanted = (known?: string) => known?.toLowerCase() === wanted.toLowerCase();
      const id = codable.find(isWanted) ?? codable.find((known) => isWanted(sources.get(known)));
      if (id === undefined)
        throw new InputError(
          `--views: ${where} has no view ${quote(wanted)}${deep ? ' with depth' : ''}; choose from ${codable.join(', ')}`,
        );
      return id;
    }),
  );
  if (deep && forPlayers) notices.push(`spatial video has no place for depth, so that of ${where} is left out`);
  const views = manifest.views.map((view) => ({
    ...view,
    source: sources.get(view.id),
    coded: chosen.has(view.id),
    depth: chosen.has(view.id) && deep && !forPlayers ? view.depth : undefined,
  }));
  if (!swapEyes) return views;
  if (manifest.cameras || views.length !== 2) throw new InputError('--swap-eyes needs two views that have no cameras');
  return views.map(({ id, coded }, i) => {
    const other = views[1 - i];
    return {
      ...other,
      id,
      source: sourceIdOf(other),
      coded,
      eye: other.eye ?? (settingOf(manifest, other, 'packing') && other.id),
    };
  });
}

/** Unequal lengths often mean a wrong pixel format, so they pass only where the manifest states its `frames`. */
export function lengthOf(
  videos: StoredVideo[],
  { manifest, flags }: LocatedManifest,
  { start, frames }: FrameSelection,
): number {
  const [shortest, longest] = [0, -1].map((at) => videos.toSorted((a, b) => a.frames - b.frames).at(at));
  if (flags && shortest && longest && shortest.frames < longest.frames && !frames)
    throw new InputError(
      `${shortest.files[0].path}: it has ${shortest.frames} frames, but ${longest.files[0].path} has ${longest.frames}; to use what both have, give --frames ${shortest.frames - start}`,
    );
  if (!flags && shortest && longest && shortest.frames < (manifest.frames ?? longest.frames)) {
    const other = manifest.frames
      ? `the manifest says ${manifest.frames}`
      : `${longest.files[0].path} has ${longest.frames}`;
    throw new InputError(
      `${shortest.files[0].path}: it has ${shortest.frames} frames, but ${other}. A file is cut short or its pixel format is stated wrongly; if neither, set "frames" to ${shortest.frames} in the manifest`,
    );
  }
  return manifest.frames ?? shortest?.frames ?? 1;
}

/** An `endless` scene has as many frames as are asked for, and by default `length`. */
export function framesInUse(length: number, endless: boolean, { start, frames, mayBeShorter }: FrameSelection): number {
  const available = endless ? LIMITS.frames : length;
  if (start >= available)
    throw new InputError(`--start ${start}: the sequence has only ${available} frames, counted from 0`);
  if (frames && start + frames > available) {
    if (mayBeShorter) return available - start;
    throw new InputError(
      `--frames ${frames}: the sequence has only ${available - start} frames${start ? ` from frame ${start} on` : ''}`,
    );
  }
  return frames ?? (endless ? length : length - start);
}
