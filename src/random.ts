/** Numbers in [0, 1) that depend on the seed alone: a counter through an integer hash. */
export function seededRandom(seed: number): () => number {
  let counter = mix(seed + 1);
  return () => mix(counter++) / 2 ** 32;
}

/** A 32-bit avalanche hash (the finalizer of MurmurHash3). */
export function mix(value: number): number {
  let h = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  h = Math.imul(h ^ (h >>> 13), 0xc2b2ae35);
  return (h ^ (h >>> 16)) >>> 0;
}
