/** Our own box in a movie's user data. It holds the movie's origin as JSON. */
import { z } from 'zod';
import { type Origin, originSchema } from '../origin.js';
import { findBox, packBox } from './boxes.js';
import type { Movie } from './movie.js';

const TYPE = 'mvdo';
const schema = originSchema.extend({ frames: z.int() });

export const packOrigin = (origin: Origin, frames: number): Buffer =>
  packBox('udta', packBox(TYPE, Buffer.from(JSON.stringify({ ...origin, frames }))));

/** Undefined if there is none, or if the movie has since been cut by a program that kept the box. */
export function readOrigin({ moov }: Movie, frames: number): Origin | undefined {
  try {
    const { frames: written, ...origin } = schema.parse(JSON.parse(String(findBox(moov, `udta/${TYPE}`)?.body)));
    return written === frames ? origin : undefined;
  } catch {
    // User data comes in many shapes, and none of it is needed to read the pictures.
    return undefined;
  }
}
