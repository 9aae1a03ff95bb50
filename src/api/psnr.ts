import { z } from 'zod';
import { Lab } from '../experiment/lab.js';
import {
  type Given,
  integer,
  measureOptions,
  pick,
  restoringOptions,
  runOptions,
  selectionOptions,
  settle,
  text,
} from '../experiment/options.js';
import { comparePictures, type PsnrResult } from '../experiment/psnr.js';

const { depth, depthPreset, reach, bitDepth, depthBits, keepUnknown, ...selection } = selectionOptions;

const shape = {
  ...runOptions,
  ...selection,
  ...restoringOptions,
  metric: measureOptions.metric,
  /** For equirectangular pictures that do not say so: the degrees from their top to their bottom. */
  latitudeRange: z.number().positive().max(180).optional(),
  /** Compares only the view with this id. */
  view: text.optional(),
  /** Of raw files, such as `yuv420p10le`. */
  pixelFormat: text.optional(),
  /** Of files with several video tracks, from 0. */
  track: integer(0, 255).optional(),
  /** Of EXR files, a channel or a layer; of `.npz` files, an array. */
  channel: text.optional(),
  /** Compares maps, such as distance in floats, as they are stored, and takes this as their peak. */
  peak: z.number().positive().optional(),
  /** The description of the external codec that a .mvd file was made with, unless it is a shipped one. */
  codec: text.optional(),
};
export type PsnrOptions = Given<typeof shape>;

/** The PSNR between two inputs of any kind, over the views and the instants that both have. */
export async function psnr(first: string, second: string, options: PsnrOptions = {}): Promise<PsnrResult> {
  const settings = settle(shape, options);
  const { cache = settings.queue ? undefined : false, codec, inputCodec = codec } = settings;
  return Lab.run({ ...settings, cache, once: true, restoring: pick(restoringOptions, settings) }, (lab) =>
    comparePictures(lab, [first, second], { ...settings, inputCodec }),
  );
}
