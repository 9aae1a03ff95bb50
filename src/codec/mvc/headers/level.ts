/** The lowest level whose limits a stream keeps (clauses A.3 and H.10.2). */
import type { Size } from '../../../media/picture.js';
import { bitsFor } from '../../bits.js';
import { firstExcess, keepsRate, type Level } from '../../common/level.js';
import { MACROBLOCK } from '../presets.js';

/** Table A-1, from the first level that allows our vectors: MaxMBPS, MaxFS, MaxDpbMbs, MaxBR, MaxCPB and MinCR. */
const LEVELS = [
  [21, 19_800, 792, 4752, 4000, 4000, 2],
  [22, 20_250, 1620, 8100, 4000, 4000, 2],
  [30, 40_500, 1620, 8100, 10_000, 10_000, 2],
  [31, 108_000, 3600, 18_000, 14_000, 14_000, 4],
  [32, 216_000, 5120, 20_480, 20_000, 20_000, 4],
  [40, 245_760, 8192, 32_768, 20_000, 25_000, 4],
  [41, 245_760, 8192, 32_768, 50_000, 62_500, 2],
  [42, 522_240, 8704, 34_816, 50_000, 62_500, 2],
  [50, 589_824, 22_080, 110_400, 135_000, 135_000, 2],
  [51, 983_040, 36_864, 184_320, 240_000, 240_000, 2],
  [52, 2_073_600, 36_864, 184_320, 240_000, 240_000, 2],
  [60, 4_177_920, 139_264, 696_320, 240_000, 240_000, 2],
  [61, 8_355_840, 139_264, 696_320, 480_000, 480_000, 2],
  [62, 16_711_680, 139_264, 696_320, 800_000, 800_000, 2],
];
/** cpbBrVclFactor of the High profiles, in thousands. */
const HIGH_FACTOR = 1.25;
/** mvcScaleFactor. */
const MVC_SCALE = 2;
const RAW_MACROBLOCK_BYTES = 384;
const MAX_DPB_FRAMES = 16;

const maxFrameRate = (level: number) => (level < 60 ? 172 : 300);

/** The frames that a level lets a decoder store for each view. */
export function framesHeldAt(level: number, { width, height }: Size, views: number): number {
  const [, , , buffer] = LEVELS.find(([own]) => own === level) as number[];
  const macroblocks = Math.ceil(width / MACROBLOCK) * Math.ceil(height / MACROBLOCK);
  const all = Math.min(
    ((views > 1 ? MVC_SCALE : 1) * buffer) / macroblocks,
    Math.max(1, bitsFor(views)) * MAX_DPB_FRAMES,
  );
  return Math.floor(all / views);
}

/** `instants` has the bytes of each access unit, in decoding order. `bufferedFrames` is for each view. */
export function lowestLevel(size: Size, fps: number, bufferedFrames: number, views: number, instants: number[]): Level {
  const [columns, rows] = [size.width, size.height].map((side) => Math.ceil(side / MACROBLOCK));
  const [macroblocks, scale] = [columns * rows, views > 1 ? MVC_SCALE : 1];
  let excess: string | undefined;
  for (const [level, perSecond, frameSize, , kbps, kbits, ratio] of LEVELS) {
    const inTime = (i: number) => (i ? perSecond / fps : Math.max(macroblocks, perSecond / maxFrameRate(level)));
    excess = firstExcess({
      'picture size': macroblocks <= frameSize && Math.max(columns, rows) ** 2 <= 8 * frameSize,
      'frame rate': fps <= Math.min(maxFrameRate(level), (scale * perSecond) / (views * macroblocks)),
      'number of buffered pictures': bufferedFrames <= framesHeldAt(level, size, views),
      bitrate:
        keepsRate(instants, fps, HIGH_FACTOR * kbps, HIGH_FACTOR * kbits) &&
        instants.every((bytes, i) => bytes <= (RAW_MACROBLOCK_BYTES * scale * inTime(i)) / ratio),
    });
    if (!excess) return { level, highTier: false };
  }
  return { level: LEVELS[LEVELS.length - 1][0], highTier: false, excess };
}
