/**
 * Joins stored periods of several views into one Annex B stream. Slice data is copied; the headers get their layer,
 * their order count in the whole stream, and their place in open groups of pictures.
 */
import type { StreamFormat } from '../codec.js';
import { damaged, written } from './bits.js';
import { codedSize } from './core.js';
import { sortedSet } from './group-structure.js';
import { type Level, lowestLevel } from './level.js';
import { NAL, packUnit } from './nal-unit.js';
import { MAX_PPS_ID, type Pps, ppsUnit } from './parameter-sets.js';
import { headerContext, readSlices } from './segment-stream.js';
import { type Demands, writeSps, writeVps } from './sequence-sets.js';
import { type Slice, sliceUnit } from './slice-header.js';

export interface LayerSource {
  format: StreamFormat;
  periods: { start: number; frames: number }[];
  /** In the order of the layers. `predicted` views are predicted from the first. */
  views: { viewId: number; predicted: boolean; read(period: number): Uint8Array }[];
}

/** One layer's slices in decoding order: a period's key goes ahead of the pictures that lead up to it. */
function* layerSlices({ format, periods, views }: LayerSource, layer: number): Generator<Slice> {
  const { read, predicted } = views[layer];
  let leading: Slice[] = [];
  for (const [period, { start, frames }] of periods.entries()) {
    const [key, ...rest] = [...readSlices(read(period), { ...format, frames }, Number(predicted))].map(
      ({ header, data }) => ({
        header: { ...header, layer, order: start + header.order },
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
function* accessUnits(source: LayerSource): Generator<Slice[]> {
  const [base, ...others] = source.views.map((_, layer) => layerSlices(source, layer));
  for (const first of base) {
    const unit = [first, ...others.map((slices) => slices.next().value as Slice | undefined)];
    if (!unit.every((slice): slice is Slice => slice?.header.order === first.header.order))
      throw damaged('its views are not coded in one order');
    yield unit;
  }
}

/** About what a header, and the parameter sets ahead of the first, take. */
const HEADER_BYTES = 16;
const PARAMETER_SET_BYTES = 400;

/** Sets that differ only in their id and initial QP become one. */
const toolsOf = (pps: Pps) => JSON.stringify({ ...pps, id: 0, initialQp: 0 });

/** Goes through the stream once, for what its parameter sets must state. */
function survey(source: LayerSource): { demands: Demands; sets: Map<string, Pps> } {
  const sizes: number[][] = source.views.map(() => []);
  const sets = new Map<string, Pps>();
  const { gop, fps } = source.format;
  const pictures: { order: number; kept: number[] }[] = [];
  for (const unit of accessUnits(source)) {
    const { order } = unit[0].header;
    pictures.push({ order, kept: unit.flatMap(({ header }) => header.set.map(({ delta }) => order + delta)) });
    for (const [layer, { header, data }] of unit.entries()) {
      sizes[layer].push(data.length + HEADER_BYTES + (order === 0 ? PARAMETER_SET_BYTES : 0));
      if (!sets.has(toolsOf(header.pps))) sets.set(toolsOf(header.pps), { ...header.pps, id: sets.size });
    }
  }
  if (sets.size > MAX_PPS_ID + 1) throw damaged('it has too many picture parameter sets');
  const buffering = bufferingOf(pictures, gop);
  const level = lowestLevel(codedSize(source.format), fps, buffering.bufferedPictures, sizes);
  return { demands: { ...level, ...buffering }, sets };
}

/** Follows a decoder that shows a picture only when more are waiting than may be reordered (clause C.5.2). */
function bufferingOf(pictures: { order: number; kept: number[] }[], gop: number): Omit<Demands, keyof Level> {
  const overtaken = pictures.map(
    ({ order }, i) => pictures.slice(Math.max(0, i - gop), i).filter((other) => other.order > order).length,
  );
  const reorderedPictures = overtaken.reduce((a, b) => Math.max(a, b));
  let [bufferedPictures, waiting] = [1, [] as number[]];
  for (const { order, kept } of pictures) {
    bufferedPictures = Math.max(bufferedPictures, new Set([order, ...waiting, ...kept]).size);
    waiting = [...waiting, order].sort((a, b) => b - a).slice(0, reorderedPictures);
  }
  return { bufferedPictures, reorderedPictures };
}

/** Parameter sets, and the first NAL unit of an access unit, have a longer start code. */
const ZERO_BYTE = Buffer.of(0);

export function writeLayers(source: LayerSource, append: (bytes: Uint8Array) => void): Level {
  const { format, views } = source;
  const { demands, sets } = survey(source);
  const context = headerContext(format, 1);
  const viewIds = views.map(({ viewId }) => viewId);
  const parameterSets = [
    packUnit({ type: NAL.vps, layer: 0, payload: written((bits) => writeVps(bits, format, demands, viewIds)) }),
    packUnit({ type: NAL.sps, layer: 0, payload: written((bits) => writeSps(bits, format, demands)) }),
    ...[...sets.values()].map(ppsUnit),
  ];
  // They are given once: HTM's decoder crashes if the VPS is repeated.
  for (const set of parameterSets) append(Buffer.concat([ZERO_BYTE, set]));
  for (const unit of accessUnits(source)) {
    const slices = unit.map(({ header, data }) =>
      sliceUnit({ header: { ...header, pps: sets.get(toolsOf(header.pps)) as Pps }, data }, context),
    );
    append(Buffer.concat([ZERO_BYTE, ...slices]));
  }
  return demands;
}
