// The layouts that depth estimation's kernels share with their twins and their caller.

/** A pixel's record: two bytes of census, Y, U, V, the slope of Y along the row and down the column, and a mark. */
export const RECORD_BYTES = 8;
export const RECORD_LUMA = 2;
export const RECORD_SLOPES = 5;
/** In the view that is matched, what it costs to be hidden. In the other, its level of depth, or `NO_PIXEL`. */
export const RECORD_MARK = 7;
export const NO_PIXEL = 255;

export const MAX_HYPOTHESES = 256;
/**
 * With `windows`, a pixel has the costs of only two runs of this many hypotheses. Its two bytes there say where they
 * begin, and the second begins no sooner than the first ends.
 */
export const WINDOW = 8;
/** The fraction bits of places in the other view. */
export const SCALE_BITS = 14;

// A sweep's table begins with bytes for each hypothesis: its level, the least and the greatest level in the other view
// that agree with it, and the least cost that it may have.
export const SWEEP_LEVELS = 0;
export const SWEEP_LOWER = 256;
export const SWEEP_UPPER = 512;
export const SWEEP_FLOORS = 768;
/** Y, U and V as the other camera would have them. */
export const SWEEP_COLOURS = 1024;
/** For each hypothesis, in 32 bits: a pixel (x, y) is seen at (x, y) · scale + (across, down). */
export const SWEEP_SCALES = 1792;
export const SWEEP_ACROSS = 2816;
export const SWEEP_DOWN = 3840;
/** The cost of 0 to 15 bits of census that differ. */
export const SWEEP_CENSUS = 4864;
/** The most that is counted of the difference in Y, in U and V, in the slopes, and of contradicting the other view. */
export const SWEEP_CAPS = 4880;
export const SWEEP_BYTES = 4896;
