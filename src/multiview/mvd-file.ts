/** The .mvd file: a header, then a record for each period, view and component. See docs/formats.md. */

import { crc32 } from 'node:zlib';
import { InputError } from '../errors.js';
import { type FileRef, fileRef } from '../files/file-ref.js';
import { withReader } from '../files/reader.js';
import { LIMITS } from '../limits.js';
import { packNumbers } from '../media/mp4/boxes.js';
import { MVD_MAGIC } from '../media/mvd-magic.js';
import type { Stream } from './graph.js';
import { restoringStages, streamOf } from './graph.js';
import { formatVersionOf, type MvdHeader, packHeader, periodsIn, unpackHeader } from './mvd-header.js';
import { byComponent, type ViewSegments } from './scheme.js';
import { GRAPH_VERSION } from './stored-graph.js';

const NEWEST_VERSION = GRAPH_VERSION;
/** The magic, the version and the header's length. */
const LEAD_BYTES = 10;
const CHECKSUM_BYTES = 4;

/** A record's length and QP. */
const PREFIX_BYTES = 5;

export const headerBytes = (header: MvdHeader): number => LEAD_BYTES + packHeader(header).length + CHECKSUM_BYTES;
export const recordBytes = (streamBytes: number): number => PREFIX_BYTES + streamBytes + CHECKSUM_BYTES;

/** A length below 255 takes one byte. Any other follows that value, in two. */
const LONG = 255;

export const MASK_HEAD_BYTES = 4;

/** Which samples are known stands between the parameters and the stream, with its length. */
export const packMask = (mask: Uint8Array): Uint8Array =>
  Buffer.concat([packNumbers(MASK_HEAD_BYTES, mask.length), mask]);

/** What stages have fitted stands ahead of a record's stream, each with its length. */
export const packParameters = (all: Uint8Array[]): Uint8Array =>
  Buffer.concat(
    all.flatMap((own) => [
      own.length < LONG ? Buffer.of(own.length) : Buffer.of(LONG, own.length >> 8, own.length),
      own,
    ]),
  );

export class MvdWriter {
  /** Runs over the whole file, so that records cannot be swapped unnoticed. */
  private checksum = 0;

  constructor(
    private readonly append: (bytes: Uint8Array) => void,
    header: MvdHeader,
  ) {
    const text = packHeader(header);
    const lead = Buffer.concat([MVD_MAGIC], LEAD_BYTES);
    lead.writeUInt16BE(formatVersionOf(header), 4);
    lead.writeUInt32BE(text.length, 6);
    this.writeChecked(lead, text);
  }

  private writeChecked(prefix: Uint8Array, content: Uint8Array): void {
    this.checksum = crc32(content, crc32(prefix, this.checksum));
    const tail = Buffer.alloc(CHECKSUM_BYTES);
    tail.writeUInt32BE(this.checksum);
    for (const part of [prefix, content, tail]) this.append(part);
  }

  add(stream: Uint8Array, qp: number): void {
    const prefix = Buffer.alloc(PREFIX_BYTES);
    prefix.writeUInt32BE(stream.length);
    prefix[4] = qp;
    this.writeChecked(prefix, stream);
  }
}

export interface MvdRecord {
  offset: number;
  length: number;
  qp: number;
  /** For each stage that runs after decoding: what it has fitted, in base64. */
  parameters?: string[];
  mask?: { offset: number; length: number };
}

export interface MvdFile {
  file: FileRef;
  version: number;
  header: MvdHeader;
  /** By period, then by coded view. */
  records: ViewSegments<MvdRecord>[][];
}

/** Checks every byte of a file, and says where its streams are. */
export function readMvdFile(path: string): Promise<MvdFile> {
  const file = fileRef(path);
  return withReader(path, (reader) => {
    const lead = reader.peek(0, LEAD_BYTES);
    if (lead.length < LEAD_BYTES || !lead.subarray(0, 4).equals(MVD_MAGIC))
      throw new InputError(`${path}: this is not a .mvd file; make one with "mvd encode"`);
    const version = lead.readUInt16BE(4);
    if (version < 1 || version > NEWEST_VERSION) {
      throw new InputError(
        `${path}: it has format version ${version}, and this mvdlab reads versions 1 to ${NEWEST_VERSION}; upgrade mvdlab`,
      );
    }

    let [at, checksum] = [0, 0];
    function skipChecked(bytes: number, what: string): void {
      const end = at + bytes;
      if (end + CHECKSUM_BYTES > file.bytes)
        throw new InputError(`${path}: the file is cut short or damaged in ${what}; copy or encode it again`);
      for (; at < end; at = Math.min(end, at + (1 << 20)))
        checksum = crc32(reader.read(at, Math.min(end - at, 1 << 20)), checksum);
      if (reader.read(at, CHECKSUM_BYTES).readUInt32BE() !== checksum) {
        throw new InputError(
          `${path}: the file is damaged (the checksum of ${what} does not match); copy or encode it again`,
        );
      }
      at += CHECKSUM_BYTES;
    }

    const headerLength = lead.readUInt32BE(6);
    if (headerLength > LIMITS.textBytes)
      throw new InputError(
        `${path}: the file is damaged (its header is over the limit of ${LIMITS.textBytes >> 20} MiB)`,
      );
    skipChecked(LEAD_BYTES + headerLength, 'the header');
    const header = unpackHeader(reader.read(LEAD_BYTES, headerLength).toString(), path, version);
    const coded = header.views.filter((view) => view.coded);

    function nextRecord(stream: Stream, what: string): MvdRecord {
      const prefix = Buffer.concat([reader.peek(at, PREFIX_BYTES)], PREFIX_BYTES);
      const record = { offset: at + prefix.length, length: prefix.readUInt32BE(), qp: prefix[4] };
      skipChecked(prefix.length + record.length, what);
      const skip = (length: number) => {
        if (length > record.length) throw new InputError(`${path}: the file is damaged (${what} is too short)`);
        record.offset += length;
        record.length -= length;
        return { offset: record.offset - length, length };
      };
      const take = (bytes: number) => reader.read(skip(bytes).offset, bytes);
      const parameters = restoringStages(stream).map(() => {
        const [length] = take(1);
        return take(length < LONG ? length : take(2).readUInt16BE()).toString('base64');
      });
      const mask = stream.masked && skip(take(MASK_HEAD_BYTES).readUInt32BE());
      return { ...record, ...(parameters.length > 0 && { parameters }), ...(mask && { mask }) };
    }

    const records: MvdFile['records'] = [];
    for (const { start: frame } of periodsIn(header)) {
      records.push(
        coded.map(({ id }, view) =>
          byComponent(header.withDepth, (component) =>
            nextRecord(streamOf(header.graph, view, component), `the ${component} of view ${id} at frame ${frame}`),
          ),
        ),
      );
    }
    if (at < file.bytes)
      throw new InputError(`${path}: the file is damaged (${file.bytes - at} bytes follow its last stream)`);
    return { file, version, header, records };
  });
}
