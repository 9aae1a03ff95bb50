import { z } from 'zod';
import { capabilitiesOf, codecsThat } from '../codec/capabilities.js';
import { FFMPEG_CODECS, MV_HEVC, MVC } from '../codec/codec.js';
import type { LayerSource } from '../codec/common/layer-source.js';
import { type PlainSource, plainTrack } from '../codec/ffmpeg/plain-track.js';
import * as mvHevcWriter from '../codec/mv-hevc/stream-writer.js';
import * as mvcWriter from '../codec/mvc/stream-writer.js';
import { blaming, InputError } from '../errors.js';
import {
  type Given,
  oneOf,
  pick,
  type Settled,
  selectionOptions,
  spatialOptions,
  text,
} from '../experiment/options.js';
import type { Outputs } from '../files/output.js';
import { withReader } from '../files/reader.js';
import { isSameScale } from '../kernels/scale.js';
import { EYES } from '../media/eyes.js';
import { writeMovie } from '../media/mp4/movie-writer.js';
import type { Origin } from '../media/origin.js';
import type { Component } from '../media/picture.js';
import { codesOf, type Presentation, type Spatial } from '../media/presentation.js';
import { isMovieName, isOtherContainer, isQuickTimeName } from '../media/video.js';
import { amongLayers, ancestorsOf, streamOf } from '../multiview/graph.js';
import type { MvdFile } from '../multiview/mvd-file.js';
import type { MvdHeader } from '../multiview/mvd-header.js';
import { periodsIn } from '../multiview/mvd-header.js';
import { partOf } from '../multiview/scheme.js';
import { codedFormat, segmentFormat } from '../multiview/segment.js';
import { distinct } from '../numbers.js';
import { leftAndRight } from '../sequence/rig.js';
import { originFor, sourceIdsIn, timelineOf } from '../sequence/sequence.js';
import { kindOf, stageText } from '../stages/kinds.js';
import { lossesIn, type Trait } from './losses.js';
import { levelNumber, levelWarnings, spatialOf } from './spatial.js';

export const extractShape = {
  /** An MP4 or QuickTime file if the name says so, and otherwise the bare stream. */
  output: text,
  ...spatialOptions,
  /** Default: the base view. */
  view: text.optional(),
  component: oneOf(['texture', 'depth']).default('texture'),
  /** One MV-HEVC or MVC stream of several views. Default: only for a movie of a stereo pair. */
  layers: z.boolean().optional(),
  /** With `layers`. Default: all. */
  views: selectionOptions.views,
  /** With `layers`: the VPS stands at every key too, as it always does for one view. */
  repeatVps: z.boolean().default(false),
  /** For MVC. `bare` is for JMVC: no frame rate or colours, and the sets once. Default: `full` for up to two views. */
  headers: oneOf(['full', 'bare']).optional(),
};
export type ExtractOptions = Given<typeof extractShape>;
type ExtractSettings = Settled<typeof extractShape>;

export interface ExtractResult {
  output: string;
  /** With `layers`, the view in the base layer. */
  view: string;
  component: Component;
  codec: string;
  bytes: number;
  /** With `layers`: the views in the order of the layers, and their ids in the stream, which in MV-HEVC follow the rig. */
  layers?: { view: string; viewId: number }[];
  /** For our own codecs, such as 3.1. */
  level?: number;
  /** For MV-HEVC. */
  tier?: 'main' | 'high';
  /** For two layers in a movie. */
  spatial?: Spatial & { eyes: string[] };
  warnings: string[];
}

/** Why these views, by their places among the coded ones, are no layers of a conforming stream. */
function nonconformity({ scheme, graph }: MvdHeader, component: Component, chosen: number[]): string | undefined {
  const { layering } = capabilitiesOf(scheme.codec);
  if (!layering) return `it was made with ${scheme.codec}, and layers need ${codecsThat((can) => can.layering)}`;
  const { standard, profile, mostViews, mostAncestors } = layering;
  const streams = chosen.map((view) => streamOf(graph, view, component));
  if (streams.some(({ warped }) => warped))
    return `its side views refer to a warped picture (--inter-view warp), which ${standard} does not have`;
  if (streams.some(({ scale }) => !isSameScale(scale, streams[0].scale)))
    return `its views are coded at different sizes, which ${profile} does not allow`;
  // In the stream, every layer counts as depending on the first.
  if (streams.some((stream) => new Set([chosen[0], ...ancestorsOf(graph, stream)]).size > mostAncestors))
    return `in ${profile} a view may depend on at most ${mostAncestors} others, directly or not`;
  return chosen.length > mostViews ? `${standard} has at most ${mostViews} layers; name some with --views` : undefined;
}

/** The places of the views to extract, in coding order. */
function chooseViews(
  { file, header }: MvdFile,
  ids: string[],
  { view, views, layers, component }: ExtractSettings,
): number[] {
  if (layers ? view !== undefined : views !== undefined)
    throw new InputError('give --view for one view, or --layers with --views for several');
  if (component === 'depth' && !header.withDepth) throw new InputError(`--component depth: ${file.path} has no depth`);
  const { graph } = header;
  const flag = layers ? '--views' : '--view';
  const named = (layers ? (views ?? ids) : [view ?? ids[graph.base]]).map((id) => ids.indexOf(id));
  if (named.includes(-1)) throw new InputError(`${flag}: ${file.path} has the views ${ids.join(', ')}`);
  const places = graph.order.filter((place) => named.includes(place));
  const ancestors = places.map((place) => ancestorsOf(graph, streamOf(graph, place, component)));
  const needed = graph.order.filter((place) => [places, ...ancestors].some((some) => some.includes(place)));
  const reason = nonconformity(header, component, needed);
  if (layers && reason)
    throw new InputError(`--layers: ${file.path} gives no conforming stream, since ${reason}; use "mvd decode"`);
  const lacking = ancestors.map((some) => some.filter((place) => !places.includes(place)).map((place) => ids[place]));
  const orphan = lacking.findIndex(({ length }) => length);
  if (orphan < 0) return places;
  const fix = reason
    ? 'and no other decoder plays it; use "mvd decode"'
    : `so take that too: --layers --views ${needed.map((place) => ids[place])}`;
  throw new InputError(
    `${flag} ${ids[places[orphan]]}: it is predicted from view ${lacking[orphan].join(' and ')}, ${fix}`,
  );
}

type Append = (bytes: Uint8Array) => void;
/** Gives the stored stream of a view, by its place among the coded ones. */
type Reader = (period: number, place: number) => Uint8Array;

/** For a movie of these views: one, or the left eye and then the right. More keep their places along the rig as ids. */
function originOf({ views, origin }: MvdHeader, ids: string[], names = EYES): Origin | undefined {
  const sources = sourceIdsIn(
    origin,
    views.flatMap(({ id, coded }) => (coded ? id : [])),
  );
  return (
    origin &&
    originFor(
      { origin },
      ids.map((id) => ({ id, source: sources.get(id) })),
      names,
    )
  );
}

async function writeOwnCodec(mvd: MvdFile, places: number[], settings: ExtractSettings, read: Reader, append: Append) {
  const { header } = mvd;
  const { scheme, graph } = header;
  const { output, component } = settings;
  const coded = header.views.filter((view) => view.coded);
  const isMvc = scheme.codec === MVC;
  const { layeredTrack, writeAnnexB } = isMvc ? mvcWriter : mvHevcWriter;
  // Players of MVC expect the base view to have the id 0.
  const viewIdOf = (place: number) => (isMvc ? places.indexOf(place) : place);
  // Of more than two layers, the first two are named as the eyes.
  const pair = distinct(places.slice(0, 2)).map((place) => coded[place]);
  const eyes = pair.length > 1 ? leftAndRight(pair) : undefined;
  const warnings: string[] = [];
  const isSpatial = !isMvc && isMovieName(output) && places.length === 2;
  if (!isSpatial && Object.keys(pick(spatialOptions, settings)).length)
    throw new InputError('--baseline, --fov and --disparity-adjustment need two layers in a .mov or .mp4 file');
  const shown = isSpatial ? spatialOf({ ...header, views: pair }, settings, (text) => warnings.push(text)) : undefined;
  const source: LayerSource = {
    format: codedFormat(segmentFormat(header, streamOf(graph, places[0], component), header.frames)),
    presentation: shown?.presentation ?? header.presentation ?? {},
    periods: periodsIn(header),
    bare: settings.headers ? settings.headers === 'bare' : places.length > 2,
    eyes: eyes?.map((eye) => coded.findIndex(({ id }) => id === eye)),
    views: places.map((place) => ({
      viewId: viewIdOf(place),
      ...amongLayers(streamOf(graph, place, component), places),
      read: (period) => read(period, place),
    })),
  };
  const movie = isMovieName(output) && (await layeredTrack(source, timelineOf(header)));
  const ids = places.map((place) => coded[place].id);
  const origin = places.length > 2 ? originOf(header, ids, places.map(String)) : originOf(header, eyes ?? ids);
  if (movie) await writeMovie(append, { ...movie.track, origin }, isQuickTimeName(output));
  const level = movie ? movie.level : await writeAnnexB(source, append, settings.repeatVps || places.length === 1);
  const { baseline, fov, disparityAdjustment } = source.presentation;
  return {
    ...(settings.layers && { layers: places.map((place) => ({ view: coded[place].id, viewId: viewIdOf(place) })) }),
    level: levelNumber(level, scheme.codec),
    ...(!isMvc && ({ tier: level.highTier ? 'high' : 'main' } as const)),
    ...(shown && eyes && { spatial: { eyes, baseline, fov, disparityAdjustment } }),
    warnings: [...warnings, ...(shown?.warnings ?? []), ...levelWarnings(level, scheme.codec)],
  };
}

async function writeOtherCodec(
  { header, records }: MvdFile,
  place: number,
  { output, component }: ExtractSettings,
  read: Reader,
  append: Append,
): Promise<void> {
  const { scheme, frames } = header;
  if (!isMovieName(output)) {
    for (const period of records.keys()) append(read(period, place));
    return;
  }
  const codec = FFMPEG_CODECS.find((name) => name === scheme.codec);
  if (!codec)
    throw new InputError(
      `it was made with an external codec, whose stream can only be written bare, and not as ${output}`,
    );
  const { width, height, colour } = codedFormat(
    segmentFormat(header, streamOf(header.graph, place, component), frames),
  );
  const source: PlainSource = {
    ...{ codec, width, height, periods: periodsIn(header), read: (period) => read(period, place) },
    presentation: { ...header.presentation, colourCodes: codesOf(colour, header.presentation?.colourCodes) },
    fullRange: component === 'depth' || colour?.range === 'full',
  };
  const origin = originOf(header, [header.views.filter(({ coded }) => coded)[place].id]);
  await writeMovie(append, { ...(await plainTrack(source, timelineOf(header))), origin }, isQuickTimeName(output));
}

/** Depth is no picture for players, so of how the texture is shown it has only the geometry. */
function shownOf({ presentation = {} }: MvdHeader, component: Component): Presentation {
  const { colourCodes, chromaSiting, masteringDisplay, lightLevels, ...geometry } = presentation;
  return component === 'depth' ? geometry : presentation;
}

/** Our own codecs' headers are written here. Other encoders' streams are copied, and only a movie's boxes add to them. */
function lackingIn(
  { scheme: { codec }, presentation }: MvdHeader,
  { output, headers }: ExtractSettings,
  views: number,
): Trait[] {
  const hasVui = capabilitiesOf(codec).layering && (codec !== MVC || (headers ? headers === 'full' : views <= 2));
  const siting: Trait[] = hasVui || presentation?.chromaSiting === 'left' ? [] : ['siting'];
  if (isMovieName(output)) return siting;
  return [
    ...siting,
    'projection',
    'times',
    ...(hasVui ? [] : (['shape', 'codes'] as const)),
    ...(codec === MV_HEVC ? [] : (['hdr'] as const)),
  ];
}

export function extractStream(stored: MvdFile, given: ExtractSettings, outputs: Outputs): Promise<ExtractResult> {
  const { output, component } = given;
  const mvd = { ...stored, header: { ...stored.header, presentation: shownOf(stored.header, component) } };
  const { file, header, records } = mvd;
  const { codec } = header.scheme;
  if (isOtherContainer(output))
    throw new InputError(
      `${output}: mvdlab does not write that container; name a .mp4 or .mov file, or a bare stream such as .hevc`,
    );
  if (given.headers && codec !== MVC)
    throw new InputError(`--headers is for files of --codec mvc, and ${file.path} has ${codec}`);
  const ids = header.views.filter(({ coded }) => coded).map(({ id }) => id);
  const isPair = !header.withDepth && codec === MV_HEVC && ids.length === 2;
  const settings = { ...given, layers: given.layers ?? (isPair && isMovieName(output) && given.view === undefined) };
  const places = chooseViews(mvd, ids, settings);
  const result: ExtractResult = { output, view: ids[places[0]], component, codec, bytes: 0, warnings: [] };
  const write = outputs.open(output);
  const append = (bytes: Uint8Array) => {
    write(bytes);
    result.bytes += bytes.length;
  };
  return withReader(file.path, async (reader) => {
    const read: Reader = (period, place) => {
      const { offset, length } = partOf(records[period][place], component);
      return reader.read(offset, length);
    };
    const more = await blaming(file.path, async () =>
      capabilitiesOf(codec).layering
        ? writeOwnCodec(mvd, places, settings, read, append)
        : writeOtherCodec(mvd, places[0], settings, read, append),
    );
    const losses = lossesIn(output, header, lackingIn(header, settings, places.length));
    const filter = streamOf(header.graph, places[0], component).stages?.filter;
    const unfiltered = filter
      ? [`other decoders give its pictures without ${stageText(kindOf(component, 'filter'), filter)}`]
      : [];
    return { ...result, ...more, warnings: [...(more?.warnings ?? []), ...losses, ...unfiltered] };
  });
}
