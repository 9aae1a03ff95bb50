/** The items of a HEIF file, and which of them are its views (ISO/IEC 23008-12). */

import type { FileReader } from '../../files/reader.js';
import { quote } from '../../files/text.js';
import { sum } from '../../numbers.js';
import {
  type Box,
  boxesIn,
  boxHeader,
  childrenOf,
  damagedMovie,
  FULL_BOX,
  findBox,
  LARGE_HEADER_BYTES,
} from './boxes.js';

export const HEIF_NAME = /\.(heic|heif|hif)$/i;
const HEIF_BRAND = /^ftyp(hei[cxms]|mif[12])/;
const MAX_META_BYTES = 16 << 20;
const FULL = FULL_BOX.length;

/** From a file's first bytes. AVIF has the same boxes, and its own brand. */
export const isHeif = (head: string): boolean => HEIF_BRAND.test(head.slice(4)) && !head.slice(0, 64).includes('avif');

export interface HeifItem {
  id: number;
  type: string;
  /** In the order in which they apply. Apple's own have the first part of their UUID as their type. */
  properties: Box[];
  /** The items that it is put together from. */
  tiles: HeifItem[];
  data(): Buffer;
}

export interface Heif {
  /** From left to right. */
  views: HeifItem[];
  /** The properties of the group that makes two pictures a stereo pair. */
  pairProperties: Box[];
  /** It has further pictures that are no tiles or thumbnails, such as depth or a gain map. */
  others: boolean;
}

/** Gives a function that reads a box's next number, of so many bytes. */
function numbersOf({ type, body }: Box, from = FULL): (bytes: number) => number {
  let at = from;
  return (bytes) => {
    at += bytes;
    if (at > body.length) throw damagedMovie(`the box ${quote(type)} ends too soon`);
    return body.subarray(at - bytes, at).reduce((total, byte) => 256 * total + byte, 0);
  };
}

/** For a count that a file states: it ends with an error at the box's end, and never fills the memory. */
function listOf<T>(length: number, next: () => T): T[] {
  const items: T[] = [];
  while (items.length < length) items.push(next());
  return items;
}

const within = ({ type, body }: Box, skipped: number): Box => ({ type, body: body.subarray(skipped) });

function metaOf(reader: FileReader, bytes: number): Box {
  for (let at = 0; at + 8 <= bytes; ) {
    const { type, skip, size } = boxHeader(reader.peek(at, LARGE_HEADER_BYTES), bytes - at);
    if (size < skip + (type === 'meta' ? FULL : 0) || at + size > bytes) break;
    if (type === 'meta' && size <= MAX_META_BYTES)
      return within({ type, body: reader.read(at + skip, size - skip) }, FULL);
    at += size;
  }
  throw damagedMovie('it has no list of its pictures');
}

/** By item: whether its bytes lie in `idat`, and their offsets and lengths. */
function locationsIn(box: Box): Map<number, { inMeta: boolean; extents: number[][] }> {
  const [next, version] = [numbersOf(box), box.body[0]];
  const sizes = next(2);
  const [offsetBytes, lengthBytes, baseBytes, indexBytes] = [12, 8, 4, 0].map((shift) => (sizes >> shift) & 15);
  const idBytes = version < 2 ? 2 : 4;
  const entries = listOf(next(idBytes), () => {
    const [id, method] = [next(idBytes), version ? next(2) & 15 : 0];
    const [external, base, pieces] = [next(2), next(baseBytes), next(2)];
    const extents = listOf(offsetBytes + lengthBytes ? pieces : 1, () =>
      [next(version ? indexBytes : 0), base + next(offsetBytes), next(lengthBytes)].slice(1),
    );
    return [id, { inMeta: method === 1, extents: external || method > 1 ? [] : extents }] as const;
  });
  return new Map(entries);
}

function propertiesIn(meta: Box): Map<number, Box[]> {
  const iprp = findBox(meta, 'iprp');
  const all = boxesIn(findBox(iprp, 'ipco')?.body ?? Buffer.of()).map((box) =>
    box.type === 'uuid' ? { type: box.body.toString('hex', 0, 4), body: box.body.subarray(16) } : box,
  );
  const entries = childrenOf(iprp, 'ipma').flatMap((box) => {
    const [next, wide] = [numbersOf(box), box.body[3] & 1];
    // The top bit of each says whether a reader must know the property. Places count from 1.
    const property = () => all[(wide ? next(2) & 0x7fff : next(1) & 0x7f) - 1];
    return listOf(next(4), () => [next(box.body[0] ? 4 : 2), listOf(next(1), property).filter(Boolean)] as const);
  });
  return new Map(entries);
}

/** Each is a type, an item, and the items that it refers to. */
function referencesIn(meta: Box): { type: string; from: number; to: number[] }[] {
  const iref = findBox(meta, 'iref');
  const idBytes = iref?.body[0] ? 4 : 2;
  return (iref ? boxesIn(iref.body.subarray(FULL)) : []).map((box) => {
    const next = numbersOf(box, 0);
    return { type: box.type, from: next(idBytes), to: listOf(next(2), () => next(idBytes)) };
  });
}

export function readHeif(reader: FileReader, bytes: number): Heif {
  const meta = metaOf(reader, bytes);
  const [iinf, iloc, pitm] = ['iinf', 'iloc', 'pitm'].map((type) => {
    const box = findBox(meta, type);
    if (!box) throw damagedMovie(`the box ${quote(type)} is missing`);
    return box;
  });
  const types = new Map(
    childrenOf(within(iinf, FULL + (iinf.body[0] ? 4 : 2)), 'infe').map((box) => {
      const idBytes = box.body[0] > 2 ? 4 : 2;
      return [numbersOf(box)(idBytes), box.body.toString('latin1', FULL + idBytes + 2, FULL + idBytes + 6)];
    }),
  );
  const [locations, properties, references] = [locationsIn(iloc), propertiesIn(meta), referencesIn(meta)];
  function dataOf(id: number): Buffer {
    const { inMeta = false, extents = [] } = locations.get(id) ?? {};
    const idat = findBox(meta, 'idat')?.body ?? Buffer.of();
    const room = inMeta ? idat.length : bytes;
    const spans = extents.map(([offset, length]) => [offset, length || room - offset]);
    if (
      !spans.length ||
      spans.some(([offset, length]) => length < 0 || offset + length > room) ||
      sum(spans.map(([, length]) => length)) > room
    )
      throw damagedMovie(`the data of its item ${id} is missing`);
    return Buffer.concat(
      spans.map(([offset, length]) => (inMeta ? idat.subarray(offset, offset + length) : reader.read(offset, length))),
    );
  }
  function itemOf(id: number, isTile = false): HeifItem {
    const tiles = isTile ? [] : (references.find(({ type, from }) => type === 'dimg' && from === id)?.to ?? []);
    return {
      id,
      type: types.get(id) ?? '',
      properties: properties.get(id) ?? [],
      tiles: tiles.map((tile) => itemOf(tile, true)),
      data: () => dataOf(id),
    };
  }
  // A pair names its left picture and then its right. The primary item may be a third one, for flat screens.
  const pair = findBox(meta, 'grpl/ster');
  const next = pair && numbersOf(pair);
  const [group, ids] = next ? [next(4), listOf(next(4), () => next(4))] : [-1, [numbersOf(pitm)(pitm.body[0] ? 4 : 2)]];
  if (pair && ids.length !== 2) throw damagedMovie('its stereo pair does not have two pictures');
  const isPart = (id: number) =>
    references.some(({ type, from, to }) => (type === 'dimg' ? to.includes(id) : type === 'thmb' && from === id));
  return {
    views: ids.map((id) => itemOf(id)),
    pairProperties: properties.get(group) ?? [],
    others: [...types].some(([id, type]) => /^(hvc1|grid)$/.test(type) && !ids.includes(id) && !isPart(id)),
  };
}
