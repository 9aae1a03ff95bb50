/** Boxes of MP4 files, written from ISO/IEC 14496-12 with none of our code. */
import { readFileSync, writeFileSync } from 'node:fs';

export const numbers = (length, ...values) =>
  Buffer.concat(
    values.map((value) =>
      Buffer.from(
        BigInt.asUintN(8 * length, BigInt(value))
          .toString(16)
          .padStart(2 * length, '0'),
        'hex',
      ),
    ),
  );

export function box(type, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([numbers(4, 8 + body.length), Buffer.from(type), body]);
}

export const fullBox = (type, ...parts) => box(type, numbers(4, 0), ...parts);

/** Adds boxes to the first sample entry of a file whose index comes last, as ffmpeg writes it. */
export function addToEntry(path, ...boxes) {
  const [bytes, more] = [readFileSync(path), Buffer.concat(boxes)];
  let at = bytes.lastIndexOf('moov') - 4;
  const starts = ['moov', 'trak', 'mdia', 'minf', 'stbl', 'stsd'].map((type) => {
    at = bytes.indexOf(type, at) - 4;
    return at;
  });
  const entry = at + 16;
  const end = entry + bytes.readUInt32BE(entry);
  for (const start of [...starts, entry]) bytes.writeUInt32BE(bytes.readUInt32BE(start) + more.length, start);
  writeFileSync(path, Buffer.concat([bytes.subarray(0, end), more, bytes.subarray(end)]));
  return path;
}
