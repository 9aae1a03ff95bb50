/**
 * Joins stored periods of several views into one stream. Slice data is copied; the headers get their layer,
 * their order count in the whole stream, and their place in open groups of pictures.
 */

import { isDeepStrictEqual } from 'node:util';
import { ascending, count } from '../../numbers.js';
import { damaged } from '../bits.js';
import type { ListEntry } from '../common/decoded-pictures.js';
import { sortedSet } from '../common/group-structure.js';
import { inStep, type LayerSource } from '../common/layer-source.js';
import { NAL } from './headers/nal-unit.js';
import type { Slice, SliceHeader } from './headers/slice-header.js';
import { candidateLists, storedLists } from './picture-buffer.js';
import { readSlices } from './segment-stream.js';
import { finalLists, sideOf } from './slice-coder.js';

/** A stored header with its lists as a decoder of the whole stream builds them, by the views' places and layers. */
function inJoinedStream(header: SliceHeader, views: LayerSource['views'], layer: number): SliceHeader {
  const { references, viewId } = views[layer];
  const sides: ListEntry[][] = [[], []];
  for (const other of references.toSorted(ascending))
    sides[sideOf(viewId, views[0].viewId, views[other].viewId)].push({ interLayer: references.indexOf(other) });
  if (references.length < 2 && !sides[1].length) return header;
  const pps = { ...header.pps, listsModification: true };
  if (!header.interLayer.length) return { ...header, pps };
  const initial = candidateLists(header, sides);
  const lists = finalLists(header, storedLists(header, references.length)).map((entries, list) =>
    entries.map((entry) => initial[list].findIndex((other) => isDeepStrictEqual(other, entry))),
  );
  return { ...header, pps, lists, interLayer: count(references.length) };
}

/** One layer's slices in decoding order: a period's key goes ahead of the pictures that lead up to it. */
async function* layerSlices({ format, periods, views }: LayerSource, layer: number): AsyncGenerator<Slice> {
  const { read, references } = views[layer];
  let leading: Slice[] = [];
  for (const [period, { start, frames }] of periods.entries()) {
    const [key, ...rest] = [...readSlices(await read(period), { ...format, frames }, references.length)].map(
      ({ header, data }) => ({
        header: { ...inJoinedStream(header, views, layer), layer, order: start + header.order },
        data,
      }),
    );
    // A CRA picture must keep what its leading pictures refer to.
    const first = leading[0]?.header;
    const kept = first?.set.map(({ delta }) => ({ delta: first.order + delta - start, used: false })) ?? [];
    const set = sortedSet(kept.filter(({ delta }) => delta));
    yield period ? { ...key, header: { ...key.header, nalType: NAL.cra, set } } : key;
    yield* leading;
    yield* rest.filter(({ header }) => header.nalType !== NAL.rasl);
    leading = rest.filter(({ header }) => header.nalType === NAL.rasl);
  }
  if (leading.length) throw damaged('its last pictures lead up to a key that is not there');
}

/** The slices of each instant, by layer. */
export const accessUnits = (source: LayerSource): AsyncGenerator<Slice[]> =>
  inStep(source.views.map((_, layer) => layerSlices(source, layer)));
