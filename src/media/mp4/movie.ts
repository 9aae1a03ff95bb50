/** The index of an MP4 or QuickTime file (ISO/IEC 14496-12). */

import { unlessFaulty } from '../../errors.js';
import type { FileRef } from '../../files/file-ref.js';
import { type FileReader, withReader } from '../../files/reader.js';
import {
  type Box,
  boxesIn,
  boxHeader,
  childrenOf,
  damagedMovie,
  findBox,
  LARGE_HEADER_BYTES,
  requireFields,
} from './boxes.js';

export interface MovieTrack {
  id: number;
  /** `vide`, `soun` and so on. */
  handler: string;
  timescale: number;
  /** Quarter turns clockwise. Undefined if its matrix mirrors or skews. */
  turns?: number;
  /** Its sample entries. */
  entries: Box[];
  trak: Box;
}

export interface Movie {
  bytes: number;
  quickTime: boolean;
  timescale: number;
  tracks: MovieTrack[];
  moov: Box;
  /** Where each movie fragment is. */
  fragments: { start: number; body: number; end: number }[];
}

const FIRST_BOXES = /^(ftyp|moov|mdat|wide|free|skip|styp)$/;
/** Hours of video have an index of some megabytes. */
const MAX_INDEX_BYTES = 256 << 20;
/** The version, the flags and the count that come ahead of the sample entries. */
const ENTRIES_AT = 8;
const FIXED_ONE = 1 << 16;

/** The a, b, c and d of a track's matrix, for each number of quarter turns. */
export const TURNS = [
  [1, 0, 0, 1],
  [0, 1, -1, 0],
  [-1, 0, 0, -1],
  [0, -1, 1, 0],
].map((matrix) => matrix.map((value) => value * FIXED_ONE));

export const isMovie = (reader: FileReader): boolean => FIRST_BOXES.test(reader.peek(4, 4).toString('latin1'));

export const sampleTableOf = ({ trak }: Pick<MovieTrack, 'trak'>): Box | undefined => findBox(trak, 'mdia/minf/stbl');

function readTrack(trak: Box): MovieTrack {
  const { track_id: id, matrix } = requireFields(trak, 'tkhd');
  const { timescale } = requireFields(findBox(trak, 'mdia'), 'mdhd');
  if (!timescale) throw damagedMovie('a track has no time scale');
  const signs = [0, 1, 3, 4].map((i) => Math.sign(matrix[i])).join();
  const turns = TURNS.findIndex((turned) => turned.map(Math.sign).join() === signs);
  const descriptions = findBox(sampleTableOf({ trak }), 'stsd');
  return {
    ...{ id, timescale, trak, turns: turns < 0 ? undefined : turns },
    handler: findBox(trak, 'mdia/hdlr')?.body.toString('latin1', 8, 12) ?? '',
    entries: descriptions ? boxesIn(descriptions.body.subarray(ENTRIES_AT)) : [],
  };
}

export function readMovie(reader: FileReader, bytes: number): Movie {
  const fragments: Movie['fragments'] = [];
  let moov: Box | undefined;
  let quickTime = true;
  for (let at = 0; at + 8 <= bytes; ) {
    const { type, skip, size } = boxHeader(reader.peek(at, LARGE_HEADER_BYTES), bytes - at);
    const isIndex = type === 'moov' || type === 'moof';
    // Programs leave all kinds of things after the last box. Samples that are missing show when they are read.
    if (size < skip || (at + size > bytes && !isIndex)) break;
    if (isIndex && (at + size > bytes || size > MAX_INDEX_BYTES)) throw damagedMovie('its index has a wrong size');
    if (type === 'ftyp') quickTime = reader.peek(at + skip, 4).toString('latin1') === 'qt  ';
    if (type === 'moov') moov ??= { type, body: reader.read(at + skip, size - skip) };
    if (type === 'moof') fragments.push({ start: at, body: at + skip, end: at + size });
    at += size;
  }
  if (!moov) throw damagedMovie('it has no index');
  const { timescale } = requireFields(moov, 'mvhd');
  if (!timescale) throw damagedMovie('it has no time scale');
  return { bytes, quickTime, timescale, moov, fragments, tracks: childrenOf(moov, 'trak').map(readTrack) };
}

/** Undefined if the file is no movie, or one that only ffmpeg's more lenient reader takes. */
export const movieIn = ({ path, bytes }: FileRef): Promise<Movie | undefined> =>
  withReader(path, (reader) => (isMovie(reader) ? unlessFaulty(() => readMovie(reader, bytes)) : undefined));

export const videoTracks = ({ tracks }: Movie): MovieTrack[] => tracks.filter(({ handler }) => handler === 'vide');
