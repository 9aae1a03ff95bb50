/** What is refused at once, so that a mistaken or hostile number never becomes a huge allocation. */
export const LIMITS = {
  /** Samples along either side of a picture. */
  side: 8192,
  views: 256,
  frames: 1_000_000,
  intraPeriod: 1024,
  /** Manifests, camera files, curves and the header of a .mvd file. */
  textBytes: 64 << 20,
  /** Brackets within brackets in JSON. */
  nesting: 32,
  threads: 256,
} as const;
