import { paretoFront } from '../analysis/envelope.js';
import { byRate, type Point } from '../analysis/points.js';
import { deferFailure } from '../concurrency.js';
import { commonRange, type Evaluator, type Search, type SearchSpace, steps } from './search.js';

/** How far to look past a step that loses quality. */
const LOOK_AHEAD = 4;

/** ΔPSNR/Δrate, made sound where the quotient is not: a gain that costs nothing comes first, and a loss last. */
function merit(from: Point, to: Point): number {
  const [gain, cost] = [to.psnr - from.psnr, to.kbps - from.kbps];
  if (cost > 0) return gain / cost;
  return gain >= 0 ? Number.POSITIVE_INFINITY : 0;
}

/**
 * One step finer in `axis`. Coding noise can make a single step lose quality, and the walk would then never move
 * along that axis again, so such a step is lengthened until it gains.
 */
async function stepAlong<P extends Point>(
  evaluate: Evaluator<P>,
  from: P,
  axis: 'qp' | 'qd',
  floor: number,
): Promise<P> {
  const at = (length: number) => evaluate({ qp: from.qp, qd: from.qd, [axis]: from[axis] - length });
  const first = await at(1);
  for (let length = 2; merit(from, first) <= 0 && length <= LOOK_AHEAD && from[axis] - length >= floor; length++) {
    const longer = await at(length);
    if (merit(from, longer) > 0) return longer;
  }
  return first;
}

function freeAxes({ qpRange, qdRange }: SearchSpace) {
  return (
    [
      ['qp', qpRange],
      ['qd', qdRange],
    ] as const
  )
    .filter(([, [low, high]]) => low < high)
    .map(([axis, [floor]]) => ({ axis, floor }));
}

/** The papers' walk: from the coarsest pair, take the steeper of QP − 1 and QD − 1, until either reaches its floor. */
export const descentSearch: Search = async <P extends Point>(evaluate: Evaluator<P>, space: SearchSpace) => {
  const axes = freeAxes(space);
  const waiting = steps(commonRange(space));
  const total = waiting.length;
  const equal: Promise<P>[] = [];
  // QP = QD runs a little ahead of the walk. That fills idle cores with encodes that the walk will soon need.
  const runAhead = (quantizer: number) => {
    for (const q of waiting.splice(0, waiting.filter((value) => value >= quantizer).length))
      equal.push(deferFailure(evaluate({ qp: q, qd: q })));
  };

  const start = deferFailure(evaluate({ qp: space.qpRange[1], qd: space.qdRange[1] }));
  const lead = Math.max(2, (space.concurrency ?? 1) >> 1);
  runAhead(commonRange(space)[1] - 1);
  let here = await start;
  const path = [here];
  while (axes.length && axes.every(({ axis, floor }) => here[axis] > floor)) {
    const stepsLeft = axes.length * Math.min(...axes.map(({ axis, floor }) => here[axis] - floor));
    space.onExpected?.(total + axes.length * (path.length - 1 + stepsLeft));
    const options = Promise.all(axes.map(({ axis, floor }) => stepAlong(evaluate, here, axis, floor)));
    runAhead(Math.min(here.qp, here.qd) - lead);
    const [first, second = first] = await options;
    here = merit(here, second) > merit(here, first) ? second : first;
    path.push(here);
  }
  runAhead(Number.NEGATIVE_INFINITY);
  return { curve: paretoFront(path), equal: byRate(await Promise.all(equal)) };
};
