/** How rate control ends, by any method: with a plan, or with a rate that is out of reach. */

import { InputError } from '../../errors.js';
import type { Plan } from '../../measure/measurement.js';
import { constantPlan } from '../../measure/measurement.js';
import type { Estimate } from './estimate.js';
import type { Subject } from './subject.js';
import { quantizerRange } from './subject.js';

export interface RateControlOutcome {
  plan: Plan;
  estimate: Estimate;
  /** In kbit/s, for each stream. */
  targets: number[];
}

/** Only a target near the end of some quantizer's range can be out of reach, so only then is the range measured. */
export async function refuseIfUnreachable(subject: Subject, bitrate: number, quantizers: number[]): Promise<void> {
  const [low, high] = quantizerRange(subject);
  const rateAtEnd = async (q: number) => (await subject.code(constantPlan(q, q))).kbps;
  const tooLow = Math.max(...quantizers) > high - 6 && bitrate < (await rateAtEnd(high));
  const tooHigh = !tooLow && Math.min(...quantizers) < low + 8 && bitrate > (await rateAtEnd(low));
  if (!tooLow && !tooHigh) return;
  const [least, most] = await Promise.all([high, low].map(rateAtEnd));
  throw new InputError(
    `--bitrate ${bitrate} cannot be reached: with these settings the range is ${Math.ceil(10 * least) / 10} to ${Math.floor(10 * most) / 10} kbit/s`,
  );
}
