/** One video file as several views: its layers, or the halves of its pictures. */

import { InputError } from '../errors.js';
import { count } from '../numbers.js';
import { isSqueezed, layoutOf, type Packing, packedSide } from './packing.js';
import { type Region, reframePicture, type SamplePlane, type Size } from './picture.js';
import { type PackingTag, type Siting, tidyPresentation, turnedPresentation } from './presentation.js';
import { resizePicture, turnedSize, turnPlane } from './reshape.js';
import type { Eye, StoredVideo } from './video.js';

/** The ids of the views of a stereo file. A file of one view has the first. */
export const EYES = ['left', 'right'];

export interface FileView {
  id: string;
  video: StoredVideo;
}

/** The shapes of screens. A packed picture that has one is taken to hold squeezed eyes. */
const SCREEN_SHAPES = { sbs: [1.3, 1.95], tb: [1.7, 2.45] };

/** Samples that are twice as wide, or twice as high, are a way to say that eyes are squeezed. Gives their shape without that. */
function unsqueezedAspect(
  [across, down]: [number, number],
  layout: PackingTag['layout'],
): [number, number] | undefined {
  if (layout === 'sbs') return across / down >= 1.75 ? [across, 2 * down] : undefined;
  return across / down <= 0.75 ? [2 * across, down] : undefined;
}

const turnedLayout = (layout: PackingTag['layout'], turns: number) =>
  turns % 2 ? (layout === 'sbs' ? 'tb' : 'sbs') : layout;

/** A tag speaks of the picture as it is stored. Gives the packing of the upright one, and whether the right eye is first. */
function taggedPacking(
  video: StoredVideo,
  { layout, rightFirst, squeezed: stated }: PackingTag,
): { packing: Packing; rightFirst: boolean } {
  const { turns = 0, pixelAspect: [across, down] = [1, 1], projection } = video.presentation ?? {};
  const stored = turnedSize(video, turns);
  const [least, most] = SCREEN_SHAPES[layout];
  const shape = (stored.width * across) / (stored.height * down);
  // An eye of a sphere has no screen's shape, and is mapped onto the sphere whatever its own.
  const squeezed =
    stated ??
    (!projection && (unsqueezedAspect([across, down], layout) !== undefined || (shape >= least && shape <= most)));
  const upright = turnedLayout(layout, turns);
  // A quarter turn takes the left to the top, and the top to the right.
  const reversed = turns === 2 || turns === (layout === 'sbs' ? 3 : 1);
  return { packing: squeezed ? `half-${upright}` : upright, rightFirst: rightFirst !== reversed };
}

/** Gives the video's pictures further quarter turns, clockwise. */
export function turnVideo(video: StoredVideo, turns: number): StoredVideo {
  if (turns % 4 === 0) return video;
  const { width, height, stored = { width, height }, turn = 0 } = video;
  return { ...video, ...turnedSize(video, turns), stored, turn: (turn + turns) % 4 };
}

/** Leaves only the part of the pictures that the file's crop names. */
export function cropVideo(video: StoredVideo): StoredVideo {
  const { crop, width, height } = video;
  if (!crop) return video;
  return {
    ...video,
    width: crop.width,
    height: crop.height,
    stored: { width, height },
    eyes: [{ layer: 0, region: crop }],
  };
}

/** `upright` is a part of the picture once it has been turned. Gives that part as it is stored. */
export function regionBefore(upright: Region, size: Size, turns: number): Region {
  if (!turns) return upright;
  const { left, top, width, height } = upright;
  const back = { left: top, top: size.width - left - width, width: height, height: width };
  return regionBefore(back, turnedSize(size, 1), turns - 1);
}

function halvesOf(video: StoredVideo, packing: Packing): StoredVideo[] {
  const { width, height, stored = { width, height }, turn = 0 } = video;
  const side = packedSide(packing);
  if (video[side] % 2)
    throw new InputError(
      `${video.files[0].path}: its ${side} of ${video[side]} is odd, so it does not hold two eyes as ${packing}`,
    );
  const half = { width, height, [side]: video[side] / 2 };
  const eyes = count(2).map((i) => {
    const corner = { left: i * (width - half.width), top: i * (height - half.height) };
    const { left, top, ...size } = regionBefore({ ...half, ...corner }, video, turn);
    return { layer: 0, region: { ...size, left: left + (video.crop?.left ?? 0), top: top + (video.crop?.top ?? 0) } };
  });
  const { pixelAspect, turns = 0 } = video.presentation ?? {};
  const plain =
    isSqueezed(packing) && pixelAspect && unsqueezedAspect(pixelAspect, turnedLayout(layoutOf(packing), turns));
  const presentation = plain ? tidyPresentation({ ...video.presentation, pixelAspect: plain }) : video.presentation;
  return eyes.map((_, eye) => ({ ...video, ...(isSqueezed(packing) ? {} : half), stored, eyes, eye, presentation }));
}

/** A file's views from left to right, and what the user should hear of how they were found. */
export function viewsInFile(video: StoredVideo, given?: Packing): { views: FileView[]; notices: string[] } {
  const { layers = [], files } = video;
  const { path } = files[0];
  if (layers.length > 1) {
    const eyes = layers.map((_, layer) => ({ layer, region: video.crop }));
    const views = layers.map((id, eye) => ({ id, video: { ...video, eyes, eye } }));
    return {
      views: views.sort((a, b) => a.id.localeCompare(b.id, 'en', { numeric: true })),
      notices: given ? [`${path} has its views as layers, so --packing does not apply to it`] : [],
    };
  }
  const tagged = video.packing && taggedPacking(video, video.packing);
  const packing = given ?? tagged?.packing;
  if (!packing) return { views: [{ id: 'left', video }], notices: [] };
  const halves = halvesOf(video, packing);
  const reversed = tagged?.rightFirst && layoutOf(tagged.packing) === layoutOf(packing);
  const [left, right] = reversed ? halves.reverse() : halves;
  const other = isSqueezed(packing) ? layoutOf(packing) : `half-${packing}`;
  const notices = [
    !given &&
      video.packing?.squeezed === undefined &&
      `${path} is tagged as packed, and by its shape is taken as ${packing}; if it is ${other}, give --packing`,
    reversed && `${path} is tagged as having the right eye first`,
  ];
  return {
    views: [
      { id: 'left', video: left },
      { id: 'right', video: right },
    ],
    notices: notices.filter((notice) => typeof notice === 'string'),
  };
}

/** The video as its reader must deliver it. */
export const asStored = (video: StoredVideo): StoredVideo => ({ ...video, ...video.stored });

/** Where chroma lies in the file's own frames once they are 4:2:0. Averaging puts it in the middle. */
export function sitingOf({ rgb, format: { chroma }, presentation }: StoredVideo): Siting | undefined {
  const own = presentation?.chromaSiting;
  if (rgb || chroma === 444) return 'center';
  if (chroma === 422) return own && !own.endsWith('left') ? 'center' : 'left';
  return chroma === 400 ? undefined : own;
}

/** Where chroma lies in a video's frames as they are read. ffmpeg has turned those upright. */
const sitingAsRead = (video: StoredVideo) =>
  turnedPresentation(
    { chromaSiting: sitingOf(video) },
    video.kind === 'container' ? (video.presentation?.turns ?? 0) : 0,
  ).chromaSiting;

/** One eye's picture, out of a frame of its layer. */
export function pictureOfEye(frame: SamplePlane[], video: StoredVideo, { region }: Eye): SamplePlane[] {
  const { turn = 0 } = video;
  const part = region ? reframePicture(frame, region, region.left, region.top) : frame;
  return (region ? resizePicture(part, turnedSize(video, turn), sitingAsRead(video), video.toFormat?.bits) : part).map(
    (plane) => turnPlane(plane, turn),
  );
}

export function isStretched(video: Pick<StoredVideo, 'eyes' | 'width' | 'height'>): boolean {
  const region = video.eyes?.[0].region;
  return region !== undefined && region.width * region.height < video.width * video.height;
}

export const hiddenLayersNotice = ({ files, hiddenLayers }: StoredVideo): string =>
  hiddenLayers === 'MVC'
    ? `${files[0].path} is H.264 MVC, of which only the base view is read; decode its other views with another program`
    : `${files[0].path} is MV-HEVC, of which only the base layer is read here`;
