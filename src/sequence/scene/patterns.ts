import { mix } from '../../random.js';
import type { Scene } from './description.js';

const SIDE = 256;
/** Samples of a pattern in one grain. */
const GRAIN = 32;

/** Smooth noise in [0, 1] that repeats with the tile. */
function noise(x: number, y: number, cell: number): number {
  const [column, row, cells] = [Math.floor(x / cell), Math.floor(y / cell), SIDE / cell];
  const corner = (dx: number, dy: number) =>
    mix(((column + dx) % cells) + 1024 * ((row + dy) % cells) + (cell << 20)) / 2 ** 32;
  const ease = (t: number) => t * t * (3 - 2 * t);
  const [u, v] = [ease(x / cell - column), ease(y / cell - row)];
  return (corner(0, 0) * (1 - u) + corner(1, 0) * u) * (1 - v) + (corner(0, 1) * (1 - u) + corner(1, 1) * u) * v;
}

function clouds(x: number, y: number): number {
  return 0.4 * noise(x, y, 32) + 0.27 * noise(x, y, 16) + 0.2 * noise(x, y, 8) + 0.13 * noise(x, y, 4);
}

const wave = (t: number) => Math.sin((2 * Math.PI * t) / (2 * GRAIN));
const soft = (value: number) => 0.5 + Math.max(-0.5, Math.min(0.5, value));

const PATTERNS: Record<Scene[number]['pattern'], (x: number, y: number) => number> = {
  clouds: (x, y) => soft(1.9 * (clouds(x, y) - 0.5)),
  tiles: (x, y) => 0.6 * soft(6 * wave(x) * wave(y)) + 0.4 * clouds(x, y),
  stripes: (x, y) => 0.7 * soft(1.2 * wave(2 * x + y + 50 * noise(x, y, 64))) + 0.3 * clouds(x, y),
};

const tiles = new Map<string, Float32Array>();

/** The share of the second colour at (u, v), counted in grains. */
export function patternSampler(name: keyof typeof PATTERNS): (u: number, v: number) => number {
  const tile =
    tiles.get(name) ??
    Float32Array.from({ length: SIDE * SIDE }, (_, i) => PATTERNS[name](i % SIDE, Math.floor(i / SIDE)));
  tiles.set(name, tile);
  return (u, v) => {
    const column = Math.floor(u * GRAIN);
    const row = Math.floor(v * GRAIN);
    const across = u * GRAIN - column;
    const left = column & (SIDE - 1);
    const right = (column + 1) & (SIDE - 1);
    const top = (row & (SIDE - 1)) * SIDE;
    const bottom = ((row + 1) & (SIDE - 1)) * SIDE;
    const upper = tile[top + left] + across * (tile[top + right] - tile[top + left]);
    const lower = tile[bottom + left] + across * (tile[bottom + right] - tile[bottom + left]);
    return upper + (v * GRAIN - row) * (lower - upper);
  };
}
