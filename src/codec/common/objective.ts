/** Tells the core what to aim at in each picture: the source, the weight of each part, and the look-ahead's vectors. */

import { cameraAtFrame } from '../../geometry/camera.js';
import type { Guidance, PictureReader, Rendering } from '../codec.js';
import { forecastBytes, geometryTables } from './analysis.js';
import type { CommonCore } from './core.js';
import type { PlannedPicture } from './group-structure.js';
import { importanceMaps, isCascaded, unitQp } from './importance.js';
import type { CommonPreset } from './standard.js';
import { TemporalFilter } from './temporal-filter.js';

/** Puts depth's error in rendered views on such a scale that the best QD is near QP. */
const RENDERED_WEIGHT = 0.1;

/** Gives a function that makes the objective of a depth picture its error in rendered views. */
function renderedErrorWeights(core: CommonCore, { texture, cameras, neighbours }: Rendering): (frame: number) => void {
  const { calls } = core;
  const picture = calls.newPicture();
  const geometry = geometryTables(core, neighbours.length);
  calls.allocateRenderedError();
  return (frame) => {
    const tables = geometry(
      cameraAtFrame(cameras, frame),
      neighbours.map((track) => cameraAtFrame(track, frame)),
    );
    calls.weighByRendering(core.load(picture, texture(frame)), tables, neighbours.length, RENDERED_WEIGHT);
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
    this.weighDepth = guidance.rendering && renderedErrorWeights(core, guidance.rendering);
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
