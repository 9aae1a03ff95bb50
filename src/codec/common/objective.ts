/** Tells the core what to aim at in each picture: the source, the weight of each part, and the look-ahead's vectors. */

import type { Camera } from '../../geometry/camera.js';
import { cameraAtFrame } from '../../geometry/camera.js';
import { count } from '../../numbers.js';
import type { Guidance, PictureReader } from '../codec.js';
import { forecastBytes, geometryTables } from './analysis.js';
import type { CommonCore } from './core.js';
import type { PlannedPicture } from './group-structure.js';
import { importanceMaps, isCascaded, unitQp } from './importance.js';
import type { CommonPreset } from './standard.js';
import { TemporalFilter } from './temporal-filter.js';

/** Puts depth's error in rendered views on such a scale that the best QD is near QP. */
const RENDERED_WEIGHT = 0.1;

/** Distances beyond this many times the nearest one count as that one does, so that a sky takes no more than its share. */
const FARTHEST = 100;

/** For each 8-bit level: the squared distance that a step of it spans, against that of a step at the middle distance. */
function distanceWeights(camera: Camera): number[] {
  const least = Math.max(1 / camera.zFar, 1 / (FARTHEST * camera.zNear));
  const middle = least / camera.zNear;
  return count(256).map((level) => {
    const inverse = Math.max(least, 1 / camera.zFar + ((level + 0.5) / 256) * (1 / camera.zNear - 1 / camera.zFar));
    const share = middle / (inverse * inverse);
    return share * share;
  });
}

/** Gives a function that weighs each sample of a depth picture, unless all count alike. */
function sampleWeights(
  core: CommonCore,
  { rendering, distances, known }: Guidance,
): ((frame: number) => void) | undefined {
  if (!(rendering ?? distances ?? known)) return undefined;
  const { calls } = core;
  const picture = calls.newPicture();
  const [geometry, table] = [geometryTables(core, rendering?.neighbours.length ?? 0), calls.allocate(4 * 256)];
  calls.allocateRenderedError();
  return (frame) => {
    if (rendering) {
      const { texture, cameras, neighbours } = rendering;
      const tables = geometry(
        cameraAtFrame(cameras, frame),
        neighbours.map((track) => cameraAtFrame(track, frame)),
      );
      calls.weighByRendering(core.load(picture, texture(frame)), tables, neighbours.length);
    } else {
      core.floats(table, 256).set(distances ? distanceWeights(cameraAtFrame(distances, frame)) : Array(256).fill(1));
      calls.weighByLevel(table);
    }
    calls.useSampleWeights(rendering ? RENDERED_WEIGHT : 1, known ? core.load(picture, known(frame)) : 0);
  };
}

export class Objective {
  /** The address of those of the picture in hand. */
  readonly forecasts: number;
  private readonly source: number;
  private readonly filter?: TemporalFilter;
  private readonly importance: number[];
  private readonly weighDepth?: (frame: number) => void;

  constructor(
    private readonly core: CommonCore,
    private readonly guidance: Guidance,
    { filterReaches }: CommonPreset,
    dependent: boolean,
    qp: number,
  ) {
    this.source = core.calls.newPicture();
    this.forecasts = core.calls.allocate(forecastBytes(core));
    this.importance = importanceMaps(core, guidance, dependent, qp);
    const views = guidance.own.dependents.flatMap(({ pictures }) => pictures ?? []);
    const filtered = guidance.options.temporalFilter !== 'off' && !isCascaded(guidance);
    if (filterReaches.length && filtered) this.filter = new TemporalFilter(core, filterReaches, views);
    this.weighDepth = sampleWeights(core, guidance);
  }

  /** `qp` need not be whole. */
  aimAt(planned: PlannedPicture, read: PictureReader, qp: number): void {
    const { core, guidance } = this;
    const { frame } = planned;
    core.calls.setObjective(core.load(this.source, read(frame)), this.importance[frame], unitQp(qp, guidance));
    this.filter?.apply(planned, read, unitQp(qp, guidance));
    this.weighDepth?.(frame);
    core.bytes(this.forecasts, forecastBytes(core)).set(guidance.own.read(frame));
    core.calls.setForecasts(this.forecasts);
  }
}
