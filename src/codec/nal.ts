import type { FfmpegCodec } from './codec.js';

export interface NalUnit {
  /** With its start code. */
  bytes: Uint8Array;
  kind: 'slice' | 'sei' | 'other';
}

const START_CODE = Buffer.of(0, 0, 1);

function kindOf(codec: FfmpegCodec, header: number): NalUnit['kind'] {
  const type = codec === 'avc' ? header & 31 : (header >> 1) & 63;
  if (codec === 'avc') return type >= 1 && type <= 5 ? 'slice' : type === 6 ? 'sei' : 'other';
  return type < 32 ? 'slice' : type === 39 || type === 40 ? 'sei' : 'other';
}

/** Splits an Annex B byte stream. */
export function splitNalUnits(codec: FfmpegCodec, stream: Uint8Array): NalUnit[] {
  const bytes = Buffer.from(stream.buffer, stream.byteOffset, stream.length);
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
