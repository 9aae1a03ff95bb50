/** The prediction structure. The encoder and the decoder both build their tasks here, so they cannot disagree. */

import { capabilitiesOf } from '../../codec/capabilities.js';
import { type CameraTrack, sliceTrack } from '../../geometry/camera.js';
import type { Component } from '../../media/picture.js';
import type { Stream, StreamGraph } from '../../multiview/graph.js';
import { guideOf, restoringStages, streamOf, streamsIn } from '../../multiview/graph.js';
import { byComponent, type Period, partOf, type ViewSegments } from '../../multiview/scheme.js';
import type { CodedVideoFormat } from '../../multiview/segment.js';
import { segmentFormat } from '../../multiview/segment.js';
import type { Registry } from '../../stages/registry.js';
import type {
  DecodeTask,
  EncodeTask,
  Prediction,
  RestoreTask,
  RestoringStep,
  SegmentLinks,
  StoredTask,
  ViewInput,
} from './task.js';

export interface CodedRig extends CodedVideoFormat {
  graph: StreamGraph;
  stages: Registry;
  withDepth: boolean;
  ids: string[];
  /** Of the coded views, in order. Each is empty if there are none. */
  cameras: CameraTrack[];
}

export const decoded = (segment: EncodeTask | StoredTask): DecodeTask => ({ kind: 'decode', segment });

/** Whether a period's last pictures are predicted from the next one's first, as only in our own codecs and within a shot. */
export function isOpen({ scheme }: CodedVideoFormat, periods: Period[], index: number): boolean {
  return (
    capabilitiesOf(scheme.codec).openGroups &&
    scheme.gop > 1 &&
    scheme.intraPeriod > 1 &&
    index >= 0 &&
    index + 1 < periods.length &&
    !periods[index + 1].afterCut
  );
}

export interface SegmentPlace {
  period: number;
  view: number;
  component: Component;
}

/** `key` is the task for the segment's first picture alone, if the period before needs one. */
export type SegmentMaker<T> = (place: SegmentPlace, links: SegmentLinks<T>, key?: T) => T;

/** The segments of one intra period, by view. `make` is told each one's format and what it is predicted from. */
export function periodSegments<T extends EncodeTask | StoredTask>(
  rig: CodedRig,
  periods: Period[],
  period: number,
  make: SegmentMaker<T>,
  keyOnly = false,
): ViewSegments<T>[] {
  const { start, frames } = periods[period];
  const camerasOf = (view: number) => sliceTrack(rig.cameras[view], start, frames);
  const keysAfter = (before: number) =>
    !keyOnly && isOpen(rig, periods, before) ? periodSegments(rig, periods, before + 1, make, true) : undefined;
  const [keys, nextKeys] = [keysAfter(period - 1), keysAfter(period)];
  const referred = new Set(streamsIn(rig.graph).flatMap(({ references }) => references));
  const made: ViewSegments<T>[] = [];
  const decodedOf = (view: number, component: Component) => decoded(partOf(made[view], component));

  function predictionOf({ view, component, references, warped, keysOnly }: Stream): Prediction | undefined {
    if (!references.length) return undefined;
    const [first] = references;
    return {
      references: references.map((other) => decodedOf(other, component)),
      distances: references.length > 1 ? [first - view, references[1] - view] : undefined,
      keysOnly,
      warp: warped ? { depth: decodedOf(first, 'depth'), from: camerasOf(first), to: camerasOf(view) } : undefined,
    };
  }

  for (const view of rig.graph.order) {
    made[view] = byComponent(rig.withDepth, (component) => {
      const stream = streamOf(rig.graph, view, component);
      const passedOn = stream.references.length > 0 && referred.has(view);
      const format = {
        ...segmentFormat(rig, stream, frames),
        ...(keyOnly && { keyOnly }),
        ...(passedOn && { passedOn }),
      };
      return make(
        { period, view, component },
        { format, prediction: predictionOf(stream), next: nextKeys?.[view][component] },
        keys?.[view][component],
      );
    });
  }
  return made;
}

/** A stream's pictures as they are shown, out of the `segments` of one period. `parameters` are those of a file. */
export function shownPictures(
  rig: CodedRig,
  { start, frames }: Period,
  segments: ViewSegments<EncodeTask | StoredTask>[],
  stream: Stream,
  parameters?: string[],
): DecodeTask | RestoreTask {
  const segment = partOf(segments[stream.view], stream.component);
  const steps = restoringStages(stream).map(({ kind, ref }, i): RestoringStep => {
    const { needs = [] } = rig.stages.get(kind, ref);
    const inputOf = (view: number, withTexture: boolean, withDepth: boolean): ViewInput => {
      const { texture, depth } = segments[view];
      return {
        ...{ id: rig.ids[view], cameras: sliceTrack(rig.cameras[view], start, frames) },
        ...{
          texture: withTexture ? decoded(texture) : undefined,
          depth: depth && withDepth ? decoded(depth) : undefined,
        },
      };
    };
    const guide = guideOf(rig.graph, stream);
    const others = [...segments.keys()].filter((view) =>
      needs.includes('views') ? view !== stream.view : needs.includes('guide') && view === guide,
    );
    const deep = needs.includes('depth');
    return {
      ...{
        kind,
        ref,
        others: others.map((view) => inputOf(view, true, deep || view === guide)),
        parameters: parameters?.[i],
      },
      own: inputOf(stream.view, needs.includes('texture'), deep),
      guide: others.includes(guide ?? -1) ? others.indexOf(guide as number) : undefined,
    };
  });
  if (!steps.length) return decoded(segment);
  return {
    kind: 'restore',
    decoded: decoded(segment),
    steps,
    source: segment.kind === 'encode' ? segment.source : undefined,
  };
}
