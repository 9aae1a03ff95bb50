/** The index of a sound track that has been cut. */

import { count, sum } from '../../numbers.js';
import {
  type Box,
  boxesIn,
  bytesOf,
  childrenOf,
  fieldsOf,
  findFields,
  packBox,
  packFields,
  packNumbers,
} from './boxes.js';
import { sampleTableOf } from './movie.js';
import { EMPTY_EDIT, sampleSizes } from './samples.js';
import { countsWithin, durationsOf, type SoundCut } from './sound.js';
import { chunkRunBox, editBox } from './track-boxes.js';

/** The table that puts each sample into a group, for the samples that are kept. */
function cutGroups({ body }: Box, cut: SoundCut): Buffer {
  // The version and the flags, the kind of group, and from version 1 on its parameter.
  const head = body.subarray(0, body[0] ? 12 : 8);
  const runs = count((body.length - head.length - 4) >> 3).map((i) =>
    [4, 8].map((at) => body.readUInt32BE(head.length + 8 * i + at)),
  );
  const kept = countsWithin(
    runs.map(([length]) => length),
    cut,
  ).flatMap((length, i) => (length ? packNumbers(4, length, runs[i][1]) : []));
  return packBox('sbgp', head, packNumbers(4, kept.length), Buffer.concat(kept));
}

function packSampleTable(cut: SoundCut, offsets: Buffer): Buffer {
  const { track, first, end, chunks } = cut;
  const table = sampleTableOf(track);
  const [[counts, ticks], { fixed, sizes }] = [durationsOf(track), sampleSizes(track)];
  const lengths = countsWithin(counts, cut);
  const syncs = findFields(table, 'stss')?.sample_numbers.filter((number) => number > first && number <= end);
  const unchanged = (type: string) => childrenOf(table, type).map(({ body }) => packBox(type, body));
  return packBox(
    'stbl',
    ...unchanged('stsd'),
    packFields('stts', {
      sample_counts: lengths.filter(Boolean),
      sample_deltas: ticks.filter((_, run) => lengths[run]),
    }),
    syncs && packFields('stss', { sample_numbers: syncs.map((number) => number - first) }),
    chunkRunBox(chunks),
    fixed
      ? packBox('stsz', packNumbers(4, 0, fixed, end - first))
      : packFields('stsz', { sample_size: 0, sample_sizes: sizes.slice(first, end) }),
    offsets,
    ...unchanged('sgpd'),
    ...childrenOf(table, 'sbgp').map((box) => cutGroups(box, cut)),
  );
}

/** The edits of a cut in a movie that begins at `zero` on the old one's clock. */
export function editsOfCut({ parts, track }: SoundCut, zero: number, movieTimescale: number): number[][] {
  let done = 0;
  return parts.flatMap(({ from, to, at }) => {
    const wait = Math.max(0, Math.round((at - zero) * movieTimescale) - done);
    const length = Math.ceil(((to - from) * movieTimescale) / track.timescale);
    done += wait + length;
    return [
      [wait, EMPTY_EDIT],
      [length, from],
    ];
  });
}

/** The cut as a track of another movie. Its references to other tracks are dropped with those. */
export function packSoundTrack(cut: SoundCut, id: number, edits: number[][], offsets: Buffer): Buffer {
  const duration = sum(edits.map(([length]) => length));
  function packed(box: Box): Buffer[] {
    const { type, body } = box;
    if (type === 'tref' || type === 'edts') return [];
    if (type === 'tkhd')
      return [bytesOf(Object.assign(fieldsOf('tkhd', box), { track_id: id, duration })), editBox(edits)];
    if (type === 'mdhd') return [bytesOf(Object.assign(fieldsOf('mdhd', box), { duration: cut.ticks }))];
    if (type === 'stbl') return [packSampleTable(cut, offsets)];
    return [packBox(type, ...(/^(trak|mdia|minf)$/.test(type) ? boxesIn(body).flatMap(packed) : [body]))];
  }
  return packed(cut.track.trak)[0];
}
