/** What a stream will take at any quantizer, foreseen from its look-ahead without coding it. */

import { clamp, count } from '../../numbers.js';
import type { Guidance, StreamFormat } from '../codec.js';
import { CommonCore, cellGrid } from './core.js';
import { importanceMaps, unitQp } from './importance.js';
import type { Standard } from './standard.js';

/** The quantizers at which bytes are foreseen. */
export const FORECAST_QPS = count(11).map((i) => 1 + 5 * i);

/** Cells are counted by their error and by their weight, in bins of this many to a doubling. */
const BINS = 2;
/** The weights depend little on the quantizer, so they are found at this one. */
const MIDDLE_QP = 30;
/** The words of a `Forecast` in the core. */
const WORDS = { length: 6, interError: 4, intraError: 5 };

/**
 * A cell takes `bits` for each doubling of its error beyond `knee` times its quantizer's step, which falls by `qps` for
 * each doubling of its weight. On filmed and rendered video, this comes within about 40 % of what is coded.
 */
const CELL = { bits: 290, knee: 250, power: 1.85, qps: 4 };
/** What a cell and a picture take even if nothing changes. */
const LEAST_BITS = { cell: 0.7, picture: 115 };

/** How many cells there are of each error and weight. */
function cellCounts(core: CommonCore, guidance: Guidance, dependent: boolean) {
  const { format } = core;
  const maps = importanceMaps(core, guidance, dependent, MIDDLE_QP);
  const cells = cellGrid(format).width * cellGrid(format).height;
  const counts = new Uint32Array(1 << 14);
  for (const frame of count(format.frames)) {
    const [weights, forecasts] = [core.floats(maps[frame], cells), new Float32Array(guidance.own.read(frame).buffer)];
    for (let cell = 0, at = 0; cell < cells; cell++, at += WORDS.length) {
      const error = Math.min(forecasts[at + WORDS.interError], forecasts[at + WORDS.intraError]);
      const weight = clamp(Math.round(BINS * Math.log2(weights[cell])) + 64, 0, 127);
      counts[(Math.round(BINS * Math.log2(1 + error)) << 7) | weight]++;
    }
  }
  return [...counts].flatMap((own, bin) =>
    own ? { cells: own, error: 2 ** ((bin >> 7) / BINS) - 1, doublings: ((bin & 127) - 64) / BINS } : [],
  );
}

/** The bytes at each of `FORECAST_QPS`. */
export function forecastRate(
  standard: Standard,
  format: StreamFormat,
  guidance: Guidance,
  dependent: boolean,
): number[] {
  const bins = cellCounts(new CommonCore(standard, format, false), guidance, dependent);
  return FORECAST_QPS.map((qp) => {
    let bits = LEAST_BITS.picture * format.frames;
    for (const { cells, error, doublings } of bins) {
      const step = 2 ** ((Math.max(0, unitQp(qp, guidance) - CELL.qps * doublings) - 4) / 6);
      const excess = Math.log2(1 + (error / (CELL.knee * step)) ** CELL.power) / CELL.power;
      bits += cells * (LEAST_BITS.cell + CELL.bits * excess);
    }
    // Whole bytes do not depend on the last bits of a logarithm, which may differ between releases of Node.
    return Math.round(bits / 8);
  });
}
