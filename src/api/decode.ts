import { z } from 'zod';
import type { Layout } from '../display/layout.js';
import { InputError } from '../errors.js';
import { Lab } from '../experiment/lab.js';
import {
  footageOptions,
  type Given,
  oneOf,
  pick,
  restoringOptions,
  runOptions,
  sampleOptions,
  selectionOptions,
  settle,
  text,
} from '../experiment/options.js';
import { flagOf } from '../files/text.js';
import { INPUT_PACKINGS, type InputPacking, PACKINGS } from '../media/packing.js';
import { isMovieName } from '../media/video.js';
import { flatOptions, writePacked } from '../output/flat-video.js';
import { type DecodeResult, writeFolder } from '../output/folder.js';
import { packingsOf } from '../output/packings.js';
import { bitsInName } from '../output/raw-output-name.js';

const decodeShape = {
  ...runOptions,
  ...footageOptions,
  ...sampleOptions,
  ...flatOptions,
  ...restoringOptions,
  /** Of the input, if that is one video file that needs it; or else of the output. */
  packing: oneOf([...INPUT_PACKINGS, 'anaglyph']).optional(),
  outputPacking: oneOf([...PACKINGS, 'anaglyph']).optional(),
  frames: selectionOptions.frames,
  start: selectionOptions.start,
  /** The folder to write into. */
  out: text.optional(),
  /** Each reduced stream is also written there at its coded size. */
  codedSize: z.boolean().optional(),
  /** Depth is written there as 16-bit PNG files of distances in the input's unit, with 0 for unknown. */
  metricDepth: z.boolean().optional(),
  /** Instead of `out`: one video with both eyes in each picture, as .mp4, .mov, .y4m, .yuv or .png. */
  output: text.optional(),
  /** The views to write. For a packed video, two of them. */
  views: selectionOptions.views,
  /** The description of the external codec that the file was made with, unless it is a shipped one. */
  codec: text.optional(),
};
export type DecodeOptions = Given<typeof decodeShape>;

/** Decodes a .mvd file or a video file: into full-size 4:2:0 files and a manifest for them, or into one packed video. */
export async function decode(path: string, options: DecodeOptions): Promise<DecodeResult> {
  const settings = settle(decodeShape, options);
  const { out, output, packing, views, ...rest } = settings;
  if ((out === undefined) === (output === undefined))
    throw new InputError('--out: name a folder to write into, or else a packed video with -o');
  if (out && settings.outputPacking) throw new InputError('--output-packing is for a packed video; give -o');
  const forFolder = (['codedSize', 'metricDepth', 'depthBits', 'keepUnknown'] as const).find(
    (option) => settings[option],
  );
  if (output && forFolder) throw new InputError(`${flagOf(forFolder)} is for a folder; give --out`);
  if (packing === (out ? 'anaglyph' : 'rgbd'))
    throw new InputError(`--packing ${packing} is for ${out ? 'an output; give -o' : 'an input; give --out'}`);
  // Pictures are decoded once, and so kept only if the user names a cache. What is coded again is worth resuming.
  const cached = settings.queue || (output && isMovieName(output));
  return Lab.run(
    {
      ...settings,
      once: true,
      restoring: pick(restoringOptions, settings),
      cache: settings.cache ?? (cached ? undefined : false),
    },
    async (lab) => {
      const packings = out ? { input: packing as InputPacking } : await packingsOf(lab, path, settings);
      const decoded = await lab.sequence(path, {
        ...{ ...rest, inputCodec: settings.codec, packing: packings.input },
        ...(out && { views }),
        ...(output && { bitDepth: settings.bitDepth ?? bitsInName(output) }),
      });
      return output
        ? writePacked(lab, decoded, output, { ...settings, packing: packings.output as Layout })
        : writeFolder(lab, decoded, out as string, settings);
    },
  );
}
