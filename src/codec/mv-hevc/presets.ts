/** How hard the encoder tries. No setting here changes what a decoder must know. */
import type { Component } from '../../media/picture.js';

export interface Preset {
  effort: Record<string, number>;
  references: number;
  signHiding: boolean;
  transformSkip: boolean;
  qpDeltaDepth: number;
  mergeCandidates: number;
  saoLevels: number;
  chromaQpOffset: number;
  beta: number;
  tc: number;
  cabacInitLevels: number;
  interLayerPlace: number;
}

const medium: Preset = {
  effort: {
    mergeTrials: 2,
    mergeResidualTrials: 1,
    skipThreshold: 0.3,
    skipSplitThreshold: 0.7,
    splitThreshold: 1.5,
    interMargin: 1.1,
    searchRange: 4,
    fineSearch: 1,
    biRounds: 1,
    allReferences: 0,
    partitionShapes: 0,
    partitionMargin: 1.0,
    intraMargin: 1.2,
    intraTrials: 3,
    intraStep: 4,
    chromaTrials: 1,
    interTransformSplits: 1,
    intraTransformSplits: 1,
    residualThreshold: 2,
    t0: 0.08,
    t1: 1,
    t2: 1,
    t3: 3,
    t4: 1.5,
    t5: 1.25,
    t6: 1.5,
    t7: 1.2,
    t8: 0.5,
    t9: 1.2,
    u0: 0.5,
    u1: 1,
    u2: 2,
    u3: 0,
    v0: 255,
    v1: 0,
    v2: 0,
    u4: 300,
    u5: 4,
    u6: 1,
    u7: 0.5,
    u8_: 0.08,
    u9: 0.04,
  },
  references: 2,
  signHiding: true,
  transformSkip: false,
  qpDeltaDepth: 0,
  mergeCandidates: 5,
  saoLevels: 9,
  chromaQpOffset: 0,
  beta: 0,
  tc: 0,
  cabacInitLevels: 0,
  interLayerPlace: 9,
};

export const MV_HEVC_PRESETS: Record<string, Record<Component, Preset>> = {
  medium: { texture: medium, depth: structuredClone(medium) },
};
