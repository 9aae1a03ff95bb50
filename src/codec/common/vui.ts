/** Video usability information, as far as H.264 and HEVC have it alike. */
import { type ColourCodes, SITINGS, type Siting } from '../../media/presentation.js';
import { count } from '../../numbers.js';
import type { Bits } from '../bits.js';

export interface Vui {
  fullRange: boolean;
  codes?: ColourCodes;
  /** The width of a sample, by its height. */
  pixelAspect?: [number, number];
  /** Absent for `left`, which a stream has unless it says otherwise. */
  siting?: Siting;
  /** The frame rate, as a fraction. */
  rate?: [frames: number, seconds: number];
}

const UNSPECIFIED_VIDEO_FORMAT = 5;
const EXTENDED_SAR = 255;
/** Table E.1, from aspect_ratio_idc 1 on. */
const ASPECT_WIDTHS = [1, 12, 10, 16, 40, 24, 20, 32, 80, 18, 15, 64, 160, 4, 3, 2];
const ASPECT_HEIGHTS = [1, 11, 11, 11, 33, 11, 11, 11, 33, 11, 11, 33, 99, 3, 2, 1];

function codeAspect(bits: Bits, given: Vui['pixelAspect']): Vui['pixelAspect'] {
  const index = bits.u(8, EXTENDED_SAR);
  const [width, height] =
    index === EXTENDED_SAR
      ? [bits.u(16, given?.[0]), bits.u(16, given?.[1])]
      : [ASPECT_WIDTHS[index - 1], ASPECT_HEIGHTS[index - 1]];
  return width && height ? [width, height] : undefined;
}

/** The fields that come first, up to chroma's location. */
export function codeSignal(bits: Bits, given: Vui): Vui {
  const vui: Vui = { fullRange: false };
  if (bits.flag(given.pixelAspect !== undefined)) vui.pixelAspect = codeAspect(bits, given.pixelAspect);
  if (bits.flag()) bits.flag(); // overscan
  if (bits.flag(given.fullRange || given.codes !== undefined)) {
    bits.u(3, UNSPECIFIED_VIDEO_FORMAT);
    vui.fullRange = bits.flag(given.fullRange);
    if (bits.flag(given.codes !== undefined))
      vui.codes = [bits.u(8, given.codes?.[0]), bits.u(8, given.codes?.[1]), bits.u(8, given.codes?.[2])];
  }
  // Each field has its own, and a frame has the top field's.
  if (bits.flag(given.siting !== undefined))
    [vui.siting] = count(2).map(() => SITINGS[bits.ue(SITINGS.indexOf(given.siting ?? 'left'))]);
  return vui;
}
