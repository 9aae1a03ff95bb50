/** The two ways from a sequence to a file of one rendered view. */
import { readAhead } from '../concurrency.js';
import { readPicture } from '../engine/tasks/context.js';
import type { RenderTask } from '../engine/tasks/task.js';
import { Outputs } from '../files/output.js';
import { sliceTrack } from '../geometry/camera.js';
import { sourcesOf } from '../measure/sources.js';
import { COMPONENTS, pictureBytes, planeSizes } from '../media/picture.js';
import type { StoredVideo } from '../media/video.js';
import { videoWriter } from '../media/video-writer.js';
import { y4mHeader } from '../media/y4m.js';
import { type Period, periodsOf } from '../multiview/scheme.js';
import type { Target } from '../sequence/rig.js';
import type { Sequence } from '../sequence/sequence.js';
import type { Lab } from './lab.js';

const FRAMES_PER_TASK = 24;

/** Raw files can be read and written at any frame, so the threads need no cache between them. Other hosts do. */
const isDirect = (lab: Lab, { references }: Target, output: string) =>
  !lab.settings.queue &&
  /\.(yuv|y4m)$/i.test(output) &&
  references.every((view) => COMPONENTS.every((component) => view[component].kind === 'raw'));

async function renderDirectly(
  lab: Lab,
  sequence: Sequence,
  target: Target,
  outputs: Outputs,
  name: string,
): Promise<void> {
  const framed = /\.y4m$/i.test(name);
  const [header, framePrefix] = framed ? [y4mHeader(sequence, sequence.fps, sequence.colour), 'FRAME\n'] : ['', ''];
  const path = outputs.share(name, header);
  const bytesEach = framePrefix.length + pictureBytes(sequence, 'texture');
  const runs = periodsOf(sequence.frames, Math.min(FRAMES_PER_TASK, Math.ceil(sequence.frames / lab.engine.slots)));
  const render = ({ start, frames }: Period) =>
    lab.engine.run({
      kind: 'export',
      references: target.references.map(({ texture, depth, cameras }) => ({
        texture: texture as StoredVideo,
        depth: depth as StoredVideo,
        cameras: sliceTrack(cameras, start, frames),
      })),
      target: sliceTrack(target.cameras, start, frames),
      start: sequence.start + start,
      frames,
      output: { name, path, framePrefix, offset: header.length + start * bytesEach },
    });
  for await (const { start, frames } of readAhead(runs, 2 * lab.engine.slots, render))
    lab.progress(sequence.name, start + frames, sequence.frames);
}

async function renderThroughCache(
  lab: Lab,
  sequence: Sequence,
  target: Target,
  outputs: Outputs,
  name: string,
): Promise<void> {
  const write = videoWriter(outputs, name, sequence);
  const inputs = await Promise.all(
    target.references.map((view) =>
      Promise.all(COMPONENTS.map((component) => sourcesOf(lab.engine, view[component], sequence, FRAMES_PER_TASK))),
    ),
  );
  const runs = periodsOf(sequence.frames, FRAMES_PER_TASK).map((period, i) => {
    const references = inputs.map(([texture, depth], k) => ({
      texture: texture[i],
      depth: depth[i],
      cameras: sliceTrack(target.references[k].cameras, period.start, period.frames),
    }));
    const task: RenderTask = {
      kind: 'render',
      references,
      targets: [sliceTrack(target.cameras, period.start, period.frames)],
      planes: 3,
    };
    return { period, task };
  });
  for await (const { period, task } of readAhead(runs, lab.engine.slots, (run) => lab.engine.run(run.task))) {
    for (let frame = 0; frame < period.frames; frame++) {
      await write(await lab.engine.read(task, (entry) => readPicture(entry, frame, planeSizes(sequence, 'texture'))));
    }
    lab.progress(sequence.name, period.start + period.frames, sequence.frames);
  }
}

export async function writeRenderedView(lab: Lab, sequence: Sequence, target: Target, output: string): Promise<void> {
  const direct = isDirect(lab, target, output);
  await lab.checkCameras(sequence, direct ? undefined : FRAMES_PER_TASK);
  await new Outputs(lab.inputs).commit((outputs) =>
    (direct ? renderDirectly : renderThroughCache)(lab, sequence, target, outputs, output),
  );
}
