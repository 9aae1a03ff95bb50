/** How much each cell of each picture counts, from what inherits its error. Bits go where they are inherited. */
import type { Size } from '../../media/picture.js';
import { leastBy } from '../../numbers.js';
import type { Guidance, ViewForecasts } from '../codec.js';
import { forecastBytes, planPeriod } from './analysis.js';
import { type CommonCore, cellGrid } from './core.js';

/** A side view's error counts for less than the base view's, which shows in the rendered views of two gaps. */
const SIDE_VIEW_WEIGHT = 0.6;
/** Where all views are watched, the base view gets only part of what the others inherit, or it would outshine them. */
const EVEN_INHERITANCE = 0.65;
/** In radians. A view this far from its reference gains only half as much from a better one as the forecast says. */
const HALVING_ANGLE = 0.4;
const UNIT_QP = { slope: 1.3, offset: -0.5 };

/** Without the look-ahead, a picture's QP goes by its level in the group alone, and not by what is inherited from it. */
export const isCascaded = (guidance?: Guidance): boolean => guidance?.options.lookAhead === 'off';

/** The QP of a block that nothing is predicted from. It lies further above the nominal QP the coarser that is. */
export const unitQp = (qp: number, guidance?: Guidance): number =>
  isCascaded(guidance) ? qp : UNIT_QP.slope * qp + UNIT_QP.offset;

/** What each level of a group adds to the QP where nothing is inherited. These are the steps of JMVC's configurations. */
const CASCADE = [0, 3, 4, 5, 6];
const QP_PER_DOUBLING = 3;

/** How much a predicted view counts by itself, and how much of that it hands to its reference. */
function viewWeights({ even, scattered }: Guidance): [own: number, inherited: number] {
  if (even) return [1, EVEN_INHERITANCE];
  return scattered ? [1, 1 / (1 + (scattered.angle / HALVING_ANGLE) ** 2)] : [SIDE_VIEW_WEIGHT, SIDE_VIEW_WEIGHT];
}

/** The address of each frame's map. */
export function importanceMaps(core: CommonCore, guidance: Guidance, dependent: boolean, qp: number): number[] {
  const { calls, format } = core;
  const plan = planPeriod(format, guidance.open).toReversed();
  const family = (view: ViewForecasts): ViewForecasts[] => [view, ...view.dependents.flatMap(family)];
  const cellsOf = (view: Size) => cellGrid(view).width * cellGrid(view).height;
  const largest = leastBy(family(guidance.own), (view) => -cellsOf(view));
  const [forecasts, cells] = [calls.allocate(forecastBytes(core, largest)), cellsOf(largest)];
  const newMaps = () => plan.map(() => calls.allocate(4 * cells));
  function filled(maps: number[], weight: number): number[] {
    for (const map of maps) core.floats(map, cells).fill(weight);
    return maps;
  }

  /** Back through a view's own pictures, and into the maps of its reference, if it is given. */
  function spread(view: ViewForecasts, maps: number[], reference = view, into: number[] = []): void {
    const [own, other] = [view, reference].map(cellGrid);
    const [across, down] = view.scale.map((ratio, axis) => ratio / reference.scale[axis]);
    for (const { frame, past, future } of plan) {
      if (frame === format.frames) continue;
      core.bytes(forecasts, forecastBytes(core, view)).set(view.read(frame));
      calls.propagate(
        forecasts,
        maps[frame],
        maps[past[0]] ?? 0,
        maps[future[0]] ?? 0,
        into[frame] ?? 0,
        own.width,
        own.height,
        other.width,
        other.height,
        across,
        down,
        unitQp(qp),
      );
    }
  }

  if (isCascaded(guidance)) {
    const maps = newMaps();
    for (const { frame, level } of plan) filled([maps[frame]], 2 ** (-CASCADE[level] / QP_PER_DOUBLING));
    return maps;
  }
  const [side, inherited] = viewWeights(guidance);
  /** Views of one generation take turns with one set of maps. */
  const generations: number[][] = [];
  function withInherited(view: ViewForecasts, weight: number, generation: number): number[] {
    generations[generation] ??= newMaps();
    const maps = filled(generations[generation], weight);
    for (const heir of view.dependents) spread(heir, withInherited(heir, inherited, generation + 1), view, maps);
    return maps;
  }
  const own = withInherited(guidance.own, dependent ? side : 1, 0);
  spread(guidance.own, own);
  return own;
}
