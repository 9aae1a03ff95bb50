/** Tells the core all that the headers say, and has it decode slice data: for our own streams and for any other. */
import type { Component, PlaneFormat, Size } from '../../media/picture.js';
import { count, sum } from '../../numbers.js';
import { damaged } from '../bits.js';
import type { Core } from './core.js';
import { isMonochrome } from './headers/picture-format.js';
import type { Pps, Tiles } from './headers/pps.js';
import { type ScalingLists, scalingFactors } from './headers/scaling-lists.js';
import { SLICE, type Slice, type SliceHeader } from './headers/slice-header.js';
import type { Sps } from './headers/sps.js';

export interface ReferencePicture {
  picture: number;
  /** Its order count, from that of the picture in hand. */
  order: number;
  longTerm: boolean;
}

/** What a picture may be predicted from, by the names of clause F.8.3.4. */
export interface Candidates<T> {
  before: T[];
  after: T[];
  longTerm: T[];
  /** The views on the base view's side of this one, and those on the other. */
  interLayer: T[][];
}

/** Which of those two sets a view is in, by the ids of the view in hand, the base view and that one (clause G.8.1.3). */
export const sideOf = (own: number, base: number, other: number): number => Number((own - base) * (own - other) < 0);

/** The two reference lists before any modification. */
export function initialLists<T>({ before, after, longTerm, interLayer: [near, far = []] }: Candidates<T>): T[][] {
  return [
    [...before, ...near, ...after, ...longTerm, ...far],
    [...after, ...far, ...before, ...longTerm, ...near],
  ];
}

export const finalLists = <T>({ lists }: SliceHeader, initial: T[][]): T[][] =>
  lists.map((entries, list) => entries.map((entry) => initial[list][entry]));

export const ctbGrid = ({ width, height }: Size, { log2Ctb }: Sps): number[] =>
  [width, height].map((length) => Math.ceil(length / 2 ** log2Ctb));

/** Where the tiles after the first begin, along one side of `length` coding tree blocks. */
function tileStarts({ counts, sizes }: Tiles, axis: number, length: number): number[] {
  const starts = count(counts[axis] - 1).map((i) =>
    sizes ? sum(sizes[axis].slice(0, i + 1)) : Math.floor(((i + 1) * length) / counts[axis]),
  );
  if (counts[axis] > length || starts.some((start) => start >= length)) throw damaged('its tiles do not fit its size');
  return starts;
}

export class SliceCoder {
  private scaling?: { lists: ScalingLists; at: number };

  constructor(private readonly core: Core<PlaneFormat & { component: Component }>) {}

  private factorsOf(lists: ScalingLists): number {
    if (this.scaling?.lists !== lists) {
      const factors = scalingFactors(lists);
      this.scaling = { lists, at: this.scaling?.at ?? this.core.calls.allocate(factors.length) };
      this.core.bytes(this.scaling.at, factors.length).set(factors);
    }
    return this.scaling.at;
  }

  beginPicture(sps: Sps, pps: Pps, scaling?: ScalingLists): void {
    const { calls, format } = this.core;
    const { log2Ctb, log2MinCb, log2MaxTb, log2MinTb, asymmetricParts, strongSmoothing, pcm } = sps;
    const { signHiding, transformSkip, transquantBypass, constrainedIntra, log2MergeLevel, wavefronts, tiles } = pps;
    const [interDepth, intraDepth] = sps.transformDepths;
    const [cbOffset, crOffset] = pps.chromaQpOffsets;
    if (pps.qpDeltaDepth > log2Ctb - log2MinCb) throw damaged('its quantization groups are smaller than its blocks');
    calls.setSequenceTools(
      log2Ctb,
      log2MinCb,
      log2MaxTb,
      log2MinTb,
      interDepth,
      intraDepth,
      asymmetricParts,
      strongSmoothing,
      isMonochrome(format),
    );
    if (pcm) calls.setPcm(pcm.log2Min, pcm.log2Max, pcm.bitDepths[0], pcm.bitDepths[1], pcm.unfiltered);
    else calls.setPcm(0, 0, 0, 0, false);
    const acrossTiles = tiles?.filterAcross ?? true;
    calls.setPictureTools(
      signHiding,
      transformSkip,
      transquantBypass,
      constrainedIntra,
      log2MergeLevel,
      wavefronts,
      acrossTiles,
    );
    calls.setQuantization(pps.qpDeltaDepth, cbOffset, crOffset, scaling ? this.factorsOf(scaling) : 0);
    calls.beginPicture();
    if (!tiles) return;
    const [columns, rows] = ctbGrid(format, sps);
    for (const column of tileStarts(tiles, 0, columns)) calls.addTileColumn(column);
    for (const row of tileStarts(tiles, 1, rows)) calls.addTileRow(row);
  }

  beginSlice(header: SliceHeader, lists: ReferencePicture[][]): void {
    const { calls } = this.core;
    const { type, saoLuma, saoChroma, chromaQpOffsets } = header;
    const { disabled, offsets } = header.deblocking ?? header.pps.deblocking;
    const collocatedList = header.temporalMvp && type !== SLICE.i ? header.collocatedList : -1;
    calls.beginSlice(type, header.qp, chromaQpOffsets[0], chromaQpOffsets[1], header.cabacInit);
    calls.setLoopFilters(saoLuma, saoChroma, !disabled, offsets[0], offsets[1], header.filterAcrossSlices);
    calls.setMotionTools(header.mergeCandidates, collocatedList, header.collocatedIndex, header.mvdL1Zero);
    for (const [list, references] of lists.entries()) {
      for (const [i, { picture, order, longTerm }] of references.entries()) {
        const added = calls.addReference(list, picture, order, longTerm);
        for (const [plane, { weight, offset }] of header.weights[list][i]?.entries() ?? [])
          calls.setWeight(added, plane, weight, offset);
      }
    }
  }

  /** False if the data is damaged. */
  decodeSegment({ header, data }: Slice): boolean {
    const { core } = this;
    // Zeros at the end are padding.
    const length = 1 + data.findLastIndex((byte) => byte !== 0);
    return (
      core.calls.decodeSegment(core.stage(data.subarray(0, length)), length, header.address, header.dependent) !== 0
    );
  }

  /** False if slices are missing. */
  endPicture(picture: number): boolean {
    if (!this.core.calls.isPictureWhole()) return false;
    this.core.calls.endDecoding(picture);
    return true;
  }
}
