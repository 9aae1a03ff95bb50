// The guided filter: a weighted sum of features of a picture, and of its differences from another view. Planes have
// 16-bit samples in eighths of an 8-bit level. Stored files depend on every bit of the features and of `addDetail`.
import { clamp, clipSample, distance } from './arithmetic.js';
import {
  addToDouble,
  byteAt,
  extraBits,
  type int,
  intAt,
  sampleOf,
  setInt,
  setSample,
  setShort,
  shortAt,
} from './machine.js';

/** `count` is a multiple of 8. If `minus` is not 0, it is a plane that is subtracted. */
export function widenSamples(from: int, minus: int, to: int, count: int): void {
  for (let i = 0; i < count; i++)
    setShort(to + 2 * i, (8 >> extraBits()) * (sampleOf(from + i) - (minus ? sampleOf(minus + i) : 0)));
}

function smoothAt(at: int, step: int): int {
  return (shortAt(at - step) + 2 * shortAt(at) + shortAt(at + step) + 2) >> 2;
}

/** [1 2 1] in both directions, with its taps `across` and `down` bytes apart. `count` is a multiple of 8. */
export function smoothSamples(from: int, to: int, count: int, across: int, down: int): void {
  for (let i = 0; i < count; i++) {
    const at = from + 2 * i;
    setShort(
      to + 2 * i,
      (smoothAt(at - down, across) + 2 * smoothAt(at, across) + smoothAt(at + down, across) + 2) >> 2,
    );
  }
}

// Twelve planes lie `apart` bytes after each other. A number is how often the plane has been smoothed, each time with
// taps twice as far apart: the picture at 0, 2 and 3; its difference from the matched view at 0 to 4; and its difference
// from the view that depth has warped at 0, 2, 3 and 4.
export const OWN: int = 0;
export const MATCHED: int = 3;
export const WARPED: int = 8;
export const PLANES: int = 12;
export const MOST_FEATURES: int = 18;
export const FEATURE_LIMIT: int = 2047;
/** A block of this class is passed over. */
export const NO_CLASS: int = 255;

/** For each 8×4 block: how far the matched view disagrees at low frequencies, and how much detail the picture has. */
export function measureBlocks(planes: int, apart: int, stride: int, columns: int, rows: int, sums: int): void {
  for (let block = 0; block < columns * rows; block++) {
    const column = block % columns;
    const first = planes + 2 * (4 * ((block - column) / columns) * stride + 8 * column);
    let disagreement = 0;
    let activity = 0;
    for (let i = 0; i < 32; i++) {
      const at = first + 2 * ((i >> 3) * stride + (i & 7));
      disagreement += distance(shortAt(at + (MATCHED + 1) * apart), shortAt(at + (MATCHED + 4) * apart));
      activity += distance(shortAt(at), shortAt(at + apart));
    }
    setInt(sums + 8 * block, disagreement);
    setInt(sums + 8 * block + 4, activity);
  }
}

/** The differences of four neighbours from a sample, each held within `limit`, so that edges do not count. */
function ring(at: int, first: int, second: int, limit: int): int {
  const own = shortAt(at);
  return (
    clamp(shortAt(at - first) - own, -limit, limit) +
    clamp(shortAt(at + first) - own, -limit, limit) +
    clamp(shortAt(at - second) - own, -limit, limit) +
    clamp(shortAt(at + second) - own, -limit, limit)
  );
}

function band(at: int, apart: int, from: int, to: int): int {
  return shortAt(at + from * apart) - shortAt(at + to * apart);
}

function rawFeature(which: int, at: int, apart: int, row: int): int {
  if (which < 3) return ring(at, 2 * (which + 1), row * (which + 1), 4096);
  if (which === 3) return ring(at, 2, row, 48);
  if (which === 4) return ring(at, 6, 3 * row, 48);
  if (which === 5) return ring(at, 8, 4 * row, 16);
  if (which === 6) return ring(at, 2 * row + 4, 2 * row - 4, 48);
  if (which === 7) return band(at, apart, OWN + 1, OWN + 2);
  if (which < 12) return band(at, apart, MATCHED + which - 8, MATCHED + which - 7);
  if (which === 12) return ring(at + MATCHED * apart, 4, 2 * row, 4096);
  if (which === 13) return clamp(band(at, apart, MATCHED, MATCHED + 4), -96, 96);
  if (which < 16) return band(at, apart, WARPED + which - 13, WARPED + which - 12);
  const limit = which === 16 ? 32 : 96;
  return clamp(band(at, apart, WARPED, WARPED + 3), -limit, limit);
}

function feature(which: int, at: int, apart: int, stride: int): int {
  return clamp(rawFeature(which, at, apart, 2 * stride), -FEATURE_LIMIT, FEATURE_LIMIT);
}

/**
 * Adds to the normal equations of each block's class: the products of the first `features` features and of the error
 * against `original`, as the lower half of a square of doubles with a side of MOST_FEATURES + 1. `values` is room to work in.
 */
export function gatherDetail(
  planes: int,
  apart: int,
  stride: int,
  columns: int,
  rows: int,
  classes: int,
  features: int,
  original: int,
  sums: int,
  values: int,
): void {
  const side = MOST_FEATURES + 1;
  for (let block = 0; block < columns * rows; block++) {
    if (byteAt(classes + block) === NO_CLASS) continue;
    const square = sums + 8 * side * side * byteAt(classes + block);
    const column = block % columns;
    for (let i = 0; i < 32; i++) {
      const place = (4 * ((block - column) / columns) + (i >> 3)) * stride + 8 * column + (i & 7);
      for (let k = 0; k < features; k++) setInt(values + 4 * k, feature(k, planes + 2 * place, apart, stride));
      setInt(values + 4 * features, (8 >> extraBits()) * sampleOf(original + place) - shortAt(planes + 2 * place));
      for (let k = 0; k <= features; k++) {
        for (let j = 0; j <= k; j++)
          addToDouble(square + 8 * (k * side + j), intAt(values + 4 * k) * intAt(values + 4 * j));
      }
    }
  }
}

/** Each class has MOST_FEATURES weights of 16 bits, in 256ths. */
export function addDetail(
  planes: int,
  apart: int,
  stride: int,
  columns: int,
  rows: int,
  classes: int,
  features: int,
  weights: int,
  to: int,
  _values: int,
): void {
  for (let y = 0; y < 4 * rows; y++) {
    for (let x = 0; x < 8 * columns; x++) {
      const own = weights + 2 * MOST_FEATURES * byteAt(classes + (y >> 2) * columns + (x >> 3));
      const at = planes + 2 * (y * stride + x);
      let sum = 256 * shortAt(at) + (1024 >> extraBits());
      for (let k = 0; k < features; k++) sum += shortAt(own + 2 * k) * feature(k, at, apart, stride);
      setSample(to + y * stride + x, clipSample(sum >> (11 - extraBits())));
    }
  }
}
