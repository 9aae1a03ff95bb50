/** What each preset spends its time on. */
import type { Component } from '../../media/picture.js';
import { type CommonPreset, HIGH, LEAST, LOW, MOST, type Standard } from '../common/standard.js';
import { EFFORTS, FAR_KEY_EFFORTS } from './efforts.js';

export interface Preset extends CommonPreset {
  mergeCandidates: number;
  /** SAO is tried in this many levels of a group, from the top. */
  saoLevels: number;
  transformSkip: boolean;
  chromaQpOffset: number;
  /** pps_beta_offset_div2 and pps_tc_offset_div2. */
  deblockingOffsets: [number, number];
}

/** Depth has sharp edges, which a transform, a deblocking filter and a mean over time all smear. */
const DEPTH_TOOLS = {
  transformSkip: true,
  chromaQpOffset: 0,
  deblockingOffsets: [0, -4],
  filterReaches: [],
} satisfies Partial<Preset>;
const TEXTURE_TOOLS = { transformSkip: false, deblockingOffsets: [5, 0] } satisfies Partial<Preset>;

function presetOf(
  texture: Omit<Preset, keyof typeof TEXTURE_TOOLS>,
  depth: Partial<Preset>,
): Record<Component, Preset> {
  return { texture: { ...texture, ...TEXTURE_TOOLS }, depth: { ...texture, ...DEPTH_TOOLS, ...depth } };
}

const QUICK = { references: 1, sharesLookAhead: true, chromaQpOffset: 1 };
const THOROUGH = {
  references: 2,
  mergeCandidates: 5,
  sharesLookAhead: false,
  chromaQpOffset: 1,
  lookAheadEffort: HIGH,
  saoLevels: 5,
};

export const MV_HEVC_PRESETS: Record<string, Record<Component, Preset>> = {
  veryfast: presetOf(
    {
      ...QUICK,
      keyEffort: LOW,
      // Intra blocks are predicted from their neighbours' true samples, which an estimate does not have.
      keySettings: {
        estimatedTrials: 0,
        intraPenalty: 0,
        intraTrials: 3,
        quarterIntraThreshold: 3,
        residualThreshold: 1.5,
      },
      efforts: [LEAST],
      lookAheadEffort: LEAST,
      mergeCandidates: 2,
      saoLevels: 2,
      filterReaches: [],
      chromaQpOffset: 0,
    },
    { keySettings: undefined, efforts: [LOW], saoLevels: 1 },
  ),
  fast: presetOf(
    {
      ...QUICK,
      keyEffort: HIGH,
      efforts: [LOW],
      lookAheadEffort: LOW,
      mergeCandidates: 3,
      saoLevels: 3,
      filterReaches: [1, 1, 1],
    },
    { keyEffort: LOW, saoLevels: 1 },
  ),
  medium: presetOf(
    { ...THOROUGH, references: 1, keyEffort: MOST, efforts: [HIGH], filterReaches: [1, 1, 1] },
    { saoLevels: 2 },
  ),
  slow: presetOf({ ...THOROUGH, keyEffort: MOST, efforts: [MOST], filterReaches: [1, 1, 1] }, {}),
};

export const MV_HEVC_STANDARD: Standard = {
  module: 'hevc',
  deepModule: 'hevc-deep',
  block: 8,
  efforts: EFFORTS,
  farKeyEfforts: FAR_KEY_EFFORTS,
  presets: MV_HEVC_PRESETS,
};
