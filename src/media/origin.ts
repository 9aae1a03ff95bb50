/** What a file that we write records of its source, so that the two can be lined up later. */

import { z } from 'zod';
import { numeric } from '../files/json.js';

export const originSchema = z.object({
  /** The source's frame that this file begins with. */
  start: numeric(z.int().min(0).max(1e9)),
  /** Seconds from the source's first frame to that one. Absent if the rate gives them. */
  time: numeric(z.number().min(0).max(1e9)).optional(),
  /** Seconds of the source in one second of this file. Absent unless its rate was changed. */
  speed: numeric(z.number().min(1e-9).max(1e9)).optional(),
  /** For each of this file's views, its id in the source. Absent if none was renamed. */
  views: z.record(z.string().max(256), z.string().max(256)).optional(),
});

/** A file that is made from another such file records that one's source. */
export type Origin = z.infer<typeof originSchema>;
