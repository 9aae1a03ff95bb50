/** The slice segment header (clause F.7.3.6.1). Our own pictures are one segment each. */

import { count } from '../../../numbers.js';
import { type Bits, bitsFor, damaged, written } from '../../bits.js';
import { MAX_QP } from '../../codec.js';
import type { ReferenceSet } from '../../common/group-structure.js';
import { isIdr, isIrap, NAL, packUnit } from './nal-unit.js';
import type { PictureFormat } from './picture-format.js';
import { MONOCHROME } from './picture-format.js';
import { BLANK_PPS, codeDeblocking, type Deblocking, MAX_ACTIVE_REFERENCES, MAX_PPS_ID, type Pps } from './pps.js';
import { codeLongTermSet, codeSliceSet, type LongTermPicture } from './reference-sets.js';
import type { Sps } from './sps.js';
import { codeWeightTable, type WeightTable } from './weight-table.js';

export const SLICE = { b: 0, p: 1, i: 2 } as const;
const MAX_MERGE_CANDIDATES = 5;
const MAX_EXTENSION_BYTES = 256;

export interface SliceHeader {
  nalType: number;
  layer: number;
  pps: Pps;
  /** The segment's first coding tree block, in raster order. */
  address: number;
  /** The segment goes on with the slice before it, and its header says no more than this. */
  dependent: boolean;
  type: number;
  output: boolean;
  /** The picture order count. As read, only its low bits. */
  order: number;
  set: ReferenceSet;
  longTerm: LongTermPicture[];
  temporalMvp: boolean;
  /** The layers whose pictures of the same instant are references, by their places among the direct reference layers. */
  interLayer: number[];
  saoLuma: boolean;
  saoChroma: boolean;
  /** For each list, its entries as places in the initial list. */
  lists: number[][];
  mvdL1Zero: boolean;
  cabacInit: boolean;
  collocatedList: number;
  collocatedIndex: number;
  weights: WeightTable;
  mergeCandidates: number;
  qp: number;
  chromaQpOffsets: number[];
  /** Absent if it is the PPS's. */
  deblocking?: Deblocking;
  filterAcrossSlices: boolean;
  resetsOrder: boolean;
}

export const BLANK_HEADER: SliceHeader = {
  ...{ nalType: NAL.idr, layer: 0, pps: BLANK_PPS, address: 0, dependent: false, type: SLICE.i, output: true },
  ...{ order: 0, set: [], longTerm: [], temporalMvp: false, interLayer: [], saoLuma: false, saoChroma: false },
  ...{ lists: [[], []], mvdL1Zero: false, cabacInit: false, collocatedList: 0, collocatedIndex: 0, weights: [[], []] },
  ...{ mergeCandidates: MAX_MERGE_CANDIDATES, qp: 26, chromaQpOffsets: [0, 0], filterAcrossSlices: false },
  resetsOrder: false,
};

/** What the VPS says of the references between a picture's layer and others. */
export interface LayerRules {
  directLayers: number;
  /** The places of those that the picture's sub-layer may use. */
  usable: number[];
  /** Slices use them all without saying so. */
  allActive: boolean;
  oneActive: boolean;
  /** Whether an IDR picture states its order count. */
  idrHasOrder: boolean;
  /** How many pictures each gives: one in a conforming stream, and up to three in a stored period. */
  picturesEach: number;
}

/** What a header's syntax depends on besides itself. */
export interface HeaderContext {
  format: Pick<PictureFormat, 'chromaFormat' | 'bitDepths'>;
  sps: Sps;
  pps: Pps;
  /** The number of coding tree blocks in a picture. */
  ctbs: number;
  rules: LayerRules;
}

function codeInterLayer(bits: Bits, given: number[], { directLayers, usable, allActive, oneActive }: LayerRules) {
  if (allActive || !directLayers) return usable;
  if (!bits.flag(given.length > 0)) return [];
  const length = bitsFor(directLayers);
  const active = oneActive ? 1 : 1 + bits.u(length, given.length - 1);
  const places = count(active).map((i) => (active === directLayers ? i : bits.u(length, given[i])));
  if (places.some((place) => !usable.includes(place))) throw damaged('a slice refers to a layer that it may not use');
  return places;
}

/** The lengths of the lists, and ref_pic_lists_modification. `total` is NumPicTotalCurr. */
function codeLists(bits: Bits, given: number[][], { pps, type }: SliceHeader, total: number): number[][] {
  if (!total) throw damaged('a predicted picture has no references');
  const used = given.slice(0, type === SLICE.b ? 2 : 1);
  const overridden = bits.flag(used.some(({ length }, list) => length !== pps.active[list]));
  const lengths = used.map(({ length }, list) =>
    overridden ? 1 + bits.ue(length - 1, MAX_ACTIVE_REFERENCES - 1) : pps.active[list],
  );
  const [first, second = []] = used.map((entries, list) => {
    const modified = pps.listsModification && total > 1 && bits.flag(entries.some((entry, i) => entry !== i % total));
    return count(lengths[list]).map((i) => (modified ? bits.u(bitsFor(total), entries[i]) : i % total));
  });
  if ([...first, ...second].some((entry) => entry >= total))
    throw damaged('a reference list names a picture that does not exist');
  return [first, second];
}

function codeInterPart(
  bits: Bits,
  given: SliceHeader,
  header: SliceHeader,
  { pps, rules, format }: HeaderContext,
): void {
  const bi = header.type === SLICE.b;
  const own = [...header.set, ...header.longTerm].filter(({ used }) => used).length;
  header.lists = codeLists(bits, given.lists, header, own + header.interLayer.length * rules.picturesEach);
  header.mvdL1Zero = bi && bits.flag(given.mvdL1Zero);
  header.cabacInit = pps.hasCabacInit && bits.flag(given.cabacInit);
  if (header.temporalMvp) {
    header.collocatedList = Number(bi && !bits.flag(given.collocatedList === 0));
    const { length } = header.lists[header.collocatedList];
    header.collocatedIndex = length > 1 ? bits.ue(given.collocatedIndex, length - 1) : 0;
  }
  if (bi ? pps.weightedB : pps.weightedP)
    header.weights = codeWeightTable(bits, given.weights, header.lists, format.chromaFormat !== MONOCHROME);
  header.mergeCandidates =
    MAX_MERGE_CANDIDATES - bits.ue(MAX_MERGE_CANDIDATES - given.mergeCandidates, MAX_MERGE_CANDIDATES - 1);
}

/** All that dependent segments take over. */
function codeSliceFields(bits: Bits, given: SliceHeader, header: SliceHeader, context: HeaderContext): void {
  const { sps, pps, rules, format } = context;
  bits.u(pps.extraHeaderBits);
  header.type = bits.ue(given.type, SLICE.i);
  header.output = !pps.hasOutputFlag || bits.flag(given.output);
  if (rules.idrHasOrder || !isIdr(header.nalType))
    header.order = bits.u(sps.log2MaxPocLsb, given.order % 2 ** sps.log2MaxPocLsb);
  if (!isIdr(header.nalType)) {
    header.set = codeSliceSet(bits, given.set, sps.referenceSets);
    if (sps.longTerm) header.longTerm = codeLongTermSet(bits, given.longTerm, sps.longTerm, sps.log2MaxPocLsb);
    header.temporalMvp = sps.temporalMvp && bits.flag(given.temporalMvp);
  }
  header.interLayer = codeInterLayer(bits, given.interLayer, rules);
  header.saoLuma = sps.sao && bits.flag(given.saoLuma);
  header.saoChroma = sps.sao && format.chromaFormat !== MONOCHROME && bits.flag(given.saoChroma);
  if (header.type !== SLICE.i) codeInterPart(bits, given, header, context);
  const leastQp = 6 * (8 - format.bitDepths[0]);
  header.qp = pps.initialQp + bits.se(given.qp - pps.initialQp, leastQp - pps.initialQp, MAX_QP - pps.initialQp);
  if (pps.hasSliceChromaOffsets) header.chromaQpOffsets = given.chromaQpOffsets.map((own) => bits.se(own, -12, 12));
  if (pps.deblockingOverride && bits.flag()) header.deblocking = codeDeblocking(bits, pps.deblocking);
  const filtered = header.saoLuma || header.saoChroma || !(header.deblocking ?? pps.deblocking).disabled;
  header.filterAcrossSlices = pps.filterAcrossSlices && (!filtered || bits.flag());
}

/** Subsets follow each other with no gap, so a decoder that takes them in turn needs no entry points. */
function skipEntryPoints(bits: Bits, ctbs: number): void {
  const points = bits.ue(0, ctbs - 1);
  const length = points && 1 + bits.ue(0, 31);
  for (const _ of count(points)) bits.u(length);
}

/** To read, give `BLANK_HEADER` with the NAL unit's type and layer. `activate` is given the id of the PPS. */
export function codeSliceHeader(bits: Bits, given: SliceHeader, activate: (id: number) => HeaderContext): SliceHeader {
  const { nalType, layer } = given;
  const first = bits.flag(true);
  if (isIrap(nalType)) bits.flag(); // no_output_of_prior_pics_flag
  const context = activate(bits.ue(given.pps.id, MAX_PPS_ID));
  const { pps, ctbs } = context;
  const header = { ...BLANK_HEADER, nalType, layer, pps };
  if (!first) {
    header.dependent = pps.dependentSlices && bits.flag();
    header.address = bits.u(bitsFor(ctbs));
    if (!header.address || header.address >= ctbs) throw damaged('a slice begins outside its picture');
  }
  if (!header.dependent) codeSliceFields(bits, given, header, context);
  if (pps.tiles || pps.wavefronts) skipEntryPoints(bits, ctbs);
  const extension = count(pps.hasHeaderExtension ? bits.ue(0, MAX_EXTENSION_BYTES) : 0).map(() => bits.u(8));
  header.resetsOrder = pps.hasPocReset && extension[0] >> 6 > 0;
  bits.end();
  return header;
}

export interface Slice {
  header: SliceHeader;
  data: Uint8Array;
}

export function sliceUnit({ header, data }: Slice, context: Omit<HeaderContext, 'pps'>): Buffer {
  const head = written((bits) => codeSliceHeader(bits, header, () => ({ ...context, pps: header.pps })));
  return packUnit({ type: header.nalType, layer: header.layer, payload: Buffer.concat([head, data]) });
}
