/** The NAL units of an HEVC file: Annex B, or a track of an MP4 or QuickTime file (ISO/IEC 14496-15). */

import type { FileReader } from '../../../files/reader.js';
import { type Box, damagedMovie, findFields, requireFields } from '../../../media/mp4/boxes.js';
import { isMovie, type Movie, type MovieTrack, readMovie, videoTracks } from '../../../media/mp4/movie.js';
import { boxesOfEntry } from '../../../media/mp4/sample-entry.js';
import { type Sample, samplesOf } from '../../../media/mp4/samples.js';
import { damaged } from '../../bits.js';
import { START_CODE } from '../../nal.js';
import { NAL } from '../headers/nal-unit.js';

export interface PlacedUnit {
  /** Without a start code or a length. */
  bytes: Uint8Array;
  /** Where reading can begin again: its offset in the file, or the number of its sample. */
  place: number;
}

export interface MovieSource {
  movie: Movie;
  track: MovieTrack;
  samples: Sample[];
}

/** A file, or a stream that has been taken out of one. */
export type ByteSource = Pick<FileReader, 'peek' | 'read'>;

export interface UnitSource {
  units(reader: ByteSource, from: number): Iterable<PlacedUnit>;
  within?: MovieSource;
}

const BLOCK_BYTES = 1 << 20;
/** More than the largest picture takes uncompressed. */
const MAX_UNIT_BYTES = 256 << 20;
const HEVC_ENTRY = /^(hvc1|hev1|dvh1|dvhe)$/;
const HEVC_NAME = /\.(hevc|h?265|hvc)$/i;

export function* annexBUnits(reader: ByteSource, from: number): Generator<PlacedUnit> {
  for (let at = from, length = BLOCK_BYTES; ; ) {
    const block = reader.peek(at, length);
    let start = block.indexOf(START_CODE);
    while (start >= 0) {
      const next = block.indexOf(START_CODE, start + START_CODE.length);
      if (next < 0 && block.length === length) break;
      const unit = block.subarray(start + START_CODE.length, next < 0 ? undefined : next);
      yield { bytes: unit.subarray(0, 1 + unit.findLastIndex((byte) => byte !== 0)), place: at + start };
      start = next;
    }
    if (block.length < length) return;
    if (length > MAX_UNIT_BYTES) throw damaged('a NAL unit has no end');
    [at, length] = start > 0 ? [at + start, length] : [at, 2 * length];
  }
}

/** The parameter sets and SEI among some boxes, and the size of the lengths ahead of their samples' units. */
export function configurationOf(boxes: Box): { units: Uint8Array[]; lengthBytes: number } {
  const base = requireFields(boxes, 'hvcC');
  const arrays = [...base.nalu_arrays, ...(findFields(boxes, 'lhvC')?.nalu_arrays ?? [])];
  return { units: arrays.flatMap((array) => array.map(({ data }) => data)), lengthBytes: base.lengthSizeMinusOne + 1 };
}

export function* unitsInSample(sample: Buffer, lengthBytes: number, place: number): Generator<PlacedUnit> {
  for (let at = lengthBytes; at <= sample.length; at += lengthBytes) {
    const end = at + sample.readUIntBE(at - lengthBytes, lengthBytes);
    if (end > sample.length) throw damagedMovie(`a NAL unit runs past the end of sample ${place}`);
    if (end > at) yield { bytes: sample.subarray(at, end), place };
    at = end;
  }
}

function* movieUnits({ track, samples }: MovieSource, reader: ByteSource, from: number): Generator<PlacedUnit> {
  let lengthBytes = 0;
  for (let place = from; place < samples.length; place++) {
    const { offset, bytes, entry } = samples[place];
    if (place === from || entry !== samples[place - 1].entry) {
      if (!HEVC_ENTRY.test(track.entries[entry]?.type)) throw damagedMovie('its samples are not all HEVC');
      const configuration = configurationOf(boxesOfEntry(track.entries[entry]));
      ({ lengthBytes } = configuration);
      // A reader that begins in the middle has the sets that hold there, which may have been replaced since.
      if (!place || entry !== samples[place - 1].entry)
        yield* configuration.units.map((unit) => ({ bytes: unit, place }));
    }
    if (bytes > MAX_UNIT_BYTES) throw damagedMovie(`sample ${place} is too large`);
    yield* unitsInSample(reader.read(offset, bytes), lengthBytes, place);
  }
}

/** A stream begins with a parameter set, a delimiter or an SEI of layer 0. One that was cut is known by its name. */
function isAnnexB(reader: FileReader): boolean {
  const head = reader.peek(0, 16);
  const at = head.findIndex((byte) => byte !== 0);
  const opens = head[at + 1] % 2 === 0 && head[at + 1] >> 1 >= NAL.vps && head[at + 1] >> 1 <= NAL.prefixSei;
  return HEVC_NAME.test(reader.path) || (at >= 2 && head[at] === 1 && opens && head[at + 2] === 1);
}

/** Undefined if the file, or that one of its video tracks, is not HEVC. */
export function openUnits(reader: FileReader, bytes: number, trackNumber = 0): UnitSource | undefined {
  if (!isMovie(reader)) return isAnnexB(reader) ? { units: annexBUnits } : undefined;
  const movie = readMovie(reader, bytes);
  const track = videoTracks(movie).at(trackNumber);
  if (!track || !HEVC_ENTRY.test(track.entries[0]?.type)) return undefined;
  const within = { movie, track, samples: samplesOf(reader, movie, track) };
  return { within, units: (own, from) => movieUnits(within, own, from) };
}

/** By its first VPS. */
export function isLayered(reader: FileReader, source: UnitSource): boolean {
  for (const { bytes } of source.units(reader, 0))
    if (bytes[0] >> 1 === NAL.vps) return ((bytes[2] & 3) << 4) + (bytes[3] >> 4) > 0;
  return false;
}
