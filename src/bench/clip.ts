import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Engine } from '../engine/engine.js';
import { onFile } from '../errors.js';
import type { Camera } from '../geometry/camera.js';
import { inBytes } from '../kernels/bit-depth.js';
import { planePsnr } from '../kernels/psnr.js';
import { fetchPicture } from '../measure/pictures.js';
import { sourcesOf } from '../measure/sources.js';
import {
  asBytes,
  type Component,
  type Picture,
  type Plane,
  pictureBytes,
  planeSizes,
  reframePicture,
  type Size,
  sizeText,
  splitPlanes,
  withChroma,
} from '../media/picture.js';
import { count, mean } from '../numbers.js';
import { inEightBits } from '../sequence/sample-format.js';
import type { Sequence, Video } from '../sequence/sequence.js';

export interface ClipView {
  id: string;
  /** Of the first frame. */
  camera: Camera;
  texture: Picture<Uint8Array>[];
  depth?: Picture<Uint8Array>[];
}

/** A few frames of a sequence in memory. */
export interface Clip extends Size {
  name: string;
  fps: number;
  frames: number;
  views: ClipView[];
}

export const depthViewsOf = ({ views }: Clip): Required<ClipView>[] =>
  views.filter((view): view is Required<ClipView> => view.depth !== undefined);

/** With 8 bits, and cropped from the top left to a multiple of 8, which the peers need. */
export async function loadClip(engine: Engine, given: Sequence): Promise<Clip> {
  const sequence = inEightBits(given);
  const { name, fps, frames } = sequence;
  const size = { width: sequence.width & ~7 || sequence.width, height: sequence.height & ~7 || sequence.height };
  const load = async (video: Video) => {
    const [source] = await sourcesOf(engine, video, sequence, frames);
    return Promise.all(
      count(frames).map(async (frame) => reframePicture(inBytes(await fetchPicture(engine, source, frame)), size)),
    );
  };
  const views = sequence.views.flatMap(({ id, cameras, texture, depth }) =>
    texture && sizeText(texture) === sizeText(sequence)
      ? [
          (async () => ({
            id,
            camera: cameras[0] && { ...cameras[0].camera, size: undefined },
            texture: await load(texture),
            depth: depth && (await load(depth)),
          }))(),
        ]
      : [],
  );
  return { name, fps, frames, ...size, views: await Promise.all(views) };
}

/** Writes pictures as 4:2:0, and gives the file's name within `folder`. */
export function writeYuv(folder: string, name: string, pictures: Picture[]): string {
  onFile(folder, () =>
    writeFileSync(join(folder, name), Buffer.concat(pictures.flatMap(withChroma).map(({ data }) => asBytes(data)))),
  );
  return name;
}

export const readYuv = (video: Uint8Array, clip: Clip): Picture[] =>
  count(clip.frames).map((frame) =>
    splitPlanes(video.subarray(frame * pictureBytes(clip, 'texture')), planeSizes(clip, 'texture')),
  );

/** The mean over frames. */
const psnrOf = (plane: (picture: Picture) => Plane) => (pictures: Picture[], truths: Picture[]) =>
  mean(pictures.map((picture, frame) => planePsnr(plane(picture), plane(truths[frame]))));

export const lumaPsnr = psnrOf(([luma]) => luma);
export const chromaPsnr = psnrOf(([, cb, cr]) => ({
  ...cb,
  height: 2 * cb.height,
  data: Buffer.concat([asBytes(cb.data), asBytes(cr.data)]),
}));

/** Writes views as the peers read them. */
export function writeViews(folder: string, views: Required<ClipView>[]) {
  return views.map(({ texture, depth, camera }, i) => ({
    texture: writeYuv(folder, `texture${i}.yuv`, texture),
    depth: writeYuv(folder, `depth${i}.yuv`, depth),
    camera,
  }));
}

/** Writes a manifest for what `writeViews` wrote, and gives its path. */
export function writeManifest(
  folder: string,
  { name, width, height, fps }: Clip,
  views: ClipView[],
  files: Record<Component, string>[],
): string {
  const path = join(folder, 'sequence.json');
  const cameras = views.map(({ id, camera }) => ({ id, ...camera }));
  const listed = views.map(({ id }, i) => ({ id, texture: files[i].texture, depth: files[i].depth }));
  onFile(path, () => writeFileSync(path, JSON.stringify({ name, width, height, fps, cameras, views: listed })));
  return path;
}
