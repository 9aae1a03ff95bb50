import { pathToFileURL } from 'node:url';
import { z } from 'zod';
import { InputError } from '../errors.js';
import { Lab } from '../experiment/lab.js';
import {
  type Given,
  integer,
  pick,
  restoringOptions,
  runOptions,
  selectionOptions,
  settle,
  text,
} from '../experiment/options.js';
import { LIMITS } from '../limits.js';
import { openInputs } from '../viewer/inputs.js';
import { LiveInputs } from '../viewer/live-inputs.js';
import { serve } from '../viewer/server.js';
import { writeCopy } from '../viewer/static-copy.js';

const frame = integer(0, LIMITS.frames);

const shape = {
  ...runOptions,
  ...selectionOptions,
  ...restoringOptions,
  /** Default: any that is free. */
  port: integer(0, 65_535).optional(),
  /** A folder for a static copy, in the place of a server. */
  out: text.optional(),
  /** The first and the last frame of that copy. Default: the first eight. */
  range: z
    .tuple([frame, frame], 'give FIRST:LAST, such as 0:7')
    .refine(([first, last]) => first <= last, 'give the first frame first, as in 0:7')
    .optional(),
  /** The description of the external codec that a file was made with, unless it is a shipped one. */
  codec: text.optional(),
};
export type ViewOptions = Given<typeof shape>;

export interface ViewResult {
  /** Of the page. */
  url: string;
  /** The files of a static copy. */
  files: string[];
  /** Stops the server, as `signal` does. */
  close(): Promise<void>;
}

/** Serves a page that shows one input, or compares two; or writes a copy of it. It resolves once the page is there. */
export async function view(sources: string | string[], options: ViewOptions = {}): Promise<ViewResult> {
  const given = settle(shape, options);
  const settings = { ...given, restoring: pick(restoringOptions, given) };
  const { out, range, port, signal } = settings;
  const names = [sources].flat();
  if (names.length < 1 || names.length > 2) throw new InputError('give one input to look at, or two to compare');
  if (out ? port !== undefined : range)
    throw new InputError(out ? '--port is for a server; drop it, or --out' : '--range needs --out');
  if (out) {
    const files = await Lab.run(settings, async (lab) =>
      writeCopy(lab, await openInputs(lab, names, settings), out, range),
    );
    return { url: pathToFileURL(files[0]).href, files, close: async () => {} };
  }
  const inputs = new LiveInputs(names, settings);
  const server = await inputs
    .current()
    .then(() => serve(inputs, port ?? 0))
    .catch(async (error) => {
      await inputs.close();
      throw error;
    });
  function close() {
    signal?.removeEventListener('abort', close);
    server.close();
    return inputs.close();
  }
  if (signal?.aborted) await close();
  else signal?.addEventListener('abort', close);
  return { url: server.url, files: [], close };
}
