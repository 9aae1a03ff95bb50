/** Footage is views at instants. Whatever a user names opens as footage, and every command reads through it. */

import { basename, resolve } from 'node:path';
import { InputError } from '../errors.js';
import type { FileRef } from '../files/file-ref.js';
import { asStored, turnVideo } from '../media/eyes.js';
import { type Size, sizeText } from '../media/picture.js';
import { isSteady, rateOf } from '../media/timeline.js';
import type { StoredVideo } from '../media/video.js';
import { kbpsOf, sum } from '../numbers.js';
import { openCameras } from './camera-source.js';
import { type Clock, timesIn } from './clock.js';
import type { Inspector } from './inspector.js';
import { inStep, sequenceOf, viewsIn } from './load.js';
import { locateManifest } from './locate.js';
import type { LocatedManifest } from './located-manifest.js';
import type { OpenedFiles } from './opened-files.js';
import { pictureHalf } from './rgbd.js';
import { orderAlongRig } from './rig.js';
import { type FrameSelection, type Selection, selectViews } from './selection.js';
import type { Sequence, View } from './sequence.js';
import { hasStamps, timingOf } from './timing.js';
import type { Source } from './video-files.js';
import { openComponent, sequenceColour, settingOf } from './view-files.js';

/** One coded file that holds all of the footage. */
export interface FootageFile {
  bytes: number;
  bytesWithoutSound: number;
  /** Over all its frames, and without its sound. */
  kbps: number;
  baseLayer?: string;
  /** In degrees, clockwise. It has been applied. */
  rotation: number;
  variableRate: boolean;
  sound: boolean;
}

export interface Footage extends Size, Clock {
  name: string;
  /** The file or the folder that messages name. */
  where: string;
  /** A ray-cast scene goes on past its `frames`, for as long as it is asked to. */
  endless: boolean;
  /** It is one file with one view, and nothing says which. */
  unnamed: boolean;
  file?: FootageFile;
  /** The files that its pictures and its sound are read from. */
  files: FileRef[];
  /** Its views with the cameras of the first frame. Their videos have all frames, but their depth is not yet fitted. */
  views(): View[];
  select(range: FrameSelection): Promise<Sequence>;
}

/** That of the first of `videos`. Only those that are `calibrated` for their own size may have another. */
function commonSize(
  videos: StoredVideo[],
  calibrated: Set<StoredVideo>,
  { manifest, where, flags, notices }: LocatedManifest,
): Size {
  const { width, height } = videos[0] ?? manifest;
  if (!width || !height) throw new InputError(`${where}: a scene needs "width" and "height"`);
  const stated = manifest.width && sizeText({ width: manifest.width, height: manifest.height as number });
  if (
    stated &&
    videos[0] &&
    (flags || videos[0].eyes) &&
    stated !== sizeText(videos[0]) &&
    stated !== sizeText(asStored(videos[0]))
  ) {
    const fault = `${videos[0].files[0].path}: its views are ${sizeText(videos[0])}, not ${stated}`;
    if (!flags) throw new InputError(`${fault}; correct ${where}`);
    notices.push(`${fault}; ${flags.size} is only for raw files`);
  }
  const odd = videos.find((video) => (video.width !== width || video.height !== height) && !calibrated.has(video));
  if (!odd) return { width, height };
  throw new InputError(
    `${odd.files[0].path}: it is ${sizeText(odd)}, but ${videos[0].files[0].path} is ${sizeText(videos[0])}; all must have one size, unless their cameras state their own`,
  );
}

/** Where the container does not say what its sound takes, only the pictures' own bytes count. */
function bytesWithoutSound(videos: StoredVideo[]): number {
  const [{ files, sound, soundBytes }] = videos;
  if (!sound || soundBytes !== undefined) return files[0].bytes - (soundBytes ?? 0);
  return sum([...new Map(videos.map(({ track, videoBytes = 0 }) => [track, videoBytes])).values()]);
}

function fileOf({ located, opened, clock }: OpenedFiles): FootageFile | undefined {
  const videos = opened.flat().filter((video) => video !== undefined);
  const [video] = videos;
  const isOneFile = located.flags && videos.every((own) => hasStamps(own) && own.files[0].path === video.files[0].path);
  const { fps, frames, stamps } = clock;
  if (!fps || !(isOneFile || located.coded)) return undefined;
  const { bytes } = located.coded?.file ?? video.files[0];
  const ofPictures = located.coded ? bytes : bytesWithoutSound(videos);
  return {
    bytes,
    bytesWithoutSound: ofPictures,
    kbps: kbpsOf(ofPictures, {
      frames,
      fps: timesIn(clock, fps, { start: 0, frames }).fps,
    }),
    sound: video?.sound ?? false,
    baseLayer: video?.layers && video.layers.length > 1 ? video.layers[0] : undefined,
    rotation: 90 * (video?.presentation?.turns ?? 0),
    variableRate: stamps !== undefined && !isSteady(stamps, fps) && !isSteady(stamps, rateOf(stamps)),
  };
}

async function openFiles(name: Source, selection: Selection, inspector: Inspector): Promise<OpenedFiles> {
  const located = await locateManifest(name, selection, inspector);
  const listed = selectViews(located, selection);
  const cameras = openCameras(
    located,
    listed.some(({ depth }) => depth),
  );
  const entries = listed.map(cameras.of);
  const opened = await Promise.all(
    listed.map(async (view, i) => {
      const given = await openComponent(located, view, 'texture', entries[i], inspector.probe);
      const isHalf = given?.eyes?.length === 2 && settingOf(located.manifest, view, 'packing') === 'rgbd';
      const texture = isHalf ? await pictureHalf(given, inspector, located.notices) : given;
      return [texture, await openComponent(located, view, 'depth', entries[i], inspector.probe, texture)];
    }),
  );
  const turns = (selection.forPlayers && opened.find(([texture]) => texture)?.[0]?.presentation?.turns) || 0;
  for (const files of opened) files[0] &&= turnVideo(files[0], 4 - turns);

  const textures = [true, false].flatMap((coded) =>
    opened.flatMap(([texture], i) => (listed[i].coded === coded && texture) || []),
  );
  const calibrated = opened.flatMap((own, i) =>
    own.flatMap((video) => (video && entries[i]?.size && sizeText(video) === sizeText(entries[i].size) ? video : [])),
  );
  const size = commonSize([...textures, ...opened.flatMap(([, depth]) => depth ?? [])], new Set(calibrated), located);
  const colour = sequenceColour(textures);
  for (const texture of textures) texture.toColour = colour;
  return {
    located,
    listed,
    cameras,
    opened,
    size,
    turns,
    ...(await timingOf(located, opened, textures, entries[0]?.fps, selection, inspector)),
  };
}

/** Reads the description of footage, and checks all its files. No picture is read yet. */
export async function openFootage(name: Source, selection: Selection, inspector: Inspector): Promise<Footage> {
  const files = await openFiles(name, selection, inspector);
  const { manifest, folder, where, coded } = files.located;
  const title = manifest.name || basename(resolve(folder));
  return {
    ...{ name: title, where, ...files.size, ...files.clock },
    endless: manifest.scene !== undefined,
    unnamed: files.located.unnamed ?? false,
    file: fileOf(files),
    files: coded ? [coded.file] : files.opened.flat().flatMap((video) => video?.files ?? []),
    views: () => orderAlongRig(inStep(viewsIn(files, { start: 0, frames: 1 }).views, files)),
    select: (range) => sequenceOf(title, files, { ...selection, ...range }, inspector),
  };
}

/** The footage, with the frames that `selection` names. */
export const loadSequence = async (name: Source, selection: Selection, inspector: Inspector): Promise<Sequence> =>
  (await openFootage(name, selection, inspector)).select(selection);
