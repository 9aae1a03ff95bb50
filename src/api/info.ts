import { type FileFacts, fileInfo, type SequenceFacts, sequenceInfo } from '../experiment/info.js';
import { Lab } from '../experiment/lab.js';
import { type Given, pick, runOptions, selectionOptions, settle } from '../experiment/options.js';
import { flagOf } from '../files/text.js';
import type { Scale } from '../kernels/scale.js';
import { kindOfSource } from '../sequence/locate.js';
import type { FileInfo, SequenceInfo, UsualRatio } from './results.js';

const shape = { ...runOptions, ...selectionOptions };
export type InfoOptions = Given<typeof shape>;

/** Describes a .mvd or video file, or describes a sequence and checks that its cameras fit its depth. */
export function info<Depth extends boolean = true, Ratio extends Scale = UsualRatio>(
  source: string,
  options: InfoOptions = {},
): Promise<SequenceInfo<Depth> | FileInfo<Depth, Ratio>> {
  return describe(source, options) as Promise<SequenceInfo<Depth> | FileInfo<Depth, Ratio>>;
}

async function describe(source: string, options: InfoOptions): Promise<SequenceFacts | FileFacts> {
  const settings = settle(shape, options);
  if ((await kindOfSource(source)) !== 'coded') return Lab.run(settings, (lab) => sequenceInfo(lab, source, settings));
  for (const [option, value] of Object.entries(pick(selectionOptions, settings)))
    if (value) settings.onNotice?.(`${flagOf(option)} does nothing here: a .mvd file is described as a whole`);
  return fileInfo(source);
}
