/** The graph as a .mvd file holds it. Where four options give it, they stand in its place. See docs/formats.md. */

import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { capabilitiesOf } from '../codec/capabilities.js';
import { InputError } from '../errors.js';
import { quote } from '../files/text.js';
import { liesBetween, normalizeTaps } from '../kernels/filters.js';
import type { Ratios, Scale } from '../kernels/scale.js';
import { FULL, isSameScale, parseScale, scaleOf, scaleText } from '../kernels/scale.js';
import { LIMITS } from '../limits.js';
import { COMPONENTS } from '../media/picture.js';
import { count } from '../numbers.js';
import { definedOnly } from '../objects.js';
import type { SampleFormat } from '../sequence/sample-format.js';
import type { StageRef } from '../stages/kinds.js';
import { KINDS, kindOf, STREAM_KINDS } from '../stages/kinds.js';
import type { Stream, StreamGraph } from './graph.js';
import { graphOf, plainStream, restoringStages, stagesFor, streamOf, streamSamples, streamsIn } from './graph.js';
import type { Scheme, StreamStages, ViewSettings } from './scheme.js';
import { byComponent, partsOf, REFERENCE_FILTERS } from './scheme.js';

type Fixed = Pick<Scheme, 'codec' | 'preset' | 'gop' | 'intraPeriod'>;

/** The first version that lists its streams. */
export const GRAPH_VERSION = 5;
export const EARLY_FILTERS = ['decimate', 'lowpass'] as const;

/** A decoder takes each quantizer from its record, and stages and samples are stored apart, so none sets two graphs apart. */
const decodingOf = (graph: StreamGraph) =>
  streamsIn(graph).map(({ stages, bitDepth, masked, ...stream }) => ({ ...stream, offset: 0 }));

/** A decoder needs a downsampler only to reduce references. */
function reducesReferences(graph: StreamGraph, stream: Stream, codec: string): boolean {
  const { references, component, scale, warped, referenceFilter } = stream;
  const isDirect = (view: number) =>
    capabilitiesOf(codec).uncroppedReferences && isSameScale(streamOf(graph, view, component).scale, scale);
  return !referenceFilter && (warped || !references.every(isDirect));
}

/** The stages that decoding needs. */
export function storedStages(graph: StreamGraph, codec: string): StreamStages {
  const needed = streamsIn(graph).flatMap((stream) => [
    ...(stream.stages?.down && reducesReferences(graph, stream, codec)
      ? [[kindOf(stream.component, 'down'), stream.stages.down]]
      : []),
    ...restoringStages(stream).map(({ kind, ref }) => [kind, ref]),
  ]);
  return Object.fromEntries(needed);
}

export function packStages(stages: StreamStages): object | undefined {
  const entries = STREAM_KINDS.flatMap((kind) => (stages[kind] ? [[KINDS[kind].key, stages[kind]]] : []));
  return entries.length ? Object.fromEntries(entries) : undefined;
}

export function unpackStages(packed: Record<string, StageRef>, where: string): StreamStages {
  const entries = Object.entries(packed).map(([key, ref]) => {
    const kind = STREAM_KINDS.find((own) => KINDS[own].key === key);
    if (!kind) throw needsUpgrade(where, `a stage of the kind ${quote(key)}`);
    return [kind, ref];
  });
  return Object.fromEntries(entries);
}

/** Whether versions 1 to 4 have these values of the four options. */
export const isEarly = ({ depthScale, dependentScale, referenceFilter, downTaps }: Scheme): boolean =>
  [depthScale, dependentScale].every((scale) => scale === 1 || scale === 2) &&
  EARLY_FILTERS.some((filter) => filter === referenceFilter) &&
  !(downTaps && liesBetween(downTaps));

/** The options that all versions have, as near as they come to a graph. */
function earlyOptionsOf({ codec, preset, gop, intraPeriod }: Fixed, graph: StreamGraph): Scheme {
  const streams = streamsIn(graph);
  const predicted = streams.find(({ references }) => references.length);
  const scaleAt = (stream?: Stream) => scaleOf(stream?.scale ?? FULL);
  const { downTaps, upTaps } = streams.find((stream) => stream.downTaps ?? stream.upTaps) ?? {};
  return {
    ...{ codec, preset, gop, intraPeriod, depthScale: scaleAt(graph.views[graph.base].depth) },
    interView: predicted ? (predicted.warped ? 'warp' : 'picture') : 'none',
    dependentScale: scaleAt(graph.views[graph.order[1]]?.texture),
    referenceFilter: streams.find((stream) => stream.referenceFilter)?.referenceFilter ?? 'lowpass',
    ...definedOnly({ downTaps: downTaps?.slice(), upTaps: upTaps?.slice() }),
  };
}

/** The four options that give this graph, if any do. */
export function briefScheme(scheme: Scheme, graph: StreamGraph, ids: string[]): Scheme | undefined {
  const { baseView, structure, interViewAt, perView, ...given } = scheme;
  return [given, earlyOptionsOf(scheme, graph)].find(
    (options) =>
      isDeepStrictEqual(decodingOf(graphOf(options, ids, graph.views[0].depth !== undefined)), decodingOf(graph)) &&
      graph.base === (ids.length - 1) >> 1,
  );
}

/** Options that give a stored graph again, for `info` to show. */
export function schemeOfGraph(fixed: Fixed, graph: StreamGraph, ids: string[]): Scheme {
  const scheme: Scheme = {
    ...earlyOptionsOf(fixed, graph),
    baseView: ids[graph.base],
    ...storedStages(graph, fixed.codec),
  };
  if (streamsIn(graph).some(({ keysOnly }) => keysOnly)) scheme.interViewAt = 'keys';
  const [usual, stored] = [graphOf(scheme, ids, graph.views[0].depth !== undefined), graph].map(({ views }) =>
    views.map(({ texture, depth }) => ({
      ...{ scale: scaleOf(texture.scale), depthScale: depth && scaleOf(depth.scale) },
      ...{ qpOffset: texture.offset, qdOffset: depth?.offset, references: texture.references.map((view) => ids[view]) },
    })),
  );
  const perView = ids.flatMap((id, view) => {
    const changes = Object.entries(stored[view]).filter(
      ([key, value]) => !isDeepStrictEqual(value, usual[view][key as keyof ViewSettings]),
    );
    return changes.length ? [[id, Object.fromEntries(changes)]] : [];
  });
  return perView.length ? { ...scheme, perView: Object.fromEntries(perView) } : scheme;
}

const taps = z.array(z.number()).max(64).optional();
/** Any other key belongs to a later release. */
const traits = z.looseObject({
  offset: z.int().min(-63).max(63).optional(),
  warp: z.literal([0, 1]).optional(),
  keys: z.literal([0, 1]).optional(),
  filter: z.string().optional(),
  down: taps,
  up: taps,
});
type Traits = z.output<typeof traits>;

const packedStream = z.tuple([
  z.int().min(0),
  z.literal([0, 1]),
  z.union([z.number(), z.string()]),
  z.array(z.int().min(0)),
  traits.optional(),
]);

export const graphShape = {
  streams: z
    .array(packedStream)
    .min(1)
    .max(2 * LIMITS.views),
  each: traits.optional(),
};
type PackedGraph = z.output<z.ZodObject<typeof graphShape>>;

const traitsOf = ({ warped, keysOnly, referenceFilter, downTaps, upTaps }: Stream): Traits =>
  definedOnly({
    warp: warped ? (1 as const) : undefined,
    keys: keysOnly ? (1 as const) : undefined,
    filter: referenceFilter,
    down: downTaps?.slice(),
    up: upTaps?.slice(),
  });

export function packScale(scale: Scale): number | string {
  const text = scaleText(scale);
  return Number(text) || text;
}

export function unpackScale(packed: number | string, where: string): Ratios {
  const scale = parseScale(packed);
  if (!scale) throw invalidHeader(where, 'a scale is out of range');
  return scale;
}

export function unpackFilter(name: string, where: string): Scheme['referenceFilter'] {
  const filter = REFERENCE_FILTERS.find((known) => known === name);
  if (!filter) throw needsUpgrade(where, `the reference filter ${quote(name)}`);
  return filter;
}

export function checkTraits({ offset, warp, keys, filter, down, up, ...later }: Traits, where: string): void {
  const [trait] = Object.keys(later);
  if (trait !== undefined) throw needsUpgrade(where, `streams with ${quote(trait)}`);
}

/** Streams are listed in coding order. Options set their traits alike, so those are stated once, in `each`. */
export function packGraph(graph: StreamGraph): PackedGraph {
  const streams = graph.order.flatMap((view) => partsOf(graph.views[view]));
  const each: Traits = Object.assign({}, ...streams.map(traitsOf));
  return {
    streams: streams.map(({ view, component, scale, references, offset }) => {
      const packed: PackedGraph['streams'][number] = [
        view,
        component === 'depth' ? 1 : 0,
        packScale(scaleOf(scale)),
        references,
      ];
      if (offset) packed[4] = { offset };
      return packed;
    }),
    each: Object.keys(each).length ? each : undefined,
  };
}

/** What a file may hold, and this release cannot decode. */
export const needsUpgrade = (where: string, what: string): InputError =>
  new InputError(`${where}: it uses ${what}, which this mvdlab cannot decode; upgrade mvdlab`);

export const invalidHeader = (where: string, cause: string): InputError =>
  new InputError(`${where}: its header is not valid (${cause})`);

function unpackStream(
  [view, depth, ratios, references, own]: PackedGraph['streams'][number],
  each: Traits,
  common: StreamStages & SampleFormat,
  where: string,
) {
  checkTraits({ ...each, ...own }, where);
  const { offset = 0, warp, keys, filter = 'lowpass', down, up } = { ...each, ...own };
  const [referenceFilter, scale] = [unpackFilter(filter, where), unpackScale(ratios, where)];
  return plainStream({
    stages: stagesFor(common, COMPONENTS[depth]),
    ...{ view, component: COMPONENTS[depth], ...streamSamples(common, COMPONENTS[depth]), scale, references, offset },
    ...{
      warped: warp === 1,
      keysOnly: keys === 1,
      referenceFilter: referenceFilter === 'lowpass' ? undefined : referenceFilter,
    },
    downTaps: down && normalizeTaps(down, 'down', `${where}: down`),
    upTaps: up && normalizeTaps(up, 'up', `${where}: up`),
  });
}

export function unpackGraph(
  { streams, each = {} }: PackedGraph,
  common: StreamStages & SampleFormat,
  coded: number,
  withDepth: boolean,
  where: string,
): StreamGraph {
  const all = streams.map((stream) => unpackStream(stream, each, common, where));
  const order = [...new Set(all.map(({ view }) => view))];
  const views = count(coded).map((view) =>
    byComponent(withDepth, (component) => {
      const found = all.find((stream) => stream.view === view && stream.component === component);
      if (!found) throw invalidHeader(where, 'a view lacks a stream');
      return found;
    }),
  );
  if (all.length > views.flatMap(partsOf).length) throw invalidHeader(where, 'a stream belongs to no view');
  for (const { view, references } of all) {
    const earlier = order.slice(0, order.indexOf(view));
    if (references.some((other, i) => !earlier.includes(other) || references.indexOf(other) < i))
      throw invalidHeader(where, 'a stream is predicted from one that does not come before it');
  }
  return { base: order[0], order, views };
}
