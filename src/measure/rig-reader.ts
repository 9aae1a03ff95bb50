/** The coded views of a sequence, read once and cut into periods. */

import { mapLimited } from '../concurrency.js';
import type { Engine } from '../engine/engine.js';
import type { InputTask } from '../engine/tasks/task.js';
import type { Component } from '../media/picture.js';
import type { Period } from '../multiview/scheme.js';
import { componentsOf, partsOf, periodsOf } from '../multiview/scheme.js';
import { count } from '../numbers.js';
import type { CodedView, Sequence, Video } from '../sequence/sequence.js';
import { codedViews, hasDepth } from '../sequence/sequence.js';
import { sourcesOf } from './sources.js';

export class RigReader {
  readonly views: CodedView[];
  readonly components: readonly Component[];
  readonly periods: Period[];
  private readonly sources = new Map<Video, InputTask[]>();

  constructor(
    readonly engine: Engine,
    readonly sequence: Sequence,
    private readonly period: number,
  ) {
    this.views = codedViews(sequence);
    this.components = componentsOf(sequence.views.some(hasDepth));
    this.periods = periodsOf(sequence.frames, period);
  }

  /** Reads the coded views, and `others`. */
  async read(others: Video[] = []): Promise<this> {
    const { engine, sequence, period } = this;
    await Promise.all(
      [...this.views.flatMap(partsOf), ...others].map(async (video) =>
        this.sources.set(video, await sourcesOf(engine, video, sequence, period)),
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
