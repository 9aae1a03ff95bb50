/** The picture coder of `assembly/hevc`. */
import type { Component, PlaneFormat } from '../../media/picture.js';
import type { StreamFormat } from '../codec.js';
import { type CommonCalls, CommonCore } from '../common/core.js';
import { MV_HEVC_STANDARD } from './presets.js';

interface Calls extends CommonCalls {
  setSequenceTools(
    log2Ctb: number,
    log2MinCb: number,
    log2MaxTb: number,
    log2MinTb: number,
    interTransformDepth: number,
    intraTransformDepth: number,
    asymmetricParts: boolean,
    strongSmoothing: boolean,
    monochrome: boolean,
  ): void;
  setPcm(log2Min: number, log2Max: number, lumaBits: number, chromaBits: number, unfiltered: boolean): void;
  setPictureTools(
    signHiding: boolean,
    transformSkip: boolean,
    transquantBypass: boolean,
    constrainedIntra: boolean,
    log2MergeLevel: number,
    wavefronts: boolean,
    filterAcrossTiles: boolean,
  ): void;
  setQuantization(qpDeltaDepth: number, cbQpOffset: number, crQpOffset: number, scalingFactors: number): void;
  beginPicture(): void;
  addTileColumn(column: number): void;
  addTileRow(row: number): void;
  beginSlice(type: number, qp: number, cbQpOffset: number, crQpOffset: number, cabacInit: boolean): void;
  setLoopFilters(
    saoLuma: boolean,
    saoChroma: boolean,
    deblocked: boolean,
    betaOffsetDiv2: number,
    tcOffsetDiv2: number,
    acrossSlices: boolean,
  ): void;
  setMotionTools(mergeCandidates: number, collocatedList: number, collocatedIndex: number, mvdL1Zero: boolean): void;
  addReference(list: number, picture: number, order: number, longTerm: boolean): number;
  setWeight(reference: number, plane: number, weight: number, offset: number): void;
  decodeSegment(from: number, bytes: number, address: number, dependent: boolean): number;
  isPictureWhole(): number;
  endDecoding(picture: number): void;

  prepareWeightedPhases(phases: number, picture: number, weight: number, offset: number): void;
  estimateWeight(forecasts: number, base: number, plane: number): number;
  setSearchReference(
    list: number,
    ref: number,
    phases: number,
    guide: number,
    guideDistance: number,
    distance: number,
  ): void;
  usesSao(chroma: boolean): number;
}

export const CODING_TREE_BLOCK = 64;

export class Core<Format extends PlaneFormat & { component: Component } = StreamFormat> extends CommonCore<
  Calls,
  Format
> {
  constructor(format: Format, encoding: boolean) {
    super(MV_HEVC_STANDARD, format, encoding);
  }
}
