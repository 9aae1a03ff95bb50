import { sum } from '../numbers.js';
import { damaged } from './bits.js';
import type { FfmpegCodec } from './codec.js';

export interface NalUnit {
  /** The NAL unit, with its start code. */
  bytes: Uint8Array;
  kind: 'slice' | 'sei' | 'other';
}

export const START_CODE = Buffer.of(0, 0, 1);

function kindOf(codec: FfmpegCodec, header: number): NalUnit['kind'] {
  const type = codec === 'avc' ? header & 31 : (header >> 1) & 63;
  if (codec === 'avc') return type >= 1 && type <= 5 ? 'slice' : type === 6 ? 'sei' : 'other';
  return type < 32 ? 'slice' : type === 39 || type === 40 ? 'sei' : 'other';
}

/** Splits an Annex B byte stream. */
export function splitNalUnits(codec: FfmpegCodec, stream: Uint8Array): NalUnit[] {
  const bytes = asBuffer(stream);
  const codes: number[] = [];
  for (let at = bytes.indexOf(START_CODE); at >= 0; at = bytes.indexOf(START_CODE, at + 3)) codes.push(at);
  const starts = codes.map((at) => (bytes[at - 1] === 0 ? at - 1 : at));
  return codes.map((at, i) => ({
    bytes: bytes.subarray(starts[i], starts[i + 1]),
    kind: kindOf(codec, bytes[at + 3]),
  }));
}

export const joinNalUnits = (units: NalUnit[]): Buffer => Buffer.concat(units.map(({ bytes }) => bytes));

/** Each picture is one slice. */
export const countPictures = (units: NalUnit[]): number => units.filter(({ kind }) => kind === 'slice').length;

const TWO_ZEROS = Buffer.of(0, 0);
const ESCAPE = Buffer.of(0, 0, 3);

export const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** Emulation prevention: no start code may appear inside a NAL unit, and none may end in a zero. */
export function escapePayload(payload: Uint8Array): Uint8Array[] {
  const bytes = asBuffer(payload);
  const parts: Uint8Array[] = [];
  let done = 0;
  for (let at = bytes.indexOf(TWO_ZEROS); at >= 0; at = bytes.indexOf(TWO_ZEROS, at + 2)) {
    if (bytes[at + 2] > 3) continue;
    parts.push(bytes.subarray(done, at), ESCAPE);
    done = at + 2;
  }
  return [...parts, bytes.subarray(done)];
}

export function unescapePayload(escaped: Uint8Array): Buffer {
  const bytes = asBuffer(escaped);
  const payload = Buffer.allocUnsafe(bytes.length);
  let [done, length] = [0, 0];
  for (let at = bytes.indexOf(ESCAPE); at >= 0; at = bytes.indexOf(ESCAPE, done)) {
    length += bytes.copy(payload, length, done, at + 2);
    done = at + 3;
  }
  return payload.subarray(0, length + bytes.copy(payload, length, done));
}

export const withoutStartCode = ({ bytes }: NalUnit): Uint8Array => bytes.subarray(bytes.indexOf(1) + 1);

/** With a start code of three bytes, or of the four that parameter sets and the first unit of an instant have. */
export const withStartCode = (unit: Uint8Array, long = false): Buffer =>
  Buffer.concat([Buffer.alloc(Number(long)), START_CODE, unit]);

/** The units of a stream that has nothing ahead of them, without their start codes. */
export function wholeUnits(codec: FfmpegCodec, stream: Uint8Array): Uint8Array[] {
  const units = splitNalUnits(codec, stream);
  if (units[0]?.bytes.byteOffset !== stream.byteOffset) throw damaged('it does not begin with a start code');
  return units.map(withoutStartCode);
}

/** FFmpeg knows a format by this many bytes at the start, and takes units of other layers among them for damage. */
const PROBED_BYTES = 2048;
const [FILLER_BYTE, STOP_BYTE] = [0xff, 0x80];

/** The payload of the filler data that keeps those out of its sight, if the first units of a stream are too short. */
export function fillerAfter(units: Uint8Array[]): Buffer | undefined {
  const missing = PROBED_BYTES - sum(units.map(({ length }) => length));
  return missing > 0 ? Buffer.alloc(missing + 1, FILLER_BYTE).fill(STOP_BYTE, missing) : undefined;
}
