/** What the parameter sets of a joined stream must state, from one pass over its slices. */

import { sum } from '../../numbers.js';
import { bitsFor, damaged } from '../bits.js';
import type { StreamFormat } from '../codec.js';
import type { ReferenceSet } from '../common/group-structure.js';
import { type LayerSource, vuiOf } from '../common/layer-source.js';
import { type Level, reorderDepth } from '../common/level.js';
import { codedSize } from '../common/standard.js';
import { lowestLevel } from './headers/level.js';
import { isIrap } from './headers/nal-unit.js';
import { type PictureFormat, samplesIn, windowUnit } from './headers/picture-format.js';
import { MAX_PPS_ID, type Pps, ppsUnit } from './headers/pps.js';
import type { Buffering } from './headers/profile.js';
import { profilesFor } from './headers/profile.js';
import { hdrUnits, referenceDisplaysUnit } from './headers/sei.js';
import { type Slice, sliceUnit } from './headers/slice-header.js';
import { MAX_REFERENCE_SETS, MAX_SPS_ID, OWN_SPS, type Sps, spsUnit } from './headers/sps.js';
import { layerRules, vpsUnit } from './headers/vps.js';
import { accessUnits } from './layers.js';
import { MV_HEVC_STANDARD } from './presets.js';
import { ctbGrid } from './slice-coder.js';
import { setKey } from './usual-sets.js';

export interface StreamPlan {
  level: Level;
  /** The base layer's. */
  sps: Sps;
  vps: Buffer;
  /** For each layer, its SPS and its PPSs. Where ids run out, a layer has none and uses the base layer's. */
  sets: Buffer[][];
  /** Which view is left, and what HDR needs. */
  messages: Buffer[];
  pack(slice: Slice): Buffer;
}

interface PictureUse {
  order: number;
  set: ReferenceSet;
  /** The order counts of all that any layer keeps. */
  kept: number[];
}

/** About what a header takes, and the parameter sets ahead of a key. */
const HEADER_BYTES = 16;
const PARAMETER_SET_BYTES = 400;

/** Sets that differ only in their id and initial QP become one. */
const toolsOf = (pps: Pps) => JSON.stringify({ ...pps, id: 0, initialQp: 0 });

/**
 * Follows a decoder that shows a picture only when more are waiting than may be reordered (clause C.5.2). The order
 * counts that it holds at once, with that of the picture before, must span less than half of what their low bits hold.
 */
function demandsOf(pictures: PictureUse[], gop: number): Buffering & Pick<Sps, 'log2MaxPocLsb'> {
  const reorderedPictures = reorderDepth(pictures, gop);
  let [bufferedPictures, span, waiting] = [1 + reorderedPictures, 0, [] as number[]];
  for (const [i, { order, kept }] of pictures.entries()) {
    const held = [order, ...waiting, ...kept];
    const known = [...held, ...pictures.slice(Math.max(0, i - gop), i).map((other) => other.order)];
    bufferedPictures = Math.max(bufferedPictures, new Set(held).size);
    span = Math.max(span, Math.max(...known) - Math.min(...known));
    waiting = [...waiting, order].sort((a, b) => b - a).slice(0, reorderedPictures);
  }
  return { bufferedPictures, reorderedPictures, log2MaxPocLsb: Math.max(4, 1 + bitsFor(span + 1)) };
}

/** The sets that are worth naming in the SPS: those that come back, the commonest first. */
function commonSets(pictures: PictureUse[]): ReferenceSet[] {
  const uses = new Map<string, { set: ReferenceSet; times: number }>();
  for (const { set } of pictures) uses.set(setKey(set), { set, times: 1 + (uses.get(setKey(set))?.times ?? 0) });
  const keys = pictures.filter(({ set }) => !set.some(({ used }) => used)).length;
  // The SPS is repeated at every key, so a set must come back more often than those do.
  return [...uses.values()]
    .filter(({ times }) => times > 2 * keys)
    .sort((a, b) => b.times - a.times)
    .slice(0, MAX_REFERENCE_SETS)
    .map(({ set }) => set);
}

/** In 4:2:0 the window counts chroma samples, so an odd size comes out one larger. */
function pictureFormat(format: StreamFormat): PictureFormat {
  const [{ width, height }, samples] = [codedSize(MV_HEVC_STANDARD, format), samplesIn(format)];
  const [right, bottom] = [width - format.width, height - format.height].map((rest) =>
    Math.floor(rest / windowUnit(samples)),
  );
  return { width, height, ...samples, window: [0, right, 0, bottom] };
}

export async function planStream(source: LayerSource): Promise<StreamPlan> {
  const { views, eyes } = source;
  const sizes: number[][] = views.map(() => []);
  const tools = views.map(() => new Map<string, Pps>());
  const pictures: PictureUse[] = [];
  const ownerOf = (layer: number) => (layer <= MAX_SPS_ID ? layer : 0);
  for await (const unit of accessUnits(source)) {
    const { order, set, nalType } = unit[0].header;
    pictures.push({ order, set, kept: unit.flatMap(({ header }) => header.set.map(({ delta }) => order + delta)) });
    for (const [layer, { header, data }] of unit.entries()) {
      sizes[layer].push(data.length + HEADER_BYTES + (isIrap(nalType) ? PARAMETER_SET_BYTES : 0));
      const [own, id] = [tools[ownerOf(layer)], sum(tools.map(({ size }) => size))];
      if (!own.has(toolsOf(header.pps))) own.set(toolsOf(header.pps), { ...header.pps, id, spsId: ownerOf(layer) });
      if (id > MAX_PPS_ID) throw damaged('it has too many picture parameter sets');
    }
  }
  const format = pictureFormat(source.format);
  const demands = demandsOf(pictures, source.format.gop);
  const level = lowestLevel(format, source.format.fps, demands.bufferedPictures, sizes);
  const sps: Sps = {
    ...OWN_SPS,
    ...profilesFor(format)[0],
    ...level,
    ...demands,
    format,
    referenceSets: commonSets(pictures),
    vui: vuiOf(source),
  };
  const [columns, rows] = ctbGrid(format, sps);
  return {
    level,
    sps,
    vps: vpsUnit(sps, format, views),
    sets: tools.map((own, layer) => [
      ...(own.size ? [spsUnit(layer ? { ...sps, id: layer, layer, vui: undefined } : sps)] : []),
      ...[...own.values()].map((pps) => ppsUnit(pps, layer)),
    ]),
    messages: [...(eyes ? [referenceDisplaysUnit(eyes)] : []), ...hdrUnits(source.presentation)],
    pack: ({ header, data }) =>
      sliceUnit(
        { header: { ...header, pps: tools[ownerOf(header.layer)].get(toolsOf(header.pps)) as Pps }, data },
        { sps, format, ctbs: columns * rows, rules: layerRules(views, header.layer) },
      ),
  };
}
