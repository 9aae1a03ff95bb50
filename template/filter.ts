// The filter of the example. plugin.ts and kernel.as.ts both import it, so one edit here changes both.

/** Of Keys' cubic convolution. Try -0.75, which is sharper. */
const SHARPNESS: number = -0.5;

function cubic(distance: number): number {
  const d = Math.abs(distance);
  if (d < 1) return ((SHARPNESS + 2) * d - (SHARPNESS + 3)) * d * d + 1;
  return SHARPNESS * (((d - 5) * d + 8) * d - 4);
}

/** The weight, in 64ths, of each of four samples for a place that is `phase` (0 to 1) past the second of them. */
export function weight(tap: number, phase: number): number {
  // The second takes what rounding leaves, so that a flat area keeps its level.
  if (tap === 1) return 64 - weight(0, phase) - weight(2, phase) - weight(3, phase);
  return Math.floor(64 * cubic(tap - 1 - phase) + 0.5);
}
