import { InputError } from '../errors.js';
import type { ColourMatch } from '../estimation/matcher.js';
import type { DepthPreset } from '../estimation/tuning.js';
import type { FileRef } from '../files/file-ref.js';
import { type CameraTrack, cameraAtFrame, sizeSeenBy, sliceTrack } from '../geometry/camera.js';
import type { Latitudes } from '../geometry/lens.js';
import { latitudesOf } from '../geometry/lens.js';
import type { SampleRange } from '../kernels/bit-depth.js';
import type { Colour } from '../media/colour.js';
import type { Origin } from '../media/origin.js';
import type { Component, PlaneFormat, Size } from '../media/picture.js';
import type { Presentation } from '../media/presentation.js';
import { pickTimeline, rateOf, sliceTimeline, steadyTimeline, type Timeline } from '../media/timeline.js';
import type { ToneMap } from '../media/tone-map.js';
import { isCompressed, type StoredVideo } from '../media/video.js';
import type { SceneVideo } from './scene/description.js';

export interface FrameRange {
  start: number;
  frames: number;
}

/** Pictures that are read, and not made from other views. */
export type InputVideo = StoredVideo | SceneVideo;

/** The views whose depth is estimated together, over the frames in use. */
export interface EstimatedRig {
  start: number;
  frames: number;
  preset: DepthPreset;
  views: { texture: Video; cameras: CameraTrack }[];
  /** The neighbours, by their places. */
  pairs: [number, number][];
  cuts: number[];
  /** For each shot and each pair: the way from the first view's colours to the second one's. */
  colours: ColourMatch[][];
}

export interface EstimatedVideo extends Size {
  kind: 'estimated';
  rig: EstimatedRig;
  view: number;
}

/** Its cameras are counted from the frame `start`, as those of its references are. */
export interface RenderedVideo extends Size {
  kind: 'rendered';
  references: DepthView[];
  /** The stage, if it is not the usual one. */
  renderer?: string;
  cameras: CameraTrack;
  start: number;
  /** For each of its frames, that of the references, counted from `start`. Default: the same one. */
  instants?: number[];
}

/** One component of a view of a .mvd file. `view` counts the coded views. */
export interface CodedVideo extends PlaneFormat {
  kind: 'coded';
  file: FileRef;
  view: number;
  component: Component;
  /** The size is that of its stream. */
  atCodedSize?: boolean;
  /** For depth: the file records which samples are known; and those records are wanted in the place of the samples. */
  masked?: boolean;
  known?: boolean;
}

/** A video that is not read from a file of pictures, at another bit depth. */
export interface ConvertedVideo extends Size {
  kind: 'converted';
  video: Video;
  bits: number;
  scaling: SampleRange;
  toneMap?: ToneMap;
}

/** Some frames of another video, in rising order. */
export interface PickedVideo extends Size {
  kind: 'picked';
  video: Video;
  frames: number[];
}

export type Video = InputVideo | CodedVideo | PickedVideo | ConvertedVideo | EstimatedVideo | RenderedVideo;

export const isStored = (video: Video | undefined): video is StoredVideo => video !== undefined && 'files' in video;

/** The file that a video's pictures are read from, if there is one. */
export const storedOf = (video: Video | undefined): StoredVideo | undefined =>
  video?.kind === 'picked' ? storedOf(video.video) : isStored(video) ? video : undefined;

/** Whether a frame costs the decoding of others. */
export const needsDecoding = (video: Video): boolean =>
  'video' in video ? needsDecoding(video.video) : video.kind === 'coded' || isCompressed(video);

export function pickedVideo(video: Video, frames: number[] | undefined): Video {
  return frames ? { kind: 'picked', width: video.width, height: video.height, video, frames } : video;
}

export function pickedView({ texture, depth, known, ...view }: View, frames: number[] | undefined): View {
  const picked = (video?: Video) => video && pickedVideo(video, frames);
  return { ...view, texture: picked(texture), depth: picked(depth), ...(known && { known: picked(known) }) };
}

/** The sound that goes with the frames in use. */
export interface Soundtrack {
  video: StoredVideo;
  /** The time of the first frame and the end of the last, in seconds on the file's clock. */
  from: number;
  to: number;
  /** Whether those are the file's own first and last frames, so that sound before and after them is kept too. */
  atStart: boolean;
  atEnd: boolean;
  /** The user's frame rate has taken the place of the file's time stamps. */
  hasNewRate: boolean;
}

/** A texture, with or without depth and a camera; or a camera alone. */
export interface View {
  id: string;
  /** Its id in the footage that this was made from, if it has been given another since. */
  source?: string;
  /** Counted from the first frame in use. Empty if the sequence has no cameras. */
  cameras: CameraTrack;
  texture?: Video;
  /** The coded views all have depth, or else none does. */
  depth?: Video;
  /** If unknown depth is kept as such: 255 where a sample is known, and else 0. */
  known?: Video;
  /** A view with texture that is not coded is a captured reference. */
  coded: boolean;
}

export type CodedView = View & { texture: Video };
export type DepthView = CodedView & { depth: Video };

/** The frames that are chosen of footage, checked and ready to read. */
export interface Sequence extends Size {
  name: string;
  fps: number;
  start: number;
  frames: number;
  /** The frames at which its shots begin, after the first and counted from that. Absent until they are looked for. */
  cuts?: number[];
  /** In their order along the rig. */
  views: View[];
  /** What is done to the samples on the way in, such as a reduction to 8 bits. */
  conversions: string[];
  /** What the user should hear of, although it changes nothing. */
  notices: string[];
  /** What will make figures worse than they could be. */
  warnings: string[];
  /** The views that are not coded only because they lack depth. */
  withoutDepth: string[];
  /** If some were left out of the coding, and are still judged: the views as they were. */
  allViews?: View[];
  /** Its bit depths are those of its files, and nobody asked for them. */
  hasOwnBits?: boolean;
  /** The bit depths at which its videos give their pictures. */
  bits: Record<Component, number>;
  /** Quality is measured at no fewer bits than these, so that it compares with that of deeper schemes. */
  measuredBits?: Record<Component, number>;
  /** For depth that came as distance: units of position for one of its own. */
  depthUnit?: number;
  /** The tags of all its texture. */
  colour: Colour;
  /** With the turns that its pictures still need. */
  presentation: Presentation;
  /** Millimetres for each unit of the cameras' positions, if that is known. */
  positionUnit?: number;
  /** For one view with depth: how far the viewer moves to either side, in the cameras' units. */
  reach?: number;
  isReachStated: boolean;
  /** When its frames are shown, from zero. Absent if they follow each other steadily at `fps`. */
  timeline?: Timeline;
  /** Where its first frame lies in the source. */
  origin: Origin;
  soundtrack?: Soundtrack;
  /** Its files that hold more than pictures and sound, each with the names of what that is. */
  extras: [path: string, names: string[]][];
  /** Every file that is read. */
  inputs: (string | FileRef)[];
  /** A camera that the camera file has, although no view uses it. */
  spareCamera(id: string): CameraTrack | undefined;
}

export const isCoded = (view: View): view is CodedView => view.coded;
export const codedViews = (sequence: Sequence): CodedView[] => sequence.views.filter(isCoded);
export const hasDepth = (view: View): view is DepthView => view.depth !== undefined;
export const viewsWithDepth = (sequence: Pick<Sequence, 'views'>): DepthView[] => sequence.views.filter(hasDepth);

/** `what` is the command or the option that renders. */
export function requireDepth(sequence: Sequence, what: string): void {
  if (!sequence.views.some(hasDepth))
    throw new InputError(
      `${what} needs depth, and ${sequence.name} has none; --depth estimate finds it from two views or more`,
    );
}

export const sourceIdOf = ({ id, source }: Pick<View, 'id' | 'source'>): string => source ?? id;

/** What a file records that holds `views` under the names `ids`. */
export function originFor(
  { origin }: Pick<Sequence, 'origin'>,
  views: Pick<View, 'id' | 'source'>[],
  ids = views.map(({ id }) => id),
): Origin {
  const named = views.map((view, i) => [ids[i], sourceIdOf(view)]);
  return { ...origin, views: named.some(([id, source]) => id !== source) ? Object.fromEntries(named) : undefined };
}

/** The source ids of a file's views, if the record is of just those views. */
export function sourceIdsIn(origin: Origin | undefined, ids: string[]): Map<string, string> {
  const named = new Map(Object.entries(origin?.views ?? {}));
  return named.size === ids.length && ids.every((id) => named.has(id)) ? named : new Map();
}

/** Only some of a sequence's frames, counted from its first. */
export function pickFrames(sequence: Sequence, frames: number[]): Sequence {
  if (frames.length === sequence.frames) return sequence;
  const inVideo = frames.map((frame) => sequence.start + frame);
  const timeline = pickTimeline(timelineOf(sequence), frames);
  const trackOf = (track: CameraTrack) =>
    track.length > 1
      ? sliceTrack(
          frames.map((frame, firstFrame) => ({ firstFrame, camera: cameraAtFrame(track, frame) })),
          0,
          frames.length,
        )
      : track;
  return {
    ...{
      ...sequence,
      start: 0,
      frames: frames.length,
      fps: rateOf(timeline),
      timeline: sliceTimeline(timeline, 0, frames.length),
    },
    views: sequence.views.map((view) => ({ ...pickedView(view, inVideo), cameras: trackOf(view.cameras) })),
  };
}

export const timelineOf = ({ timeline, frames, fps }: Pick<Sequence, 'timeline' | 'frames' | 'fps'>): Timeline =>
  timeline ?? steadyTimeline(frames, fps);

/** A video whose samples are taken as they are, unless its file says that they are in another range or matrix. */
export function inColourOf(video: Video, colour: Colour): Video {
  if (video.kind === 'picked') return { ...video, video: inColourOf(video.video, colour) };
  return isStored(video) && video.colour ? { ...video, toColour: colour } : video;
}

/** Of a view that is equirectangular, by its camera or else by its label. */
export function latitudesIn(sequence: Sequence, { cameras: [first] }: View): Latitudes | undefined {
  const own = first && latitudesOf(first.camera, sizeSeenBy(first.camera, sequence).height);
  const { kind, bounds: [top, bottom] = [0, 0] } = sequence.presentation.projection ?? {};
  return own ?? (kind?.endsWith('equirectangular') ? [Math.PI * (top - 0.5), Math.PI * (0.5 - bottom)] : undefined);
}
