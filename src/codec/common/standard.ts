/** What the code that our codecs share must know of each. */
import type { Component, Size } from '../../media/picture.js';
import { paddedSize } from '../codec.js';

/** The levels of effort. */
export const [LEAST, LOW, HIGH, MOST] = [0, 1, 2, 3];

/** For a threshold that is not to be reached. */
export const NEVER = 1e6;

/** For each level. */
export const COMMON_EFFORTS = {
  /** How finely the look-ahead searches: 0 for whole samples, 1 for a guess between them, 2 for steps from that. */
  lookAheadSteps: [0, 1, 2, 2],
  /** In samples, around the best seed of a cell that matches poorly. */
  lookAheadRange: [16, 32, 64, 64],
  /** 0 to 3: how far the temporal filter refines its vectors in the quarters of a cell. */
  filterSearch: [0, 2, 3, 3],
};

export interface CommonPreset {
  /** For a period's first picture, which all the others inherit from. */
  keyEffort: number;
  /** Settings that differ from that level's if no other view predicts that picture. */
  keySettings?: Record<string, number>;
  /** For each level of a group, from the top. The last holds for any below it. */
  efforts: number[];
  lookAheadEffort: number;
  /** In each list, besides the base view. */
  references: number;
  /** For each level of a group: how many pictures to either side the temporal filter takes in. */
  filterReaches: number[];
  /** Whether depth of its texture's size goes by that texture's look-ahead. */
  sharesLookAhead: boolean;
}

export interface Standard {
  /** The wasm module of its core. */
  module: 'hevc' | 'mvc';
  /** The same source, compiled for samples of more than 8 bits. */
  deepModule?: 'hevc-deep';
  /** Coded pictures are whole blocks of this size. */
  block: number;
  /** By the names of the core's settings. */
  efforts: Record<string, number[]>;
  /** What changes for a keyframe that is predicted from views in no row. */
  farKeyEfforts?: Record<string, number>;
  presets: Record<string, Record<Component, CommonPreset>>;
}

export const codedSize = ({ block }: Standard, size: Size): Size => paddedSize(size, block, block);
