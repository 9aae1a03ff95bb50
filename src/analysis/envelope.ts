import type { RatePoint } from './bjontegaard.js';

/** The points that no other beats in both rate and quality, by rising rate. */
export function paretoFront<T extends RatePoint>(points: readonly T[]): T[] {
  const front: T[] = [];
  for (const point of points.toSorted((a, b) => a.kbps - b.kbps || b.psnr - a.psnr)) {
    if (!front.length || point.psnr > front[front.length - 1].psnr) front.push(point);
  }
  return front;
}

/** The upper convex hull of PSNR over rate: the points that are best for some Lagrange multiplier. */
export function envelope<T extends RatePoint>(points: readonly T[]): T[] {
  const slope = (a: T, b: T) => (b.psnr - a.psnr) / (b.kbps - a.kbps);
  const hull: T[] = [];
  for (const point of paretoFront(points)) {
    while (hull.length > 1 && slope(hull[hull.length - 2], hull[hull.length - 1]) < slope(hull[hull.length - 1], point))
      hull.pop();
    hull.push(point);
  }
  return hull;
}
