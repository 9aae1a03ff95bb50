/**
 * Codes which samples are known, without loss. Each is a binary decision of a range coder. Two adaptive models predict
 * it, one from its neighbours and one from fewer of those and the frame before, and their logits are mixed.
 * Stored files depend on every bit of this, so it has only whole numbers.
 */

import type { Plane, Size } from '../media/picture.js';
import { copyOfPlane, formatOf, newPlane } from '../media/picture.js';
import { clamp, count } from '../numbers.js';

const MARGIN = 3;
/** Probabilities have 16 bits, and logits are in 256ths. */
const LOGIT_LIMIT = 12 * 256;
const SLOWEST_RATE = 1023;

let tables: { squash: Uint16Array; stretch: Int16Array } | undefined;

/** The logistic function and its inverse. e^(−1/256) is raised by multiplying, which all machines round alike. */
function logisticTables() {
  const squash = new Uint16Array(2 * LOGIT_LIMIT + 1);
  for (let logit = 0, power = 1; logit <= LOGIT_LIMIT; logit++, power *= 0.9961013694701175) {
    const chance = Math.min(65_535, Math.round(65_536 / (1 + power)));
    [squash[LOGIT_LIMIT + logit], squash[LOGIT_LIMIT - logit]] = [chance, 65_536 - chance];
  }
  const stretch = new Int16Array(65_536);
  for (let chance = 0, at = 0; chance < stretch.length; chance++) {
    while (squash[at] < chance) at++;
    stretch[chance] = at - LOGIT_LIMIT;
  }
  return { squash, stretch };
}

/** Codes a bit that is 1 with a chance of so many 65,536ths. A decoder ignores the bit that it is given. */
type BitCoder = (bit: number, chance: number) => number;

/** For each context: the chance of a 1 in 22 bits, above how often it has been seen in 10. */
const newModel = (contextBits: number) => new Uint32Array(1 << contextBits).fill(1 << 31);

function learn(model: Uint32Array, context: number, bit: number): void {
  const [chance, seen] = [model[context] >>> 10, model[context] & 1023];
  model[context] =
    ((chance + Math.trunc(((bit ? 0x3fffff : 0) - chance) / (seen + 1.5))) << 10) | Math.min(seen + 1, SLOWEST_RATE);
}

class MaskModel {
  private readonly stride: number;
  /** 1 for an unknown sample, within a margin of known ones. */
  private now: Uint8Array;
  private before: Uint8Array;
  private readonly spatial = newModel(16);
  private readonly temporal = newModel(15);
  /** The two models' weights in 65,536ths, for each way in which the nearest neighbours lie. */
  private readonly weights = new Int32Array(2 * 8).fill(36_000);

  constructor(private readonly size: Size) {
    this.stride = size.width + 2 * MARGIN;
    [this.now, this.before] = count(2).map(() => new Uint8Array(this.stride * (size.height + 2 * MARGIN)));
  }

  /** Codes `plane`, which a decoder fills. */
  code({ data }: Plane, coder: BitCoder): void {
    [this.now, this.before] = [this.before, this.now];
    tables ??= logisticTables();
    const { squash, stretch } = tables;
    const { now, before, stride, spatial, temporal, weights } = this;
    for (let y = 0, i = 0; y < this.size.height; y++) {
      const first = (y + MARGIN) * stride + MARGIN;
      // Each holds the last few samples of one row, up to one or more to the right of the place in hand.
      let [left, above, higher] = [0, 2 * now[first - stride] + now[first - stride + 1], 0];
      above = 2 * above + now[first - stride + 2];
      higher = 2 * now[first - 2 * stride] + now[first - 2 * stride + 1];
      let [over, same, under] = [before[first - stride], before[first], before[first + stride]];
      for (let at = first; at < first + this.size.width; at++, i++) {
        above = ((above << 1) | now[at - stride + 3]) & 127;
        higher = ((higher << 1) | now[at - 2 * stride + 2]) & 31;
        over = ((over << 1) | before[at - stride + 1]) & 7;
        same = ((same << 1) | before[at + 1]) & 7;
        under = ((under << 1) | before[at + stride + 1]) & 7;
        const around = (left << 12) | (above << 5) | higher;
        const across = ((left & 3) << 13) | ((above & 30) << 8) | (over << 6) | (same << 3) | under;
        const [a, b] = [stretch[spatial[around] >>> 16], stretch[temporal[across] >>> 16]];
        const set = 2 * ((left & 1) | ((above >> 2) & 2) | ((same << 1) & 4));
        const logit = Math.floor((weights[set] * a + weights[set + 1] * b) / 65_536);
        const chance = squash[LOGIT_LIMIT + clamp(logit, -LOGIT_LIMIT, LOGIT_LIMIT)];
        const bit = coder(data[i] ? 0 : 1, chance);
        const miss = (bit << 16) - chance;
        weights[set] += (miss * a + (1 << 15)) >> 16;
        weights[set + 1] += (miss * b + (1 << 15)) >> 16;
        learn(spatial, around, bit);
        learn(temporal, across, bit);
        now[at] = bit;
        data[i] = bit ? 0 : 255;
        left = ((left << 1) | bit) & 15;
      }
    }
  }
}

/** The interval of a range coder. Whenever its ends agree in their first byte, `shift` takes that byte. */
function rangeCoder(decide: (bit: number, middle: number) => number, shift: (byte: number) => void) {
  let [low, high] = [0, 0xffff_ffff];
  const code: BitCoder = (given, chance) => {
    const middle = low + Math.floor(((high - low) * chance) / 65_536);
    const bit = decide(given, middle);
    if (bit) high = middle;
    else low = middle + 1;
    while (low >>> 24 === high >>> 24) {
      shift(low >>> 24);
      low = (low << 8) >>> 0;
      high = ((high << 8) | 255) >>> 0;
    }
    return bit;
  };
  // A decoder reads zeros past the end, so one byte names a value in the interval.
  return { code, last: () => (low >>> 24) + 1 };
}

/** Empty if every sample is known. */
export function packMasks(shape: Size & { frames: number }, read: (frame: number) => Plane): Uint8Array {
  if (count(shape.frames).every((frame) => !read(frame).data.includes(0))) return new Uint8Array(0);
  const bytes: number[] = [];
  const [model, coder] = [
    new MaskModel(shape),
    rangeCoder(
      (bit) => bit,
      (byte) => bytes.push(byte),
    ),
  ];
  for (const frame of count(shape.frames)) model.code(copyOfPlane(read(frame)), coder.code);
  return Uint8Array.from([...bytes, coder.last()]);
}

export function unpackMasks(
  stream: Uint8Array,
  shape: Size & { frames: number },
  onFrame: (frame: number, known: Plane) => void,
): void {
  let [value, next] = [0, 0];
  const shift = () => {
    value = ((value << 8) | (stream[next++] ?? 0)) >>> 0;
  };
  for (const _ of count(4)) shift();
  const [model, coder] = [new MaskModel(shape), rangeCoder((_, middle) => Number(value <= middle), shift)];
  for (const frame of count(shape.frames)) {
    const known = newPlane(formatOf(shape, {}), 255);
    if (stream.length) model.code(known, coder.code);
    onFrame(frame, known);
  }
}
