/** What each block kernel can stand for in the ffmpeg.wasm core, and how it is called on test data. */

import type { BlockData } from './trials.js';

type Tables = Record<keyof typeof TABLES, number>;

export interface BlockKernel {
  /** The sets of constants, such as a block's size, that it may be bound to. */
  variants(tables: Tables): number[][];
  /** Fills the data that it needs, and gives the arguments. */
  call(data: BlockData, constants: number[]): number[];
  /** The samples that a call covers. Default: its first two constants are a width and a height. */
  covers?(args: number[], constants: number[]): number;
  /** Whether a function that passes every trial is still another operation. */
  rejects?(data: BlockData, run: (...args: number[]) => unknown): boolean;
}

const sizes = (text: string) => text.split(' ').map((size) => size.split('x').map(Number));
const SQUARES = sizes('4x4 8x8 16x16 32x32 64x64');
const AVC = sizes('16x16 16x8 8x16 8x8 8x4 4x8 4x4 4x16');
const LUMA = [
  ...SQUARES,
  ...sizes('8x4 4x8 16x8 8x16 32x16 16x32 64x32 32x64 16x12 12x16 16x4 4x16 32x24 24x32 32x8 8x32'),
  ...sizes('64x48 48x64 64x16 16x64'),
];
const CHROMA = LUMA.map(([width, height]) => [width / 2, height / 2]);
const ALL = [...new Map([...LUMA, ...CHROMA].map((size) => [size.join(), size])).values()];
const cross = (list: number[][], ...options: number[][]) =>
  list.flatMap((item) => options.map((option) => [...item, ...option]));
const single = (...values: number[]) => values.map((value) => [value]);
const PLAIN: number[][] = [[]];

/** Tables of the HEVC standard, by their first values. The derivation finds them in the core's memory. */
export const TABLES = {
  luma: [0, 0, 0, 64, 0, 0, 0, 0, -1, 4, -10, 58, 17, -5, 1, 0],
  chroma: [0, 64, 0, 0, -2, 58, 10, -2, -4, 54, 16, -2],
  dct8: [...Array(8).fill(64), 89, 75, 50, 18, -18, -50, -75, -89],
  dct16: [...Array(16).fill(64), 90, 87, 80, 70, 57, 43, 25, 9],
  dct32: [...Array(32).fill(64), 90, 90, 88, 85, 82, 78, 73, 67],
};

const block = (b: BlockData) => [b.pixels(), b.stride()];
const twoBlocks = (b: BlockData) => [...block(b), ...block(b)];
const candidates = (b: BlockData, count: number) => [
  ...Array.from({ length: count + 1 }, () => b.pixels()),
  b.stride(),
  b.pixels(),
];
const motion = (b: BlockData) => [b.int(-60, 60), b.int(-60, 60)];
const weight = (b: BlockData, inUse = b.int(0, 1)) =>
  b.words([...Array(8).fill(0), b.int(0, 7), b.int(-128, 127), b.int(-128, 127), inUse]);
const lumaPrediction = (b: BlockData) => [
  b.words([b.pixels(), b.pixels(), b.pixels(), b.pixels()]),
  b.stride(),
  ...motion(b),
  b.pick([2, 4, 8, 12, 16, 20]),
  b.pick([4, 8, 9, 16, 17]),
  weight(b),
];
const intermediate = (b: BlockData) => b.shorts(-14500, 14500);
const phase = (b: BlockData, taps: number) => b.int(0, taps === 8 ? 3 : 7);
const filtered = (tables: Tables) => [...cross(LUMA, [8, tables.luma]), ...cross(CHROMA, [4, tables.chroma])];
const transforms = (tables: Tables) => ([8, 16, 32] as const).map((size) => [size, tables[`dct${size}`]]);
const saoBlock = (b: BlockData) => [b.shorts(-255, 255), ...block(b)];
const saoTotals = (b: BlockData) => [b.int(1, 64), b.int(1, 64), b.pixels(), b.pixels()];
const coefficients = (b: BlockData) => {
  const range = b.pick([200, 3000, 32767]);
  return [b.pixels(), b.shorts(-range, range)];
};
const edge = (b: BlockData) => {
  const [at, strengths] = [b.pixels(), b.pixels()];
  // Gentle enough, in most trials, for the filter to act.
  const [level, spread] = [b.pick([0, 100, 235]), b.pick([4, 20, 20, 0])];
  for (let i = -400; spread && i < 1800; i++) b.bytes[at + i] = level + b.int(0, spread);
  for (let i = 0; i < 4; i++) b.bytes[strengths + i] = b.pick([-1, 0, b.int(1, 25), b.int(1, 4)]);
  return [at, b.stride(), b.pick([b.int(0, 30), 255]), b.int(2, 18), strengths];
};
const scales = (b: BlockData, count: number, most: number) =>
  b.words(Array.from({ length: count }, () => b.int(1, most)));

/** For kernels that are given a width and a height as arguments, from this place on. */
const area = (first: number) => (args: number[]) => args[first] * args[first + 1];
const square = (_: number[], [side]: number[]) => side * side;

export const CATALOG: Record<string, BlockKernel> = {
  sad: { variants: () => LUMA, call: twoBlocks },
  sadX3: { variants: () => [...cross(AVC, [16]), ...cross(LUMA, [64])], call: (b) => candidates(b, 3) },
  sadX4: { variants: () => [...cross(AVC, [16]), ...cross(LUMA, [64])], call: (b) => candidates(b, 4) },
  satd: { variants: () => LUMA, call: twoBlocks },
  hadamard8x8: { covers: () => 64, variants: () => PLAIN, call: twoBlocks },
  ssd: { variants: () => [...AVC, ...SQUARES.slice(3)], call: twoBlocks },
  moments: { variants: () => [...SQUARES.slice(1), [8, 16]], call: block },
  chromaVariance: { covers: () => 128, variants: () => PLAIN, call: (b) => [b.pixels(), b.pixels(), b.pixels()] },

  copyBlock: { variants: () => ALL, call: twoBlocks },
  copyRows: {
    covers: (args, [width]) => width * args[4],
    variants: () => single(4, 8, 16),
    call: (b) => [...twoBlocks(b), b.int(1, 16)],
  },
  // Some trials overlap, which tells memcpy from memmove: the kernel must never replace that.
  copyBytes: {
    covers: (args) => args[2],
    variants: () => PLAIN,
    call: (b) => [b.pixels(), b.pixels(), b.pick([b.int(0, 40), b.int(0, 900)])],
    rejects: (b, run) => {
      const at = b.pixels();
      const before = b.bytes.slice(at, at + 300);
      run(at + 4, at, 300);
      return before.every((value, i) => b.bytes[at + 4 + i] === value);
    },
  },
  average: {
    variants: () => [...cross([...AVC, ...sizes('4x2 2x8 2x4 2x2')], [1]), ...cross(LUMA, [0])],
    call: (b) => [...twoBlocks(b), ...block(b), b.pick([32, b.int(-64, 128)])],
  },
  subtractBlocks: {
    variants: () => SQUARES,
    call: (b) => [...block(b), b.pixels(), b.pixels(), b.stride(), b.stride()],
  },
  addResidual: {
    variants: () => SQUARES,
    call: (b) => [...block(b), b.pixels(), b.shorts(-32768, 32767), b.stride(), b.stride()],
  },
  splitChroma: {
    covers: (args) => 16 * args[3],
    variants: () => single(16, 32),
    call: (b) => [b.pixels(), ...block(b), b.int(1, 16)],
  },
  joinChroma: {
    covers: (args) => 16 * args[4],
    variants: () => PLAIN,
    call: (b) => [...block(b), b.pixels(), b.pixels(), b.int(1, 16)],
  },
  interleavePlanes: {
    covers: (args) => 2 * args[6] * args[7],
    variants: () => PLAIN,
    call: (b) => [...twoBlocks(b), ...block(b), b.int(1, 40), b.int(1, 9)],
  },
  halfSizePhases: {
    covers: (args) => 4 * args[7] * args[8],
    variants: () => PLAIN,
    call: (b) => [...Array.from({ length: 5 }, () => b.pixels()), b.stride(), b.stride(), b.int(1, 40), b.int(1, 9)],
  },

  referenceBlock: {
    covers: area(6),
    variants: () => PLAIN,
    call: (b) => [b.pixels(), b.words([b.stride()]), ...lumaPrediction(b)],
  },
  predictLuma: { covers: area(6), variants: () => PLAIN, call: (b) => [...block(b), ...lumaPrediction(b)] },
  predictChroma: {
    covers: (args) => 2 * args[7] * args[8],
    variants: () => PLAIN,
    call: (b) => [b.pixels(), ...twoBlocks(b), ...motion(b), b.pick([2, 4, 8]), b.pick([2, 4, 8, 16])],
  },
  weighBlock: {
    covers: (args, [width]) => width * args[5],
    variants: () => single(2, 4, 8, 12, 16, 20),
    call: (b) => [...twoBlocks(b), weight(b, 1), b.int(1, 16)],
  },
  halfSamplePlanes: {
    covers: area(5),
    variants: () => PLAIN,
    call: (b) => [b.pixels(), b.pixels(), b.pixels(), ...block(b), b.int(1, 70), b.int(1, 9), b.shorts(0, 0)],
  },
  transform4x4: {
    covers: square,
    variants: () => single(4, 8, 16),
    call: (b) => [b.shorts(0, 9), b.pixels(), b.pixels()],
  },
  transform8x8: { covers: () => 64, variants: () => PLAIN, call: (b) => [b.shorts(0, 9), b.pixels(), b.pixels()] },
  addInverse4x4: { covers: () => 16, variants: () => PLAIN, call: coefficients },
  addInverse8x8: { covers: () => 64, variants: () => PLAIN, call: coefficients },
  deblockHorizontalEdge: { covers: () => 96, variants: () => PLAIN, call: edge },
  deblockVerticalEdge: { covers: () => 96, variants: () => PLAIN, call: edge },
  quantizeAvc: {
    variants: () => sizes('16x1 16x4 64x1'),
    call: (b) => {
      const range = b.pick([2, 30, 32767]);
      return [b.shorts(-range, range), b.shorts(0, b.pick([900, 65535])), b.shorts(0, b.pick([9, 32768]))];
    },
  },
  lastCoefficient: {
    covers: (_, [levels]) => levels,
    variants: () => single(16, 64),
    call: (b) => {
      const at = b.shorts(-300, 300);
      b.bytes.fill(0, at + 2 * b.pick([0, b.int(0, 17), b.int(0, 64)]), at + 128);
      return [at];
    },
  },

  filterPixels: {
    variants: (tables) => cross(filtered(tables), [0, 1], [1, 1], [1, 0]),
    call: (b, [, , taps]) => [...twoBlocks(b), phase(b, taps)],
  },
  filterRows: { variants: filtered, call: (b, [, , taps]) => [...twoBlocks(b), phase(b, taps), b.int(0, 1)] },
  filterIntermediate: {
    variants: (tables) => cross(filtered(tables), [0], [1]),
    call: (b, [, , taps]) => [intermediate(b), b.stride(), ...block(b), phase(b, taps)],
  },
  filterBothWays: {
    variants: (tables) => cross(LUMA, [tables.luma]),
    call: (b) => [...twoBlocks(b), phase(b, 8), phase(b, 8)],
  },
  toIntermediate: { variants: () => ALL, call: twoBlocks },
  averageIntermediate: {
    variants: () => ALL,
    call: (b) => [b.shorts(-32768, 32767), intermediate(b), b.pixels(), b.stride(), b.stride(), b.stride()],
  },
  weighPicture: {
    covers: area(3),
    variants: () => PLAIN,
    call: (b) => {
      const shift = b.int(6, 13);
      const area = [b.pixels(), ...block(b), b.int(1, 64), b.int(1, 9)];
      return [...area, b.int(-128, 255), 1 << (shift - 1), shift, b.int(-128, 127)];
    },
  },
  predictAngular: {
    covers: square,
    variants: () => single(4, 8, 16, 32),
    call: (b) => [...block(b), b.pixels(), b.int(2, 34), b.int(0, 1)],
  },
  forwardPass: {
    covers: square,
    variants: transforms,
    call: (b) => [b.shorts(-32768, 32767), b.shorts(0, 9), b.int(2, 11)],
  },
  inversePass: {
    covers: square,
    variants: transforms,
    call: (b, [size]) => {
      const at = b.shorts(
        ...b.pick<[number, number]>([
          [-32768, 32767],
          [-200, 200],
        ]),
      );
      b.bytes.fill(0, at + 2 * b.int(1, size * size), at + 2 * size * size);
      return [at, b.shorts(0, 9), b.pick([7, 12])];
    },
  },
  quantizeHevc: {
    covers: (args) => args[6],
    variants: () => PLAIN,
    call: (b) => {
      const [shift, count, range] = [b.int(14, 27), b.pick([16, 64, 256, 1024]), b.pick([40, 32767])];
      const bias = b.pick([85, 171]) << (shift - 9);
      return [b.shorts(-range, range), scales(b, count, 26214), b.shorts(0, 9), b.shorts(0, 9), shift, bias, count];
    },
  },
  dequantizeHevc: {
    covers: (args) => args[2],
    variants: () => PLAIN,
    call: (b) => [
      b.shorts(-32768, 32767),
      b.shorts(0, 9),
      b.pick([16, 64, 1024]),
      b.int(40, 72) << b.int(0, 8),
      b.int(1, 10),
    ],
  },
  edgeStatisticsAcross: { covers: area(3), variants: () => PLAIN, call: (b) => [...saoBlock(b), ...saoTotals(b)] },
  edgeStatisticsDown: {
    covers: area(4),
    variants: () => single(0, -1),
    call: (b) => [...saoBlock(b), b.signs(), ...saoTotals(b)],
  },
  edgeStatisticsDownRight: {
    covers: area(5),
    variants: () => PLAIN,
    call: (b) => [...saoBlock(b), b.signs(), b.signs(), ...saoTotals(b)],
  },
};
