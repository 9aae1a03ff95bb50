/** The page with a range of frames, as a folder that needs no server of ours. */

import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { mapLimited } from '../concurrency.js';
import { InputError, onFile } from '../errors.js';
import type { Lab } from '../experiment/lab.js';
import { Outputs } from '../files/output.js';
import { count } from '../numbers.js';
import { type Description, FRAME_EVENT, type FrameAddress, framePath } from './description.js';
import type { Inputs } from './inputs.js';
import { siteFiles } from './site.js';

const USUAL_FRAMES = 8;
/** Frames are stored without loss, at some megabytes each. */
const MOST_FRAMES = 120;
const OUR_MARK = '<meta name="generator" content="mvdlab viewer"';

const SCRIPT_START = `document.currentScript.dispatchEvent(new CustomEvent('${FRAME_EVENT}'`;

/** An earlier copy's frames may be of footage that must not be published with this one. */
function removeOtherFrames(out: string, kept: string[]): void {
  const folder = join(out, 'frames');
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (!entry.isFile() || !/^\d+-\d+-\d+\.js$/.test(entry.name) || kept.includes(path)) continue;
    if (readFileSync(path, 'latin1').startsWith(SCRIPT_START)) onFile(path, () => rmSync(path));
  }
}

function rangeOf(
  { lastFrame }: Description,
  [first, last] = [0, Math.min(lastFrame, USUAL_FRAMES - 1)],
): [number, number] {
  if (last > lastFrame)
    throw new InputError(
      `--range ${first}:${last}: the last frame is ${lastFrame}, since the range counts from the first frame that is shown`,
    );
  if (last - first >= MOST_FRAMES)
    throw new InputError(`--range ${first}:${last}: a copy holds at most ${MOST_FRAMES} frames`);
  return [first, last];
}

/** Gives its files, the page first. */
export async function writeCopy(lab: Lab, inputs: Inputs, out: string, range?: [number, number]): Promise<string[]> {
  const [firstFrame, lastFrame] = rangeOf(inputs.description, range);
  const names = [...siteFiles(inputs.description).keys()].map((name) => join(out, name));
  const isOurs = existsSync(names[0]) && readFileSync(names[0], 'utf8').includes(OUR_MARK);
  const taken = names.find((name) => existsSync(name));
  if (taken && !isOurs)
    throw new InputError(`${taken}: it was not written by "mvd view", and would be overwritten; choose another --out`);

  const addresses = count(lastFrame - firstFrame + 1).flatMap((i) =>
    inputs.description.inputs.flatMap(({ views }, input) =>
      views.filter(({ coded }) => coded).map((_, view) => ({ input, view, frame: firstFrame + i })),
    ),
  );
  const scriptOf = (address: FrameAddress) => join(out, `${framePath(address)}.js`);
  await new Outputs(lab.inputs).commit(async (outputs) => {
    let done = 0;
    const hashes = await mapLimited(addresses, lab.engine.slots, async (address) => {
      const bytes = await inputs.read(address);
      const hash = createHash('sha256').update(bytes).digest('hex').slice(0, 12);
      const packed = (await promisify(gzip)(bytes)).toString('base64');
      outputs.write(scriptOf(address), `${SCRIPT_START}, { detail: ['${hash}', '${packed}'] }));\n`);
      lab.progress('frames', ++done, addresses.length);
      return [framePath(address), hash];
    });
    const site = siteFiles({ ...inputs.description, firstFrame, lastFrame, scripts: Object.fromEntries(hashes) });
    for (const [name, { content }] of site) outputs.write(join(out, name), content);
  });
  removeOtherFrames(out, addresses.map(scriptOf));
  return [...names, ...addresses.map(scriptOf)];
}
