import { type Camera, isRectified } from '../geometry/camera.js';
import type { GeometryCheck } from '../measure/geometry-check.js';
import { type Colour, notableTags } from '../media/colour.js';
import { COMPONENTS, type Component } from '../media/picture.js';
import { formatName } from '../media/pixel-format.js';
import { readMvdFile } from '../multiview/mvd-file.js';
import type { Scheme } from '../multiview/scheme.js';
import { kbpsOf, sum } from '../numbers.js';
import type { Sequence, Video } from '../sequence/sequence.js';
import type { Lab } from './lab.js';

interface Basics {
  name: string;
  width: number;
  height: number;
  fps: number;
  frames: number;
}

export interface SequenceInfo extends Basics {
  kind: 'sequence';
  /** Whether the faster path of the renderer applies. */
  rectified: boolean;
  views: { id: string; role: 'coded' | 'captured' | 'camera'; texture?: string; depth?: string; camera: Camera }[];
  /** The tags of its texture, unless it has none or is plain limited range. */
  colour?: Colour;
  conversions: string[];
  checks: GeometryCheck[];
  warnings: string[];
}

export interface FileInfo extends Basics {
  kind: 'mvd';
  formatVersion: number;
  bytes: number;
  kbps: number;
  scheme: Scheme;
  colour?: Colour;
  /** The bytes of each stream, and its base QP in each intra period. */
  views: ({ id: string } & Record<Component, { bytes: number; qps: number[] }>)[];
}

export async function fileInfo(path: string): Promise<FileInfo> {
  const { file, version, header, records } = await readMvdFile(path);
  const { views, ...rest } = header;
  const streams = views
    .filter(({ coded }) => coded)
    .map(({ id }, view) => {
      const [texture, depth] = COMPONENTS.map((component) => {
        const own = records.map((period) => period[view][component]);
        return { bytes: sum(own.map(({ length }) => length)), qps: own.map(({ qp }) => qp) };
      });
      return { id, texture, depth };
    });
  return {
    kind: 'mvd',
    formatVersion: version,
    ...rest,
    bytes: file.bytes,
    kbps: kbpsOf(file.bytes, header),
    views: streams,
  };
}

const describe = (video?: Video) =>
  video &&
  (video.kind === 'scene'
    ? 'rendered scene'
    : `${video.kind}, ${video.rgb && video.format.chroma !== 400 ? 'rgb' : formatName(video.format)}`);

export async function sequenceInfo(lab: Lab, sequence: Sequence): Promise<SequenceInfo> {
  const { name, width, height, fps, frames, views, conversions } = sequence;
  const { checks, warnings } = await lab.checkCameras(sequence);
  return {
    ...({ kind: 'sequence' } as const),
    ...{ name, width, height, fps, frames },
    rectified: views.slice(1).every((view, i) => isRectified(views[i].cameras[0].camera, view.cameras[0].camera)),
    views: views.map(({ id, texture, depth, cameras }) => ({
      id,
      role: depth ? ('coded' as const) : texture ? ('captured' as const) : ('camera' as const),
      texture: describe(texture),
      depth: describe(depth),
      camera: cameras[0].camera,
    })),
    conversions,
    checks,
    warnings,
    colour: notableTags(sequence.colour),
  };
}
