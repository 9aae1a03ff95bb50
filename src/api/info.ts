import { statSync } from 'node:fs';
import { type FileInfo, fileInfo, type SequenceInfo, sequenceInfo } from '../experiment/info.js';
import { Lab } from '../experiment/lab.js';
import { type Given, runOptions, selectionOptions, settle } from '../experiment/options.js';
import { isMvdFile } from '../multiview/mvd-file.js';

const shape = { ...runOptions, ...selectionOptions };
export type InfoOptions = Given<typeof shape>;

/** Describes a .mvd file, or describes a sequence and checks that its cameras fit its depth. */
export async function info(source: string, options: InfoOptions = {}): Promise<SequenceInfo | FileInfo> {
  const settings = settle(shape, options);
  if (/\.mvd$/i.test(source) || (statSync(source, { throwIfNoEntry: false })?.isFile() && (await isMvdFile(source))))
    return fileInfo(source);
  return Lab.run(settings, async (lab) => sequenceInfo(lab, await lab.sequence(source, settings)));
}
