/** Footage as the viewer's page asks for it. Pictures are read or decoded only then. */

import { basename } from 'node:path';
import type { InputTask } from '../engine/tasks/task.js';
import type { Lab } from '../experiment/lab.js';
import { requireUnchanged } from '../files/file-ref.js';
import { fetchPicture } from '../measure/pictures.js';
import { ESTIMATE_FRAMES, sourcesOf } from '../measure/sources.js';
import { type Colour, commonColour, mapYuv, sameColour, usualMatrix, yuvMap } from '../media/colour.js';
import type { Picture } from '../media/picture.js';
import { asBytes } from '../media/picture.js';
import { partsOf } from '../multiview/scheme.js';
import { forScreens, ownBits } from '../sequence/sample-format.js';
import { codedViews, hasDepth, needsDecoding, type Sequence, type Video } from '../sequence/sequence.js';
import type { Description, FrameAddress, InputDescription } from './description.js';
import { notesOf, noticeIdleOptions } from './notes.js';
import { footageToShow, type Shown, type ViewerSettings } from './shown-footage.js';

/** Frames are made in runs, and short ones bring the first picture soon. */
const SHORT_RUN = 8;

/** Decoding starts from a keyframe, so short runs of a coded video would be decoded many times. */
const runLengthOf = (sequence: Sequence) =>
  codedViews(sequence).some(({ texture }) => needsDecoding(texture)) ? ESTIMATE_FRAMES : SHORT_RUN;

function describe({ footage: { file, where, name }, sequence, numbers }: Shown): InputDescription {
  const withDepth = sequence.views.some(hasDepth);
  const start = numbers?.[0] ?? sequence.start;
  return {
    ...{ start, ...(numbers?.some((number, i) => number !== start + i) && { numbers }) },
    ...{ name: file ? basename(where) : name, kbps: file?.kbps, withDepth, reach: sequence.reach },
    views: (withDepth ? sequence.views : codedViews(sequence)).map(({ id, coded, cameras }) => ({
      id,
      coded,
      cameras,
    })),
  };
}

/** The texture and any depth of the run that holds a frame. */
function tasksAt(lab: Lab, sequence: Sequence, { view, frame }: FrameAddress): Promise<InputTask[]> {
  const length = runLengthOf(sequence);
  const first = frame - (frame % length);
  const range = { start: sequence.start + first, frames: Math.min(length, sequence.frames - first) };
  return Promise.all(
    partsOf<Video>(codedViews(sequence)[view]).map(
      async (video) => (await sourcesOf(lab.engine, video, range, length))[0],
    ),
  );
}

export interface Inputs {
  description: Description;
  /** Whether there is such a picture. */
  has(address: FrameAddress): boolean;
  read(address: FrameAddress): Promise<Buffer>;
  /** Begins on the run of frames after this one's. A failure shows when they are read. */
  prepareAfter(address: FrameAddress): void;
}

/** Two inputs are shown where they have the same views and instants, and in the first one's colours. */
export async function openInputs(lab: Lab, sources: string[], settings: ViewerSettings): Promise<Inputs> {
  const shown = await footageToShow(lab, sources, settings);
  const inputs = shown.map(({ sequence }) => forScreens(sequence));
  for (const [i, { name, conversions }] of inputs.entries())
    for (const added of conversions.slice(shown[i].sequence.conversions.length)) lab.notice(`${name}: ${added}`);
  await noticeIdleOptions(lab, sources, shown, settings);
  // Estimated depth fits its cameras, and a coded file's depth may be too coarse to judge them by.
  for (const { footage, sequence } of shown)
    if (!settings.depth && !footage.file) await lab.checkCameras(sequence, runLengthOf(sequence));
  const [across, down] = inputs.find((input) => input.presentation.pixelAspect)?.presentation.pixelAspect ?? [1, 1];
  const isReduced = shown.some(
    ({ sequence }, i) =>
      sequence.colour !== inputs[i].colour ||
      codedViews(sequence).some((view) => partsOf<Video>(view).some((video) => ownBits(video) > 8)),
  );
  const [{ width, height, fps, frames, colour: tags }] = inputs;
  const colour: Colour = {
    range: tags?.range ?? 'limited',
    matrix: tags?.matrix ?? inputs.at(1)?.colour.matrix ?? usualMatrix(inputs[0]),
  };

  function inFirstColours({ colour: own }: Sequence, texture: Picture): Picture {
    const from: Colour = { range: own?.range ?? 'limited', matrix: own?.matrix };
    const to = commonColour(from, colour);
    return sameColour(from, to) ? texture : (mapYuv(texture, yuvMap(from, 8, to, 8), 8) as Picture);
  }

  const has = ({ input, view, frame }: FrameAddress) =>
    frame < frames && input < inputs.length && view < codedViews(inputs[input]).length;
  return {
    description: {
      ...{ width, height, fps, colour, firstFrame: 0, lastFrame: frames - 1, pixelAspect: across / down },
      notes: notesOf(lab, sources),
      inputs: shown.map(describe),
      ...(isReduced && { isReduced }),
    },
    has,
    async read(address) {
      const own = inputs[address.input];
      const fetch = (task: InputTask) => fetchPicture(lab.engine, task, address.frame % runLengthOf(own));
      const [texture, depth = []] = await tasksAt(lab, own, address)
        .then((tasks) => Promise.all(tasks.map(fetch)))
        .finally(() => requireUnchanged(own.inputs));
      return Buffer.concat([...inFirstColours(own, texture), ...depth].map(({ data }) => asBytes(data)));
    },
    prepareAfter({ input, view, frame }) {
      const length = runLengthOf(inputs[input]);
      // Only the second frame of a run asks, which shows that the clip is moving on.
      if (frame % length !== 1 || frame + length > frames) return;
      tasksAt(lab, inputs[input], { input, view, frame: frame + length })
        .then((tasks) => Promise.all(tasks.map((task) => lab.engine.run(task))))
        .catch(() => {});
    },
  };
}
