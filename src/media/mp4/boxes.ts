/**
 * The boxes of MP4 and QuickTime files. mp4box reads and writes their fields. The tree is walked here, so that a file
 * is never held whole, and only the boxes that matter can fail it.
 */
import type { BoxParser } from 'mp4box';
import { InputError } from '../../errors.js';
import { quote } from '../../files/text.js';
import { mp4box } from '../../libraries.js';

export interface Box {
  type: string;
  body: Buffer;
}

type Classes = (typeof BoxParser)['box'];
type Fields<Type extends keyof Classes> = InstanceType<Classes[Type]>;

export const damagedMovie = (cause: string): InputError =>
  new InputError(`the file is damaged or cut short (${cause})`);

const HEADER_BYTES = 8;
/** In place of a size: the true one follows in 64 bits, or the box runs to the end. */
const [LARGE, TO_THE_END] = [1, 0];
export const LARGE_HEADER_BYTES = 16;
/** The version and the flags of a full box, where both are zero. */
export const FULL_BOX = Buffer.alloc(4);

/** The type and the extent of the box that `head` begins with, of which there may be `most` bytes. */
export function boxHeader(head: Buffer, most: number): { type: string; skip: number; size: number } {
  const [stated, type] = [head.readUInt32BE(), head.toString('latin1', 4, HEADER_BYTES)];
  const skip = stated === LARGE ? LARGE_HEADER_BYTES : HEADER_BYTES;
  const large = head.length < skip ? 0 : stated === LARGE && Number(head.readBigUInt64BE(HEADER_BYTES));
  return { type, skip, size: stated === TO_THE_END ? most : large === false ? stated : large };
}

/** The boxes that fill `bytes`. QuickTime may end a list with a few zeros. */
export function boxesIn(bytes: Buffer): Box[] {
  const boxes: Box[] = [];
  for (let at = 0; at + HEADER_BYTES <= bytes.length; ) {
    const { type, skip, size } = boxHeader(bytes.subarray(at), bytes.length - at);
    if (size < skip || at + size > bytes.length) throw damagedMovie(`the box ${quote(type)} has a wrong size`);
    boxes.push({ type, body: bytes.subarray(at + skip, at + size) });
    at += size;
  }
  return boxes;
}

export const childrenOf = (parent: Box | undefined, wanted: string): Box[] =>
  parent ? boxesIn(parent.body).filter(({ type }) => type === wanted) : [];

/** The first box down a path such as `mdia/minf`. */
export const findBox = (root: Box | undefined, path: string): Box | undefined =>
  path.split('/').reduce((parent, type) => childrenOf(parent, type).at(0), root);

export function fieldsOf<Type extends keyof Classes>(type: Type, { body }: Box): Fields<Type> {
  const { BoxParser, DataStream } = mp4box();
  const box = Object.assign(new BoxParser.box[type](body.length), { start: 0, hdr_size: 0 });
  try {
    box.parse(new DataStream(Uint8Array.from(body).buffer) as never);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw damagedMovie(`the box ${quote(type)} ends too soon`);
  }
  return box as Fields<Type>;
}

/** The fields of a box within `parent`, if it is there. */
export function findFields<Type extends keyof Classes>(parent: Box | undefined, type: Type): Fields<Type> | undefined {
  const box = findBox(parent, type);
  return box && fieldsOf(type, box);
}

export function requireFields<Type extends keyof Classes>(parent: Box | undefined, type: Type): Fields<Type> {
  const fields = findFields(parent, type);
  if (!fields) throw damagedMovie(`the box ${quote(type)} is missing`);
  return fields;
}

/** The bytes of one of mp4box's boxes. */
export function bytesOf(box: { write(stream: never): void }): Buffer {
  const stream = new (mp4box().DataStream)();
  box.write(stream as never);
  return Buffer.from(stream.buffer);
}

export const packFields = <Type extends keyof Classes>(type: Type, fields: Partial<Fields<Type>>): Buffer =>
  bytesOf(Object.assign(new (mp4box().BoxParser.box[type])(), fields));

/** The body is copied, since mp4box writes from the start of an array's memory, where a Buffer has others' bytes. */
export const opaqueBox = ({ type, body }: Box) =>
  Object.assign(new (mp4box().Box)(), { type, data: new Uint8Array(body) });

/** A box of other boxes, or one whose fields mp4box does not write. */
export const packBox = (type: string, ...parts: (Uint8Array | undefined | false)[]): Buffer =>
  bytesOf(opaqueBox({ type, body: Buffer.concat(parts.filter((part) => !!part)) }));

/** Big-endian whole numbers of `length` bytes each, signed or not. */
export function packNumbers(length: number, ...values: number[]): Buffer {
  const bytes = Buffer.alloc(length * values.length);
  for (const [i, value] of values.entries()) bytes[value < 0 ? 'writeIntBE' : 'writeUIntBE'](value, length * i, length);
  return bytes;
}

/** The header of the box that holds the samples, which may pass 4 GiB. */
export function mediaDataHeader(bodyBytes: number): Buffer {
  const header = Buffer.concat([packNumbers(4, LARGE), Buffer.from('mdat')], LARGE_HEADER_BYTES);
  header.writeBigUInt64BE(BigInt(LARGE_HEADER_BYTES + bodyBytes), HEADER_BYTES);
  return header;
}
