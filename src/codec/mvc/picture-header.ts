/** The encoder's choices for one picture's header. */

import { clamp } from '../../numbers.js';
import { type EncodeJob, MAX_QP } from '../codec.js';
import type { ListEntry } from '../common/decoded-pictures.js';
import { interLayerEntries } from '../common/decoded-pictures.js';
import type { PlannedPicture } from '../common/group-structure.js';
import { unitQp } from '../common/importance.js';
import type { Pps } from './headers/pps.js';
import { MAX_ACTIVE } from './headers/pps.js';
import { SLICE } from './headers/slice-header.js';
import type { Preset } from './presets.js';
import type { PictureHeader } from './reference-frames.js';

export function choosePps(job: EncodeJob, { references, chromaQpOffset }: Preset): Pps {
  return {
    ...{ id: 0, chromaQpOffset, active: interLayerEntries(job, 1).map(({ length }) => references + length) },
    initialQp: clamp(Math.round(unitQp(job.keyQp ?? job.qp, job.guidance)), 0, MAX_QP),
  };
}

/**
 * All but the QP. Each list has the nearest pictures of its own direction. List 0 has the first other view too, and
 * list 1 the second. List 1 must begin with a picture of this view, so without one the second view joins list 0.
 */
export function chooseHeader(job: EncodeJob, preset: Preset, pps: Pps, picture: PlannedPicture): PictureHeader {
  const { frame, past, future, set, isReference } = picture;
  const [first, second] = interLayerEntries(job, frame);
  const listOf = (frames: number[], views: ListEntry[]) => [
    ...frames.slice(0, Math.min(preset.references, MAX_ACTIVE - views.length)).map((other) => ({ frame: other })),
    ...views,
  ];
  const wanted = future.length ? [listOf(past, first), listOf(future, second)] : [listOf(past, [...first, ...second])];
  const lists = wanted.filter(({ length }) => length);
  return {
    ...{ pps, lists, order: frame, qp: pps.initialQp, deblockingOffsets: preset.deblockingOffsets },
    type: [SLICE.i, SLICE.p, SLICE.b][lists.length],
    isKey: frame === 0,
    isReference: isReference || frame === 0,
    held: set.map(({ delta }) => frame + delta),
  };
}
