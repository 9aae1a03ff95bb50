/**
 * Tasks are plain data. Each names its inputs by the tasks that make them, so whoever runs it can also make again
 * an input that was evicted or damaged.
 */

import type { CodecId, CodedFrame, Pacing } from '../../codec/codec.js';
import type { EncoderOptions } from '../../codec/encoder-options.js';
import type { Remuxed, RemuxJob } from '../../codec/ffmpeg/remux.js';
import type { Layout } from '../../display/layout.js';
import type { ColourMatch } from '../../estimation/matcher.js';
import type { RigSurvey } from '../../estimation/rig-survey.js';
import type { DepthPreset } from '../../estimation/tuning.js';
import type { FileRef } from '../../files/file-ref.js';
import type { Camera, CameraTrack } from '../../geometry/camera.js';
import { sizeSeenBy } from '../../geometry/camera.js';
import type { Latitudes } from '../../geometry/lens.js';
import type { SampleRange } from '../../kernels/bit-depth.js';
import { atBits } from '../../kernels/bit-depth.js';
import { deepBits } from '../../kernels/workspace.js';
import type { Colour } from '../../media/colour.js';
import type { NearnessRange } from '../../media/depth-levels.js';
import type { DepthSurvey } from '../../media/depth-survey.js';
import type { Picture, PlaneFormat } from '../../media/picture.js';
import { bitsOf, type Component, formatOf, planeSizes, type Size } from '../../media/picture.js';
import { type PixelFormat, storedSizes } from '../../media/pixel-format.js';
import type { Siting } from '../../media/presentation.js';
import type { ToneMap } from '../../media/tone-map.js';
import { toneMapped } from '../../media/tone-map.js';
import type { ProbedVideo, Seek, StoredVideo } from '../../media/video.js';
import type { SegmentFormat } from '../../multiview/segment.js';
import { codedFormat } from '../../multiview/segment.js';
import type { InputVideo } from '../../sequence/sequence.js';
import type { Metric, StageRef, StreamKind } from '../../stages/kinds.js';
import type { DepthDoubts, Verdict } from '../../synthesis/warp-trial.js';

/** The shape of a run of pictures. In a cache entry, each plane of each frame is one part. */
export interface Shape extends PlaneFormat {
  component: Component;
  frames: number;
  /** For its chroma. Default: 4:2:0 texture, or one plane of depth. */
  format?: PixelFormat;
}

export interface ProbeTask {
  kind: 'probe';
  file: FileRef;
  component: Component;
  track?: number;
}

/** Finds the frames and keyframes of an HEVC file with our own decoder. */
export interface IndexTask {
  kind: 'index';
  file: FileRef;
  track?: number;
  demuxed?: DemuxTask;
}

/** The HEVC stream of a container that only ffmpeg reads. The parts are its bytes, in order. */
export interface DemuxTask {
  kind: 'demux';
  file: FileRef;
  track?: number;
}

/** A file's sound as a movie. The parts are what is written, in that order. */
export interface RemuxTask extends RemuxJob {
  kind: 'remux';
}

/** Finds the range that deep depth uses. */
export interface SurveyTask {
  kind: 'survey';
  video: StoredVideo;
  start: number;
  frames: number;
}

/** A run of a video's frames, read in one go and for all its eyes. */
export interface Reading {
  video: InputVideo;
  start: number;
  frames: number;
  period: number;
  /** How many of the first frames are stored. The others would only be evicted before they are used. */
  keep: number;
  seek?: Seek;
}

/** Hashes each `period` of a reading, and stores it as a `source`. `keep` and `seek` are no part of the key. */
export interface IngestTask extends Reading {
  kind: 'ingest';
}

/** Uncoded pictures, known by the hash of their samples. `origin`, which begins with them, is no part of the key. */
export interface SourceTask {
  kind: 'source';
  shape: Shape;
  digest: string;
  /** With `inPlace`, it is read from its file whenever it is used, and has no entry. */
  origin: Reading & { eye: number; inPlace?: boolean };
}

/** The parts are the thumbnails of its frames. */
export interface ThumbnailsTask {
  kind: 'thumbnails';
  source: PicturesTask;
}

/** Finds the range of depth, and how the cameras differ, from a few frames of all views. */
export interface MatchTask {
  kind: 'match';
  /** By moment, then by view. */
  moments: (FrameInput & { camera?: Camera })[][];
  /** The neighbours, by their places. */
  pairs: [number, number][];
}

/** Depth for one period of all views. The parts are each view of each frame. */
export interface EstimateTask {
  kind: 'estimate';
  preset: DepthPreset;
  /** `before` is the frame ahead of the period, which steadies its first. */
  views: { texture: InputTask; cameras: CameraTrack; before?: FrameInput }[];
  pairs: [number, number][];
  colours: ColourMatch[];
}

/** One view's frames out of estimates that follow each other, from frame `first` of the first. */
export interface EstimatedTask {
  kind: 'estimated';
  shape: Shape;
  estimates: EstimateTask[];
  view: number;
  first: number;
}

/**
 * Frames that are read from their file where they are used, and have no entry in the cache. Those of an HEVC file are
 * decoded on the way, so they must be asked for in order.
 */
export interface ReadTask {
  kind: 'read';
  shape: Shape;
  video: StoredVideo;
  start: number;
}

/** Some frames of other tasks, counted through `sources` from first to last. It has no entry either. */
export interface PickTask {
  kind: 'pick';
  shape: Shape;
  sources: InputTask[];
  frames: number[];
}

/** Pictures at another bit depth. It has no entry either. */
export interface ConvertTask {
  kind: 'convert';
  source: PicturesTask;
  bits: number;
  scaling: SampleRange;
  toneMap?: ToneMap;
}

export const convertedPicture = (picture: Picture, { bits, scaling, toneMap }: ConvertTask): Picture =>
  toneMap ? toneMapped(picture, toneMap) : atBits(picture, bits, scaling);

/** Packs which samples of a period's depth are known. Its one part is the stream. */
export interface MaskTask {
  kind: 'mask';
  known: InputTask;
}

/** A period's masks, unpacked from a .mvd file: 255 where a sample is known, and else 0. */
export interface KnownTask extends Pick<StoredTask, 'file' | 'offset' | 'length'> {
  kind: 'known';
  shape: Shape;
}

/** The pictures of footage. A `render` then has one target, in colour. */
export type InputTask =
  SourceTask | ReadTask | PickTask | ConvertTask | KnownTask | EstimatedTask | RenderTask | DecodeTask | RestoreTask;

/** The error of decoded depth against the distances that it was made from. */
export interface DepthErrorTask {
  kind: 'depthError';
  decoded: PicturesTask;
  /** As floats, at the size `stored`. */
  distances: InputTask;
  stored: Size;
  levels: NearnessRange;
}

/** The other views' pictures from which a view is predicted. */
export interface Prediction {
  references: DecodeTask[];
  /** If there are two: their places along the rig, counted from the predicted view. */
  distances?: [first: number, second: number];
  keysOnly?: boolean;
  /** Of the first. */
  warp?: { depth: DecodeTask; from: CameraTrack; to: CameraTrack };
}

/** Our own codecs' look-ahead over a segment. Its parts are what it finds for each frame. */
export interface AnalyseTask {
  kind: 'analyse';
  codec: CodecId;
  format: SegmentFormat;
  source: InputTask;
  /** The next period, if this one leads up to its first frame. */
  next?: InputTask;
  /** For a predicted view: its first reference. */
  base?: InputTask;
  keysOnly?: boolean;
  /** Where to look in that, if the view has depth. */
  disparity?: { depth: InputTask; from: CameraTrack; to: CameraTrack };
}

/** A view's look-ahead, with those of the views that inherit its errors. */
export interface Lineage {
  own: AnalyseTask;
  dependents: Lineage[];
}

/** What steers their decisions. All of it is uncoded, so it is the same for every quantizer. */
export interface GuidanceInput extends Lineage {
  even?: boolean;
  scattered?: { angle: number };
  options: EncoderOptions;
  rendering?: { texture: InputTask; cameras: CameraTrack; neighbours: CameraTrack[] };
  /** For depth that is decided by its error in distance. */
  distances?: CameraTrack;
}

/** The bytes that a segment will take at some quantizers, foreseen from its look-ahead. */
export interface ForecastTask extends Lineage, Pick<GuidanceInput, 'even' | 'scattered' | 'options'> {
  kind: 'forecast';
}

/** What a segment is coded as and predicted from. */
export interface SegmentLinks<Key> {
  format: SegmentFormat;
  prediction?: Prediction;
  /** The next period's first picture, which the last pictures of this one are predicted from. */
  next?: Key;
}

export interface EncodeTask extends SegmentLinks<EncodeTask> {
  kind: 'encode';
  codec: CodecId;
  source: PicturesTask;
  /** Of depth whose other samples may come out as anything. */
  known?: InputTask;
  qp: number;
  raised?: number[];
  keyQp?: number;
  pacing?: Pacing;
  /** The first picture, if the period before needs it too, and so it is a task of its own. */
  key?: EncodeTask;
  guidance?: GuidanceInput;
  /** Only the stream is wanted, so nothing is decoded or measured, and each frame is read once. */
  unmeasured?: boolean;
}

/** A segment of a .mvd file. */
export interface StoredTask extends SegmentLinks<StoredTask> {
  kind: 'stored';
  codec: CodecId;
  file: FileRef;
  offset: number;
  length: number;
  qp: number;
}

/** A segment's pictures. */
export interface DecodeTask {
  kind: 'decode';
  segment: EncodeTask | StoredTask;
  /** The pictures keep their coded size, and are not enlarged. */
  atCodedSize?: boolean;
}

/** What a stage is given of one view. */
export interface ViewInput {
  id: string;
  texture?: DecodeTask;
  depth?: DecodeTask;
  cameras: CameraTrack;
}

export interface RestoringStep {
  kind: StreamKind;
  ref: StageRef;
  own: ViewInput;
  others: ViewInput[];
  /** The guide's place among `others`. */
  guide?: number;
  /** From a file, in base64. */
  parameters?: string;
}

/** A segment's pictures as its upsampler and its filter give them. */
export interface RestoreTask {
  kind: 'restore';
  decoded: DecodeTask;
  steps: RestoringStep[];
  /** In an encoder: the original, to fit to and to measure against. */
  source?: PicturesTask;
}

/** The result of a restoring, kept for longer than its pictures are. */
export interface RestoredTask {
  kind: 'restored';
  pictures: RestoreTask;
}

/** Several views in one picture. It has no entry. */
export interface PackTask {
  kind: 'pack';
  shape: Shape;
  views: PicturesTask[];
  layout: Layout;
  colour?: Colour;
  siting?: Siting;
}

export type PicturesTask = InputTask | PackTask;

export interface ReferenceInput {
  texture: PicturesTask;
  depth: PicturesTask;
  known?: InputTask;
  cameras: CameraTrack;
}

/** Renders every target in every frame. The parts are the planes of each target of each frame. */
export interface RenderTask {
  kind: 'render';
  references: ReferenceInput[];
  targets: CameraTrack[];
  planes: 1 | 3;
  renderer?: StageRef;
}

/** The quality of rendered views: of `against.targets` against that rendering, and of `captured` against cameras. */
export interface MeasureTask {
  kind: 'measure';
  metric: Metric;
  references: ReferenceInput[];
  planes: 1 | 3;
  renderer?: StageRef;
  against?: RenderTask;
  captured: { cameras: CameraTrack; texture: PicturesTask }[];
}

/** The quality of decoded pictures against their source. */
export interface JudgeTask {
  kind: 'judge';
  metric: Metric;
  decoded: PicturesTask;
  source: PicturesTask;
  latitudes?: Latitudes;
  /** For the PSNR of depth: the samples that count. */
  known?: InputTask;
}

/** Puts pictures straight into their place in a raw file on this host. What it renders or packs is not cached. */
export interface WriteTask {
  kind: 'write';
  pictures: PicturesTask;
  /** `path` is the file while it is written, and `name` is what the user calls it. */
  output: { name: string; path: string; offset: number; framePrefix: string };
}

export interface FrameInput {
  source: InputTask;
  frame: number;
}

/** Tries the cameras: at each moment, warps `texture` by `depth` onto `truth`. */
export interface TrialTask {
  kind: 'trial';
  moments: { texture: FrameInput; depth: FrameInput; truth: FrameInput; from: Camera; to: Camera }[];
  doubts: DepthDoubts;
}

export type Task =
  | MatchTask
  | EstimateTask
  | EstimatedTask
  | DepthErrorTask
  | JudgeTask
  | WriteTask
  | ReadTask
  | PickTask
  | ConvertTask
  | MaskTask
  | KnownTask
  | TrialTask
  | ProbeTask
  | IndexTask
  | DemuxTask
  | RemuxTask
  | PackTask
  | SurveyTask
  | AnalyseTask
  | ForecastTask
  | IngestTask
  | SourceTask
  | ThumbnailsTask
  | EncodeTask
  | StoredTask
  | DecodeTask
  | RestoreTask
  | RestoredTask
  | RenderTask
  | MeasureTask;

export interface SegmentResult {
  bytes: number;
  /** Luma, at full size, for each frame. */
  psnr: number[];
  /** The PSNR of each chroma plane, for each frame. */
  chroma: number[][];
  /** From our own codecs. */
  frames?: CodedFrame[];
  seconds: number;
}

/** `parameters` has those of each step, in base64. The figures are empty unless there was an original. */
export type Restoration = Pick<SegmentResult, 'psnr' | 'chroma' | 'seconds'> & { parameters: string[] };

interface Results {
  probe: ProbedVideo;
  index: ProbedVideo;
  /** Where each part ends. */
  demux: number[];
  /** Where each part from the `first` on goes in the file. Null if the sound cannot be read. */
  remux: (Remuxed & { positions: number[]; first: number }) | null;
  /** By eye, then by period. */
  ingest: { digests: string[][] };
  match: RigSurvey;
  estimate: null;
  estimated: null;
  /** Sums over the samples that are known. */
  depthError: { samples: number; absolute: number; squared: number };
  pack: null;
  source: null;
  thumbnails: null;
  /** The entry's one part is the stream. */
  encode: SegmentResult;
  stored: null;
  analyse: { seconds: number };
  /** At each of `FORECAST_QPS`. */
  forecast: number[];
  decode: null;
  restore: Restoration;
  restored: Restoration;
  render: null;
  write: null;
  read: null;
  pick: null;
  convert: null;
  mask: { bytes: number };
  known: null;
  /** By plane and frame. A metric of whole pictures has one plane. */
  judge: number[][];
  /** The figures are the first moment's, and the verdict is that of `moment`. */
  trial: Verdict & { psnr: number; psnrUnwarped: number; moment: number };
  survey: DepthSurvey | null;
  /** For each target, the sum over frames. */
  measure: { rendered: number[]; captured: number[] };
}

export type ResultOf<T extends Task> = Results[T['kind']];

export function shapeOf(task: PicturesTask): Shape {
  if (task.kind === 'render') {
    const shape = shapeOf(task.references[0].texture);
    return { ...shape, ...sizeSeenBy(task.targets[0][0].camera, shape) };
  }
  if (task.kind === 'restore') return shapeOf(task.decoded);
  if (task.kind === 'convert') return { ...shapeOf(task.source), bits: deepBits(task) };
  if (task.kind !== 'decode') return task.shape;
  return task.atCodedSize ? codedFormat(task.segment.format) : task.segment.format;
}

export const planesOf = (shape: Shape): PlaneFormat[] =>
  (shape.format ? storedSizes(shape, shape.format) : planeSizes(shape, shape.component)).map((size) =>
    formatOf(size, shape),
  );

export const hasNoEntry = (task: Task): boolean =>
  ['read', 'pick', 'convert', 'pack'].includes(task.kind) || (task.kind === 'source' && task.origin.inPlace === true);

/** A source that is read in place, as that reading. Any other task stays as it is. */
export function asRead(task: PicturesTask): PicturesTask {
  if (task.kind !== 'source' || !task.origin.inPlace) return task;
  return { kind: 'read', shape: task.shape, video: task.origin.video as StoredVideo, start: task.origin.start };
}

/** It is the same task if its pictures have that depth already. */
export const converted = <T extends PicturesTask>(source: T, bits: number, scaling: SampleRange): T | ConvertTask =>
  bitsOf(shapeOf(source)) === bits ? source : { kind: 'convert', source, bits, scaling };

/** Which of a pick's sources holds one of its frames, and where. */
export function placeInPick({ sources, frames }: PickTask, frame: number): [source: number, frame: number] {
  let [source, left] = [0, frames[frame]];
  while (left >= shapeOf(sources[source]).frames) left -= shapeOf(sources[source++]).frames;
  return [source, left];
}
