/**
 * The coding plan: a graph of streams. Options become it here, and nowhere else. Tasks, the look-ahead, rate control,
 * searches and extraction read only the graph.
 */
import type { Resampling } from '../kernels/resample.js';
import { FULL, isSameScale, ratiosOf } from '../kernels/scale.js';
import type { Component } from '../media/picture.js';
import { definedOnly } from '../objects.js';
import type { Scheme, ViewSegments } from './scheme.js';
import { byComponent, partOf, partsOf } from './scheme.js';

/** One component of one coded view. Views are named by their places along the rig. */
export interface Stream extends Resampling {
  view: number;
  component: Component;
  bitDepth: number;
  /** The views whose streams of the same component it is predicted from. The look-ahead follows the first. */
  references: number[];
  /** The first reference is also offered as this view's camera would see it. */
  warped?: boolean;
  /** How a larger reference is reduced, if not by the stream's own low-pass filter. */
  referenceFilter?: Exclude<Scheme['referenceFilter'], 'lowpass'>;
  /** Added to the quantizer of its component. */
  offset: number;
}

export interface StreamGraph {
  /** The view that is coded first, and from nothing but itself. */
  base: number;
  /** Every view after those that it is predicted from. */
  order: number[];
  views: ViewSegments<Stream>[];
}

export const BIT_DEPTH = 8;

/** Without the settings that cannot apply to it, so that equal streams are equal as data. */
export function plainStream({ warped, referenceFilter, downTaps, upTaps, ...stream }: Stream): Stream {
  const [predicted, filtered] = [stream.references.length > 0, stream.component === 'texture' && isReduced(stream)];
  return {
    ...stream,
    ...(filtered && definedOnly({ downTaps, upTaps })),
    ...(predicted && warped && { warped }),
    ...(predicted && filtered && referenceFilter && { referenceFilter }),
  };
}

export const isReduced = ({ scale }: Resampling): boolean => !isSameScale(scale, FULL);

export const streamsIn = ({ views }: StreamGraph): Stream[] => views.flatMap(partsOf);

export const streamOf = ({ views }: StreamGraph, view: number, component: Component): Stream =>
  partOf(views[view], component);

/** `ids` are those of the coded views, along the rig. */
export function graphOf(scheme: Scheme, ids: string[], withDepth: boolean, viewOffset = 0): StreamGraph {
  const { interView, referenceFilter, downTaps, upTaps } = scheme;
  const base = (ids.length - 1) >> 1;
  const views = ids.map((_, view) =>
    byComponent(withDepth, (component) =>
      plainStream({
        ...{ view, component, bitDepth: BIT_DEPTH, downTaps, upTaps },
        scale: ratiosOf(component === 'depth' ? scheme.depthScale : view === base ? 1 : scheme.dependentScale),
        references: view === base || interView === 'none' ? [] : [base],
        warped: interView === 'warp',
        referenceFilter: referenceFilter === 'lowpass' ? undefined : referenceFilter,
        offset: view === base ? 0 : viewOffset,
      }),
    ),
  );
  return { base, order: [base, ...[...ids.keys()].filter((view) => view !== base)], views };
}

/** The views that a stream cannot be decoded without, in coding order. */
export function ancestorsOf(graph: StreamGraph, { references, component }: Stream): number[] {
  const found = new Set(references);
  for (const view of found) for (const other of streamOf(graph, view, component).references) found.add(other);
  return graph.order.filter((view) => found.has(view));
}
