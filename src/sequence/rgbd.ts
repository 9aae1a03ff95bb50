/** Which half of a picture is its depth. Most programs put that on the right, and some on the left. */

import { mapLimited } from '../concurrency.js';
import { inBytes } from '../kernels/bit-depth.js';
import type { Picture } from '../media/picture.js';
import type { StoredVideo } from '../media/video.js';
import { distinct, mean } from '../numbers.js';
import type { Inspector } from './inspector.js';

/** In levels: how far chroma lies from grey in a map, at most, once it has been coded. */
const GREY = 1.5;
/** How many times as much colour, or else as much detail, the picture must have for it to be told from the map. */
const CLEARLY = 3;

const tintOf = ([, ...chroma]: Picture<Uint8Array>) =>
  mean(chroma.map(({ data }) => data.reduce((total, value) => total + Math.abs(value - 128), 0) / data.length));

/** The share of samples that differ from the next. Depth is smooth but for its edges. */
const detailOf = ([{ data }]: Picture<Uint8Array>) =>
  data.reduce((total, value, i) => total + Number(Math.abs(value - data[i + 1]) > 2), 1) / data.length;

/** Undefined if the two cannot be told apart, as in a black frame. */
function isMapFirst(halves: Picture<Uint8Array>[]): boolean | undefined {
  const tints = halves.map(tintOf);
  const [first, second] = Math.max(...tints) > GREY ? tints : halves.map(detailOf);
  if (first > CLEARLY * second) return false;
  return second > CLEARLY * first && tints[0] <= GREY ? true : undefined;
}

/** `texture` is one half of each picture. Gives the other if this one is the map. */
export async function pictureHalf(texture: StoredVideo, inspector: Inspector, notices: string[]): Promise<StoredVideo> {
  const halves = [texture, { ...texture, eye: 1 - (texture.eye ?? 0) }];
  for (const frame of distinct([0, texture.frames >> 1])) {
    const swapped = isMapFirst(
      await mapLimited(halves, 1, async (half) => inBytes(await inspector.picture(half, frame))),
    );
    if (swapped === undefined) continue;
    if (swapped)
      notices.push(`${texture.files[0].path} seems to have its depth on the left, so the halves are exchanged`);
    return halves[Number(swapped)];
  }
  return texture;
}
