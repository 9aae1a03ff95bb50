/** The prediction structure. The encoder and the decoder both build their tasks here, so they cannot disagree. */
import { capabilitiesOf } from '../../codec/capabilities.js';
import { type CameraTrack, sliceTrack } from '../../geometry/camera.js';
import type { Colour } from '../../media/colour.js';
import type { Component, Size } from '../../media/picture.js';
import {
  baseViewIndex,
  byComponent,
  type Period,
  partOf,
  type Scheme,
  segmentFormat,
  type ViewSegments,
} from '../../multiview/scheme.js';
import type { DecodeTask, EncodeTask, SegmentLinks, StoredTask } from './task.js';

export interface CodedRig extends Size {
  fps: number;
  colour?: Colour;
  withDepth: boolean;
  /** Of the coded views, in order. Each is empty if there are none. */
  cameras: CameraTrack[];
}

export const decoded = (segment: EncodeTask | StoredTask): DecodeTask => ({ kind: 'decode', segment });

/** Whether a period's last pictures are predicted from the next one's first, as only in our own codecs. */
export function isOpen(scheme: Scheme, periods: Period[], index: number): boolean {
  return (
    capabilitiesOf(scheme.codec).openGroups &&
    scheme.gop > 1 &&
    scheme.intraPeriod > 1 &&
    index >= 0 &&
    index + 1 < periods.length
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
  scheme: Scheme,
  rig: CodedRig,
  periods: Period[],
  period: number,
  make: SegmentMaker<T>,
  keyOnly = false,
): ViewSegments<T>[] {
  const { start, frames } = periods[period];
  const baseIndex = baseViewIndex(rig.cameras.length);
  const camerasOf = (view: number) => sliceTrack(rig.cameras[view], start, frames);
  const keysAfter = (before: number) =>
    !keyOnly && isOpen(scheme, periods, before)
      ? periodSegments(scheme, rig, periods, before + 1, make, true)
      : undefined;
  const [keys, nextKeys] = [keysAfter(period - 1), keysAfter(period)];

  function segmentsOf(view: number, base?: ViewSegments<T>): ViewSegments<T> {
    const segment = (component: Component) => {
      const format = {
        ...segmentFormat(scheme, rig, component, view === baseIndex, frames),
        ...(keyOnly && { keyOnly }),
      };
      const warp =
        base && scheme.interView === 'warp'
          ? { depth: decoded(partOf(base, 'depth')), from: camerasOf(baseIndex), to: camerasOf(view) }
          : undefined;
      const prediction =
        base && scheme.interView !== 'none' ? { base: decoded(partOf(base, component)), warp } : undefined;
      return make(
        { period, view, component },
        { format, prediction, next: nextKeys?.[view][component] },
        keys?.[view][component],
      );
    };
    return byComponent(rig.withDepth, segment);
  }

  const base = segmentsOf(baseIndex);
  return rig.cameras.map((_, view) => (view === baseIndex ? base : segmentsOf(view, base)));
}
