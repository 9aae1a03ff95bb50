/** Judges decoded views against their source, whoever coded them: by themselves, and by what is rendered from them. */

import type { MeasureTask, PicturesTask, ReferenceInput } from '../engine/tasks/task.js';
import { InputError } from '../errors.js';
import { thinned } from '../estimation/correspondence.js';
import type { CameraTrack } from '../geometry/camera.js';
import { sliceTrack } from '../geometry/camera.js';
import { MAX_KERNEL_BITS } from '../kernels/workspace.js';
import type { Component } from '../media/picture.js';
import { COMPONENTS } from '../media/picture.js';
import type { StoredVideo } from '../media/video.js';
import type { ViewSegments } from '../multiview/scheme.js';
import { partOf } from '../multiview/scheme.js';
import { mean, sum } from '../numbers.js';
import { omittedViews } from '../sequence/omitted-views.js';
import type { Target } from '../sequence/rig.js';
import {
  capturedTargets,
  findTarget,
  groupByReferences,
  retargeted,
  standsInRow,
  virtualTargets,
} from '../sequence/rig.js';
import type { DepthView, Sequence, Video, View } from '../sequence/sequence.js';
import { codedViews, requireDepth } from '../sequence/sequence.js';
import type { Metric, StageRef } from '../stages/kinds.js';
import { depthErrors, depthErrorTask, distancesOf } from './depth-error.js';
import type { Coded, Measurement, QualityMeasure, RenderedResult } from './measurement.js';
import type { RigReader } from './rig-reader.js';

export interface Yardstick {
  /** Rendered views in each gap. */
  virtual: number;
  quality: QualityMeasure;
  metric: StageRef;
  /** Absent for the usual one. */
  renderer?: StageRef;
}

/** One period of each coded view. `cameras` are given only if the depth has another range than the source's. */
export type DecodedViews = (ViewSegments<PicturesTask> & { cameras?: CameraTrack })[];

/** The figures of a measurement that no rate enters. */
export type Verdicts = Omit<Measurement, keyof Coded>;

function targetsToCapture(sequence: Sequence): Target[] {
  const targets = capturedTargets(sequence);
  if (targets.length) return targets;
  const ids = codedViews(sequence).map(({ id }) => id);
  const fix =
    ids.length > 2
      ? `leave one out, as with --views ${ids[0]},${ids.at(-1)}`
      : 'add a view without "depth" to the manifest';
  throw new InputError(`--quality captured: ${sequence.name} has no captured view that is not coded; ${fix}`);
}

/** If views are omitted, `originals` are what a target would be rendered from with all of them. */
type JudgedTarget = Target & { originals?: DepthView[] };

/** Where captured views decide, so many gaps of a large rig are enough to report on. */
const REPORTED_GAPS = 6;

export class Judge {
  readonly virtual: JudgedTarget[];
  readonly captured: Target[];
  private readonly omitted: Target[];
  /** By coded view; empty unless all have distance in one unit. */
  private readonly distances: StoredVideo[];

  constructor(
    private readonly rig: RigReader,
    private readonly yardstick: Yardstick,
    distances = rig.views.flatMap(({ depth }) => distancesOf(depth) ?? []),
  ) {
    const { sequence, views } = rig;
    const { quality, virtual } = yardstick;
    if (quality !== 'all') requireDepth(sequence, `--quality ${quality}`);
    const whole = { ...sequence, views: sequence.allViews ?? sequence.views };
    const fromCoded = (target: Target): JudgedTarget =>
      sequence.allViews ? { ...retargeted(sequence, target), originals: target.references } : target;
    const isReported = quality === 'captured' && !standsInRow(whole);
    this.virtual = (isReported ? thinned(virtualTargets(whole, 1), REPORTED_GAPS) : virtualTargets(whole, virtual)).map(
      fromCoded,
    );
    this.captured = quality === 'captured' ? targetsToCapture(whole).map(fromCoded) : [];
    this.omitted = quality === 'all' ? omittedViews(sequence).map(({ id }) => fromCoded(findTarget(whole, id))) : [];
    const alike = distances.filter(({ depthUnit }) => depthUnit === distances[0].depthUnit);
    this.distances = alike.length === views.length ? distances : [];
    if (quality === 'synth' && !this.virtual.length)
      throw new InputError(
        '--quality synth needs two coded views to render between; add one to --views, or give --reach',
      );
  }

  /** The same targets, whose pictures have been read, by another metric. */
  inMetric(name: Metric): Judge {
    const { ref } = this.rig.engine.stages.choose('metric', name);
    return new Judge(this.rig, { ...this.yardstick, metric: ref }, this.distances);
  }

  /** What must be read besides the coded views. */
  get inputs(): Video[] {
    return [
      ...this.captured.flatMap(({ view }) => (view?.texture ? this.rig.originalOf(view.texture, 'texture') : [])),
      ...omittedViews(this.rig.sequence).flatMap((view) => [
        ...COMPONENTS.map((component) => this.rig.originalOf(view[component] as Video, component)),
        ...(view.known ? [view.known] : []),
      ]),
      ...this.distances,
    ];
  }

  /** A target's references in one period: those of `decodedViews`, or else uncoded. */
  references(
    { references, originals = references }: JudgedTarget,
    period: number,
    decodedViews?: DecodedViews,
  ): ReferenceInput[] {
    const { rig } = this;
    const { start, frames } = rig.periods[period];
    return (decodedViews ? references : originals).map((view) => {
      const own = decodedViews?.[rig.views.indexOf(view)];
      const pictures = (component: Component, most?: number) =>
        own ? rig.toMeasure(partOf(own, component), most) : rig.original(view, component, period, most);
      const cameras = sliceTrack(own?.cameras ?? view.cameras, start, frames);
      return {
        texture: pictures('texture', MAX_KERNEL_BITS),
        depth: pictures('depth'),
        known: rig.known(view, period),
        cameras,
      };
    });
  }

  /** Each target's quality, summed over one period. */
  private async renderPeriod(decodedViews: DecodedViews, period: number): Promise<Map<Target, number>> {
    const { rig } = this;
    const { start, frames } = rig.periods[period];
    const { metric, renderer } = this.yardstick;
    // A user's renderer is always given whole pictures.
    const planes = rig.engine.stages.get('metric', metric).lumaOnly && !renderer ? 1 : 3;
    const camerasOf = (target: Target) => sliceTrack(target.cameras, start, frames);
    const groups = groupByReferences([...this.virtual, ...this.captured, ...this.omitted]).map(async (group) => {
      const [virtual, captured] = [this.virtual, [...this.captured, ...this.omitted]].map((list) =>
        group.filter((target) => list.includes(target)),
      );
      const task: MeasureTask = {
        ...{ kind: 'measure', metric, planes, renderer },
        references: this.references(group[0], period, decodedViews),
        against: virtual.length
          ? {
              kind: 'render',
              references: this.references(group[0], period),
              targets: virtual.map(camerasOf),
              ...{ planes, renderer },
            }
          : undefined,
        captured: captured.map((target) => ({
          cameras: camerasOf(target),
          texture: rig.original(target.view as View, 'texture', period, MAX_KERNEL_BITS),
        })),
      };
      const sums = await rig.engine.run(task);
      return [...virtual, ...captured].map((target, i) => [target, [...sums.rendered, ...sums.captured][i]] as const);
    });
    return new Map((await Promise.all(groups)).flat());
  }

  private judgePeriod(decodedViews: DecodedViews, period: number) {
    const { rig } = this;
    const { metric } = this.yardstick;
    const ownMetric = (metric === 'psnr' ? [] : decodedViews).map(({ texture }, view) =>
      rig.engine.run(rig.judging(texture, rig.views[view], period, metric)),
    );
    const errors = (decodedViews.some(({ cameras }) => cameras) ? [] : this.distances).map((video, view) =>
      rig.engine.run(depthErrorTask(video, rig.source(video, period), partOf(decodedViews[view], 'depth'))),
    );
    return Promise.all([this.renderPeriod(decodedViews, period), Promise.all(ownMetric), Promise.all(errors)]);
  }

  /** `code` gives the views with their luma PSNR. In what is returned, texture's `psnr` is in the judge's metric. */
  async measure<Views extends { views: { texture: { psnr: number } }[] }>(
    decodedAt: (period: number) => DecodedViews,
    code: () => Promise<Views>,
  ): Promise<Views & Verdicts> {
    const { frames } = this.rig.sequence;
    const periods = await this.rig.overPeriods((period) => this.judgePeriod(decodedAt(period), period));
    const coded = await code();
    for (const view of periods[0][1].keys())
      coded.views[view].texture.psnr = mean(periods.flatMap(([, byView]) => byView[view][0]));
    const resultOf = (target: Target): RenderedResult => ({
      at: target.label,
      from: target.references.map(({ id }) => id),
      psnr: sum(periods.map(([byTarget]) => byTarget.get(target) as number)) / frames,
    });
    const [rendered, captured, omitted] = [this.virtual, this.captured, this.omitted].map((list) => list.map(resultOf));
    const [ofCoded, ofRendered, ofCaptured] = [coded.views.map(({ texture }) => texture), rendered, captured].map(
      (list) => list.map(({ psnr }) => psnr),
    );
    return {
      ...coded,
      psnr: mean(
        {
          all: [...ofCoded, ...omitted.map(({ psnr }) => psnr), ...ofRendered],
          synth: ofRendered,
          captured: ofCaptured,
        }[this.yardstick.quality],
      ),
      psnrCoded: mean(ofCoded),
      psnrSynth: rendered.length ? mean(ofRendered) : null,
      ...(captured.length > 0 && { psnrCaptured: mean(ofCaptured) }),
      ...depthErrors(periods.flatMap(([, , errors]) => errors)),
      rendered,
      captured,
      ...(omitted.length > 0 && { omitted }),
    };
  }
}
