import { type DecodeResult, decodeFile } from '../experiment/decode.js';
import { Lab } from '../experiment/lab.js';
import { type Given, runOptions, settle, text } from '../experiment/options.js';
import { readMvdFile } from '../multiview/mvd-file.js';

const decodeShape = {
  ...runOptions,
  /** The folder to write into. */
  out: text,
  /** The description of the external codec that the file was made with, unless it is a shipped one. */
  codec: text.optional(),
};
export type DecodeOptions = Given<typeof decodeShape>;

/** Decodes a .mvd file into full-size 4:2:0 files and a manifest for them. */
export async function decode(path: string, options: DecodeOptions): Promise<DecodeResult> {
  const settings = settle(decodeShape, options);
  const mvd = await readMvdFile(path);
  // A file is decoded once, so its pictures are kept only if the user names a cache.
  return Lab.run({ ...settings, cache: settings.cache ?? (settings.queue ? undefined : false) }, (lab) =>
    decodeFile(lab, mvd, settings),
  );
}
