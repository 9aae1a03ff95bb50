import type { BuiltInCodec } from './codec.js';

export interface NalUnit {
  /** With its start code. */
  bytes: Uint8Array;
  kind: 'slice' | 'sei' | 'other';
  /** A slice that no other picture refers to. */
  disposable: boolean;
}

const START_CODE = Buffer.of(0, 0, 1);

function classify(codec: BuiltInCodec, header: number): Omit<NalUnit, 'bytes'> {
  const type = codec === 'avc' ? header & 31 : (header >> 1) & 63;
  const slice = codec === 'avc' ? type >= 1 && type <= 5 : type < 32;
  const sei = codec === 'avc' ? type === 6 : type === 39 || type === 40;
  return { kind: slice ? 'slice' : sei ? 'sei' : 'other', disposable: slice && (codec === 'avc' ? !(header & 0x60) : type === 0) };
}

/** Splits an Annex B byte stream. */
export function splitNalUnits(codec: BuiltInCodec, stream: Uint8Array): NalUnit[] {
  const bytes = Buffer.from(stream.buffer, stream.byteOffset, stream.length);
  const codes: number[] = [];
  for (let at = bytes.indexOf(START_CODE); at >= 0; at = bytes.indexOf(START_CODE, at + 3)) codes.push(at);
  const starts = codes.map((at) => (bytes[at - 1] === 0 ? at - 1 : at));
  return codes.map((at, i) => ({ bytes: bytes.subarray(starts[i], starts[i + 1]), ...classify(codec, bytes[at + 3]) }));
}

export const joinNalUnits = (units: NalUnit[]): Buffer => Buffer.concat(units.map(({ bytes }) => bytes));
