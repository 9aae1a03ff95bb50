/** What the properties of a HEIF file's pictures say of their shape, their colour and their cameras. */

import { count } from '../../numbers.js';
import { definedOnly } from '../../objects.js';
import { type Colour, MATRIX_CODES } from '../colour.js';
import { readHdr } from '../hdr.js';
import { profileCodes } from '../icc.js';
import type { Region, Size } from '../picture.js';
import { type ColourCodes, matrixOf, type Spatial, UNSPECIFIED_CODE } from '../presentation.js';
import { turnedSize } from '../reshape.js';
import type { Box } from './boxes.js';
import type { Heif, HeifItem } from './heif.js';
import { cleanAperture } from './sample-entry.js';

/** Each has a standard type, and the UUID under which Apple wrote it first. */
const CAMERA = { intrinsics: ['cmin', '22cc04c7'], extrinsics: ['cmex', '4363e914'], adjustment: ['dadj', 'de225085'] };

const bodyOf = (properties: Box[], types: string[], length: number) =>
  properties.find(({ type, body }) => types.includes(type) && body.length >= length)?.body;

/** One step from the coded picture to the one that is shown. */
export type Transform = { crop: Region } | { turns: number } | { mirror: 'across' | 'down' };

/** Gives the steps in their order, and the size after them. */
export function transformsOf({ properties }: HeifItem, coded: Size): { transforms: Transform[]; size: Size } {
  let size = coded;
  const transforms = properties.flatMap(({ type, body }): Transform | [] => {
    const crop = type === 'clap' && cleanAperture(body, size);
    // A rotation counts against the clock.
    const turns = type === 'irot' ? (4 - (body[0] & 3)) % 4 : 0;
    size = turnedSize(crop || size, turns);
    return crop ? { crop } : turns ? { turns } : type === 'imir' ? { mirror: body[0] & 1 ? 'across' : 'down' } : [];
  });
  return { transforms, size };
}

/** `coded` and `shown` are a view's sizes before and after its transforms. */
export function spatialOfHeif({ views, pairProperties }: Heif, coded: Size, shown: Size): Spatial {
  if (views.length !== 2) return {};
  const positions = views.map(({ properties }) => {
    const body = bodyOf(properties, CAMERA.extrinsics, 4);
    // Each of the first three flags says that a coordinate follows, in micrometres.
    let at = 4;
    return count(3).map((axis) => {
      if (!body || !((body[3] >> axis) & 1) || at + 4 > body.length) return 0;
      at += 4;
      return body.readInt32BE(at - 4);
    });
  });
  const lens = bodyOf(views[0].properties, CAMERA.intrinsics, 8);
  // The focal length is a share of the coded width, over a power of two that the flags give.
  const focal = lens && (coded.width * lens.readInt32BE(4)) / 2 ** (lens[2] & 31);
  const adjustment = bodyOf(
    [...pairProperties, ...views.flatMap(({ properties }) => properties)],
    CAMERA.adjustment,
    4,
  );
  const share = adjustment && adjustment.readInt32BE(adjustment.length - 4) / 10_000;
  return definedOnly({
    baseline:
      Math.round(Math.hypot(...positions[0].map((value, axis) => value - positions[1][axis]))) / 1000 || undefined,
    fov: focal && focal > 0 ? Math.round((360_000 / Math.PI) * Math.atan(shown.width / 2 / focal)) / 1000 : undefined,
    disparityAdjustment: share !== undefined && Math.abs(share) <= 1 ? share : undefined,
  });
}

/** A picture made of tiles may leave its colour to them. `codes` and `fullRange` are those of its stream. */
export function colourOfHeif(item: HeifItem, stream: { codes?: ColourCodes; fullRange: boolean }) {
  const properties = [...item.properties, ...(item.tiles[0]?.properties ?? [])];
  const colours = properties.filter(({ type }) => type === 'colr').map(({ body }) => body);
  const kindOf = (body: Buffer) => body.toString('latin1', 0, 4);
  const coded = colours.find((body) => kindOf(body) === 'nclx' && body.length >= 11);
  const icc = colours.find((body) => /^(prof|rICC)$/.test(kindOf(body)));
  const profile = icc ? profileCodes(icc.subarray(4)) : {};
  const own = coded
    ? [4, 6, 8].map((at) => coded.readUInt16BE(at))
    : (stream.codes ?? count(3).map(() => UNSPECIFIED_CODE));
  const [primaries, transfer] = profile.codes ?? own;
  // Readers of photos take a matrix that is not stated for BT.601, whatever the size.
  const codes: ColourCodes = [primaries, transfer, own[2] === UNSPECIFIED_CODE ? MATRIX_CODES.bt601 : own[2]];
  const aspect = bodyOf(properties, ['pasp'], 8);
  return {
    remark: profile.remark,
    colour: {
      range: (coded ? coded[10] >> 7 : stream.fullRange) ? 'full' : 'limited',
      matrix: matrixOf(codes),
    } as Colour,
    presentation: {
      ...{ colourCodes: codes, ...readHdr(({ box }) => bodyOf(properties, [box], 0)) },
      pixelAspect: aspect && ([aspect.readUInt32BE(), aspect.readUInt32BE(4)] as [number, number]),
    },
  };
}
