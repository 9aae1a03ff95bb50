import type { OutputPacking } from '../display/layout.js';
import { InputError } from '../errors.js';
import type { Lab } from '../experiment/lab.js';
import type { InputPacking } from '../media/packing.js';
import { kindOfSource, locateManifest } from '../sequence/locate.js';
import type { VideoFileOptions } from '../sequence/video-files.js';

interface PackingOptions extends Pick<VideoFileOptions, 'size' | 'fps'> {
  packing?: InputPacking | OutputPacking;
  outputPacking?: OutputPacking;
}

/** `packing` is the input's if that is a video file which does not give two views by itself, and otherwise the output's. */
export async function packingsOf(
  lab: Lab,
  source: string,
  { packing, outputPacking, size, fps }: PackingOptions,
): Promise<{ input?: InputPacking; output?: OutputPacking }> {
  if (!packing || packing === 'anaglyph' || packing === 'quilt') {
    if (packing && outputPacking && packing !== outputPacking)
      throw new InputError(`--packing ${packing} is for an output, and so is --output-packing; give one of them`);
    return { output: outputPacking ?? packing };
  }
  if (packing === 'rgbd' || outputPacking) return { input: packing, output: outputPacking };
  const isSingle =
    (await kindOfSource(source)) === 'video' &&
    (await locateManifest(source, { start: 0, size, fps }, lab)).manifest.views.length === 1;
  return isSingle ? { input: packing } : { output: packing };
}
