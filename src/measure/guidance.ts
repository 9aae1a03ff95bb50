/** What steers our own encoders in one period: the look-ahead of each view, and what depth's error depends on. */

import type { CodecId } from '../codec/codec.js';
import { optionsFor } from '../codec/encoder-options.js';
import { standardOf } from '../codec/standards.js';
import { type CodedRig, isOpen } from '../engine/tasks/structure.js';
import type { AnalyseTask, GuidanceInput, InputTask, Lineage } from '../engine/tasks/task.js';
import type { CameraTrack } from '../geometry/camera.js';
import { cameraDistance, isPerspective, isSameKind, sliceTrack } from '../geometry/camera.js';
import type { Vector } from '../geometry/matrix.js';
import { IDENTITY } from '../geometry/matrix.js';
import type { Component } from '../media/picture.js';
import { angleBetween } from '../multiview/auto-structure.js';
import { isReduced, streamsIn } from '../multiview/graph.js';
import { byComponent, type Period, partOf, type Scheme, type ViewSegments } from '../multiview/scheme.js';
import { segmentFormat } from '../multiview/segment.js';
import { movedAside } from '../sequence/reach.js';

export interface GuidedRig extends CodedRig {
  scheme: Scheme;
  periods: Period[];
  reach?: number;
  /** Of each view, the nearest first. */
  neighbours: number[][];
  scattered: boolean;
  source(view: number, component: Component, period: number): InputTask;
}

/** Views over a reach lie about as far from their reference as those in a gap of this many reaches. */
const GAP_OF_A_REACH = 4 / 3;
/** Along a chain of views, little of an error is left after this many. */
const GENERATIONS = 3;

/**
 * The encoders know only perspective cameras. A level of equirectangular depth moves a sample about as far as it would
 * between two such cameras that stand as far apart.
 */
function inPerspective(own: CameraTrack, others: CameraTrack[]): { cameras: CameraTrack; neighbours: CameraTrack[] } {
  if ([own, ...others].every(([{ camera }]) => isSameKind(camera, own[0].camera) && isPerspective(camera)))
    return { cameras: own, neighbours: others };
  const at = (position: Vector) =>
    own.map((span) => ({
      ...span,
      camera: { ...span.camera, model: undefined, depthAxis: 'camera' as const, rotation: IDENTITY, position },
    }));
  const steps = others.map(([{ camera }]) => cameraDistance(camera, own[0].camera) * Math.SQRT1_2);
  return { cameras: at([0, 0, 0]), neighbours: steps.map((step, i) => at([step, i % 2 ? step : -step, 0])) };
}

export function periodGuidance(codec: CodecId, rig: GuidedRig, period: number): ViewSegments<GuidanceInput>[] {
  const { start, frames } = rig.periods[period];
  const cameras = rig.cameras.map((track) => sliceTrack(track, start, frames));
  const { scheme, graph } = rig;
  const cascaded = scheme.lookAhead === 'off';
  const shared =
    standardOf(codec.name).presets[scheme.preset].depth.sharesLookAhead && !streamsIn(graph).some(isReduced);
  const angleOf = (view: number) => {
    const [nearest] = rig.neighbours[view] ?? [];
    return nearest === undefined ? 0 : angleBetween(cameras[view][0].camera, cameras[nearest][0].camera, true);
  };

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
          disparity:
            rig.withDepth && isPerspective(cameras[view][0].camera)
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
        : (rig.neighbours[view] ?? []).slice(0, 2).map((other) => cameras[other]);
      const rendered =
        component === 'depth' && (scheme.depthDistortion ?? 'rendered') === 'rendered' && neighbours.length > 0;
      return {
        ...lineageOf(view, cascaded ? 0 : GENERATIONS),
        ...(!rig.withDepth && { even: true }),
        ...(rig.scattered && { scattered: { angle: angleOf(view) } }),
        options: optionsFor(scheme, component),
        distances: component === 'depth' && scheme.depthDistortion === 'distance' ? cameras[view] : undefined,
        rendering: rendered
          ? { texture: rig.source(view, 'texture', period), ...inPerspective(cameras[view], neighbours) }
          : undefined,
      };
    });
  });
  return cameras.map((_, view) => byComponent(rig.withDepth, (component) => partOf(guidance, component)[view]));
}
