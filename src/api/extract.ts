import { InputError } from '../errors.js';
import { type Given, oneOf, settle, text } from '../experiment/options.js';
import { Outputs } from '../files/output.js';
import { withReader } from '../files/reader.js';
import type { Component } from '../media/picture.js';
import { readMvdFile } from '../multiview/mvd-file.js';
import { baseViewIndex, isPredicted } from '../multiview/scheme.js';

const extractShape = {
  output: text,
  /** Default: the base view. */ view: text.optional(),
  component: oneOf(['texture', 'depth']).default('texture'),
};
export type ExtractOptions = Given<typeof extractShape>;

export interface ExtractResult {
  output: string;
  view: string;
  component: Component;
  codec: string;
  bytes: number;
}

/** Copies one component of one view out of a .mvd file, as a plain stream that any decoder plays. */
export async function extract(path: string, options: ExtractOptions): Promise<ExtractResult> {
  const { output, view: wanted, component } = settle(extractShape, options);
  const { header, records } = await readMvdFile(path);
  const ids = header.views.filter(({ coded }) => coded).map(({ id }) => id);
  const base = ids[baseViewIndex(ids.length)];
  const view = ids.indexOf(wanted ?? base);
  if (view < 0) throw new InputError(`--view: ${path} has the views ${ids.join(', ')}`);
  if (isPredicted(header.scheme, view, ids.length))
    throw new InputError(
      `--view ${ids[view]}: it is predicted from view ${base}, and no other decoder plays it; use "mvd decode"`,
    );
  let bytes = 0;
  await new Outputs([path]).commit((outputs) =>
    withReader(path, (reader) => {
      const append = outputs.open(output);
      for (const { offset, length } of records.map((period) => period[view][component])) {
        append(reader.read(offset, length));
        bytes += length;
      }
    }),
  );
  return { output, view: ids[view], component, codec: header.scheme.codec, bytes };
}
