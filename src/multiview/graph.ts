/**
 * The coding plan: a graph of streams. Options become it here, and nowhere else. Tasks, the look-ahead, rate control,
 * searches and extraction read only the graph.
 */

import { capabilitiesOf } from '../codec/capabilities.js';
import { InputError } from '../errors.js';
import { quote } from '../files/text.js';
import { middleOf } from '../geometry/arrangement.js';
import type { CameraTrack } from '../geometry/camera.js';
import { isPerspective, isSameKind } from '../geometry/camera.js';
import type { Sight } from '../geometry/overlap.js';
import type { Resampling } from '../kernels/resample.js';
import { FULL, isSameScale, ratiosOf } from '../kernels/scale.js';
import type { Component } from '../media/picture.js';
import { definedOnly } from '../objects.js';
import type { SampleFormat } from '../sequence/sample-format.js';
import type { StageRef, StreamKind, StreamRole } from '../stages/kinds.js';
import { kindOf } from '../stages/kinds.js';
import { autoReferences } from './auto-structure.js';
import type { Scheme, StreamStages, ViewSegments, ViewSettings } from './scheme.js';
import { byComponent, partOf, partsOf } from './scheme.js';

/** One component of one coded view. Views are named by their places along the rig. */
export interface Stream extends Resampling {
  view: number;
  component: Component;
  bitDepth: number;
  /** For depth: its records also say which samples are known. */
  masked?: boolean;
  /** The views whose streams of the same component it is predicted from. The look-ahead follows the first. */
  references: number[];
  /** The first reference is also offered as this view's camera would see it. */
  warped?: boolean;
  /** Only its keyframes are predicted from other views. */
  keysOnly?: boolean;
  /** How a reference is reduced to this stream's size, if not by the stream's own low-pass filter. */
  referenceFilter?: Exclude<Scheme['referenceFilter'], 'lowpass'>;
  /** Those that are not the usual ones. Pictures that others are predicted from pass only through `down`. */
  stages?: Partial<Record<StreamRole, StageRef>>;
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

/** What all streams of a component have in common. */
export function streamSamples(
  { bitDepth = 8, depthBits = 8, keepUnknown }: SampleFormat,
  component: Component,
): Pick<Stream, 'bitDepth' | 'masked'> {
  return component === 'texture' ? { bitDepth } : { bitDepth: depthBits, ...(keepUnknown && { masked: true }) };
}

/** Without the settings that cannot apply to it, so that equal streams are equal as data. */
export function plainStream({
  warped,
  keysOnly,
  referenceFilter,
  downTaps,
  upTaps,
  stages: given,
  ...stream
}: Stream): Stream {
  const { down, up, filter } = given ?? {};
  // As a filter, our guided stage already does all that it would do as an upsampler.
  const isRepeated = up === 'guided' && filter === 'guided';
  const stages = definedOnly({ ...(isReduced(stream) && { down, up: isRepeated ? undefined : up }), filter });
  const [predicted, filtered] = [stream.references.length > 0, stream.component === 'texture' && isReduced(stream)];
  return {
    ...stream,
    ...(filtered && definedOnly({ downTaps, upTaps })),
    ...(Object.keys(stages).length > 0 && { stages }),
    ...(predicted && warped && { warped }),
    ...(predicted && keysOnly && { keysOnly }),
    ...(predicted && filtered && referenceFilter && { referenceFilter }),
  };
}

export const isReduced = ({ scale }: Resampling): boolean => !isSameScale(scale, FULL);

export const streamsIn = ({ views }: StreamGraph): Stream[] => views.flatMap(partsOf);

export const streamOf = ({ views }: StreamGraph, view: number, component: Component): Stream =>
  partOf(views[view], component);

export const stagesFor = (all: StreamStages, component: Component): Stream['stages'] => ({
  down: all[kindOf(component, 'down')],
  up: all[kindOf(component, 'up')],
  filter: all[kindOf(component, 'filter')],
});

/** The stages that run after decoding, in their order. */
export const restoringStages = ({ stages = {}, component }: Stream): { kind: StreamKind; ref: StageRef }[] =>
  (['up', 'filter'] as const).flatMap((role) =>
    stages[role] ? { kind: kindOf(component, role), ref: stages[role] } : [],
  );

/** The view that has most to give to a stream's: the first at full size along its references, or else the base view. */
export function guideOf(graph: StreamGraph, { view, references: [first] }: Stream): number | undefined {
  if (first === undefined) return view === graph.base ? undefined : graph.base;
  const { texture } = graph.views[first];
  return isReduced(texture) ? (guideOf(graph, texture) ?? first) : first;
}

function placeOf(ids: string[], id: string, flag: string): number {
  if (ids.includes(id)) return ids.indexOf(id);
  throw new InputError(`${flag}: ${quote(id)} is none of the coded views, which are ${ids.join(', ')}`);
}

const settingsOf = ({ perView = {} }: Scheme, id: string): ViewSettings =>
  Object.hasOwn(perView, id) ? perView[id] : {};

function referencesOf(scheme: Scheme, ids: string[], view: number, base: number, found?: number[]): number[] {
  const named = settingsOf(scheme, ids[view]).references;
  if (!named) {
    if (view === base || scheme.interView === 'none') return [];
    return found ?? [scheme.structure === 'chain' ? view + Math.sign(base - view) : base];
  }
  const flag = `--per-view ${ids[view]}:references`;
  if (view === base && named.length)
    throw new InputError(`${flag}: the base view is predicted from no other; choose another one with --base-view`);
  const most = capabilitiesOf(scheme.codec).references;
  if (named.length > most)
    throw new InputError(
      `${flag}: with --codec ${scheme.codec} a view can be predicted from ${most} other${most > 1 ? 's' : ''} at most`,
    );
  if (new Set(named).size < named.length) throw new InputError(`${flag}: a view is named twice`);
  return named.map((id) => placeOf(ids, id, flag));
}

/** The base view, and then along the rig, as far as references allow. */
function codingOrder(references: number[][], base: number, ids: string[]): number[] {
  const order = new Set([base]);
  while (order.size < ids.length) {
    const next = references.findIndex((own, view) => !order.has(view) && own.every((other) => order.has(other)));
    if (next < 0)
      throw new InputError(
        `--per-view: the references go round in a circle, so view ${ids.filter((_, view) => !order.has(view)).join(', ')} cannot be coded`,
      );
    order.add(next);
  }
  return [...order];
}

/** What is wrong, if a view is predicted from one whose pictures cannot stand in for its own. */
export function unlikeReference(graph: StreamGraph, views: { id: string; cameras: CameraTrack }[]): string | undefined {
  const cameras = views.map(({ cameras: [first] }) => first?.camera);
  for (const { view, references, warped } of cameras[0] ? streamsIn(graph) : []) {
    const other = references.find((own) => !isSameKind(cameras[view], cameras[own]));
    if (other !== undefined)
      return `view ${views[view].id} cannot be predicted from view ${views[other].id}, whose camera has another size or projection`;
    if (warped && !isPerspective(cameras[view]))
      return `view ${views[view].id} is equirectangular, and only perspective references can be warped`;
  }
  return undefined;
}

/** `ids` are those of the coded views, along the rig. `--structure auto` needs their `sights`, and without them is `centre`. */
export function graphOf(
  scheme: Scheme,
  ids: string[],
  withDepth: boolean,
  viewOffset = 0,
  sights: Sight[] = [],
): StreamGraph {
  const { baseView, structure, interView, referenceFilter, downTaps, upTaps } = scheme;
  for (const id of Object.keys(scheme.perView ?? {})) placeOf(ids, id, '--per-view');
  const isAuto = structure === 'auto' && sights.length > 0;
  const usualBase = isAuto
    ? middleOf(sights.map(({ camera }) => camera))
    : structure === 'chain'
      ? 0
      : (ids.length - 1) >> 1;
  const base = baseView === undefined ? usualBase : placeOf(ids, baseView, '--base-view');
  const found = isAuto ? autoReferences(sights, base, capabilitiesOf(scheme.codec), withDepth) : undefined;
  const references = ids.map((_, view) => referencesOf(scheme, ids, view, base, found?.[view]));
  const views = ids.map((id, view) => {
    const own = settingsOf(scheme, id);
    const scales = {
      texture: own.scale ?? (view === base ? 1 : scheme.dependentScale),
      depth: own.depthScale ?? scheme.depthScale,
    };
    const offsets = { texture: own.qpOffset, depth: own.qdOffset };
    return byComponent(withDepth, (component) =>
      plainStream({
        ...{
          view,
          component,
          ...streamSamples(scheme, component),
          scale: ratiosOf(scales[component]),
          downTaps,
          upTaps,
        },
        ...{ references: references[view], warped: interView === 'warp', keysOnly: scheme.interViewAt === 'keys' },
        referenceFilter: referenceFilter === 'lowpass' ? undefined : referenceFilter,
        stages: stagesFor(scheme, component),
        offset:
          offsets[component] ??
          (view === base ? 0 : viewOffset + (component === 'texture' ? (scheme.dependentOffset ?? 0) : 0)),
      }),
    );
  });
  return { base, order: codingOrder(references, base, ids), views };
}

/** The views that a stream cannot be decoded without, in coding order. */
export function ancestorsOf(graph: StreamGraph, { references, component }: Stream): number[] {
  const found = new Set(references);
  for (const view of found) for (const other of streamOf(graph, view, component).references) found.add(other);
  return graph.order.filter((view) => found.has(view));
}

/** A stream's prediction in a joined stream, whose layers are the views in `layers`. */
export const amongLayers = ({ references, keysOnly }: Stream, layers: number[]) => ({
  references: references.map((view) => layers.indexOf(view)),
  keysOnly,
});
