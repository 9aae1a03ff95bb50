export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
export const mean = (values: readonly number[]): number => sum(values) / values.length;
export const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));
export const count = (length: number): number[] => Array.from({ length }, (_, i) => i);
export const ascending = (a: number, b: number): number => a - b;
export const distinct = (values: readonly number[]): number[] => [...new Set(values)].sort(ascending);

export function median(values: readonly number[]): number {
  const sorted = values.toSorted(ascending);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The first item with the least cost. */
export function leastBy<T>(items: readonly T[], cost: (item: T) => number): T {
  const costs = items.map(cost);
  return items[costs.reduce((best, value, i) => (value < costs[best] ? i : best), 0)];
}

/** Null if any value is, since a mean over fewer sequences would not compare with its neighbours. */
export function meanOfAll(values: readonly (number | null)[]): number | null {
  return values.length && values.every((value) => value !== null) ? mean(values) : null;
}

/** The rate in kbit/s of `bytes` spread over a video. */
export const kbpsOf = (bytes: number, { fps, frames }: { fps: number; frames: number }): number =>
  (8 * bytes * fps) / frames / 1000;

/** The value that this share of them does not exceed. */
export const quantile = (values: readonly number[], share: number): number =>
  Float64Array.from(values).sort()[Math.round(share * (values.length - 1))];

/** The simplest fraction within a thousandth of a positive number. */
export function nearestFraction(value: number): [number, number] {
  const below = count(1000).find((n) => n && Math.abs(Math.round(n * value) / n / value - 1) < 1e-3) ?? 1000;
  return [Math.round(below * value), below];
}

export const greatestDivisor = (a: number, b: number): number => (b ? greatestDivisor(b, a % b) : a);
