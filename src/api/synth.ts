import { z } from 'zod';
import { readAhead } from '../concurrency.js';
import { readPicture } from '../engine/tasks/context.js';
import type { RenderTask } from '../engine/tasks/task.js';
import { Lab } from '../experiment/lab.js';
import { type Given, runOptions, selectionOptions, settle, text } from '../experiment/options.js';
import { Outputs } from '../files/output.js';
import { sliceTrack } from '../geometry/camera.js';
import { sourcesOf } from '../measure/sources.js';
import { COMPONENTS, planeSizes } from '../media/picture.js';
import { holdsOneFrame, videoWriter } from '../media/video-writer.js';
import { periodsOf } from '../multiview/scheme.js';
import { findTarget } from '../sequence/rig.js';

const shape = {
  ...runOptions,
  ...selectionOptions,
  /** A camera's id, or a position between two views such as 1.5. */
  at: z.union([text, z.number().transform(String)], "give a view's id or a position"),
  /** A `.yuv`, `.y4m` or `.png` file. A `.png` takes the first frame, or all if its name has a `%03d`. */
  output: text,
};
export type SynthOptions = Given<typeof shape>;

export interface SynthResult {
  output: string;
  at: string;
  /** The views that it is rendered from. */
  from: string[];
  width: number;
  height: number;
  frames: number;
  conversions: string[];
}

const FRAMES_PER_TASK = 24;

/** Renders a view from the coded views either side of it. */
export async function synth(source: string, options: SynthOptions): Promise<SynthResult> {
  const settings = settle(shape, options);
  const { output } = settings;
  return Lab.run(settings, async (lab) => {
    const sequence = await lab.sequence(source, holdsOneFrame(output) ? { ...settings, frames: 1 } : settings);
    const { width, height, frames, conversions } = sequence;
    await lab.checkCameras(sequence, FRAMES_PER_TASK);
    const target = findTarget(sequence, settings.at);
    const from = target.references.map(({ id }) => id);
    if (target.view?.depth)
      lab.notice(`view ${target.label} is itself a reference, so it is copied; leave it out of --views to render it`);
    await new Outputs(lab.inputs).commit(async (outputs) => {
      const write = videoWriter(outputs, output, sequence);
      const inputs = await Promise.all(
        target.references.map((view) =>
          Promise.all(COMPONENTS.map((component) => sourcesOf(lab.engine, view[component], sequence, FRAMES_PER_TASK))),
        ),
      );
      const runs = periodsOf(frames, FRAMES_PER_TASK).map((period, i) => {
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
          await write(
            await lab.engine.read(task, (entry) => readPicture(entry, frame, planeSizes(sequence, 'texture'))),
          );
        }
        lab.progress(sequence.name, period.start + period.frames, frames);
      }
    });
    return { output, at: target.label, from, width, height, frames, conversions };
  });
}
