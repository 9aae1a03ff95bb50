/** Moves another view onto this one by block matching, from coarse to fine. It needs no depth and no cameras. */

import { planeAtBits } from '../../kernels/bit-depth.js';
import { reduceTexture } from '../../kernels/resample.js';
import { HALF } from '../../kernels/scale.js';
import type { Workspace } from '../../kernels/workspace.js';
import type { Plane } from '../../media/picture.js';
import { bitsOf, halfSize } from '../../media/picture.js';
import { clamp, count } from '../../numbers.js';
import { BLOCK, Canvas, MARGIN } from './canvas.js';

/** The coarsest level has an eighth of each side. */
const HALVINGS = 3;
/** At that level, a band is searched along each axis: this share of the side to either side, and so many samples wide. */
const BAND = { reach: 1 / 6, half: 2 };
/** How often every block may step to a better vector nearby. */
const ROUNDS = 3;
/** How far a block may begin outside the picture, so that its interpolation stays within the margin. */
const OVERHANG = 13;
/** For the four quarter-sample phases. */
const TAPS = Int16Array.of(0, 0, 64, 0, 0, 0, 2, -9, 57, 17, -4, 1, 2, -9, 39, 39, -9, 2, 1, -4, 17, 57, -9, 2);
const STEPS = [
  [-1, 0],
  [1, 0],
  [0, -1],
  [0, 1],
];

/** A vector for each block of one level, in whole samples. */
class Field {
  readonly x: Int32Array;
  readonly y: Int32Array;
  private readonly least: Float64Array;
  private readonly own: number;
  readonly guide: number;
  private readonly offers: number[] = [];

  constructor(
    readonly canvas: Canvas,
    own: Plane,
    guide: Plane,
  ) {
    const blocks = canvas.columns * canvas.rows;
    [this.x, this.y, this.least] = [
      new Int32Array(blocks),
      new Int32Array(blocks),
      new Float64Array(blocks).fill(Infinity),
    ];
    [this.own, this.guide] = [canvas.put(own) + canvas.origin, canvas.put(guide) + canvas.origin];
  }

  blockAt(column: number, row: number): number {
    const { columns, rows } = this.canvas;
    return clamp(row, 0, rows - 1) * columns + clamp(column, 0, columns - 1);
  }

  /** The address in the guide of a block that begins at (x, y), or as near as the margin allows. */
  sourceAt(x: number, y: number): number {
    const { columns, rows, stride } = this.canvas;
    return (
      this.guide + clamp(y, -MARGIN, BLOCK * rows) * stride + clamp(x, -OVERHANG, BLOCK * (columns - 1) + OVERHANG)
    );
  }

  /** Offers each block the vectors that `propose` names, and gives their costs in that order. */
  private costs(
    propose: (block: number, column: number, row: number, offer: (x: number, y: number) => void) => void,
  ): Int32Array {
    const { columns, rows, stride, space } = this.canvas;
    const { offers } = this;
    const pairs: number[] = [];
    let [block, column, row] = [0, 0, 0];
    const offer = (x: number, y: number) => {
      offers.push(block, x, y);
      pairs.push(this.own + BLOCK * (row * stride + column), this.sourceAt(BLOCK * column + x, BLOCK * row + y));
    };
    offers.length = 0;
    for (row = 0; row < rows; row++)
      for (column = 0; column < columns; column++, block++) propose(block, column, row, offer);
    let costs = new Int32Array(0);
    space.borrow(() => {
      const [listed, at] = [space.put(Int32Array.from(pairs)), space.allocate(2 * pairs.length)];
      space.kernels.blockCosts(listed, pairs.length / 2, stride, at);
      costs = new Int32Array(space.bytes.buffer, at, pairs.length / 2).slice();
    });
    return costs;
  }

  /** Takes the offers that are better than what each block has. Gives which blocks have changed. */
  improve(propose: Parameters<Field['costs']>[0]): Uint8Array {
    const changed = new Uint8Array(this.x.length);
    const costs = this.costs(propose);
    for (let i = 0; i < costs.length; i++) {
      const block = this.offers[3 * i];
      if (costs[i] >= this.least[block]) continue;
      this.least[block] = costs[i];
      this.x[block] = this.offers[3 * i + 1];
      this.y[block] = this.offers[3 * i + 2];
      changed[block] = 1;
    }
    return changed;
  }

  /** Each vector's x in quarter samples, from a parabola through the costs on either side. */
  quarters(): Int32Array {
    const costs = this.costs((block, _, __, offer) => {
      offer(this.x[block] - 1, this.y[block]);
      offer(this.x[block] + 1, this.y[block]);
    });
    return this.x.map((x, block) => {
      const [left, right] = [costs[2 * block], costs[2 * block + 1]];
      const bend = left + right - 2 * this.least[block];
      return 4 * x + (bend > 0 ? clamp(Math.round((2 * (left - right)) / bend), -2, 2) : 0);
    });
  }
}

function searchBands(field: Field): void {
  const [across, down] = [field.canvas.size.width, field.canvas.size.height].map((side) =>
    Math.ceil(BAND.reach * side),
  );
  field.improve((_, __, ___, offer) => {
    offer(0, 0);
    for (let y = -down; y <= down; y++) {
      const reach = Math.abs(y) <= BAND.half ? across : BAND.half;
      for (let x = -reach; x <= reach; x++) offer(x, y);
    }
  });
}

function refine(field: Field, coarse: Field): void {
  let changed = field.improve((_, column, row, offer) => {
    for (let i = 0; i < 4; i++) {
      const above = coarse.blockAt(
        (column >> 1) + (i & 1) * (column & 1 ? 1 : -1),
        (row >> 1) + (i >> 1) * (row & 1 ? 1 : -1),
      );
      offer(2 * coarse.x[above], 2 * coarse.y[above]);
    }
  });
  for (let round = 0; round < ROUNDS; round++) {
    changed = field.improve((block, column, row, offer) => {
      const [x, y] = [field.x[block], field.y[block]];
      for (const [right, down] of STEPS) {
        if (changed[block]) offer(x + right, y + down);
        const other = field.blockAt(column + right, row + down);
        if (changed[other] && Math.abs(field.x[other] - x) + Math.abs(field.y[other] - y) > 1)
          offer(field.x[other], field.y[other]);
      }
    });
  }
}

/** Deep planes are matched and moved with 8 bits, whose rounding is far below the error of a match. */
export function alignView(own: Plane, guide: Plane, space: Workspace): Plane {
  const levels = [[own, guide].map((plane) => planeAtBits(plane, 8, 'limited'))];
  for (const level of count(HALVINGS))
    levels.push(
      levels[level].map((plane) => reduceTexture(plane, halfSize(plane), { scale: HALF, downTaps: [1, 2, 1] })),
    );
  space.reset();
  const fields = levels.map(([a, b]) => new Field(new Canvas(space, a), a, b));
  searchBands(fields[HALVINGS]);
  for (let level = HALVINGS - 1; level >= 0; level--) refine(fields[level], fields[level + 1]);

  const [field] = fields;
  const { canvas } = field;
  const { columns, rows, stride } = canvas;
  const [quarters, taps, out] = [field.quarters(), space.put(TAPS), canvas.allocate()];
  const cells = new Int32Array(9 * (columns + 1) * (rows + 1));
  for (let row = 0, at = 0; row <= rows; row++) {
    for (let column = 0; column <= columns; column++) {
      const [x, y] = [BLOCK * (column - 0.5), BLOCK * (row - 0.5)];
      cells[at++] = out + canvas.origin + y * stride + x;
      for (let i = 0; i < 4; i++) {
        const block = field.blockAt(column - 1 + (i & 1), row - 1 + (i >> 1));
        cells[at++] = field.sourceAt(x + (quarters[block] >> 2), y + field.y[block]);
        cells[at++] = taps + 12 * (quarters[block] & 3);
      }
    }
  }
  const listed = space.put(cells);
  space.kernels.overlapBlocks(listed, cells.length / 9, stride);
  return planeAtBits(canvas.take(out), bitsOf(own), 'limited');
}
