/** What a video's colour codes can say of a photo's ICC profile. */
import { type ColourCodes, UNSPECIFIED_CODE } from './presentation.js';

/** By H.273's codes for primaries: X and Y of red, green and blue, as a profile has them, adapted to D50. */
const COLORANTS: Record<number, number[]> = {
  1: [0.4361, 0.2225, 0.3851, 0.7169, 0.1431, 0.0606],
  12: [0.5151, 0.2412, 0.292, 0.6922, 0.1571, 0.0666],
};
const SRGB_PRIMARIES = 1;
const SRGB_TRANSFER = 13;
const TAG_TABLE = 128;

function tagIn(profile: Buffer, name: string): Buffer | undefined {
  const tags = profile.length < TAG_TABLE + 4 ? 0 : profile.readUInt32BE(TAG_TABLE);
  for (let i = 0, at = TAG_TABLE + 4; i < tags && at + 12 <= profile.length; i++, at += 12)
    if (profile.toString('latin1', at, at + 4) === name) return profile.subarray(profile.readUInt32BE(at + 4));
}

/** sRGB is what an untagged picture is taken for anyway. Display P3 has codes, and any other profile gets a remark. */
export function profileCodes(profile: Buffer): { codes?: ColourCodes; remark?: string } {
  const found = ['rXYZ', 'gXYZ', 'bXYZ'].flatMap((name) => {
    const tag = tagIn(profile, name);
    return [8, 12].map((at) => (tag && tag.length >= 16 ? tag.readInt32BE(at) / 65_536 : 0));
  });
  const primaries = Number(
    Object.keys(COLORANTS).find((code) =>
      COLORANTS[Number(code)].every((value, i) => Math.abs(value - found[i]) < 0.005),
    ),
  );
  if (!primaries) return { remark: 'its colour profile is neither sRGB nor Display P3, and no output gets it' };
  return primaries === SRGB_PRIMARIES ? {} : { codes: [primaries, SRGB_TRANSFER, UNSPECIFIED_CODE] };
}
