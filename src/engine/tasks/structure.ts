/** The prediction structure. The encoder and the decoder both build their tasks here, so they cannot disagree. */
import { type CameraTrack, sliceTrack } from '../../geometry/camera.js';
import type { Component, Size } from '../../media/picture.js';
import { baseViewIndex, type Period, type Scheme, segmentFormat, type ViewSegments } from '../../multiview/scheme.js';
import type { SegmentFormat } from '../../multiview/segment.js';
import type { DecodeTask, EncodeTask, Prediction, StoredTask } from './task.js';

export interface CodedRig extends Size {
  fps: number;
  /** Of the coded views, in order. */
  cameras: CameraTrack[];
}

export const decoded = (segment: EncodeTask | StoredTask): DecodeTask => ({ kind: 'decode', segment });

/** The segments of one intra period, by view. `make` is told each one's format and what it is predicted from. */
export function periodSegments<T extends EncodeTask | StoredTask>(
  scheme: Scheme,
  rig: CodedRig,
  period: Period,
  make: (view: number, component: Component, format: SegmentFormat, prediction?: Prediction) => T,
): ViewSegments<T>[] {
  const baseIndex = baseViewIndex(rig.cameras.length);
  const camerasOf = (view: number) => sliceTrack(rig.cameras[view], period.start, period.frames);

  function segmentsOf(view: number, base?: ViewSegments<T>): ViewSegments<T> {
    const segment = (component: Component) => {
      const format = segmentFormat(scheme, rig, component, view === baseIndex, period.frames);
      if (!base || scheme.interView === 'none') return make(view, component, format);
      const warp =
        scheme.interView === 'warp'
          ? { depth: decoded(base.depth), from: camerasOf(baseIndex), to: camerasOf(view) }
          : undefined;
      return make(view, component, format, { base: decoded(base[component]), warp });
    };
    return { texture: segment('texture'), depth: segment('depth') };
  }

  const base = segmentsOf(baseIndex);
  return rig.cameras.map((_, view) => (view === baseIndex ? base : segmentsOf(view, base)));
}
