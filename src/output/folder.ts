/** A sequence as a folder of YUV files with a manifest. */

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readAhead, zipped } from '../concurrency.js';
import type { OutputPacking } from '../display/layout.js';
import { videoWriter } from '../display/video-writer.js';
import { type InputTask, shapeOf } from '../engine/tasks/task.js';
import { InputError } from '../errors.js';
import { fileName, manifestOf } from '../experiment/decoded-folder.js';
import type { Lab } from '../experiment/lab.js';
import { Outputs } from '../files/output.js';
import { readText } from '../files/text.js';
import { cameraAtFrame } from '../geometry/camera.js';
import { scalingOf } from '../kernels/bit-depth.js';
import { atCodedSize } from '../measure/coded-file.js';
import { picturesOf } from '../measure/pictures.js';
import { withZeroForUnknown } from '../media/depth-levels.js';
import type { Picture } from '../media/picture.js';
import { formatOf } from '../media/picture.js';
import { componentsOf, partOf } from '../multiview/scheme.js';
import { count } from '../numbers.js';
import { bitsOfVideo, knownOf, ownBits, videoAtBits } from '../sequence/sample-format.js';
import type { DepthView } from '../sequence/sequence.js';
import { codedViews, hasDepth, requireDepth, type Sequence, type Video, viewsWithDepth } from '../sequence/sequence.js';
import { noticeLosses } from './losses.js';
import { distancesPng, metricDepthName, metricDepthNotices, metricDistances } from './metric-depth.js';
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

interface FolderOptions {
  /** One more file. */
  also?: { path: string; make(): Promise<Uint8Array> };
  /** Each reduced stream is written at that size too. */
  codedSize?: boolean;
  metricDepth?: boolean;
}

/** What is written of one stream. */
interface Part {
  files: string[];
  /** The stream, and then any record of its known samples. */
  videos: Video[];
  open(outputs: Outputs): (pictures: Picture[], frame: number) => Promise<void>;
}

function rawPart(sequence: Sequence, file: string, video: Video, known?: Video): Part {
  return {
    ...{ files: [file], videos: known ? [video, known] : [video] },
    open(outputs) {
      const write = videoWriter(outputs, file, { ...sequence, ...formatOf(video, {}), bits: bitsOfVideo(video) });
      return ([picture, mask]) => write(mask ? [withZeroForUnknown(picture[0], mask[0])] : picture);
    },
  };
}

function metricPart(sequence: Sequence, out: string, view: DepthView): Part {
  const files = count(sequence.frames).map((frame) => join(out, metricDepthName(view.id, frame)));
  const video = videoAtBits(view.depth, ownBits(view.depth), 'full');
  const known = view.known ?? knownOf(view.depth);
  return {
    ...{ files, videos: known ? [video, known] : [video] },
    open:
      (outputs) =>
      async ([[depth], mask], frame) => {
        const distances = metricDistances(depth, mask?.[0], cameraAtFrame(view.cameras, frame), sequence.depthUnit);
        outputs.write(files[frame], await distancesPng(distances, depth));
      },
  };
}

function partsToWrite(lab: Lab, sequence: Sequence, out: string, { codedSize, metricDepth }: FolderOptions): Part[] {
  const coded = codedViews(sequence);
  const streams = coded.flatMap((view) =>
    componentsOf(coded.some(hasDepth)).map((component) => ({ view, component, video: partOf<Video>(view, component) })),
  );
  const whole = streams.map(({ view, component, video }) =>
    rawPart(sequence, join(out, fileName(component, view.id)), video, component === 'depth' ? view.known : undefined),
  );
  const reduced = (codedSize ? streams : []).flatMap(({ view, component, video }) => {
    const small = atCodedSize(video);
    const scaling = scalingOf(component, sequence.colour);
    return small
      ? rawPart(
          sequence,
          join(out, fileName(component, view.id, small)),
          videoAtBits(small, bitsOfVideo(video), scaling),
        )
      : [];
  });
  if (codedSize && !reduced.length)
    lab.notice(`no stream of ${sequence.name} is reduced, so --coded-size adds no file`);
  if (!metricDepth) return [...whole, ...reduced];
  requireDepth(sequence, '--metric-depth');
  for (const notice of metricDepthNotices(sequence)) lab.notice(notice);
  return [...whole, ...reduced, ...viewsWithDepth(sequence).map((view) => metricPart(sequence, out, view))];
}

export async function writeFolder(
  lab: Lab,
  sequence: Sequence,
  out: string,
  options: FolderOptions = {},
): Promise<DecodeResult> {
  const [{ name, width, height, frames }, { also }] = [sequence, options];
  const parts = partsToWrite(lab, sequence, out, options);
  const [files, videos] = [parts.flatMap((part) => part.files), parts.flatMap((part) => part.videos)];
  const manifest = join(out, 'sequence.json');
  checkFree(manifest, also ? [...files, also.path] : files);
  noticeLostSound(lab, sequence, out);
  noticeLosses(lab, sequence, out, ['times']);
  await new Outputs(lab.inputs).commit(async (outputs) => {
    outputs.write(manifest, `${JSON.stringify(manifestOf(sequence), null, 2)}\n`);
    const writers = parts.map((part) => part.open(outputs));
    const prepare = (tasks: InputTask[]) => Promise.all(tasks.map((task) => lab.engine.run(task)));
    const ahead = Math.ceil(lab.engine.slots / videos.length);
    let done = 0;
    for await (const period of readAhead(periodsOfVideos(lab, videos, sequence), ahead, prepare)) {
      const streams = period.map((task) => picturesOf(lab.engine, [task]));
      for (const [i, part] of parts.entries()) {
        let frame = done;
        for await (const pictures of zipped(streams.splice(0, part.videos.length))) await writers[i](pictures, frame++);
      }
      done += shapeOf(period[0]).frames;
      lab.progress(name, done, frames);
    }
    if (also) outputs.write(also.path, await also.make());
  });
  return { manifest, files, width, height, frames, views: codedViews(sequence).map(({ id }) => id) };
}
