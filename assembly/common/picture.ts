// Pictures. All planes of all pictures have one stride; Cb and Cr lie side by side below luma.
import { copyRun, DEEP, LANES, repeatedAt, SAMPLE_SHIFT, storeLanes } from "../sample";
import { storeBytes } from "../simd";
import { allocate, allocateSamples, copyVectors } from "./memory";

/** The largest block that any of the codecs predicts at once. */
export const LOG2_MAX_BLOCK = 6;
export const MAX_BLOCK = 1 << LOG2_MAX_BLOCK;
/** Luma samples repeated around a picture: more than a block and its filter taps, in chroma too. */
export const MARGIN = 96;
/** Motion is kept for later pictures in cells of 16×16. */
export const LOG2_CELL = 4;
export const CELL_SIZE = 1 << LOG2_CELL;
const STORED_MOTION_BYTES = 16;

@unmanaged class Layout {
  /** Multiples of the smallest coding block. */
  width: i32;
  height: i32;
  /** 1 for depth, whose chroma is absent, or is flat and so is never computed. */
  planes: i32;
  stride: i32;
  cellColumns: i32;
  cellRows: i32;
  /** Of luma with its margins. */
  planeSamples: i32;
}
export const layout = changetype<Layout>(memory.data(offsetof<Layout>(), 16));

/** How many blocks it takes to cover a length. */
@inline export function blocksIn(length: i32, log2Size: i32): i32 {
  return (length + (1 << log2Size) - 1) >> log2Size;
}

export function setLayout(width: i32, height: i32, planes: i32): void {
  layout.width = width;
  layout.height = height;
  layout.planes = planes;
  layout.cellColumns = blocksIn(width, LOG2_CELL);
  layout.cellRows = blocksIn(height, LOG2_CELL);
  layout.stride = blocksIn(width, LOG2_MAX_BLOCK) * MAX_BLOCK + 2 * MARGIN;
  layout.planeSamples = layout.stride * (blocksIn(height, LOG2_MAX_BLOCK) * MAX_BLOCK + 2 * MARGIN);
}

@unmanaged export class Picture {
  /** The top left samples of the three planes. */
  luma: usize;
  cb: usize;
  cr: usize;
  /** For temporal motion vector prediction. */
  storedMotion: usize;
  /** If not 0: luma at all 16 quarter-sample phases, plane after plane, which prediction takes as it is. */
  quarterSamples: usize;
}

/** A plane like a picture's luma. Gives the address of its top left sample. */
export function newPlane(copies: i32 = 1): usize {
  return allocateSamples(copies * layout.planeSamples) + MARGIN * layout.stride + MARGIN;
}

export function newPicture(): Picture {
  const picture = changetype<Picture>(allocate(offsetof<Picture>()));
  picture.luma = newPlane();
  picture.quarterSamples = 0;
  if (layout.planes > 1) {
    picture.cb = allocateSamples(layout.planeSamples >> 1) + (MARGIN >> 1) * (layout.stride + 1);
    picture.cr = picture.cb + (layout.stride >> 1);
  }
  picture.storedMotion = allocate(layout.cellColumns * layout.cellRows * STORED_MOTION_BYTES);
  return picture;
}

/** By how many bits a plane is smaller than luma, each way. */
@inline export function subsampling(plane: i32): i32 {
  return i32(plane > 0);
}

/** `x` and `y` are in the plane's own samples. */
@inline export function sampleAt(picture: Picture, plane: i32, x: i32, y: i32): usize {
  return load<usize>(changetype<usize>(picture) + (plane << 2)) + y * layout.stride + x;
}

@inline export function cellIndex(x: i32, y: i32): i32 {
  return (y >> LOG2_CELL) * layout.cellColumns + (x >> LOG2_CELL);
}

/** The corner of one quadrant of a square whose quadrants have `log2Size`. */
@inline export function quadrantX(x: i32, quadrant: i32, log2Size: i32): i32 {
  return x + ((quadrant & 1) << log2Size);
}
@inline export function quadrantY(y: i32, quadrant: i32, log2Size: i32): i32 {
  return y + ((quadrant >> 1) << log2Size);
}

/** Repeats the edges of the `width`×`height` samples at `origin`, out to `margin` beyond `toWidth`×`toHeight`. */
export function extendPlane(origin: usize, width: i32, height: i32, toWidth: i32, toHeight: i32, margin: i32): void {
  const stride = layout.stride, length = toWidth + 2 * margin;
  for (let y = 0, row = origin; y < height; y++, row += stride) {
    const left = repeatedAt(row), right = repeatedAt(row + width - 1);
    storeLanes(row + width, right);
    if (DEEP) storeLanes(row + width + LANES, right);
    for (let x = 0; x < margin; x += LANES) {
      storeLanes(row - margin + x, left);
      storeLanes(row + toWidth + x, right);
    }
  }
  const top = origin - margin, bottom = top + (height - 1) * stride;
  for (let y = 1; y <= margin; y++) copyRun(top - y * stride, top, length);
  for (let y = height; y < toHeight + margin; y++) copyRun(top + y * stride, bottom, length);
}

/** Fills all around the luma samples `width`×`height` that a picture holds. */
export function extendPicture(picture: Picture, width: i32, height: i32): void {
  for (let plane = 0; plane < layout.planes; plane++) {
    const shift = subsampling(plane);
    extendPlane(
      sampleAt(picture, plane, 0, 0), (width + shift) >> shift, (height + shift) >> shift,
      layout.width >> shift, layout.height >> shift, MARGIN >> shift,
    );
  }
}

function copyRows(to: usize, toStride: i32, from: usize, stride: i32, width: i32, height: i32): void {
  let y = height;
  if (width == 8) {
    for (; y > 0; y--, to += toStride, from += stride) store<u64>(to, load<u64>(from));
  } else if (width == 4) {
    for (; y > 0; y--, to += toStride, from += stride) store<u32>(to, load<u32>(from));
  } else {
    const whole = width & ~15;
    for (; y > 0; y--, to += toStride, from += stride) {
      copyVectors(to, from, whole);
      if (whole < width) storeBytes(to + whole, v128.load(from + whole), width - whole);
    }
  }
}

/** Copies rows of any length. */
@inline export function copySamples(to: usize, toStride: i32, from: usize, stride: i32, width: i32, height: i32): void {
  copyRows(to << SAMPLE_SHIFT, toStride << SAMPLE_SHIFT, from << SAMPLE_SHIFT, stride << SAMPLE_SHIFT, width << SAMPLE_SHIFT, height);
}

/** Takes one plane, whose rows lie end to end from the byte at `from` on, into a picture. */
export function importPlane(picture: Picture, plane: i32, from: usize, width: i32, height: i32): void {
  copySamples(sampleAt(picture, plane, 0, 0), layout.stride, from >> SAMPLE_SHIFT, width, width, height);
}

export function importQuarterSamples(picture: Picture, phase: i32, from: usize, width: i32, height: i32): void {
  if (!picture.quarterSamples) picture.quarterSamples = newPlane(16);
  const plane = picture.quarterSamples + phase * layout.planeSamples;
  copySamples(plane, layout.stride, from >> SAMPLE_SHIFT, width, width, height);
  extendPlane(plane, width, height, layout.width, layout.height, MARGIN);
}

/** The one of those planes that holds a place, which is given in quarter samples. */
@inline export function quarterPlane(quarterSamples: usize, x: i32, y: i32): usize {
  return quarterSamples + (4 * (y & 3) + (x & 3)) * layout.planeSamples;
}

export function exportPlane(picture: Picture, plane: i32, to: usize, left: i32, top: i32, width: i32, height: i32): void {
  copySamples(to >> SAMPLE_SHIFT, width, sampleAt(picture, plane, left, top), layout.stride, width, height);
}
