/** NAL units as MP4 and QuickTime hold them (ISO/IEC 14496-15): parameter sets in the sample entry, and lengths for start codes. */

import { packBox, packNumbers } from '../media/mp4/boxes.js';
import { distinct } from '../numbers.js';
import { BitReader } from './bits.js';
import { NAL, unpackUnit } from './mv-hevc/headers/nal-unit.js';
import type { PictureFormat } from './mv-hevc/headers/picture-format.js';
import { CHROMA_420 } from './mv-hevc/headers/picture-format.js';
import { codeSps, OWN_SPS } from './mv-hevc/headers/sps.js';

const LENGTH_BYTES = 4;
/** One sub-layer, which is nested, and the size of the lengths. */
const LAYERING = (1 << 3) | (1 << 2) | (LENGTH_BYTES - 1);
/** From this profile on, the record states the chroma format and the bit depths. */
const AVC_HIGH = 100;
const COMPLETE = 0x80;
/** Where an SPS has its profile_tier_level, once the header and the escapes are gone. */
const PROFILE_BYTES = [1, 13];

export const packSample = (units: Uint8Array[]): Buffer =>
  Buffer.concat(units.flatMap((unit) => [packNumbers(LENGTH_BYTES, unit.length), unit]));

const withLengths = (units: Uint8Array[]) => units.flatMap((unit) => [packNumbers(2, unit.length), unit]);

/** An array for each type of unit. */
function packArrays(units: Uint8Array[], complete = true): Buffer {
  const types = distinct(units.map((unit) => unit[0] >> 1));
  const arrays = types.flatMap((type) => {
    const own = units.filter((unit) => unit[0] >> 1 === type);
    return [Buffer.of((complete ? COMPLETE : 0) | type), packNumbers(2, own.length), ...withLengths(own)];
  });
  return Buffer.concat([Buffer.of(types.length), ...arrays]);
}

/** hvcC for the base layer's units, and right after it lhvC for those of the other layers. */
export function hevcConfiguration(base: Uint8Array[], others: Uint8Array[], complete = true): Buffer[] {
  const sps = unpackUnit(base.find((unit) => unit[0] >> 1 === NAL.sps) as Uint8Array);
  // Reserved bits are ones. Nothing is said of segmentation, parallelism or the frame rate.
  const [version, noSegments] = [Buffer.of(1), Buffer.of(0xf0, 0, 0xfc)];
  const { chromaFormat, bitDepths } = codeSps(new BitReader(sps.payload), OWN_SPS).format as PictureFormat;
  const format = Buffer.of(0xfc | chromaFormat, ...bitDepths.map((depth) => 0xf8 | (depth - 8)), 0, 0, LAYERING);
  return [
    packBox('hvcC', version, sps.payload.subarray(...PROFILE_BYTES), noSegments, format, packArrays(base, complete)),
    ...(others.length ? [packBox('lhvC', version, noSegments, Buffer.of(0xc0 | LAYERING), packArrays(others))] : []),
  ];
}

export function avcConfiguration(sequenceSets: Uint8Array[], pictureSets: Uint8Array[]): Buffer[] {
  const profile = sequenceSets[0].subarray(1, 4);
  const extension = profile[0] >= AVC_HIGH ? Buffer.of(0xfc | CHROMA_420, 0xf8, 0xf8, 0) : undefined;
  const counts = Buffer.of(0xfc | (LENGTH_BYTES - 1), 0xe0 | sequenceSets.length);
  return [
    packBox(
      'avcC',
      Buffer.of(1),
      profile,
      counts,
      ...withLengths(sequenceSets),
      Buffer.of(pictureSets.length),
      ...withLengths(pictureSets),
      extension,
    ),
  ];
}
