/** A sequence as a folder of YUV files with a manifest. */

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readAhead } from '../concurrency.js';
import type { OutputPacking } from '../display/layout.js';
import { videoWriter } from '../display/video-writer.js';
import { type InputTask, shapeOf } from '../engine/tasks/task.js';
import { InputError } from '../errors.js';
import { fileName, manifestOf } from '../experiment/decoded-folder.js';
import type { Lab } from '../experiment/lab.js';
import { Outputs } from '../files/output.js';
import { readText } from '../files/text.js';
import { atCodedSize } from '../measure/coded-file.js';
import { picturesOf } from '../measure/pictures.js';
import type { Size } from '../media/picture.js';
import { componentsOf, partOf } from '../multiview/scheme.js';
import { codedViews, hasDepth, type Sequence, type Video } from '../sequence/sequence.js';
import { noticeLosses } from './losses.js';
import { noticeLostSound } from './soundtrack.js';
import { periodsOfVideos } from './view-periods.js';

export interface DecodeResult {
  /** The manifest of the decoded sequence. Empty for a packed video. */
  manifest: string;
  files: string[];
  /** Of one view. */
  width: number;
  height: number;
  frames: number;
  views: string[];
  /** For a packed video. */
  packing?: OutputPacking;
}

/** Our names are also the usual ones for originals, so only the output of an earlier decode is ever replaced. */
function checkFree(manifest: string, files: string[]): void {
  if (existsSync(manifest) && /"decodedBy":\s*"mvdlab"/.test(readText(manifest))) return;
  const taken = [manifest, ...files].find((file) => existsSync(file));
  if (taken)
    throw new InputError(
      `${taken}: it was not written by "mvd decode" or "mvd depth", and would be overwritten; choose another --out`,
    );
}

/** `also` is one more file. With `codedSize`, each reduced stream is written at that size too. */
export async function writeFolder(
  lab: Lab,
  sequence: Sequence,
  out: string,
  { also, codedSize }: { also?: { path: string; make(): Promise<Uint8Array> }; codedSize?: boolean } = {},
): Promise<DecodeResult> {
  const { name, width, height, frames } = sequence;
  const coded = codedViews(sequence);
  const views = coded.map(({ id }) => id);
  const components = componentsOf(coded.some(hasDepth));
  const whole = coded.flatMap((view) =>
    components.map((component) => ({ id: view.id, component, video: partOf<Video>(view, component) })),
  );
  const reduced = (codedSize ? whole : []).flatMap((part) => {
    const video = atCodedSize(part.video);
    return video ? { ...part, video, size: { width: video.width, height: video.height } } : [];
  });
  if (codedSize && !reduced.length) lab.notice(`no stream of ${name} is reduced, so --coded-size adds no file`);
  const parts: ((typeof whole)[number] & { size?: Size })[] = [...whole, ...reduced];
  const files = parts.map(({ component, id, size }) => join(out, fileName(component, id, size)));
  const manifest = join(out, 'sequence.json');
  checkFree(manifest, also ? [...files, also.path] : files);
  noticeLostSound(lab, sequence, out);
  noticeLosses(lab, sequence, out, ['times']);
  await new Outputs(lab.inputs).commit(async (outputs) => {
    outputs.write(manifest, `${JSON.stringify(manifestOf(sequence), null, 2)}\n`);
    const writers = files.map((file, i) => videoWriter(outputs, file, { ...sequence, ...parts[i].size }));
    const periods = periodsOfVideos(
      lab,
      parts.map(({ video }) => video),
      sequence,
    );
    const prepare = (tasks: InputTask[]) => Promise.all(tasks.map((task) => lab.engine.run(task)));
    let done = 0;
    for await (const period of readAhead(periods, Math.ceil(lab.engine.slots / files.length), prepare)) {
      for (const [i, task] of period.entries())
        for await (const picture of picturesOf(lab.engine, [task])) await writers[i](picture);
      done += shapeOf(period[0]).frames;
      lab.progress(name, done, frames);
    }
    if (also) outputs.write(also.path, await also.make());
  });
  return { manifest, files, width, height, frames, views };
}
