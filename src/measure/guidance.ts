/** What steers our own encoders in one period: the look-ahead of each view, and what depth's error depends on. */

import type { CodecId } from '../codec/codec.js';
import { optionsFor } from '../codec/encoder-options.js';
import { standardOf } from '../codec/standards.js';
import { type CodedRig, isOpen } from '../engine/tasks/structure.js';
import type { AnalyseTask, GuidanceInput, InputTask, Lineage } from '../engine/tasks/task.js';
import { sliceTrack } from '../geometry/camera.js';
import type { Component } from '../media/picture.js';
import { isReduced, streamsIn } from '../multiview/graph.js';
import { byComponent, type Period, partOf, type Scheme, type ViewSegments } from '../multiview/scheme.js';
import { segmentFormat } from '../multiview/segment.js';
import { movedAside } from '../sequence/reach.js';

export interface GuidedRig extends CodedRig {
  scheme: Scheme;
  periods: Period[];
  reach?: number;
  source(view: number, component: Component, period: number): InputTask;
}

/** Views over a reach lie about as far from their reference as those in a gap of this many reaches. */
const GAP_OF_A_REACH = 4 / 3;
/** Along a chain of views, little of an error is left after this many. */
const GENERATIONS = 3;

export function periodGuidance(codec: CodecId, rig: GuidedRig, period: number): ViewSegments<GuidanceInput>[] {
  const { start, frames } = rig.periods[period];
  const cameras = rig.cameras.map((track) => sliceTrack(track, start, frames));
  const { scheme, graph } = rig;
  const cascaded = scheme.lookAhead === 'off';
  const shared =
    standardOf(codec.name).presets[scheme.preset].depth.sharesLookAhead && !streamsIn(graph).some(isReduced);

  const guidance = byComponent(rig.withDepth, (component) => {
    const analysed = shared ? 'texture' : component;
    const streams = graph.views.map((view) => partOf(view, analysed));
    const analyses = streams.map(
      (stream, view): AnalyseTask => ({
        kind: 'analyse',
        codec,
        // Eight bits are enough to look ahead by.
        format: { ...segmentFormat(rig, stream, frames), bits: undefined },
        source: rig.source(view, analysed, period),
        next: isOpen(rig, rig.periods, period) ? rig.source(view, analysed, period + 1) : undefined,
        ...(stream.references.length > 0 && {
          base: rig.source(stream.references[0], analysed, period),
          keysOnly: stream.keysOnly,
          disparity: rig.withDepth
            ? { depth: rig.source(view, 'depth', period), from: cameras[view], to: cameras[stream.references[0]] }
            : undefined,
        }),
      }),
    );
    const lineageOf = (view: number, generations: number): Lineage => ({
      own: analyses[view],
      dependents: streams.flatMap(({ references }, other) =>
        generations && references[0] === view ? lineageOf(other, generations - 1) : [],
      ),
    });
    return analyses.map((_, view): GuidanceInput => {
      const neighbours = rig.reach
        ? [-1, 1].map((side) => movedAside(cameras[view], side * GAP_OF_A_REACH * (rig.reach as number)))
        : cameras.filter((_, other) => Math.abs(other - view) === 1);
      const rendered =
        component === 'depth' && (scheme.depthDistortion ?? 'rendered') === 'rendered' && neighbours.length > 0;
      return {
        ...lineageOf(view, cascaded ? 0 : GENERATIONS),
        ...(!rig.withDepth && { even: true }),
        options: optionsFor(scheme, component),
        distances: component === 'depth' && scheme.depthDistortion === 'distance' ? cameras[view] : undefined,
        rendering: rendered
          ? { texture: rig.source(view, 'texture', period), cameras: cameras[view], neighbours }
          : undefined,
      };
    });
  });
  return cameras.map((_, view) => byComponent(rig.withDepth, (component) => partOf(guidance, component)[view]));
}
