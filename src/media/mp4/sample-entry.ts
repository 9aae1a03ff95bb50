/** A video track's sample entry: its parameter sets, how its pictures are shown, and Apple's boxes for spatial video. */

import { mp4box } from '../../libraries.js';
import { count } from '../../numbers.js';
import { definedOnly } from '../../objects.js';
import { packHdr, readHdr } from '../hdr.js';
import { type Region, regionIn, type Size } from '../picture.js';
import { type PackingTag, type Presentation, type Spatial, UNSPECIFIED_CODE } from '../presentation.js';
import { type Box, boxesIn, bytesOf, childrenOf, FULL_BOX, findBox, opaqueBox, packBox, packNumbers } from './boxes.js';
import { appleProjectionBox, googleProjectionBox, readProjection } from './projection-boxes.js';

/** The fields of a visual sample entry, ahead of its boxes. */
const VISUAL_FIELD_BYTES = 78;
/** Apple's units: micrometres, thousandths of a degree, and ten thousandths of the width. */
const UNITS = { baseline: 1000, fov: 1000, disparityAdjustment: 10_000 };
const EYES = { both: 3, reversed: 8 };
const HERO = { left: 1, right: 2 };
/** Google's stereo modes, and Apple's names for the same. */
const LAYOUTS: Record<string, PackingTag['layout']> = { 1: 'tb', 2: 'sbs', 4: 'sbs', over: 'tb', side: 'sbs' };
const RIGHT_LEFT_MODE = 4;
const SEVENTY_TWO_DPI = 72 << 16;

export interface EntryTags {
  presentation: Presentation;
  fullRange?: boolean;
  packing?: PackingTag;
  /** The eye that is shown where only one can be, which is the base layer's. */
  hero?: 'left' | 'right';
}

export const boxesOfEntry = ({ type, body }: Box): Box => ({ type, body: body.subarray(VISUAL_FIELD_BYTES) });

/** The part of a picture that a `clap` box leaves. Its size and its centre's offset are fractions. */
export function cleanAperture(body: Buffer | undefined, size: Size): Region | undefined {
  if (!body || body.length < 32) return undefined;
  const [width, height, across, down] = count(4).map((i) => body.readInt32BE(8 * i) / body.readUInt32BE(8 * i + 4));
  const corner = { left: across + (size.width - width) / 2, top: down + (size.height - height) / 2 };
  return regionIn(size, {
    width: Math.round(width),
    height: Math.round(height),
    left: Math.floor(corner.left),
    top: Math.floor(corner.top),
  });
}

export const cropOfEntry = (entry: Box, size: Size): Region | undefined =>
  cleanAperture(findBox(boxesOfEntry(entry), 'clap')?.body, size);

export function readEntryTags(entry: Box): EntryTags {
  const root = boxesOfEntry(entry);
  const bodyOf = (path: string, length: number) => {
    const body = findBox(root, path)?.body;
    return body && body.length >= length ? body : undefined;
  };
  const colours = childrenOf(root, 'colr').map(({ body }) => body);
  const colour = colours.find((body) => body.length >= 10 && body.toString('latin1', 0, 3) === 'ncl');
  const aspect = bodyOf('pasp', 8);
  const adjustment = bodyOf('vexu/eyes/cmfy/dadj', 8)?.readInt32BE(4);
  const mode = bodyOf('st3d', 5)?.[4];
  const reversed = mode === RIGHT_LEFT_MODE || !!((bodyOf('vexu/eyes/stri', 5)?.[4] ?? 0) & EYES.reversed);
  const layout = LAYOUTS[mode ?? bodyOf('vexu/pack/pkin', 8)?.toString('latin1', 4, 8) ?? ''];
  const hero = bodyOf('vexu/eyes/hero', 5)?.[4];
  return {
    presentation: definedOnly({
      baseline: (bodyOf('vexu/eyes/cams/blin', 8)?.readUInt32BE(4) ?? 0) / UNITS.baseline || undefined,
      fov: (bodyOf('hfov', 4)?.readUInt32BE() ?? 0) / UNITS.fov || undefined,
      disparityAdjustment: adjustment && adjustment / UNITS.disparityAdjustment,
      colourCodes: colour && [colour.readUInt16BE(4), colour.readUInt16BE(6), colour.readUInt16BE(8)],
      pixelAspect: aspect && [aspect.readUInt32BE(), aspect.readUInt32BE(4)],
      projection: readProjection(root),
      ...readHdr(({ box }) => bodyOf(box, 0)),
    }),
    fullRange: colour && colour[10] >> 7 === 1,
    packing: typeof layout === 'string' ? { layout, rightFirst: reversed } : undefined,
    hero: hero === HERO.left ? 'left' : hero === HERO.right ? 'right' : undefined,
  };
}

/** What has no value is left out. */
function spatialBoxes({ presentation, hero }: EntryTags): Buffer[] {
  const stated = (key: keyof Spatial, pack: (value: Buffer) => Buffer) => {
    const value = presentation[key];
    return value === undefined ? undefined : pack(packNumbers(4, Math.round(value * UNITS[key])));
  };
  const eyes = packBox(
    'eyes',
    packBox('stri', FULL_BOX, Buffer.of(EYES.both)),
    hero && packBox('hero', FULL_BOX, Buffer.of(HERO[hero])),
    stated('baseline', (value) => packBox('cams', packBox('blin', FULL_BOX, value))),
    stated('disparityAdjustment', (value) => packBox('cmfy', packBox('dadj', FULL_BOX, value))),
  );
  const projection = appleProjectionBox(presentation.projection);
  return [packBox('vexu', eyes, projection), stated('fov', (value) => packBox('hfov', value)) ?? []].flat();
}

/** Spatial video names its projection in Apple's way where it can, and other video in Google's. */
function projectionBox({ presentation: { projection }, hero }: EntryTags): Buffer | undefined {
  if (!projection) return undefined;
  const [apple, google] = [appleProjectionBox(projection), googleProjectionBox(projection)];
  if (hero) return apple && !projection.pose ? undefined : google;
  return google ?? packBox('vexu', apple);
}

/** QuickTime's form has no room for the range, so full range takes ISO's there too. */
function colourBox({ presentation: { colourCodes }, fullRange }: EntryTags, quickTime: boolean): Buffer | undefined {
  if (!colourCodes && !fullRange) return undefined;
  const codes = packNumbers(2, ...(colourCodes ?? count(3).map(() => UNSPECIFIED_CODE)));
  return quickTime && !fullRange
    ? packBox('colr', Buffer.from('nclc'), codes)
    : packBox('colr', Buffer.from('nclx'), codes, Buffer.of(Number(fullRange ?? false) << 7));
}

export interface VideoEntry extends Size, EntryTags {
  /** With `hev1` and `avc3`, samples may bring parameter sets of their own. */
  type: 'hvc1' | 'hev1' | 'avc1' | 'avc3';
  /** The boxes that hold the parameter sets. */
  configuration: Buffer[];
}

/** A `hero` marks the two layers of spatial video. */
export function packEntry(entry: VideoEntry, quickTime: boolean): Buffer {
  const { type, width, height, configuration, hero, packing, presentation } = entry;
  const mode = packing && Number(Object.keys(LAYOUTS).find((key) => LAYOUTS[key] === packing.layout));
  const boxes = [
    ...configuration,
    colourBox(entry, quickTime),
    presentation.pixelAspect && packBox('pasp', packNumbers(4, ...presentation.pixelAspect)),
    ...packHdr(presentation).map(({ box, bytes }) => packBox(box, bytes)),
    ...(hero ? spatialBoxes(entry) : []),
    mode ? packBox('st3d', FULL_BOX, Buffer.of(mode)) : undefined,
    projectionBox(entry),
  ].filter((box) => box !== undefined);
  return bytesOf(
    Object.assign(new (mp4box().BoxParser.sampleEntry[type])(), {
      ...{ data_reference_index: 1, width, height, frame_count: 1, compressorname: '', depth: 24 },
      ...{ horizresolution: SEVENTY_TWO_DPI, vertresolution: SEVENTY_TWO_DPI },
      boxes: boxesIn(Buffer.concat(boxes)).map(opaqueBox),
    }),
  );
}
