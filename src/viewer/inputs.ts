/** Opens sequences, .mvd files and video files for the viewer. Pictures are read or decoded when they are asked for. */

import { basename, resolve } from 'node:path';
import { isBuiltIn } from '../codec/codec.js';
import { mapLimited } from '../concurrency.js';
import type { PicturesTask } from '../engine/tasks/task.js';
import { InputError } from '../errors.js';
import { writeFolder } from '../experiment/decode.js';
import { storedViews } from '../experiment/decoded-views.js';
import { fileFacts } from '../experiment/info.js';
import type { Lab } from '../experiment/lab.js';
import type { Settled, selectionOptions } from '../experiment/options.js';
import { counted } from '../files/text.js';
import { LIMITS } from '../limits.js';
import { fetchPicture } from '../measure/pictures.js';
import { ESTIMATE_FRAMES, sourcesOf } from '../measure/sources.js';
import { type Colour, commonColour, mapYuv, sameColour, yuvMap } from '../media/colour.js';
import { type Picture, type Size, sizeText } from '../media/picture.js';
import { isCompressed } from '../media/video.js';
import { namesMvdFile, readMvdFile } from '../multiview/mvd-file.js';
import { partsOf } from '../multiview/scheme.js';
import { kbpsOf } from '../numbers.js';
import { reachOf } from '../sequence/reach.js';
import { codedViews, hasDepth, isStored, type Sequence, type Video } from '../sequence/sequence.js';
import type { Description, FrameAddress, InputDescription } from './description.js';

export type ViewerSettings = Settled<typeof selectionOptions> & { codec?: string };

interface Input extends Size {
  description: InputDescription;
  fps: number;
  frames: number;
  colour?: Colour;
  /** Frames are made in runs of this many. */
  period: number;
  tasksOf(period: number, view: number): Promise<PicturesTask[]>;
}

/** Short, so that the first picture comes soon. */
const SEQUENCE_PERIOD = 8;

const rigOf = (views: InputDescription['views']) => views.map(({ id, coded, cameras }) => ({ id, coded, cameras }));

async function sequenceInput(lab: Lab, sequence: Sequence, name: string, kbps?: number): Promise<Input> {
  const [coded, withDepth] = [codedViews(sequence), sequence.views.some(hasDepth)];
  // A seek in a video file starts from a key, so shorter runs would be decoded many times.
  const period = coded.some(({ texture }) => isStored(texture) && isCompressed(texture))
    ? ESTIMATE_FRAMES
    : SEQUENCE_PERIOD;
  return {
    ...{ ...sequence, period },
    description: { name, kbps, withDepth, reach: sequence.reach, views: rigOf(withDepth ? sequence.views : coded) },
    tasksOf(index, view) {
      const range = {
        start: sequence.start + index * period,
        frames: Math.min(period, sequence.frames - index * period),
      };
      return Promise.all(
        partsOf<Video>(coded[view]).map(async (video) => (await sourcesOf(lab.engine, video, range, period))[0]),
      );
    },
  };
}

async function fileInput(lab: Lab, path: string, settings: ViewerSettings): Promise<Input> {
  const mvd = await readMvdFile(path);
  const { header } = mvd;
  const [name, kbps] = [basename(path), kbpsOf(mvd.file.bytes, header)];
  const stored = await storedViews(lab, mvd, isBuiltIn(header.scheme.codec) ? undefined : settings.codec);
  lab.inputs.push(path);
  if (settings.depth && !header.withDepth) {
    const { manifest } = await writeFolder(lab, stored, lab.engine.cache.makeScratch());
    const { depth, depthPreset } = settings;
    return sequenceInput(lab, await lab.sequence(manifest, { start: 0, depth, depthPreset }), name, kbps);
  }
  const views = header.views.map((view) => ({ ...view, depth: (header.withDepth && view.coded) || undefined }));
  return {
    ...{ ...header, period: header.scheme.intraPeriod },
    description: {
      name,
      kbps,
      withDepth: header.withDepth,
      reach: reachOf(views, header, settings.reach, []),
      views: rigOf(views),
    },
    tasksOf: async (period, view) => partsOf(stored.pictures[period][view]),
  };
}

async function openInput(lab: Lab, source: string, settings: ViewerSettings): Promise<Input> {
  if (await namesMvdFile(source)) return fileInput(lab, source, settings);
  const sequence = await lab.sequence(source, { ...settings, mayBeShorter: true });
  const file = await fileFacts(lab, sequence);
  return sequenceInput(lab, sequence, file ? basename(resolve(source)) : sequence.name, file?.kbps);
}

export interface Inputs {
  description: Description;
  /** Whether there is such a picture. */
  has(address: FrameAddress): boolean;
  read(address: FrameAddress): Promise<Buffer>;
  /** Begins on the run of frames after this one's. A failure shows when they are read. */
  prepareAfter(address: FrameAddress): void;
}

/** Two inputs are shown for as long as both last, and in the first one's colours. */
export async function openInputs(lab: Lab, sources: string[], settings: ViewerSettings): Promise<Inputs> {
  const inputs = await mapLimited(sources, 1, (source) => openInput(lab, source, settings));
  const [{ width, height, fps, colour: tags }, second] = inputs;
  if (second && (second.width !== width || second.height !== height))
    throw new InputError(
      `${sources[0]} is ${sizeText(inputs[0])} and ${sources[1]} is ${sizeText(second)}; only pictures of one size compare`,
    );
  const frames = Math.min(settings.frames ?? LIMITS.frames, ...inputs.map((input) => input.frames));
  if (second && second.frames !== inputs[0].frames && !settings.frames)
    lab.notice(`the inputs differ in length, so the first ${counted(frames, 'frame')} of each are shown`);
  const colour: Colour = { range: tags?.range ?? 'limited', matrix: tags?.matrix };

  function inFirstColours({ colour: own }: Input, texture: Picture): Picture {
    const from: Colour = { range: own?.range ?? 'limited', matrix: own?.matrix };
    const to = commonColour(from, colour);
    return sameColour(from, to) ? texture : (mapYuv(texture, yuvMap(from, 8, to, 8), 8) as Picture);
  }

  const has = ({ input, view, frame }: FrameAddress) =>
    frame < frames && view < (inputs[input]?.description.views.filter(({ coded }) => coded).length ?? 0);
  return {
    description: {
      ...{ width, height, fps, colour, firstFrame: 0, lastFrame: frames - 1, inScripts: false },
      inputs: inputs.map(({ description }) => description),
    },
    has,
    async read({ input, view, frame }) {
      const own = inputs[input];
      const tasks = await own.tasksOf(Math.floor(frame / own.period), view);
      const [texture, depth = []] = await Promise.all(
        tasks.map((task) => fetchPicture(lab.engine, task, frame % own.period)),
      );
      return Buffer.concat([...inFirstColours(own, texture), ...depth].map(({ data }) => data));
    },
    prepareAfter({ input, view, frame }) {
      const { period, tasksOf } = inputs[input];
      // Only the second frame of a run asks, which shows that the clip is moving on.
      if (frame % period !== 1 || frame + period > frames) return;
      tasksOf(1 + Math.floor(frame / period), view)
        .then((tasks) => Promise.all(tasks.map((task) => lab.engine.run(task))))
        .catch(() => {});
    },
  };
}
