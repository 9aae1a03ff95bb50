/** How much each cell of each picture counts, from what inherits its error. Bits go where they are inherited. */
import type { Guidance, ViewForecasts } from '../codec.js';
import { forecastBytes, planPeriod } from './analysis.js';
import { type CommonCore, cellGrid } from './core.js';

/** A side view's error counts for less than the base view's, which shows in the rendered views of two gaps. */
const SIDE_VIEW_WEIGHT = 0.6;
/** Where all views are watched, the base view gets only part of what the others inherit, or it would outshine them. */
const EVEN_INHERITANCE = 0.65;
const UNIT_QP = { slope: 1.3, offset: -0.5 };

/** Without the look-ahead, a picture's QP goes by its level in the group alone, and not by what is inherited from it. */
export const isCascaded = (guidance?: Guidance): boolean => guidance?.options.lookAhead === 'off';

/** The QP of a block that nothing is predicted from. It lies further above the nominal QP the coarser that is. */
export const unitQp = (qp: number, guidance?: Guidance): number =>
  isCascaded(guidance) ? qp : UNIT_QP.slope * qp + UNIT_QP.offset;

/** What each level of a group adds to the QP where nothing is inherited. These are the steps of JMVC's configurations. */
const CASCADE = [0, 3, 4, 5, 6];
const QP_PER_DOUBLING = 3;

/** The address of each frame's map. */
export function importanceMaps(core: CommonCore, guidance: Guidance, dependent: boolean, qp: number): number[] {
  const { calls, format } = core;
  const plan = planPeriod(format, guidance.open).toReversed();
  const forecasts = calls.allocate(forecastBytes(core));
  const cells = cellGrid(format).width * cellGrid(format).height;
  const newMaps = () => plan.map(() => calls.allocate(4 * cells));
  function filled(maps: number[], weight: number): number[] {
    for (const map of maps) core.floats(map, cells).fill(weight);
    return maps;
  }

  function spread(view: ViewForecasts, maps: number[], base?: number[]): void {
    const { width, height } = cellGrid(view);
    const scale = view.width === format.width && view.height === format.height ? 1 : 2;
    for (const { frame, past, future } of plan) {
      if (frame === format.frames) continue;
      core.bytes(forecasts, forecastBytes(core, view)).set(view.read(frame));
      calls.propagate(
        forecasts,
        maps[frame],
        maps[past[0]] ?? 0,
        maps[future[0]] ?? 0,
        base?.[frame] ?? 0,
        width,
        height,
        scale,
        unitQp(qp),
      );
    }
  }

  if (isCascaded(guidance)) {
    const maps = newMaps();
    for (const { frame, level } of plan) filled([maps[frame]], 2 ** (-CASCADE[level] / QP_PER_DOUBLING));
    return maps;
  }
  const [side, inherited] = guidance.even ? [1, EVEN_INHERITANCE] : [SIDE_VIEW_WEIGHT, SIDE_VIEW_WEIGHT];
  const own = filled(newMaps(), dependent ? side : 1);
  const others = guidance.dependents.length ? newMaps() : [];
  for (const view of guidance.dependents) spread(view, filled(others, inherited), own);
  spread(guidance.own, own);
  return own;
}
