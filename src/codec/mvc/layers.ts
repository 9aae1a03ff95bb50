/** Joins stored periods of several views into one stream. Slice data is copied, and pictures get their frames in the whole. */
import { damaged } from '../bits.js';
import { inStep, type LayerSource } from '../common/layer-source.js';
import type { Slice } from './reference-frames.js';
import { readSlices } from './segment-stream.js';

/** One view's slices in decoding order: a period's key goes ahead of the pictures that lead up to it. */
async function* viewSlices({ format, periods, views }: LayerSource, layer: number): AsyncGenerator<Slice> {
  const { read, references } = views[layer];
  let leading: Slice[] = [];
  for (const [period, { start, frames }] of periods.entries()) {
    const stored = [...readSlices(await read(period), { ...format, frames }, references.length)];
    const [key, ...rest] = stored.map(({ header, data }) => {
      const lists = header.lists.map((list) =>
        list.map((entry) => (entry.frame === undefined ? entry : { frame: start + entry.frame })),
      );
      return { header: { ...header, order: start + header.order, lists }, data };
    });
    const leads = stored.findIndex(({ header }) => header.held.includes(frames));
    yield key;
    yield* leading;
    leading = leads > 0 ? rest.splice(leads - 1) : [];
    yield* rest;
  }
  if (leading.length) throw damaged('its last pictures lead up to a key that is not there');
}

/** The slices of each instant, by view. */
export const accessUnits = (source: LayerSource): AsyncGenerator<Slice[]> =>
  inStep(source.views.map((_, layer) => viewSlices(source, layer)));
