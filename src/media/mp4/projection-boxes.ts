/** A projection in a sample entry: Apple's `prji`, or `sv3d` of Google's Spherical Video V2. */

import { count } from '../../numbers.js';
import { type Projection, sphereWithin } from '../presentation.js';
import { type Box, FULL_BOX, findBox, packBox, packNumbers } from './boxes.js';

const APPLE_KINDS: Record<string, Projection['kind']> = {
  equi: 'equirectangular',
  hequ: 'half-equirectangular',
  fish: 'fisheye',
  prim: 'parametric',
};
const GOOGLE_BOXES = { cubemap: 'cbmp', mesh: 'mshp' } as const;
const DEGREE = 1 << 16;
const HALF_SPHERE = [0, 0, 0.25, 0.25];

/** From the body of one of Google's boxes, which Matroska holds too. */
export function googleProjection(
  kind: 'equirectangular' | 'cubemap' | 'mesh',
  body: Buffer | undefined,
  pose: number[],
): Projection {
  const own =
    kind === 'equirectangular'
      ? sphereWithin(count(4).map((side) => (body && body.length >= 20 ? body.readUInt32BE(4 + 4 * side) : 0)))
      : { kind, data: body?.toString('base64') };
  return { ...own, ...(pose.some(Boolean) && { pose }) };
}

export function readProjection(entry: Box): Projection | undefined {
  const kind = APPLE_KINDS[findBox(entry, 'vexu/proj/prji')?.body.toString('latin1', 4, 8) ?? ''];
  const header = findBox(entry, 'sv3d/proj/prhd')?.body;
  const pose = count(header && header.length >= 16 ? 3 : 0).map(
    (i) => (header as Buffer).readInt32BE(4 + 4 * i) / DEGREE,
  );
  for (const [own, type] of Object.entries({ equirectangular: 'equi', ...GOOGLE_BOXES })) {
    const box = findBox(entry, `sv3d/proj/${type}`);
    if (box) return googleProjection(own as 'mesh', box.body, pose);
  }
  return typeof kind === 'string' ? { kind } : undefined;
}

/** The box for `vexu`, if Apple has a name for the projection. */
export function appleProjectionBox(projection?: Projection): Buffer | undefined {
  const name = projection ? Object.keys(APPLE_KINDS).find((key) => APPLE_KINDS[key] === projection.kind) : 'rect';
  return name && !projection?.bounds ? packBox('proj', packBox('prji', FULL_BOX, Buffer.from(name))) : undefined;
}

/** Undefined if Google's boxes cannot hold the projection. */
export function googleProjectionBox(projection?: Projection): Buffer | undefined {
  if (!projection || projection.kind === 'fisheye' || projection.kind === 'parametric') return undefined;
  const {
    kind,
    bounds = kind === 'half-equirectangular' ? HALF_SPHERE : [0, 0, 0, 0],
    pose = [0, 0, 0],
    data,
  } = projection;
  const own =
    kind === 'cubemap' || kind === 'mesh'
      ? packBox(GOOGLE_BOXES[kind], data ? Buffer.from(data, 'base64') : Buffer.alloc(12))
      : packBox('equi', FULL_BOX, packNumbers(4, ...bounds.map((share) => Math.floor(share * (2 ** 32 - 1)))));
  const header = packBox('prhd', FULL_BOX, packNumbers(4, ...pose.map((degrees) => Math.round(degrees * DEGREE))));
  return packBox('sv3d', packBox('svhd', FULL_BOX, Buffer.from('mvdlab\0')), packBox('proj', header, own));
}
