/** The constants of depth estimation. One setting serves all scenes. */

export const TUNING = {
  /** The most that the census costs, and the bits at which it has come two thirds of the way. */
  census: 60,
  censusKnee: 10,
  /** The most that is counted of the differences in luma, in chroma and in luma's slopes. */
  luma: 5,
  chroma: 14,
  slopes: 11,
  /** What a depth costs that no neighbour can see: in the first pass. */
  unseen: 33,
  /** In the second: how much more than a match nearby, where the first pass was confirmed and where not. */
  unseenIfSure: 18,
  unseenIfUnsure: 16,
  /** The most that it costs to stand in front of what a neighbour sees. */
  contradicted: 12,
  /** What it costs to leave the background with which a gap of the first pass was filled. */
  background: 1,
  /** In pixels of disparity: how far two views' depths may differ and still agree. */
  agreement: 1.3,
  /** What a step of one hypothesis costs between two pixels; and a jump, within one colour and across a strong edge. */
  slant: 11,
  jump: 110,
  edgeJump: 24,
  jumpKnee: 2,
  /** For the guided median: the difference in colour at which a weight has fallen to a third. */
  likeness: 4,
  /** In pixels of disparity: levels this close are one surface. */
  surface: 1,
  /** What leaving the last frame's depth costs where nothing moved, and the mean change in luma that ends that. */
  memory: 10,
  motion: 16,
  /** In pixels of disparity: where nothing moved, a smaller change of depth is not made. */
  hysteresis: 0.8,
};

/**
 * A second pass knows what hides what. Without it, confirmed patches of less than `speckle` pixels are taken for chance.
 * `spacings` are those of the guided medians at the end. With `mayNarrow`, a large video has those passes at half size,
 * and is then searched at full size only near their answer.
 */
export const DEPTH_PRESETS = {
  fast: { passes: 1, speckle: 20, spacings: [2], mayNarrow: true },
  medium: { passes: 2, speckle: 0, spacings: [2, 1], mayNarrow: true },
  slow: { passes: 2, speckle: 0, spacings: [2, 1], mayNarrow: false },
};
export type DepthPreset = keyof typeof DEPTH_PRESETS;
