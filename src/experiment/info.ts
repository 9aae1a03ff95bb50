import { type Camera, isRectified, sizeOfView } from '../geometry/camera.js';
import { reducedSize } from '../kernels/scale.js';
import type { GeometryCheck } from '../measure/geometry-check.js';
import { type Colour, notableTags } from '../media/colour.js';
import type { Origin } from '../media/origin.js';
import type { Size } from '../media/picture.js';
import { formatName } from '../media/pixel-format.js';
import type { Presentation } from '../media/presentation.js';
import { streamOf } from '../multiview/graph.js';
import { readMvdFile } from '../multiview/mvd-file.js';
import { codedIdsOf } from '../multiview/mvd-header.js';
import { byComponent, partOf, type Scheme, type ViewSegments } from '../multiview/scheme.js';
import { kbpsOf, sum } from '../numbers.js';
import type { FootageFile } from '../sequence/footage.js';
import type { Selection } from '../sequence/selection.js';
import { storedOf, type Video } from '../sequence/sequence.js';
import type { Lab } from './lab.js';

interface Basics {
  name: string;
  width: number;
  height: number;
  fps: number;
  frames: number;
}

export interface SequenceFacts extends Basics {
  kind: 'sequence';
  /** Whether the faster path of the renderer applies. */
  rectified: boolean;
  views: { id: string; role: 'coded' | 'captured' | 'camera'; texture?: string; depth?: string; camera?: Camera }[];
  /** What a video file or the manifest says of how it is shown. */
  presentation: Presentation;
  /** For one video file. */
  file?: FootageFile;
  /** The tags of its texture, unless it has none or is plain limited range. */
  colour?: Colour;
  conversions: string[];
  checks: GeometryCheck[];
  warnings: string[];
}

/** The size is the coded one. */
interface StreamFacts extends Size {
  bytes: number;
  /** With `keepUnknown`: what it takes besides to say which samples are known. */
  maskBytes?: number;
  /** The base QP of each intra period. */
  qps: number[];
  /** The ids of the views that it is predicted from. */
  references: string[];
}

export interface FileFacts extends Basics {
  kind: 'mvd';
  formatVersion: number;
  bytes: number;
  kbps: number;
  scheme: Scheme;
  /** The frames at which shots begin, if there are several shots. */
  cuts?: number[];
  colour?: Colour;
  views: ({ id: string } & ViewSegments<StreamFacts>)[];
  /** For depth that came as distance: units of position for one of its own. */
  depthUnit?: number;
  presentation?: Presentation;
  /** The frame and the views of its source that it was made from. */
  origin?: Origin;
}

export async function fileInfo(path: string): Promise<FileFacts> {
  const { file, version, header, records } = await readMvdFile(path);
  const { views, withDepth, timeline, graph, ...rest } = header;
  const ids = codedIdsOf(header);
  const streams = ids.map((id, view) => ({
    id,
    ...byComponent(withDepth, (component) => {
      const own = records.map((period) => partOf(period[view], component));
      const { scale, references } = streamOf(graph, view, component);
      return {
        ...{ bytes: sum(own.map(({ length }) => length)), qps: own.map(({ qp }) => qp) },
        ...(own[0].mask && { maskBytes: sum(own.map(({ mask }) => mask?.length ?? 0)) }),
        ...{ ...reducedSize(sizeOfView(header, view), scale), references: references.map((other) => ids[other]) },
      };
    }),
  }));
  return {
    kind: 'mvd',
    formatVersion: version,
    ...rest,
    bytes: file.bytes,
    kbps: kbpsOf(file.bytes, header),
    views: streams,
  };
}

function describe(video?: Video): string | undefined {
  if (video?.kind === 'converted') return describe(video.video);
  const stored = storedOf(video);
  if (!stored) return video?.kind.replace('scene', 'rendered scene');
  return `${stored.kind}, ${stored.rgb && stored.format.chroma !== 400 ? 'rgb' : formatName(stored.format)}`;
}

export async function sequenceInfo(lab: Lab, source: string, selection: Selection): Promise<SequenceFacts> {
  const footage = await lab.footage(source, selection);
  const sequence = await lab.prepare(await footage.select(selection), selection);
  const { name, width, height, fps, frames, views, conversions } = sequence;
  const { checks, warnings } = await lab.checkCameras(sequence);
  return {
    ...({ kind: 'sequence' } as const),
    ...{ name, width, height, fps, frames },
    rectified:
      views[0].cameras.length > 0 &&
      views.slice(1).every((view, i) => isRectified(views[i].cameras[0].camera, view.cameras[0].camera)),
    views: views.map(({ id, texture, depth, cameras, coded }) => ({
      id,
      role: coded ? ('coded' as const) : texture ? ('captured' as const) : ('camera' as const),
      texture: describe(texture),
      depth: describe(depth),
      camera: cameras[0]?.camera,
    })),
    presentation: sequence.presentation,
    file: footage.file,
    conversions,
    checks,
    warnings,
    colour: notableTags(sequence.colour),
  };
}
