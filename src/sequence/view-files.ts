/** Opens the files of a manifest's views, and settles what their samples mean. */

import { isAbsolute, join } from 'node:path';
import { InputError } from '../errors.js';
import { quote } from '../files/text.js';
import { type Colour, usualMatrix } from '../media/colour.js';
import { type NearnessRange, TOP_LEVEL, topValue } from '../media/depth-levels.js';
import { asStored, hiddenLayersNotice, viewsInFile } from '../media/eyes.js';
import { openVideo } from '../media/open-video.js';
import type { Packing } from '../media/packing.js';
import { type Component, sizeText } from '../media/picture.js';
import { FLOAT_BITS, parsePixelFormat } from '../media/pixel-format.js';
import type { StoredVideo } from '../media/video.js';
import type { ContainerProbe } from '../media/video-request.js';
import type { CameraEntry } from './cameras/types.js';
import type { LocatedManifest } from './located-manifest.js';
import type { Manifest, ManifestView } from './manifest.js';

export const inFolder = (folder: string, path: string): string => (isAbsolute(path) ? path : join(folder, path));

/** A key that may stand in a view, or at the top for all. */
export const settingOf = <Key extends keyof ManifestView & keyof Manifest>(
  manifest: Manifest,
  view: ManifestView | undefined,
  key: Key,
) => view?.[key] ?? manifest[key];

/** The view of a file that `eye` names. Without that, a file gives its base layer, and whole pictures. */
function chooseEye(
  video: StoredVideo,
  eye: string | undefined,
  packing: Packing | undefined,
  { notices, where }: LocatedManifest,
): StoredVideo {
  const { path } = video.files[0];
  if (video.hiddenLayers) notices.push(hiddenLayersNotice(video));
  if (eye === undefined) {
    const [base, ...others] = video.layers ?? [];
    if (others.length)
      notices.push(
        `${path} has several views, of which the base layer's (${base}) is taken; a view of a manifest chooses with "eye"`,
      );
    return video;
  }
  const found = viewsInFile(video, packing);
  const chosen = found.views.find(({ id }) => id === eye.toLowerCase());
  if (!chosen)
    throw new InputError(
      `${where}: ${path} has no eye ${quote(eye)}, only ${found.views.map(({ id }) => id).join(' and ')}`,
    );
  notices.push(...found.notices);
  return chosen.video;
}

/** Sides are rounded when a picture is scaled down, often to a multiple of 8 or 16. */
const SHAPE_TOLERANCE = 0.03;

/** Smaller depth of the same shape is enlarged as it is read. */
function atSizeOf(texture: StoredVideo, depth: StoredVideo): StoredVideo {
  const { width, height } = texture;
  if (sizeText(depth) === sizeText(texture)) return depth;
  const [across, down] = [depth.width / width, depth.height / height];
  const alike = Math.abs(across / down - 1) <= Math.max(SHAPE_TOLERANCE, 1 / Math.min(depth.width, depth.height));
  // A few rows or columns fewer are a cut, and stretching would misplace every edge.
  if (alike && Math.max(across, down) < 1 - SHAPE_TOLERANCE)
    return { ...depth, width, height, stored: { width: depth.width, height: depth.height } };
  throw new InputError(
    `${depth.files[0].path}: it is ${sizeText(depth)}, but ${texture.files[0].path} is ${sizeText(texture)}; depth must have its texture's size, or be a smaller picture of the same shape`,
  );
}

/** The other half of the pictures whose one half is `texture`. Its grey is shown, so it has the range of the colour. */
function depthBeside(texture: StoredVideo, range: Colour['range']): StoredVideo {
  const colour = { range: range ?? texture.colour?.range ?? 'limited' };
  return {
    ...texture,
    component: 'depth',
    asPicture: true,
    eyes: texture.eyes?.filter((_, eye) => eye !== texture.eye),
    eye: 0,
    colour,
    toColour: { range: 'full' },
  };
}

export async function openComponent(
  located: LocatedManifest,
  view: ManifestView,
  component: Component,
  camera: CameraEntry | undefined,
  probe: ContainerProbe,
  texture?: StoredVideo,
): Promise<StoredVideo | undefined> {
  const { manifest, folder, where } = located;
  const path = view[component];
  if (!path || manifest.scene || located.coded) return undefined;
  const packing = settingOf(manifest, view, 'packing');
  if (texture && packing === 'rgbd' && path === view.texture)
    return depthBeside(texture, settingOf(manifest, view, 'depthRange'));
  const format = settingOf(manifest, view, `${component}Format`);
  const [ownWidth, ownHeight] = texture
    ? [settingOf(manifest, view, 'depthWidth'), settingOf(manifest, view, 'depthHeight')]
    : [];
  if (!ownWidth !== !ownHeight) throw new InputError(`${where}: give both "depthWidth" and "depthHeight", or neither`);
  const [width, height] = [ownWidth ?? manifest.width, ownHeight ?? manifest.height];
  const eye = component !== 'texture' ? undefined : packing === 'rgbd' ? 'left' : (view.eye ?? (packing && view.id));
  const open = (track?: number) =>
    openVideo(
      {
        ...{ path: inFolder(folder, path), component, track },
        size: width && height ? { width, height } : undefined,
        format: format ? parsePixelFormat(format, `${where}: ${component}Format`) : undefined,
        channel: settingOf(manifest, view, `${component}Channel`),
        channelOption: `"${component}Channel" in ${where}`,
        like: texture,
        asStored: packing !== 'rgbd' && (!!manifest.cameras || manifest.views.some(({ depth }) => depth)),
        fallback: { size: camera?.size, format: camera?.formats?.[component] },
        whole: eye !== undefined,
        sizeOption: located.flags?.size ?? `"width" and "height" in ${where}`,
        formatOption: located.flags?.format ?? `"${component}Format" in ${where}`,
        ...located.request,
      },
      probe,
    );
  const stated = settingOf(manifest, view, `${component}Track`);
  let video = await open(stated);
  if (video.tracks && stated === undefined) {
    const other = settingOf(manifest, view, component === 'depth' ? 'textureTrack' : 'depthTrack');
    if (video.tracks > 2 || other === undefined || other > 1)
      throw new InputError(
        `${video.files[0].path}: it has ${video.tracks} video tracks; choose with "textureTrack" and "depthTrack" (from 0) in ${where}`,
      );
    located.notices.push(`${where} names only one of two video tracks, so track ${1 - other} is taken as ${component}`);
    video = await open(1 - other);
  }
  video = chooseEye(video, eye, packing === 'rgbd' ? 'sbs' : packing, located);
  if (component === 'texture') {
    const [range, matrix] = [settingOf(manifest, view, 'textureRange'), settingOf(manifest, view, 'textureMatrix')];
    return range || matrix
      ? { ...video, colour: { range: range ?? video.colour?.range, matrix: matrix ?? video.colour?.matrix } }
      : video;
  }
  const depthKind =
    settingOf(manifest, view, 'depthKind') ?? (video.format.bits === FLOAT_BITS ? 'distance' : undefined);
  const zeroIsUnknown =
    settingOf(manifest, view, 'zeroIsUnknown') ??
    camera?.zeroIsUnknown ??
    (depthKind === 'disparity' && video.format.bits !== FLOAT_BITS);
  const range = settingOf(manifest, view, 'depthRange');
  return {
    ...(texture ? atSizeOf(texture, video) : video),
    depthKind,
    ...(zeroIsUnknown && { zeroIsUnknown }),
    ...(range && { colour: { range } }),
  };
}

/** The stored values of the far and the near plane. Depth is taken at full range unless the manifest says otherwise. */
export function nominalRange(
  manifest: Manifest,
  view: ManifestView,
  { format, asPicture }: StoredVideo,
): NearnessRange {
  if (asPicture) return [0, TOP_LEVEL];
  const unit = 2 ** (format.bits - 8);
  return settingOf(manifest, view, 'depthRange') === 'limited' && format.bits !== FLOAT_BITS
    ? [16 * unit, 235 * unit]
    : [0, topValue(format)];
}

/**
 * The tags of a sequence, to which all its texture is brought: those of the first coded view that has any. RGB has
 * only what the manifest states, and needs a matrix. Grey alone has full range, so that it comes out as it went in.
 */
export function sequenceColour(textures: StoredVideo[]): Colour {
  const coloured = textures.filter(({ rgb, format }) => rgb || format.chroma !== 400);
  const tagged = (coloured.length ? coloured : textures).flatMap(({ colour }) => colour ?? []);
  const yuv = coloured.find(({ rgb }) => !rgb);
  const assumed = yuv ? usualMatrix(asStored(yuv)) : 'bt601';
  // Players go by the size of the file's own pictures, so an eye of another size needs the tag.
  const needsTag = textures.some(({ rgb }) => rgb) || (yuv && assumed !== usualMatrix(yuv));
  const matrix = tagged.find((tags) => tags.matrix)?.matrix ?? (needsTag ? assumed : undefined);
  return { range: tagged.find(({ range }) => range)?.range, matrix };
}
