/** What the page and the terminal say about the inputs and the options. */

import { basename, dirname, resolve, sep } from 'node:path';
import type { Lab } from '../experiment/lab.js';
import { pathOfInput } from '../files/file-ref.js';
import { flagOf } from '../files/text.js';
import { kindOfSource } from '../sequence/locate.js';
import type { Shown, ViewerSettings } from './shown-footage.js';

/** The options that are accepted, but can do nothing with these inputs. */
export async function noticeIdleOptions(lab: Lab, sources: string[], shown: Shown[], settings: ViewerSettings) {
  const anyCoded = (await Promise.all(sources.map(kindOfSource))).includes('coded');
  const reasons: [option: keyof ViewerSettings, reason: string | false][] = [
    ['codec', !anyCoded && 'no input is a .mvd file'],
    ['inputCodec', !anyCoded && 'no input is a .mvd file'],
    ['bitDepth', 'the page shows 8 bits'],
    ['depthBits', 'the page shows 8 bits'],
    ['keepUnknown', 'the page shows unknown depth as it is filled'],
    ['pairBy', shown.length < 2 && shown[0].footage.files.length < 2 && 'there are no two files to pair'],
  ];
  for (const [option, reason] of reasons)
    if (reason && settings[option] !== undefined && settings[option] !== false)
      lab.notice(`${reason}, so ${flagOf(option)} does nothing`);
  lab.noticeIdleOptions();
}

/** Everything that the run has said, with files by their names alone, since the page may be published. */
export function notesOf(lab: Lab, sources: string[]): string[] {
  const paths = [...sources, ...lab.inputs.map(pathOfInput)];
  const folders = [...new Set(paths.flatMap((path) => [dirname(path), dirname(resolve(path))]))]
    .filter((folder) => basename(folder).replaceAll('.', ''))
    .sort((a, b) => b.length - a.length);
  return [...lab.noticed].map((note) => folders.reduce((text, folder) => text.replaceAll(folder + sep, ''), note));
}
