/** The coded views of a sequence, read once and cut into periods. */

import { mapLimited } from '../concurrency.js';
import type { Engine } from '../engine/engine.js';
import type { InputTask, JudgeTask, PicturesTask } from '../engine/tasks/task.js';
import { converted, shapeOf } from '../engine/tasks/task.js';
import { scalingOf } from '../kernels/bit-depth.js';
import { MAX_KERNEL_BITS } from '../kernels/workspace.js';
import type { Component } from '../media/picture.js';
import type { Period } from '../multiview/scheme.js';
import { componentsOf, partOf, periodsOf } from '../multiview/scheme.js';
import { count } from '../numbers.js';
import { ownBits, videoAtBits } from '../sequence/sample-format.js';
import type { CodedView, Sequence, Video, View } from '../sequence/sequence.js';
import { codedViews, hasDepth, latitudesIn } from '../sequence/sequence.js';
import type { Metric } from '../stages/kinds.js';
import { sourcesIn } from './sources.js';

/** The depths at which quality is measured: those of the input, unless more are coded. */
export function measuredBitsOf(sequence: Sequence): Record<Component, number> {
  const depthOf = (component: Component) =>
    Math.max(
      sequence.bits[component],
      sequence.measuredBits?.[component] ?? 8,
      ...codedViews(sequence).flatMap((view) => (view[component] ? ownBits(view[component]) : [])),
    );
  return { texture: depthOf('texture'), depth: depthOf('depth') };
}

export class RigReader {
  readonly views: CodedView[];
  readonly components: readonly Component[];
  readonly periods: Period[];
  readonly measuredBits: Record<Component, number>;
  private readonly originals = new Map<Video, Video>();
  private readonly sources = new Map<Video, InputTask[]>();

  constructor(
    readonly engine: Engine,
    readonly sequence: Sequence,
    private readonly period: number,
  ) {
    this.views = codedViews(sequence);
    this.components = componentsOf(sequence.views.some(hasDepth));
    this.periods = periodsOf(sequence.frames, period, sequence.cuts);
    this.measuredBits = measuredBitsOf(sequence);
  }

  /** A video as quality is measured against it. */
  originalOf(video: Video, component: Component): Video {
    const original =
      this.originals.get(video) ??
      videoAtBits(video, this.measuredBits[component], scalingOf(component, this.sequence.colour));
    this.originals.set(video, original);
    return original;
  }

  /** Pictures of any depth, at that of measuring or at `most` bits. */
  toMeasure(pictures: PicturesTask, most = Number.POSITIVE_INFINITY): PicturesTask {
    const { component } = shapeOf(pictures);
    return converted(
      pictures,
      Math.min(most, this.measuredBits[component]),
      scalingOf(component, this.sequence.colour),
    );
  }

  original(view: View, component: Component, period: number, most?: number): PicturesTask {
    return this.toMeasure(this.source(this.originalOf(view[component] as Video, component), period), most);
  }

  known({ known }: View, period: number): InputTask | undefined {
    return known && this.source(known, period);
  }

  /** The task that gives the quality of a view's decoded pictures. */
  judging(decoded: PicturesTask, view: View, period: number, metric: Metric = 'psnr'): JudgeTask {
    const { component } = shapeOf(decoded);
    const most = metric === 'psnr' ? undefined : MAX_KERNEL_BITS;
    return {
      kind: 'judge',
      metric,
      decoded: this.toMeasure(decoded, most),
      source: this.original(view, component, period, most),
      latitudes: metric === 'psnr' ? undefined : latitudesIn(this.sequence, view),
      known: component === 'depth' ? this.known(view, period) : undefined,
    };
  }

  /** Reads the coded views, and `others`. */
  async read(others: Video[] = []): Promise<this> {
    const { engine, sequence, period } = this;
    const own = this.views.flatMap((view) => [
      ...this.components.flatMap((component) => [
        partOf(view, component),
        this.originalOf(partOf(view, component), component),
      ]),
      ...(view.known ? [view.known] : []),
    ]);
    await Promise.all(
      [...new Set([...own, ...others])].map(async (video) =>
        this.sources.set(video, await sourcesIn(engine, video, sequence, period, this.periods)),
      ),
    );
    return this;
  }

  source(video: Video | undefined, period: number): InputTask {
    return (this.sources.get(video as Video) as InputTask[])[period];
  }

  /** Periods go in order, a few at a time, so that pictures are used while they are still in the cache. */
  overPeriods<T>(work: (period: number) => Promise<T>, periods = count(this.periods.length)): Promise<T[]> {
    return mapLimited(periods, Math.max(3, this.engine.slots), work);
  }
}
