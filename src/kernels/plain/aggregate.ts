// Semi-global matching in four sweeps. Each takes the costs of two neighbouring pixels into account, so it leaves no streaks.
import { clamp, least, most } from './arithmetic.js';
import { byteAt, type int, quotient, setByte } from './machine.js';
import { hypothesisAt, placeIn } from './windows.js';

/** Turns a pixel's beliefs into what it tells its neighbours: a step to the next hypothesis costs `slant`. */
function toMessage(at: int, hypotheses: int, slant: int): void {
  let lowest = 255;
  for (let i = 0; i < hypotheses; i++) lowest = least(lowest, byteAt(at + i));
  let previous = 255;
  for (let i = 0; i < hypotheses; i++) {
    const own = byteAt(at + i);
    setByte(at + i, least(own, least(previous, i + 1 < hypotheses ? byteAt(at + i + 1) : 255) + slant) - lowest);
    previous = own;
  }
}

/** What the pixel at `x` of a row has told of a hypothesis, but no more than a `jump` costs. */
function received(messages: int, windows: int, x: int, hypotheses: int, hypothesis: int, jump: int): int {
  const place = jump ? placeIn(windows, x, hypothesis) : -1;
  return place < 0 ? jump : least(byteAt(messages + x * hypotheses + place), jump);
}

/**
 * `messages` come from the row before, if there are `rowJumps` to it, and are replaced. The leftward sweep adds to `sums`.
 * `windows` are those of this row, and `before` those of that one.
 */
function sweepRow(
  costs: int,
  rightJumps: int,
  rowJumps: int,
  width: int,
  hypotheses: int,
  direction: int,
  slant: int,
  messages: int,
  sums: int,
  windows: int,
  before: int,
  beliefs: int,
): void {
  const start = direction > 0 ? 0 : width - 1;
  for (let x = start; x >= 0 && x < width; x += direction) {
    const across = x === start ? 0 : byteAt(rightJumps + (direction > 0 ? x - 1 : x));
    const down = rowJumps ? byteAt(rowJumps + x) : 0;
    for (let i = 0; i < hypotheses; i++) {
      const at = x * hypotheses + i;
      const hypothesis = hypothesisAt(windows, x, i);
      const beside = received(messages, windows, x - direction, hypotheses, hypothesis, across);
      const arrived = (beside + received(messages, before, x, hypotheses, hypothesis, down) + 1) >> 1;
      setByte(sums + at, arrived + (direction > 0 ? 0 : byteAt(sums + at)));
      setByte(beliefs + i, least(byteAt(costs + at) + arrived, 255));
    }
    for (let i = 0; i < hypotheses; i++) setByte(messages + x * hypotheses + i, byteAt(beliefs + i));
    toMessage(messages + x * hypotheses, hypotheses, slant);
  }
}

function totalAt(costs: int, first: int, second: int, at: int): int {
  return byteAt(costs + at) + byteAt(first + at) + byteAt(second + at);
}

/** The best hypothesis in sixteenths, where two lines of opposite slope through it and its neighbours meet. */
function bestPlace(costs: int, first: int, second: int, hypotheses: int): int {
  let best = 0;
  for (let i = 1; i < hypotheses; i++)
    if (totalAt(costs, first, second, i) < totalAt(costs, first, second, best)) best = i;
  if (best === 0 || best === hypotheses - 1) return 16 * best;
  const below = totalAt(costs, first, second, best - 1) - totalAt(costs, first, second, best);
  const above = totalAt(costs, first, second, best + 1) - totalAt(costs, first, second, best);
  return 16 * best + quotient(8 * (below - above), most(below, above));
}

/**
 * The jumps are what any change of depth costs to the next pixel in a row and in a column, at most 127. `gain` and
 * `offset` lead from sixteenths of a hypothesis to levels, with 16 bits of fraction. `sums` is as large as `costs`.
 * `fits` gets each pixel's cost at the hypothesis that it takes. With `windows`, `hypotheses` is the length of two.
 */
export function chooseLevels(
  costs: int,
  sums: int,
  rightJumps: int,
  downJumps: int,
  width: int,
  height: int,
  hypotheses: int,
  slant: int,
  gain: int,
  offset: int,
  levels: int,
  fits: int,
  scratch: int,
  windows: int,
): void {
  const row = width * hypotheses;
  const upward = scratch + 2 * row;
  for (let n = 0; n < 2 * height; n++) {
    const up = n >= height;
    const y = up ? 2 * height - 1 - n : n;
    const between = n === 0 || n === height ? 0 : downJumps + (up ? y : y - 1) * width;
    const arrived = up ? upward : sums + y * row;
    const own = windows ? windows + 2 * y * width : 0;
    const before = windows ? own + (up ? 2 : -2) * width : 0;
    for (let side = 0; side < 2; side++) {
      const messages = scratch + side * row;
      const across = rightJumps + y * width;
      sweepRow(
        costs + y * row,
        across,
        between,
        width,
        hypotheses,
        1 - 2 * side,
        slant,
        messages,
        arrived,
        own,
        before,
        upward + row,
      );
    }
    for (let x = 0; up && x < width; x++) {
      const at = y * row + x * hypotheses;
      const place = bestPlace(costs + at, sums + at, upward + x * hypotheses, hypotheses);
      const best = (place + 7) >> 4;
      const sixteenths = place + 16 * (hypothesisAt(own, x, best) - best);
      setByte(fits + y * width + x, byteAt(costs + at + best));
      setByte(levels + y * width + x, clamp((sixteenths * gain + offset) >> 16, 0, 255));
    }
  }
}
