/** The encoder's choices for one picture's slice header. */

import { ascending, clamp } from '../../numbers.js';
import { type EncodeJob, MAX_QP } from '../codec.js';
import { interLayerEntries, type ListEntry, referencesAt } from '../common/decoded-pictures.js';
import type { PlannedPicture } from '../common/group-structure.js';
import { unitQp } from '../common/importance.js';
import { NAL } from './headers/nal-unit.js';
import { BLANK_PPS, type Pps } from './headers/pps.js';
import { BLANK_HEADER, SLICE, type SliceHeader } from './headers/slice-header.js';
import { storedLists } from './picture-buffer.js';
import type { Preset } from './presets.js';

export function choosePps(job: EncodeJob, preset: Preset): Pps {
  const { transformSkip, chromaQpOffset, deblockingOffsets } = preset;
  const [first, second] = interLayerEntries(job, 1);
  const isUsual = preset.references > 1 && !interLayerEntries(job, 0)[1].length;
  return {
    ...{ ...BLANK_PPS, signHiding: true, transformSkip, qpDeltaDepth: 0 },
    deblocking: { disabled: false, offsets: deblockingOffsets },
    active: [preset.references + first.length, preset.references + second.length],
    initialQp: clamp(Math.round(unitQp(job.keyQp ?? job.qp, job.guidance)), 0, MAX_QP),
    chromaQpOffsets: [chromaQpOffset, chromaQpOffset],
    listsModification: referencesAt(job, 0).length > 0 && !isUsual,
  };
}

/** Each list has the nearest pictures of its own direction. List 0 has the first other view too, and list 1 the second. */
function chooseLists(initial: ListEntry[][], preset: Preset, views: ListEntry[][]): number[][] {
  return initial.map((references, list) => {
    const own = [...references.keys()].filter((i) => references[i].frame !== undefined);
    const others = (own.length || views[list].length ? views[list] : views[0]).map(({ interLayer }) =>
      references.findIndex((entry) => entry.interLayer === interLayer),
    );
    return [...own.slice(0, preset.references), ...others].sort(ascending);
  });
}

/** All but the QP and the weights. `leading` pictures follow the next period's key in coding order. */
export function chooseHeader(
  job: EncodeJob,
  preset: Preset,
  pps: Pps,
  picture: PlannedPicture,
  leading: boolean,
): SliceHeader {
  const { frame, set, level, future } = picture;
  const interLayerPictures = referencesAt(job, frame).length;
  const sao = level < preset.saoLevels;
  const header: SliceHeader = {
    ...{ ...BLANK_HEADER, pps, set, order: frame, mergeCandidates: preset.mergeCandidates },
    nalType: frame === 0 ? NAL.idr : leading ? NAL.rasl : NAL.trail,
    layer: Math.min(1, referencesAt(job, 0).length),
    interLayer: interLayerPictures ? [0] : [],
    type: frame || interLayerPictures ? SLICE.b : SLICE.i,
    temporalMvp: frame > 0,
    collocatedList: Number(future.length > 0),
    saoLuma: sao,
    saoChroma: sao && job.component === 'texture',
  };
  return {
    ...header,
    lists: chooseLists(storedLists(header, interLayerPictures), preset, interLayerEntries(job, frame)),
  };
}
