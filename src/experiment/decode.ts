import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isBuiltIn } from '../codec/codec.js';
import { shippedCodecs } from '../codec/external/description.js';
import { readAhead } from '../concurrency.js';
import { decoded, periodSegments } from '../engine/tasks/structure.js';
import type { StoredTask } from '../engine/tasks/task.js';
import { InputError } from '../errors.js';
import { Outputs } from '../files/output.js';
import { quote, readText } from '../files/text.js';
import { fetchPicture } from '../measure/sources.js';
import { COMPONENTS, type Component } from '../media/picture.js';
import { videoWriter } from '../media/video-writer.js';
import type { MvdFile } from '../multiview/mvd-file.js';
import { periodsOf } from '../multiview/scheme.js';
import type { Lab } from './lab.js';

export interface DecodeResult {
  /** The manifest of the decoded sequence. */
  manifest: string;
  files: string[];
  width: number;
  height: number;
  frames: number;
  views: string[];
}

/** An id comes from the file, so anything that could mean a folder or trouble a file system is escaped. */
function fileName(component: Component, id: string): string {
  const escaped = id.replace(/[^\p{L}\p{N}._+-]/gu, (character) =>
    [...Buffer.from(character)].map((byte) => `~${byte.toString(16).padStart(2, '0')}`).join(''),
  );
  return `${component}_${escaped}.yuv`;
}

function manifestOf({ header: { name, width, height, fps, frames, colour, views } }: MvdFile): object {
  return {
    decodedBy: 'mvdlab',
    ...{ name, width, height, fps, frames, textureFormat: 'yuv420p', depthFormat: 'yuv420p' },
    ...{ textureRange: colour?.range, textureMatrix: colour?.matrix },
    cameras: views.flatMap(({ id, cameras }) =>
      cameras.map(({ firstFrame, camera }) => ({ id, firstFrame, ...camera })),
    ),
    views: views.map(({ id, coded }) =>
      coded ? { id, texture: fileName('texture', id), depth: fileName('depth', id) } : { id },
    ),
  };
}

/** Our names are also the usual ones for originals, so only the output of an earlier decode is ever replaced. */
function checkFree(manifest: string, files: string[]): void {
  if (existsSync(manifest) && /"decodedBy":\s*"mvdlab"/.test(readText(manifest))) return;
  const taken = [manifest, ...files].find((file) => existsSync(file));
  if (taken)
    throw new InputError(
      `${taken}: it was not written by "mvd decode", and would be overwritten; choose another --out`,
    );
}

/** A file only names its codec. What is run comes from the user or from our own descriptions. */
async function codecOf(lab: Lab, { file, header: { scheme } }: MvdFile, given?: string) {
  const known = isBuiltIn(scheme.codec) || shippedCodecs().includes(scheme.codec);
  if (!given && !known)
    throw new InputError(
      `${file.path}: it was made with the external codec ${quote(scheme.codec)}; give its description with --codec`,
    );
  const { id } = await lab.codec(given ?? scheme.codec, 'decode');
  if (id.name !== scheme.codec)
    throw new InputError(`--codec: ${file.path} was made with ${quote(scheme.codec)}, not with ${quote(id.name)}`);
  return id;
}

export async function decodeFile(
  lab: Lab,
  mvd: MvdFile,
  settings: { out: string; codec?: string },
): Promise<DecodeResult> {
  const { header, records, file } = mvd;
  const views = header.views.filter(({ coded }) => coded);
  const codec = await codecOf(lab, mvd, settings.codec);
  const rig = { ...header, cameras: views.map(({ cameras }) => cameras) };
  const periods = periodsOf(header.frames, header.scheme.intraPeriod);
  const tasks = periods.map((_, i) =>
    periodSegments<StoredTask>(header.scheme, rig, periods, i, ({ period, view, component }, links) => ({
      kind: 'stored',
      codec,
      ...links,
      file,
      ...records[period][view][component],
    })).flatMap(({ texture, depth }) => [decoded(texture), decoded(depth)]),
  );
  const files = views.flatMap(({ id }) => COMPONENTS.map((component) => join(settings.out, fileName(component, id))));
  const manifest = join(settings.out, 'sequence.json');
  checkFree(manifest, files);
  await new Outputs([file.path, ...lab.inputs]).commit(async (outputs) => {
    outputs.write(manifest, `${JSON.stringify(manifestOf(mvd), null, 2)}\n`);
    const writers = files.map((name) => videoWriter(outputs, name, header));
    let done = 0;
    for await (const period of readAhead(tasks, Math.ceil(lab.engine.slots / files.length), (all) =>
      Promise.all(all.map((task) => lab.engine.run(task))),
    )) {
      for (const [i, task] of period.entries()) {
        for (let frame = 0; frame < task.segment.format.frames; frame++)
          await writers[i](await fetchPicture(lab.engine, task, frame));
      }
      lab.progress(header.name, ++done, tasks.length);
    }
  });
  return {
    manifest,
    files,
    width: header.width,
    height: header.height,
    frames: header.frames,
    views: views.map(({ id }) => id),
  };
}
