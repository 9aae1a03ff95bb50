/** Two views as spatial video: what the file says of its cameras, and the file itself. */

import { MV_HEVC, MVC } from '../codec/codec.js';
import type { LayerSource } from '../codec/common/layer-source.js';
import type { Level } from '../codec/common/level.js';
import { layeredTrack } from '../codec/mv-hevc/stream-writer.js';
import { InputError } from '../errors.js';
import type { SpatialResult } from '../experiment/encode.js';
import type { CodingSettings, Lab } from '../experiment/lab.js';
import type { Outputs } from '../files/output.js';
import { flagOf } from '../files/text.js';
import { cameraDistance, isUncalibrated } from '../geometry/camera.js';
import { scaleText } from '../kernels/scale.js';
import type { Plan } from '../measure/measurement.js';
import type { RigCoder } from '../measure/rig-coder.js';
import { EYES } from '../media/eyes.js';
import { type Size, sizeText } from '../media/picture.js';
import type { Presentation, Projection, Spatial } from '../media/presentation.js';
import { amongLayers } from '../multiview/graph.js';
import { segmentFormat } from '../multiview/segment.js';
import { definedOnly } from '../objects.js';
import { leftAndRight } from '../sequence/rig.js';
import { codedViews, originFor, type Sequence, timelineOf, type View } from '../sequence/sequence.js';
import { KINDS } from '../stages/kinds.js';
import { writeWithSound } from './soundtrack.js';

type Pair = Size & { views: Pick<View, 'id' | 'cameras'>[]; presentation?: Presentation; positionUnit?: number };

/** No pair of lenses for the eyes stands further apart in metres, or closer in millimetres. */
const METRES_UP_TO = 2;

function fromCameras({ width, views, positionUnit }: Pair, wanted: boolean, notice: (text: string) => void): Spatial {
  const [a, b] = views.flatMap(({ cameras }) => cameras[0]?.camera ?? []);
  if (!b || isUncalibrated(a)) return {};
  const apart = cameraDistance(a, b);
  const unit = positionUnit ?? (apart <= METRES_UP_TO ? 1000 : 1);
  if (wanted && apart && !positionUnit)
    notice(
      `the cameras stand ${+apart.toPrecision(5)} apart, which is taken as ${unit > 1 ? 'metres' : 'millimetres'}; if not, give --baseline, or "positionUnit" in the manifest`,
    );
  const round = (value: number) => Math.round(1000 * value) / 1000 || undefined;
  return { baseline: round(apart * unit), fov: round((360 / Math.PI) * Math.atan(width / 2 / Math.abs(a.focal[0]))) };
}

function fieldOfSphere({ kind, bounds = [0, 0, 0, 0] }: Projection): number | undefined {
  return kind === 'half-equirectangular'
    ? 180
    : kind === 'equirectangular'
      ? 360 * (1 - bounds[2] - bounds[3])
      : undefined;
}

/** The user's values come first, then the input's, then its cameras'. */
export function spatialOf(
  pair: Pair,
  given: Spatial,
  notice: (text: string) => void,
): { presentation: Presentation; warnings: string[] } {
  const { baseline, fov, disparityAdjustment } = given;
  const stated = { ...pair.presentation, ...definedOnly({ baseline, fov, disparityAdjustment }) };
  const presentation = {
    disparityAdjustment: 0,
    ...fromCameras(pair, stated.baseline === undefined, notice),
    ...(stated.projection && definedOnly({ fov: fieldOfSphere(stated.projection) })),
    ...stated,
  };
  const missing = (['baseline', 'fov'] as const).filter((key) => presentation[key] === undefined);
  const [what, flags] = [missing.map((key) => (key === 'fov' ? 'field of view' : key)), missing.map(flagOf)];
  const warning = `the file lacks its ${what.join(' and ')}, so Apple's software takes it as plain 3D and not as spatial video; give ${flags.join(' and ')}`;
  return { presentation, warnings: missing.length ? [warning] : [] };
}

export const levelNumber = ({ level }: Level, codec: string = MV_HEVC): number =>
  (codec === MVC ? level : Math.round(level / 3)) / 10;

export const levelWarnings = ({ excess }: Level, codec: string = MV_HEVC): string[] =>
  excess
    ? [`no level of ${codec === MVC ? 'H.264' : 'HEVC'} allows its ${excess}, so a strict decoder may refuse it`]
    : [];

/** Refuses, before any work, what no player would take. */
export function checkSpatial(
  output: string,
  { codec, interView, dependentScale, perView = {}, filter = KINDS.filter.usual }: CodingSettings,
  sequence?: Sequence,
): void {
  if (codec !== MV_HEVC)
    throw new InputError(`${output}: spatial video is MV-HEVC; drop --codec, or write a .mvd file`);
  if (interView === 'warp') throw new InputError(`${output}: no player takes --inter-view warp; write a .mvd file`);
  if (filter !== KINDS.filter.usual)
    throw new InputError(`${output}: no player runs --filter ${filter}; write a .mvd file`);
  const [reduced] = Object.entries(perView).find(([, { scale = 1 }]) => scale !== 1) ?? [];
  if (dependentScale !== 1 || reduced)
    throw new InputError(
      `${output}: no player takes ${reduced ? `--per-view ${reduced}:scale` : `--dependent-scale ${scaleText(dependentScale)}`}; write a .mvd file`,
    );
  const ids = sequence && codedViews(sequence).map(({ id }) => id);
  if (!ids || ids.length === 2) return;
  const fix =
    ids.length > 2 ? `choose them as with --views ${ids.slice(0, 2)}` : 'give --packing, or a file for each eye';
  throw new InputError(`${output}: spatial video has two views, and ${sequence.name} has ${ids.length}; ${fix}`);
}

export async function writeSpatial(
  lab: Lab,
  coder: RigCoder,
  plan: Plan,
  presentation: Presentation,
  outputs: Outputs,
  { output, sound }: { output: string; sound: boolean },
): Promise<{ bytes: number; spatial: SpatialResult; warnings: string[] }> {
  const { sequence, views, periods, header, graph } = coder;
  const eyes = leftAndRight(views);
  const source: LayerSource = {
    ...{ presentation, periods, format: segmentFormat(header, graph.views[graph.base].texture, header.frames) },
    eyes: eyes.map((eye) => views.findIndex(({ id }) => id === eye)),
    views: graph.order.map((view) => ({
      viewId: view,
      ...amongLayers(graph.views[view].texture, graph.order),
      read: (period) => coder.readStream(coder.segments(plan, period)[view].texture),
    })),
  };
  const { track, level } = await layeredTrack(source, timelineOf(sequence));
  const origin = originFor(
    sequence,
    (source.eyes ?? []).map((eye) => views[eye]),
    EYES,
  );
  const { bytes, soundBytes } = await writeWithSound(lab, sequence, { ...track, origin }, outputs, output, sound);
  const { baseline, fov, disparityAdjustment } = presentation;
  const spatial = { eyes, baseline, fov, disparityAdjustment, level: levelNumber(level), soundBytes };
  return { bytes, spatial, warnings: [...levelWarnings(level), ...evenSizeWarnings(sequence)] };
}

export const evenSizeWarnings = ({ width, height }: Size): string[] =>
  width % 2 || height % 2
    ? [`4:2:0 video has even sides, so ${sizeText({ width, height })} gets one more column or row`]
    : [];
