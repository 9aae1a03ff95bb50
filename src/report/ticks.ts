/** Where a logarithmic axis gets its labels. The chart library labels too few of its ticks if the range is narrow. */
import { count } from '../numbers.js';

const LEAST_TICKS = 4;
const MOST_TICKS = 8;
/** Within a decade, from the coarsest to the finest. */
const LADDERS = [[1], [1, 3], [1, 2, 5], [1, 1.5, 2, 3, 5, 7]];
const EVEN_STEPS = [1, 0.5, 0.2, 0.1, 0.05];

const tidy = (value: number) => Number(value.toPrecision(12));

/** Round values between `least` and `most`, which are positive. */
export function logTicks(least: number, most: number): number[] {
  if (most - least < 1e-9 * most) return [least];
  const [first, last] = [least, most].map((value) => Math.floor(Math.log10(value)));
  const ladders = LADDERS.map((rungs) =>
    count(last - first + 1).flatMap((decade) => rungs.map((rung) => rung * 10 ** (first + decade))),
  );
  const unit = 10 ** Math.floor(Math.log10(most - least));
  const even = EVEN_STEPS.map((share) => {
    const step = share * unit;
    return count(Math.ceil((most - least) / step) + 1).map((i) => (Math.ceil(least / step) + i) * step);
  });
  const ticks = [...ladders, ...even]
    .map((values) => values.map(tidy).filter((value) => value >= least && value <= most))
    .find(({ length }) => length >= LEAST_TICKS) as number[];
  return ticks.filter((_, i) => i % Math.ceil(ticks.length / MOST_TICKS) === 0);
}
