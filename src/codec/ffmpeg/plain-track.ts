/** The periods that x264 or x265 coded of one view, as the video track of a movie. */

import type { VideoEntry } from '../../media/mp4/sample-entry.js';
import type { VideoSample, VideoTrack } from '../../media/mp4/video-track.js';
import type { Timeline } from '../../media/timeline.js';
import { ascending, count } from '../../numbers.js';
import { BitReader, damaged } from '../bits.js';
import type { FfmpegCodec } from '../codec.js';
import { avcConfiguration, hevcConfiguration, packSample } from '../configuration.js';
import { StreamReader } from '../mv-hevc/decoder/stream-reader.js';
import { splitNalUnits, unescapePayload, withoutStartCode } from '../nal.js';
import { ffmpegSize } from './wasm-codec.js';

export interface PlainSource extends Omit<VideoEntry, 'type' | 'configuration'> {
  codec: FfmpegCodec;
  periods: { start: number; frames: number }[];
  read(period: number): Uint8Array | Promise<Uint8Array>;
}

const AVC = { idr: 5, sps: 7, high: 100 };

/** The order counts of x264's slices (clause 8.2.1). It writes frames, with counts of type 0 or, with no B pictures, 2. */
function avcOrders(sets: Uint8Array[], slices: Uint8Array[]): number[] {
  const bitsOf = (unit: Uint8Array) => new BitReader(unescapePayload(unit.subarray(1, 64)));
  const sps = bitsOf(sets[0]);
  const profile = sps.u(24) >> 16;
  sps.ue(); // its id
  if (profile >= AVC.high) {
    for (const _ of count(3)) sps.ue(); // the chroma format and the bit depths
    sps.u(2); // lossless, and scaling matrices
  }
  const frameNumberBits = 4 + sps.ue();
  if (sps.ue() !== 0) return [...slices.keys()];
  const cycle = 2 ** (4 + sps.ue(0, 12));
  let anchor = 0;
  return slices.map((slice) => {
    const bits = bitsOf(slice);
    for (const _ of count(3)) bits.ue(); // the first macroblock, the type, and the PPS
    bits.u(frameNumberBits);
    if ((slice[0] & 31) === AVC.idr) bits.ue();
    const lsb = bits.u(Math.log2(cycle));
    const order = lsb + cycle * Math.floor((anchor - lsb) / cycle + 1 / 2);
    if (slice[0] >> 5) anchor = order;
    return order;
  });
}

function hevcOrders(sets: Uint8Array[], slices: Uint8Array[]): number[] {
  const units = [...sets, ...slices].map((bytes) => ({ bytes, place: 0 }));
  return [...new StreamReader(true).slices(units)].map(({ header }) => header.order);
}

async function unitsOf({ codec, read }: PlainSource, period: number) {
  const units = splitNalUnits(codec, await read(period));
  const [sets, slices] = ['other', 'slice'].map((kind) =>
    units.filter((unit) => unit.kind === kind).map(withoutStartCode),
  );
  return { sets, slices };
}

/** Where rate control gave periods different parameter sets, each key carries its own. */
export async function plainTrack(source: PlainSource, timeline: Timeline): Promise<VideoTrack> {
  const { codec, periods } = source;
  const { sets: first } = await unitsOf(source, 0);
  const samples: (VideoSample & { setBytes: number })[] = [];
  let inBand = false;
  for (const [period, { start, frames }] of periods.entries()) {
    const { sets, slices } = await unitsOf(source, period);
    if (!sets.length || slices.length !== frames) throw damaged(`the period at frame ${start} is not whole`);
    inBand ||= !packSample(sets).equals(packSample(first));
    const orders = (codec === 'avc' ? avcOrders : hevcOrders)(sets, slices);
    const sorted = orders.toSorted(ascending);
    for (const [i, slice] of slices.entries()) {
      const frame = start + sorted.indexOf(orders[i]);
      samples.push({
        bytes: packSample([slice]).length,
        frame,
        key: i === 0,
        setBytes: i ? 0 : packSample(sets).length,
      });
    }
  }
  async function* data() {
    for (const period of periods.keys()) {
      const { sets, slices } = await unitsOf(source, period);
      yield* slices.map((slice, i) => packSample(inBand && !i ? [...sets, slice] : [slice]));
    }
  }
  const isSps = (unit: Uint8Array) => (unit[0] & 31) === AVC.sps;
  const coding: Pick<VideoEntry, 'type' | 'configuration'> =
    codec === 'avc'
      ? {
          type: inBand ? 'avc3' : 'avc1',
          configuration: avcConfiguration(
            first.filter(isSps),
            first.filter((unit) => !isSps(unit)),
          ),
        }
      : { type: inBand ? 'hev1' : 'hvc1', configuration: hevcConfiguration(first, [], !inBand) };
  return {
    ...{ timeline, data, entry: { ...source, ...coding, ...ffmpegSize(codec, source) } },
    samples: samples.map(({ setBytes, ...sample }) => ({ ...sample, bytes: sample.bytes + (inBand ? setBytes : 0) })),
  };
}
