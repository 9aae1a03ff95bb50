/** The SEI messages that say which eye is which (clauses D.2.16 and G.14.2.3), and those of HDR (D.2.28 and D.2.35). */
import { type HdrMetadata, packHdr, readHdr } from '../../../media/hdr.js';
import type { PackingTag } from '../../../media/presentation.js';
import { ANY, BitReader, type Bits, written } from '../../bits.js';
import { asBuffer } from '../../nal.js';
import { NAL, parameterSetUnit } from './nal-unit.js';

const SEI = { framePacking: 45, referenceDisplays: 176 };
const PACKING_TYPES: Record<number, PackingTag['layout']> = { 3: 'sbs', 4: 'tb' };
const RIGHT_FIRST = 2;
/** The display's width is stated as not known, to the greatest precision. */
const WIDTH_PRECISION = 31;

export interface StreamMessages extends HdrMetadata {
  /** The view ids of the left and the right eye. */
  eyes?: number[];
  packing?: PackingTag;
}

const messageUnit = (type: number, message: Uint8Array) =>
  parameterSetUnit(NAL.prefixSei, 0, (bits) => {
    for (const byte of [type, message.length, ...message]) bits.u(8, byte);
  });

export const hdrUnits = (metadata: HdrMetadata): Buffer[] =>
  packHdr(metadata).map(({ message, bytes }) => messageUnit(message, bytes));

/** three_dimensional_reference_displays_info. */
export function referenceDisplaysUnit(eyes: number[]): Buffer {
  const message = written((bits) => {
    bits.ue(WIDTH_PRECISION);
    bits.flag(false); // ref_viewing_distance_flag
    bits.ue(0); // num_ref_displays_minus1
    for (const id of eyes) bits.ue(id);
    bits.u(6); // exponent_ref_display_width
    bits.u(WIDTH_PRECISION - 30); // its mantissa
    bits.u(2); // no additional shift, and no extension
    if (!bits.isAligned) bits.end();
  });
  return messageUnit(SEI.referenceDisplays, message);
}

function readReferenceDisplays(bits: Bits): number[] {
  bits.ue(); // prec_ref_display_width
  if (bits.flag()) bits.ue(); // prec_ref_viewing_dist
  bits.ue(); // num_ref_displays_minus1
  return [bits.ue(), bits.ue()];
}

function readFramePacking(bits: Bits): PackingTag | undefined {
  bits.ue(0, ANY); // frame_packing_arrangement_id
  const layout = bits.flag() ? undefined : PACKING_TYPES[bits.u(7)];
  return layout && { layout, rightFirst: bits.u(7) % 64 === RIGHT_FIRST };
}

/** Of a prefix SEI unit's payload. */
export function readMessages(payload: Uint8Array): StreamMessages {
  const found: StreamMessages = {};
  let at = 0;
  const nextNumber = () => {
    let value = 0;
    for (; payload[at] === 255; at++) value += 255;
    return value + payload[at++];
  };
  while (at + 2 < payload.length) {
    const [type, length] = [nextNumber(), nextNumber()];
    const bytes = asBuffer(payload.subarray(at, at + length));
    const bits = new BitReader(bytes);
    at += length;
    Object.assign(
      found,
      readHdr(({ message }) => (message === type ? bytes : undefined)),
    );
    if (type === SEI.referenceDisplays) found.eyes = readReferenceDisplays(bits);
    if (type === SEI.framePacking) found.packing = readFramePacking(bits);
  }
  return found;
}
