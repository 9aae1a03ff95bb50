/** profile_tier_level (clause 7.3.3). */

import { count } from '../../../numbers.js';
import { ANY, type Bits } from '../../bits.js';
import type { Level } from '../../common/level.js';
import type { PictureFormat } from './picture-format.js';
import { MONOCHROME } from './picture-format.js';

export const PROFILE = {
  ...{ main: 1, main10: 2, mainStill: 3, rangeExtensions: 4 },
  ...{ multiviewMain: 6, multiviewExtended10: 13, multiviewRangeExtensions: 14 },
} as const;

export interface Profile extends Level {
  profile: number;
  /** For writing a monochrome profile, which its constraint flags tell from the others of its number. */
  monochromeBits?: number;
}

/** Those of the base layer and of the others: Main, Main 10 or Monochrome, and their multiview forms of Annex G. */
export function profilesFor({ chromaFormat, bitDepths: [depth] }: PictureFormat): Omit<Profile, keyof Level>[] {
  if (chromaFormat === MONOCHROME)
    return [PROFILE.rangeExtensions, PROFILE.multiviewRangeExtensions].map((profile) => ({
      profile,
      monochromeBits: depth,
    }));
  return (depth > 8 ? [PROFILE.main10, PROFILE.multiviewExtended10] : [PROFILE.main, PROFILE.multiviewMain]).map(
    (profile) => ({ profile }),
  );
}

/** At most 12, 10 and 8 bits, 4:2:2 and 4:2:0; monochrome, intra and one picture; the lower bit rates; at most 14 bits. */
function constraintFlags({ profile, monochromeBits }: Profile): number {
  if (!monochromeBits) return profile === PROFILE.multiviewMain ? 0b111_11_000_1_0 : 0;
  return (
    (monochromeBits > 10 ? 0b100_11_100_1_0 : 0b110_11_100_1_0) | Number(profile === PROFILE.multiviewRangeExtensions)
  );
}

const SUB_LAYER_PROFILE_BITS = 88;
const MAX_SUB_LAYERS = 8;

/** Where the profile is not `present`, there is only the level. */
export function codeProfile(bits: Bits, given: Profile, present = true, subLayers = 1): Profile {
  const coded = { ...given };
  if (present) {
    bits.u(2); // general_profile_space
    coded.highTier = bits.flag(given.highTier);
    coded.profile = bits.u(5, given.profile);
    for (const other of count(32))
      bits.flag(other === given.profile || (given.profile === PROFILE.main && other === PROFILE.main10));
    bits.u(4, 0b1011); // progressive, not interlaced, not packed, frames only
    bits.u(10, constraintFlags(given));
    bits.u(34);
  }
  coded.level = bits.u(8, given.level);
  const subLayerBits = count(subLayers - 1).map(() => SUB_LAYER_PROFILE_BITS * bits.u(1) + 8 * bits.u(1));
  if (subLayers > 1) bits.u(2 * (MAX_SUB_LAYERS + 1 - subLayers));
  for (const length of subLayerBits) bits.u(length);
  return coded;
}

export const BLANK_PROFILE: Profile = { profile: PROFILE.main, level: 0, highTier: false };

/** What a decoder must hold for each layer. */
export interface Buffering {
  /** With the picture being decoded. */
  bufferedPictures: number;
  reorderedPictures: number;
}

export const MAX_BUFFERED_PICTURES = 16;

/** The sub-layer ordering information of a VPS or an SPS. Gives that of the highest sub-layer. */
export function codeBuffering(bits: Bits, given: Buffering, subLayers = 1): Buffering {
  return count(bits.flag(true) ? subLayers : 1)
    .map(() => {
      const bufferedPictures = 1 + bits.ue(given.bufferedPictures - 1, MAX_BUFFERED_PICTURES - 1);
      const reorderedPictures = bits.ue(given.reorderedPictures, MAX_BUFFERED_PICTURES - 1);
      bits.ue(0, ANY); // no limit to latency
      return { bufferedPictures, reorderedPictures };
    })
    .at(-1) as Buffering;
}
