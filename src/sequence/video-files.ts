/** Video files given in the place of a manifest: one that holds all views, or one for each eye. */

import { InputError } from '../errors.js';
import { withReader } from '../files/reader.js';
import { viewsInFile } from '../media/eyes.js';
import { IMAGE_NAME, isNumbered } from '../media/images.js';
import { HEIF_NAME } from '../media/mp4/heif.js';
import { isMovie } from '../media/mp4/movie.js';
import { openVideo } from '../media/open-video.js';
import type { Origin } from '../media/origin.js';
import type { InputPacking } from '../media/packing.js';
import type { Size } from '../media/picture.js';
import { RAW_NAME } from '../media/raw-name.js';
import { isVideoName } from '../media/video.js';
import type { ContainerProbe, VideoRequest } from '../media/video-request.js';
import { stemOf } from './cameras/camera-file.js';
import type { LocatedManifest } from './located-manifest.js';
import type { ManifestView } from './manifest.js';
import { sourceIdsIn } from './sequence.js';

/** A sequence's name, or the files of its left and its right eye. */
export type Source = string | readonly [left: string, right: string];

export interface VideoFileOptions {
  packing?: InputPacking;
  /** For files that do not say. */
  size?: Size;
  fps?: number;
  /** Of a file with several video tracks, the only one to take. */
  track?: number;
  /** Pictures are taken whole, even if a tag says that they hold two eyes. */
  whole?: boolean;
  request?: Partial<VideoRequest>;
}

const OTHER_MAGIC = ['\x1aE\xdf\xa3', 'YUV4', 'RIFF', '\0\0\0\x01', '\0\0\x01@'];

const isPictureName = (path: string) =>
  IMAGE_NAME.test(path) || HEIF_NAME.test(path) || /\.(exr|p[gp]m|bmp)$/i.test(path);

export const namesPictures = (path: string): boolean =>
  isVideoName(path) || RAW_NAME.test(path) || isPictureName(path) || /\.(gif|apng|pfm|np[yz])$/i.test(path);

/** By its name, or else by its first bytes. */
export async function isVideoFile(path: string): Promise<boolean> {
  if (namesPictures(path)) return true;
  return withReader(path, (reader) => isMovie(reader) || OTHER_MAGIC.includes(reader.peek(0, 4).toString('latin1')));
}

const FLAGS = { size: '--size', format: 'its format in its name, as in left_yuv420p10le.yuv', fps: '--fps' };

export async function videoFilesManifest(
  source: Source,
  { packing, size, fps, track, whole, request }: VideoFileOptions,
  probe: ContainerProbe,
): Promise<LocatedManifest> {
  const [where, right] = [source].flat();
  const still = isPictureName(where) && !isNumbered(where);
  const located = (views: ManifestView[], notices: string[] = [], origin?: Origin): LocatedManifest => ({
    manifest: {
      name: stemOf(where),
      ...size,
      fps: fps ?? (still ? 1 : undefined),
      packing,
      views,
      origin,
      ignored: [],
    },
    ...{ folder: '.', where, notices, flags: FLAGS, request },
  });
  if (right !== undefined) {
    if (packing) throw new InputError('--packing is for one file that holds both eyes, and two files are given');
    return located([
      { id: 'left', texture: where },
      { id: 'right', texture: right },
    ]);
  }
  if (packing === 'rgbd') return located([{ id: '0', texture: where }]);
  const open = (own?: number) =>
    openVideo(
      {
        ...{ path: where, component: 'texture', size, track: own, whole: true },
        ...{ sizeOption: FLAGS.size, formatOption: FLAGS.format, channelOption: '"textureChannel" in a manifest' },
        ...request,
      },
      probe,
    );
  const first = await open();
  const textureTrack = first.tracks ? (track ?? 0) : 0;
  const video = textureTrack ? await open(textureTrack) : first;
  const unchosen = track === undefined ? video.tracks : undefined;
  if (unchosen === 2 && !packing && !video.packing && (video.layers?.length ?? 1) === 1) {
    const views = ['left', 'right'].map((id, own) => ({ id, texture: where, textureTrack: own }));
    return located(views, [`${where} has two video tracks, which are taken as the left and the right eye`]);
  }
  const { views } = viewsInFile(whole ? { ...video, packing: undefined } : video, packing);
  const ids = views.map(({ id }) => id);
  return {
    ...located(
      ids.map((id) => ({
        id,
        texture: where,
        eye: whole && ids.length === 1 && video.packing ? undefined : id,
        textureTrack,
      })),
      unchosen ? [`${where} has ${unchosen} video tracks, of which the first is taken`] : [],
      video.origin,
    ),
    unnamed: ids.length === 1 && !sourceIdsIn(video.origin, ids).size,
  };
}
