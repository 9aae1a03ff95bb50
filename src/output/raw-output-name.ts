/** The name of a `.yuv` file is all that describes it, so it must be true. */

import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../errors.js';
import type { PlaneFormat } from '../media/picture.js';
import { bitsOf, sizeText } from '../media/picture.js';
import { formatName, YUV420 } from '../media/pixel-format.js';
import type { NameHints } from '../media/raw-name.js';
import { hintsFromName } from '../media/raw-name.js';
import { TEXTURE_BITS } from '../sequence/sample-format.js';

const hintsOf = (output: string): NameHints => (/\.yuv$/i.test(output) ? hintsFromName(output) : {});

/** The bit depth that an output's name asks for, if it is one that texture can have. */
export function bitsInName(output: string): (typeof TEXTURE_BITS)[number] | undefined {
  const { format, doubtful } = hintsOf(output);
  return TEXTURE_BITS.find((bits) => bits === format?.bits && !doubtful);
}

export function checkRawName(output: string, written: PlaneFormat): void {
  const { size, format, doubtful, unread } = hintsOf(output);
  const own = { ...YUV420, bits: bitsOf(written) };
  const isOther = format && !doubtful && !isDeepStrictEqual(format, own);
  if (isOther || unread)
    throw new InputError(`${output}: its name states another format than the ${formatName(own)} that it would get`);
  if (size && sizeText(size) !== sizeText(written))
    throw new InputError(
      `${output}: its name states ${sizeText(size)}, and its pictures would be ${sizeText(written)}`,
    );
}
