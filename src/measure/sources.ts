/** From a video of any kind to the tasks that stand for its pictures. */

import { collected, readAhead, zipped } from '../concurrency.js';
import type { Engine } from '../engine/engine.js';
import { shapeOfVideo, sourceOf } from '../engine/tasks/input.js';
import type { ReadTask } from '../engine/tasks/task.js';
import {
  type EstimatedTask,
  type EstimateTask,
  type InputTask,
  type Reading,
  type RenderTask,
  type SourceTask,
  shapeOf,
} from '../engine/tasks/task.js';
import type { CameraTrack } from '../geometry/camera.js';
import { cameraAtFrame, sliceTrack } from '../geometry/camera.js';
import { isReadInPlace } from '../media/file-pictures.js';
import { pictureBytes } from '../media/picture.js';
import { isCompressed, isEvenlyStored, type ProbedVideo, type StoredVideo, seekFor } from '../media/video.js';
import type { Period } from '../multiview/scheme.js';
import { periodsAround, periodsOf } from '../multiview/scheme.js';
import { count } from '../numbers.js';
import {
  type EstimatedRig,
  type EstimatedVideo,
  type FrameRange,
  type InputVideo,
  isStored,
  type RenderedVideo,
  type Video,
} from '../sequence/sequence.js';
import { codedPeriods } from './coded-file.js';

/** A run of a video file spans this many of its keys or more, so that little is decoded twice. */
const KEYS_A_RUN = 4;
/** The shares of the cache's limit that one reading may fill, and that a video may fill ahead of its use. */
const SHARES = { reading: 1 / 16, video: 1 / 6 };

/** A period that is at work may be on disk as it came, as it is decoded, and as what is rendered or foreseen of it. */
const FORMS_AT_WORK = 3;

/** What the probe of a video file found. It is in the cache. */
export const probedOf = (
  engine: Engine,
  { kind, files: [file], component, track, demuxed }: StoredVideo,
): Promise<ProbedVideo> =>
  kind === 'hevc' && !demuxed
    ? engine.run({ kind: 'index', file, track })
    : engine.run({ kind: 'probe', file, component, track });

/** Cuts a video into runs that are read by themselves. Gives, for each, a function that reads it and gives its periods. */
async function runsOfVideo(engine: Engine, own: InputVideo, range: FrameRange, period: number, atOnce: boolean) {
  const stored = own.kind === 'scene' ? undefined : own;
  // All eyes of a file share their readings.
  const [video, eye] = stored ? [{ ...stored, eye: undefined }, stored.eye ?? 0] : [own, 0];
  const keyInterval = stored && isCompressed(stored) ? (stored.keyInterval ?? range.frames) : 0;
  const length = period * Math.max(keyInterval ? 2 : 1, Math.ceil((KEYS_A_RUN * keyInterval) / period));
  const periodBytes = period * pictureBytes(shapeOfVideo(video, period), video.component) * (stored?.eyes?.length ?? 1);
  const framesIn = (share: number) => period * Math.max(1, Math.floor((share * engine.cacheLimit) / periodBytes));
  const seeks = stored?.kind === 'container' && stored.keyInterval && stored.files.length === 1;
  const probed = seeks && (range.start > 0 || range.frames > period) ? await probedOf(engine, stored) : undefined;
  const readingOf = (start: number, frames: number, keep: number): Reading => ({
    ...{ video, start: range.start + start, frames, period, keep },
    seek: probed && seekFor(probed, range.start + start, frames),
  });
  const inPlace = engine.passes && stored !== undefined && isReadInPlace(stored);
  const shareAhead = engine.passes ? SHARES.reading : SHARES.video;
  const framesAhead =
    (engine.slots + 1) * Math.min(length, framesIn(SHARES.reading)) + (atOnce ? framesIn(shareAhead) : 0);
  if (keyInterval) engine.makeRoom(stored?.files ?? own, (periodBytes * framesAhead) / period);
  engine.done.framesWanted += range.frames;
  return periodsOf(range.frames, length).map(({ start, frames }) => async () => {
    const keep = inPlace || (atOnce && start >= framesIn(shareAhead)) ? 0 : framesIn(SHARES.reading);
    const { digests } = await engine.run({ kind: 'ingest', ...readingOf(start, frames, keep) });
    engine.done.frames += frames;
    return digests[eye].map((digest, i) => {
      const ahead = Math.min(frames - i * period, framesIn(SHARES.reading));
      return sourceOf({ ...readingOf(start + i * period, ahead, ahead), eye, inPlace }, digest);
    });
  });
}

/** Depth is estimated in runs of this many frames within each shot, whatever the periods in which it is used. */
export const ESTIMATE_FRAMES = 24;

async function estimatesOf(engine: Engine, rig: EstimatedRig, runs: Period[]): Promise<EstimateTask[]> {
  const { preset, pairs } = rig;
  const textures = await Promise.all(
    rig.views.map(({ texture }) => sourcesIn(engine, texture, rig, ESTIMATE_FRAMES, runs)),
  );
  let shot = 0;
  return runs.map(({ start, frames, afterCut }, i): EstimateTask => {
    if (afterCut) shot++;
    return {
      ...{ kind: 'estimate', preset, pairs, colours: rig.colours[shot] },
      views: rig.views.map(({ cameras }, view) => ({
        texture: textures[view][i],
        cameras: sliceTrack(cameras, start, frames),
        before: i && !afterCut ? { source: textures[view][i - 1], frame: ESTIMATE_FRAMES - 1 } : undefined,
      })),
    };
  });
}

/** All views of a rig ask for the same runs. */
const estimates = new WeakMap<EstimatedRig, EstimateTask[]>();

async function estimatedSources(
  engine: Engine,
  { rig, view, width, height }: EstimatedVideo,
  range: FrameRange,
  period: number,
): Promise<EstimatedTask[]> {
  const runs = periodsOf(rig.frames, ESTIMATE_FRAMES, rig.cuts);
  const all = estimates.get(rig) ?? (await estimatesOf(engine, rig, runs));
  estimates.set(rig, all);
  return periodsOf(range.frames, period).map(({ start, frames }) => {
    const from = range.start - rig.start + start;
    const [first, end] = periodsAround(runs, from, frames);
    return {
      ...{ kind: 'estimated', shape: { width, height, component: 'depth', frames }, view },
      ...{ first: from - runs[first].start, estimates: all.slice(first, end) },
    };
  });
}

/** A video's frames in any order. `instants` are counted from `start`. */
async function* atInstants(
  engine: Engine,
  video: Video,
  start: number,
  instants: number[],
  period: number,
): AsyncGenerator<InputTask> {
  const all = await sourcesOf(engine, video, { start, frames: instants.reduce((a, b) => Math.max(a, b)) + 1 }, period);
  for (const own of periodsOf(instants.length, period)) {
    const wanted = instants.slice(own.start, own.start + own.frames);
    const [first, last] = [Math.min(...wanted), Math.max(...wanted)].map((frame) => Math.floor(frame / period));
    const { width, height, bits, component, format } = shapeOf(all[0]);
    const shape = { width, height, bits, component, format, frames: own.frames };
    yield {
      kind: 'pick',
      shape,
      sources: all.slice(first, last + 1),
      frames: wanted.map((frame) => frame - first * period),
    };
  }
}

async function* renderedSources(
  engine: Engine,
  video: RenderedVideo,
  range: FrameRange,
  period: number,
  atOnce: boolean,
): AsyncGenerator<RenderTask> {
  const knowns = video.references.map(({ known }) => known);
  const videos = [
    ...video.references.flatMap(({ texture, depth }) => [texture, depth]),
    ...knowns.flatMap((own) => own ?? []),
  ];
  let start = range.start - video.start;
  const { instants } = video;
  const tasks = (own: Video) =>
    instants
      ? atInstants(engine, own, video.start, instants.slice(start, start + range.frames), period)
      : tasksOf(engine, own, range, period, atOnce);
  const trackOf = (cameras: CameraTrack, frames: number) =>
    instants
      ? sliceTrack(
          count(frames).map((firstFrame) => ({
            firstFrame,
            camera: cameraAtFrame(cameras, instants[start + firstFrame]),
          })),
          0,
          frames,
        )
      : sliceTrack(cameras, start, frames);
  for await (const inputs of zipped(videos.map(tasks))) {
    const { frames } = shapeOf(inputs[0]);
    const references = video.references.map(({ cameras }, k) => ({
      texture: inputs[2 * k],
      depth: inputs[2 * k + 1],
      known: knowns[k] && inputs[videos.indexOf(knowns[k])],
      cameras: trackOf(cameras, frames),
    }));
    yield {
      kind: 'render',
      references,
      targets: [sliceTrack(video.cameras, start, frames)],
      planes: 3,
      renderer: video.renderer,
    };
    start += frames;
  }
}

/** Gives the `wanted` frames of `tasks`, counted from their first, in other periods. */
async function* regrouped(
  tasks: Iterable<InputTask> | AsyncIterable<InputTask>,
  wanted: number[],
  periods: Period[],
): AsyncGenerator<InputTask> {
  let [held, end, next] = [[] as { task: InputTask; first: number }[], 0, 0];
  for await (const task of tasks) {
    held.push({ task, first: end });
    end += shapeOf(task).frames;
    for (; next < periods.length && wanted[periods[next].start + periods[next].frames - 1] < end; next++) {
      const own = wanted.slice(periods[next].start, periods[next].start + periods[next].frames);
      held = held.filter((one) => one.first + shapeOf(one.task).frames > own[0]);
      const frames = own.map((frame) => frame - held[0].first);
      const { width, height, bits, component, format } = shapeOf(task);
      const shape = { width, height, bits, component, format, frames: frames.length };
      const isWhole = held.length === 1 && shapeOf(task).frames === frames.length;
      yield isWhole ? task : { kind: 'pick', shape, sources: held.map((one) => one.task), frames };
    }
  }
}

export const readsOf = (video: StoredVideo, range: FrameRange, period: number): ReadTask[] =>
  periodsOf(range.frames, period).map(({ start, frames }) => ({
    ...{ kind: 'read', shape: shapeOfVideo(video, frames) },
    ...{ video, start: range.start + start },
  }));

async function* tasksOf(
  engine: Engine,
  video: Video,
  range: FrameRange,
  period: number,
  atOnce: boolean,
): AsyncGenerator<InputTask> {
  const periodBytes = period * pictureBytes({ ...video, bits: 'bits' in video ? video.bits : undefined }, 'texture');
  engine.makeRoom(video, FORMS_AT_WORK * (engine.slots + 2) * periodBytes);
  if (video.kind === 'estimated') return yield* await estimatedSources(engine, video, range, period);
  if (video.kind === 'rendered') return yield* renderedSources(engine, video, range, period, atOnce);
  if (video.kind === 'converted') {
    const { bits, scaling, toneMap } = video;
    for await (const source of tasksOf(engine, video.video, range, period, atOnce))
      yield { kind: 'convert', source, bits, scaling, toneMap };
    return;
  }
  if (video.kind === 'coded') {
    const { firstFrame, tasks } = codedPeriods(video, range);
    return yield* regrouped(
      tasks,
      count(range.frames).map((i) => range.start + i - firstFrame),
      periodsOf(range.frames, period),
    );
  }
  if (video.kind === 'picked') {
    const frames = video.frames.slice(range.start, range.start + range.frames);
    const span = { start: frames[0], frames: frames[frames.length - 1] + 1 - frames[0] };
    const tasks = tasksOf(engine, video.video, span, period, atOnce);
    return yield* regrouped(
      tasks,
      frames.map((frame) => frame - span.start),
      periodsOf(frames.length, period),
    );
  }
  if (!atOnce && isStored(video) && isEvenlyStored(video)) return yield* readsOf(video, range, period);
  const runs = (await runsOfVideo(engine, video, range, period, atOnce)).map((read) => ({
    read,
    sources: [] as SourceTask[],
  }));
  const prepare = async (run: (typeof runs)[number]) => {
    run.sources = await run.read();
  };
  for await (const run of readAhead(runs, engine.slots, prepare)) yield* run.sources.splice(0);
}

/** Reads a video once, and gives the task that stands for each period of it. Files count by the hash of their samples. */
export const sourcesOf = (engine: Engine, video: Video, range: FrameRange, period: number): Promise<InputTask[]> =>
  collected(tasksOf(engine, video, range, period, true));

/** `sourcesOf`, regrouped into `periods`, which may begin at cuts. */
export const sourcesIn = (engine: Engine, video: Video, range: FrameRange, period: number, periods: Period[]) =>
  collected(regrouped(tasksOf(engine, video, range, period, true), count(range.frames), periods));

/** `sourcesOf` for a reader that takes each period once, as it comes, so that even a long video is decoded only once. */
export const streamSources = (engine: Engine, video: Video, range: FrameRange, period: number) =>
  tasksOf(engine, video, range, period, false);
