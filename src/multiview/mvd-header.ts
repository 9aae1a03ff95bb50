/** The header of a .mvd file. Its bytes count towards the rate, so its JSON is terse. See docs/formats.md. */

import { z } from 'zod';
import { capabilitiesOf, externalName } from '../codec/capabilities.js';
import { WORD } from '../codec/external/placeholders.js';
import { parseJson, validateIn } from '../files/json.js';
import { quote } from '../files/text.js';
import type { Camera, CameraTrack } from '../geometry/camera.js';
import { IDENTITY, matrixGap, toMatrix } from '../geometry/matrix.js';
import { normalizeTaps } from '../kernels/filters.js';
import { scaleOf } from '../kernels/scale.js';
import { LIMITS } from '../limits.js';
import { type Colour, MATRICES, RANGES } from '../media/colour.js';
import { type Origin, originSchema } from '../media/origin.js';
import type { Size } from '../media/picture.js';
import type { Presentation } from '../media/presentation.js';
import { runLengths, type Timeline } from '../media/timeline.js';
import { sum } from '../numbers.js';
import { definedOnly } from '../objects.js';
import { identifier } from '../sequence/cameras/inline.js';
import { cameraFault } from '../sequence/cameras/track.js';
import { presentationKeys } from '../sequence/manifest.js';
import type { SampleFormat } from '../sequence/sample-format.js';
import { DEPTH_BITS, statedFormat, TEXTURE_BITS } from '../sequence/sample-format.js';
import { STAGE_REF } from '../stages/kinds.js';
import type { Stream, StreamGraph } from './graph.js';
import { graphOf, streamsIn, unlikeReference } from './graph.js';
import type { Period } from './scheme.js';
import { INTER_VIEW_MODES, periodsOf, type Scheme } from './scheme.js';
import {
  briefScheme,
  checkTraits,
  GRAPH_VERSION,
  graphShape,
  invalidHeader,
  isEarly,
  needsUpgrade,
  packGraph,
  packScale,
  packStages,
  schemeOfGraph,
  storedStages,
  unpackFilter,
  unpackGraph,
  unpackScale,
  unpackStages,
} from './stored-graph.js';

export interface MvdHeader extends Size {
  name: string;
  fps: number;
  frames: number;
  /** The frames at which intra periods are counted anew, if there are any. */
  cuts?: number[];
  /** Of a file that lists its streams, only the codec and its settings are stored. The rest restates `graph`. */
  scheme: Scheme;
  graph: StreamGraph;
  colour?: Colour;
  /** Only if the frames do not follow each other steadily. */
  timeline?: Timeline;
  origin?: Origin;
  /** For depth that came as distance: units of position for one of its own. */
  depthUnit?: number;
  /** Whether the coded views have depth. Only if not may they lack cameras. */
  withDepth: boolean;
  presentation?: Presentation;
  /** In their order along the rig. One that is not coded is only a camera to render for. */
  views: { id: string; coded: boolean; cameras: CameraTrack }[];
}

function packCamera({ firstFrame, camera }: CameraTrack[number]): number[] {
  const { focal, principalPoint, position, zNear, zFar, skew, rotation, depthAxis } = camera;
  const plain = skew === 0 && depthAxis === 'camera' && matrixGap(rotation, IDENTITY) === 0;
  const more = plain ? [] : [skew, Number(depthAxis === 'world'), ...rotation.flat()];
  return [firstFrame, ...focal, ...principalPoint, ...position, zNear, zFar, ...more];
}

/** What a view's cameras have that no early version holds. */
function lensOf({ cameras: [first] }: MvdHeader['views'][number]): Pick<Camera, 'model' | 'size'>[] {
  const { model, size } = first?.camera ?? {};
  return model || size ? [definedOnly({ model, size })] : [];
}

function unpackCamera(values: number[], lens: Pick<Camera, 'model' | 'size'>): CameraTrack[number] {
  const [firstFrame, fx, fy, cx, cy, x, y, z, zNear, zFar, skew = 0, world, ...rotation] = values;
  const camera: Camera = {
    ...lens,
    focal: [fx, fy],
    principalPoint: [cx, cy],
    skew,
    rotation: rotation.length ? toMatrix(rotation) : IDENTITY,
    position: [x, y, z],
    zNear,
    zFar,
    depthAxis: world ? 'world' : 'camera',
  };
  return { firstFrame, camera };
}

export const periodsIn = ({ frames, scheme, cuts }: MvdHeader): Period[] => periodsOf(frames, scheme.intraPeriod, cuts);

export const codedIdsOf = ({ views }: Pick<MvdHeader, 'views'>): string[] =>
  views.flatMap(({ id, coded }) => (coded ? id : []));

/** The bits of texture and of depth, and 1 if unknown depth is recorded. Nothing for what every version has. */
function packSamples({ bitDepth = 8, depthBits = 8, keepUnknown }: SampleFormat): number[] | undefined {
  if (keepUnknown) return [bitDepth, depthBits, 1];
  return Math.max(bitDepth, depthBits) > 8 ? [bitDepth, depthBits] : undefined;
}

function unpackSamples([bitDepth, depthBits, masked]: [number, number, 1?], where: string): SampleFormat {
  const known = [TEXTURE_BITS, DEPTH_BITS] as readonly (readonly number[])[];
  const other = [bitDepth, depthBits].find((bits, i) => !known[i].includes(bits));
  if (other !== undefined) throw needsUpgrade(where, `samples of ${other} bits`);
  return statedFormat({ bitDepth, depthBits, keepUnknown: Boolean(masked) });
}

/** The lowest that holds a file, so that it opens in the oldest release that could. */
export function formatVersionOf(header: MvdHeader): number {
  const { scheme, graph, withDepth } = header;
  const brief = briefScheme(scheme, graph, codedIdsOf(header));
  if (
    !brief ||
    !isEarly(brief) ||
    header.cuts ||
    header.views.flatMap(lensOf).length ||
    packSamples(scheme) ||
    packStages(storedStages(graph, scheme.codec))
  )
    return GRAPH_VERSION;
  return Math.max(withDepth ? 1 : 3, capabilitiesOf(scheme.codec).firstVersion);
}

function packCoding(header: MvdHeader): object {
  const { codec, preset, gop, intraPeriod } = header.scheme;
  const fixed = [codec, preset, gop, intraPeriod];
  const brief = briefScheme(header.scheme, header.graph, codedIdsOf(header));
  const stages = packStages(storedStages(header.graph, codec));
  if (!brief) return { coding: fixed, ...packGraph(header.graph), stages };
  const { depthScale, interView, dependentScale, referenceFilter, downTaps, upTaps } = brief;
  const options = [packScale(depthScale), interView, packScale(dependentScale), referenceFilter];
  return { coding: [...fixed, ...options], downTaps, upTaps, stages };
}

/** What a file holds of a view. */
const HOLDS = { camera: 0, textureAndDepth: 1, texture: 2 } as const;

type PackedCamera = number[] | Record<string, number>;

/** From version 2 on, a camera may be just the numbers that differ from the camera before it, by their places. */
function abbreviator(): (values: number[]) => PackedCamera {
  let last: number[] = [];
  return (values) => {
    const changes = Object.fromEntries([...values.entries()].filter(([i, value]) => value !== last[i]));
    const shorter = values.length === last.length && JSON.stringify(changes).length < JSON.stringify(values).length;
    last = values;
    return shorter ? changes : values;
  };
}

/** The time scale, and then pairs: so many frames that last so many ticks each. */
function packTimes({ timescale, times }: Timeline): number[] {
  const [counts, ticks] = runLengths(times.slice(1).map((time, i) => time - times[i]));
  return [timescale, ...counts.flatMap((frames, i) => [frames, ticks[i]])];
}

/** Undefined unless they are the times of just so many frames. */
function unpackTimes([timescale, ...runs]: number[], frames: number): Timeline | undefined {
  const times = [0];
  for (let i = 0; i + 1 < runs.length; i += 2)
    for (let k = 0; k < runs[i] && times.length <= frames + 1; k++) times.push(times[times.length - 1] + runs[i + 1]);
  return times.length === frames + 1 ? { timescale, times } : undefined;
}

export function packHeader(header: MvdHeader): Uint8Array {
  const { name, width, height, fps, frames, colour, views, withDepth, presentation } = header;
  const abbreviate = formatVersionOf(header) > 1 ? abbreviator() : (values: number[]) => values;
  const packed = views.map((view) => [
    view.id,
    view.coded ? (withDepth ? HOLDS.textureAndDepth : HOLDS.texture) : HOLDS.camera,
    view.cameras.map(packCamera).map(abbreviate),
    ...lensOf(view),
  ]);
  return Buffer.from(
    JSON.stringify({
      name,
      video: [width, height, fps, frames],
      ...packCoding(header),
      shots: header.cuts?.map((frame, i, cuts) => frame - (cuts[i - 1] ?? 0)),
      samples: packSamples(header.scheme),
      unit: header.depthUnit,
      colour,
      shown: presentation,
      times: header.timeline && packTimes(header.timeline),
      from: header.origin,
      views: packed,
    }),
  );
}

const upTo = (most: number) => z.int().min(1).max(most, `is over the limit of ${most}`);
const scale = z.union([z.number(), z.string()]);
const word = z.string().regex(WORD);
const taps = z.array(z.number()).max(64).optional();
/** Later releases may name other models. */
const lens = z.looseObject({
  model: z.string().optional(),
  size: z.tuple([upTo(LIMITS.side), upTo(LIMITS.side)]).optional(),
});
const packedCamera = z
  .array(z.number())
  .refine(({ length }) => length === 10 || length === 21, 'a camera has 10 or 21 numbers');

const fixedCoding = [word, word, upTo(16), upTo(LIMITS.intraPeriod)] as const;
const withStages = z.object({
  stages: z.record(z.string(), z.string().regex(STAGE_REF)).default({}),
  samples: z.tuple([z.int(), z.int(), z.literal(1).optional()]).optional(),
  streams: z.unknown().optional(),
});
const briefCoding = z.object({
  each: graphShape.each,
  coding: z.tuple([...fixedCoding, scale, z.enum(INTER_VIEW_MODES), scale, z.string()]),
  downTaps: taps,
  upTaps: taps,
});
const listedCoding = z.object({ coding: z.tuple(fixedCoding), ...graphShape });

const schema = z.object({
  name: z.string().max(256),
  video: z.tuple([upTo(LIMITS.side), upTo(LIMITS.side), z.number().min(0.001).max(1e6), upTo(LIMITS.frames)]),
  colour: z.object({ range: z.enum(RANGES).optional(), matrix: z.enum(MATRICES).optional() }).optional(),
  shown: z.object(presentationKeys).optional(),
  times: z.array(z.int().min(1)).optional(),
  /** The length of each but the last. */
  shots: z.array(z.int().min(1)).min(1).optional(),
  from: originSchema.optional(),
  unit: z.number().positive().optional(),
  views: z
    .array(
      z.tuple([
        identifier,
        z.enum(HOLDS),
        z.array(z.union([packedCamera, z.record(z.string(), z.number())])),
        lens.optional(),
      ]),
    )
    .max(LIMITS.views),
});

function unpackCoding(json: unknown, where: string, version: number, ids: string[], withDepth: boolean) {
  const { stages: named = {}, samples, streams } = version >= GRAPH_VERSION ? validateIn(withStages, json, where) : {};
  const format = samples ? unpackSamples(samples, where) : {};
  const common = { ...unpackStages(named, where), ...format };
  if (streams !== undefined) {
    const { coding, ...packed } = validateIn(listedCoding, json, where);
    const [codec, preset, gop, intraPeriod] = coding;
    const graph = unpackGraph(packed, common, ids.length, withDepth, where);
    return { graph, scheme: { ...schemeOfGraph({ codec, preset, gop, intraPeriod }, graph, ids), ...format } };
  }
  const { coding, downTaps, upTaps, each = {} } = validateIn(briefCoding, json, where);
  checkTraits(each, where);
  const [name, preset, gop, intraPeriod, ofDepth, interView, ofTexture, filter] = coding;
  const [depthScale, dependentScale] = [ofDepth, ofTexture].map((packed) => scaleOf(unpackScale(packed, where)));
  const referenceFilter = unpackFilter(filter, where);
  const codec = version < capabilitiesOf(name).firstVersion ? externalName(name) : name;
  if (interView !== 'none' && !capabilitiesOf(codec).references) throw invalidHeader(where, BEYOND_CODEC);
  const scheme: Scheme = {
    codec,
    preset,
    gop,
    intraPeriod,
    depthScale,
    interView,
    dependentScale,
    referenceFilter,
    ...common,
  };
  if (downTaps) scheme.downTaps = normalizeTaps(downTaps, 'down', `${where}: downTaps`);
  if (upTaps) scheme.upTaps = normalizeTaps(upTaps, 'up', `${where}: upTaps`);
  return { scheme, graph: graphOf(scheme, ids, withDepth) };
}

const BEYOND_CODEC = 'the codec does not have its settings';

function isCodable({ references, keysOnly, referenceFilter, bitDepth }: Stream, codec: string): boolean {
  const can = capabilitiesOf(codec);
  if (bitDepth > can.mostBits || (bitDepth > 8 && references.length > 0 && !can.multiview)) return false;
  return references.length <= can.references && (can.multiview || !(keysOnly || referenceFilter === 'quarter-sample'));
}

export function unpackHeader(text: string, where: string, version = 1): MvdHeader {
  const json = parseJson(text, where);
  const { name, video, colour, shown, times, shots, from, unit, views } = validateIn(schema, json, where);
  const [width, height, fps, frames] = video;
  const fail = (cause: string) => invalidHeader(where, cause);
  const model = views
    .map((view) => view[3]?.model ?? 'perspective')
    .find((own) => own !== 'perspective' && own !== 'equirectangular');
  if (model) throw needsUpgrade(where, `cameras of the model ${quote(model)}`);
  if (shots && sum(shots) >= frames) throw fail('its shots are longer than it is');
  let cut = 0;
  const cuts = shots?.map((length) => {
    cut += length;
    return cut;
  });
  let last: number[] = [];
  function expand(camera: PackedCamera): number[] {
    if (!Array.isArray(camera) && !last.length) throw fail('its first camera is not whole');
    last = Array.isArray(camera) ? camera : last.map((value, i) => camera[i] ?? value);
    return last;
  }
  const header = {
    name,
    width,
    height,
    fps,
    frames,
    ...(colour && { colour }),
    withDepth: views.some(([, holds]) => holds === HOLDS.textureAndDepth),
    ...definedOnly({
      presentation: shown,
      cuts,
      origin: from,
      depthUnit: unit,
      timeline: times && unpackTimes(times, frames),
    }),
    views: views.map(([id, coded, cameras, own]) => ({
      id,
      coded: coded !== HOLDS.camera,
      cameras: cameras.map((camera) =>
        unpackCamera(
          expand(camera),
          definedOnly({ model: own?.model === 'equirectangular' ? own.model : undefined, size: own?.size }),
        ),
      ),
    })),
  };

  if (times && !header.timeline) throw fail('its times are not those of its frames');
  if (!header.views.some(({ coded }) => coded)) throw fail('no view is coded');
  const { scheme, graph } = unpackCoding(json, where, version, codedIdsOf(header), header.withDepth);
  const hasPreset = capabilitiesOf(scheme.codec).presets?.includes(scheme.preset) ?? true;
  if (!hasPreset || !streamsIn(graph).every((stream) => isCodable(stream, scheme.codec))) throw fail(BEYOND_CODEC);
  const kindFault = unlikeReference(
    graph,
    header.views.filter(({ coded }) => coded),
  );
  if (kindFault) throw fail(kindFault);
  const warps = streamsIn(graph).some(({ warped }) => warped);
  if (header.withDepth ? views.some(([, holds]) => holds === HOLDS.texture) : version < 3 || warps)
    throw fail('a view lacks its depth');
  if (views.some(([, , cameras]) => !cameras.length && (header.withDepth || views.some((other) => other[2].length))))
    throw fail('a view lacks its camera');
  if (new Set(views.map(([id]) => id.toLowerCase())).size < views.length) throw fail('two views have one id');
  for (const { id, cameras } of header.views) {
    const fault = cameras.map(({ camera }) => cameraFault(camera)).find(Boolean);
    if (fault) throw fail(`camera ${quote(id)} ${fault}`);
    if (
      !cameras.every(
        ({ firstFrame }, i) =>
          Number.isInteger(firstFrame) && (i ? firstFrame > cameras[i - 1].firstFrame : firstFrame === 0),
      )
    ) {
      throw fail(`the frames of camera ${quote(id)} are out of order`);
    }
  }
  return { ...header, scheme, graph };
}
