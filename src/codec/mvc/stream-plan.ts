/** What the parameter sets of a joined stream must state, from one pass over its slices. */
import type { Size } from '../../media/picture.js';
import { sum } from '../../numbers.js';
import { damaged } from '../bits.js';
import { type LayerSource, vuiOf } from '../common/layer-source.js';
import { type Level, reorderDepth } from '../common/level.js';
import { framesHeldAt, lowestLevel } from './headers/level.js';
import { type Pps, ppsUnit } from './headers/pps.js';
import { type Buffering, spsUnit, subsetSpsUnit } from './headers/sps.js';
import { accessUnits } from './layers.js';
import { type PictureHeader, ReferenceFrames, sliceUnit, viewHeaderOf } from './reference-frames.js';

export interface StreamPlan {
  /** For all its views. */
  level: Level;
  /** The base view's SPS and PPSs, and the other views' subset SPS and PPSs. */
  baseSets: Buffer[];
  otherSets: Buffer[];
  /** The slices of each instant as NAL units, in decoding order. */
  instants(): AsyncGenerator<{ header: PictureHeader; units: Buffer[] }>;
}

/** About what a slice's headers take, and the parameter sets ahead of a key. */
const HEADER_BYTES = 24;
const PARAMETER_SET_BYTES = 200;

/** Whether a frame is still referred to after the picture at a place in decoding order. */
type Needs = (frame: number, place: number) => boolean;

/**
 * A decoder stores references, and pictures that must wait for an earlier one. A picture that is neither is shown at
 * once, and is never stored (clause C.4.5.2).
 */
function demandsOf(pictures: PictureHeader[], gop: number, needs: Needs): Buffering & { referenceFrames: number } {
  const reorderedFrames = reorderDepth(pictures, gop);
  let [referenceFrames, bufferedFrames, held] = [1, Math.max(1, reorderedFrames), [] as number[]];
  const ordersIn = (from: number, to: number) => pictures.slice(Math.max(0, from), to).map(({ order }) => order);
  for (const [place, { order, isReference }] of pictures.entries()) {
    if (isReference) held = [...held.filter((frame) => needs(frame, place)), order];
    const next = Math.min(...ordersIn(place, place + gop + 1));
    const waiting = ordersIn(place - gop, place + 1).filter((frame) => frame > next);
    referenceFrames = Math.max(referenceFrames, held.length);
    bufferedFrames = Math.max(bufferedFrames, new Set([...held, ...waiting]).size);
  }
  return { referenceFrames, bufferedFrames, reorderedFrames };
}

/**
 * What a parameter set asks a decoder to set aside. Some decoders store a picture before they drop the references
 * that it releases, so there is one frame to spare where the level allows it. Some count the waiting pictures of all
 * views together, so a set for several views states that many, or else nothing.
 */
function bufferingFor(demands: Buffering, size: Size, level: number, views: number): Buffering | undefined {
  const most = framesHeldAt(level, size, views);
  const reorderedFrames = views * demands.reorderedFrames;
  const bufferedFrames = Math.max(demands.bufferedFrames, Math.min(most, demands.bufferedFrames + 1), reorderedFrames);
  return views === 1 || bufferedFrames <= most ? { bufferedFrames, reorderedFrames } : undefined;
}

export async function planStream(source: LayerSource): Promise<StreamPlan> {
  const { format, views } = source;
  const pictures: PictureHeader[] = [];
  const lastUses = new Map<number, number>();
  const sizes: number[][] = [];
  // The base view has one PPS, and the others share a second.
  const sets: Pps[] = [];
  for await (const unit of accessUnits(source)) {
    const [{ header: first }] = unit;
    for (const [view, { header }] of unit.entries()) {
      const id = Math.min(1, view);
      sets[id] ??= { ...header.pps, id };
      if (header.pps.chromaQpOffset !== sets[id].chromaQpOffset || header.isReference !== first.isReference)
        throw damaged('its pictures are not coded alike');
      for (const { frame } of header.lists.flat()) if (frame !== undefined) lastUses.set(frame, pictures.length);
    }
    pictures.push({ ...first, lists: [], held: [] });
    sizes.push(unit.map(({ data }) => data.length + HEADER_BYTES + (first.isKey ? PARAMETER_SET_BYTES : 0)));
  }
  const needs: Needs = (frame, place) => (lastUses.get(frame) ?? 0) > place;
  const demands = demandsOf(pictures, format.gop, needs);
  const levelOf = (shown: number) =>
    lowestLevel(
      format,
      format.fps,
      demands.bufferedFrames,
      shown,
      sizes.map((bytes) => sum(bytes.slice(0, shown))),
    );
  const [baseLevel, level] = [levelOf(1), levelOf(views.length)];
  const vui = source.bare ? undefined : vuiOf(source);
  const sps = {
    ...format,
    referenceFrames: demands.referenceFrames,
    vui,
    level: Math.max(baseLevel.level, level.level),
  };
  const referred = new Set(views.flatMap(({ references }) => references));

  async function* instants() {
    const references = views.map(() => new ReferenceFrames());
    let place = 0;
    for await (const unit of accessUnits(source)) {
      const units = unit.map((slice, view) => {
        const header = { ...slice.header, pps: sets[Math.min(1, view)] };
        const described = references[view].describe(header, (frame) => needs(frame, place));
        return sliceUnit(slice, described, view ? viewHeaderOf(header, view, referred.has(view)) : undefined);
      });
      yield { header: unit[0].header, units };
      place++;
    }
  }
  return {
    level: { ...level, level: sps.level, excess: level.excess ?? baseLevel.excess },
    baseSets: [
      spsUnit({ ...sps, level: baseLevel.level, buffering: bufferingFor(demands, format, baseLevel.level, 1) }),
      ppsUnit(sets[0]),
    ],
    otherSets:
      views.length > 1
        ? [
            subsetSpsUnit(
              { ...sps, buffering: bufferingFor(demands, format, sps.level, views.length) },
              views.slice(1),
            ),
            ppsUnit(sets[1]),
          ]
        : [],
    instants,
  };
}
