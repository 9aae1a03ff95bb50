/** The mastering display and the light levels of HDR, whose bytes are the same in an SEI message and in a box. */

import { sum } from '../numbers.js';
import { packNumbers } from './mp4/boxes.js';
import type { Presentation } from './presentation.js';

export type HdrMetadata = Pick<Presentation, 'masteringDisplay' | 'lightLevels'>;

/** The bytes of each number, the type of the SEI message, and the box. */
export const HDR_FIELDS = [
  { key: 'masteringDisplay', lengths: [2, 2, 2, 2, 2, 2, 2, 2, 4, 4], message: 137, box: 'mdcv' },
  { key: 'lightLevels', lengths: [2, 2], message: 144, box: 'clli' },
] as const;
type Field = (typeof HDR_FIELDS)[number];

/** `bytesOf` gives those of a field, if they are there. */
export function readHdr(bytesOf: (field: Field) => Buffer | undefined): HdrMetadata {
  const found: HdrMetadata = {};
  for (const field of HDR_FIELDS) {
    const [bytes, lengths] = [bytesOf(field), [...field.lengths]];
    if (bytes && bytes.length >= sum(lengths))
      found[field.key] = lengths.map((length, i) => bytes.readUIntBE(sum(lengths.slice(0, i)), length));
  }
  return found;
}

export const packHdr = (metadata: HdrMetadata): (Field & { bytes: Buffer })[] =>
  HDR_FIELDS.flatMap((field) => {
    const values = metadata[field.key];
    return values
      ? { ...field, bytes: Buffer.concat(values.map((value, i) => packNumbers(field.lengths[i], value))) }
      : [];
  });
