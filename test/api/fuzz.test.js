import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseCurve } from '../../dist/analysis/curve-file.js';
import { decode, psnr } from '../../dist/index.js';
import { MvdWriter, readMvdFile } from '../../dist/multiview/mvd-file.js';
import { unpackHeader } from '../../dist/multiview/mvd-header.js';
import { loadSequence } from '../../dist/sequence/footage.js';
import { fuzz, refuse } from '../fuzz.js';
import { folder, inBothTiers, LONG, ROOT, write } from '../helpers.js';

const place = folder();
const load = (path) => loadSequence(path, { start: 0 }, { probe: refuse, survey: refuse });
write(place, 'a.yuv', Buffer.alloc(2 * 24));
const MANIFEST = {
  name: 'a',
  width: 4,
  height: 4,
  fps: 30,
  zNear: 1,
  zFar: 9,
  views: [1, 2].map((id) => ({ id, texture: 'a.yuv', depth: 'a.yuv' })),
};
const matrices = (name) =>
  [1, 2].map((id) => `${name}${id}\n9 0 2\n0 9 2\n0 0 1\n0 0\n1 0 0 ${id}\n0 1 0 0\n0 0 1 0\n`).join('');

test('manifests', LONG, () => {
  const cameras = [1, 2].map((id) => ({
    id,
    focal: [9, 9],
    position: [id, 0, 0],
    rotation: [
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
    ],
  }));
  return fuzz(JSON.stringify({ ...MANIFEST, cameras }), (bytes) => load(write(place, 'm.json', bytes)), 2000);
});

test.for(
  Object.entries({
    HTM: '# cameras\n1 0 0 9.5 0 2 1 9\n1 1 9 9.5 0 2 1 9\n2 0 9 9.5 1 2 1 9\n',
    VSRS: matrices('cam'),
    MSR: matrices(''),
    MIV: JSON.stringify({
      cameras: [1, 2].map((id) => ({
        Name: `v${id}`,
        Position: [0, id, 0],
        Rotation: [1, 2, 3],
        Focal: [9, 9],
        Principle_point: [2, 2],
        Resolution: [4, 4],
      })),
    }),
  }),
)('%s cameras', ([, sample]) => {
  const manifest = write(place, 'with-file.json', { ...MANIFEST, cameras: 'cameras.txt' });
  return fuzz(sample, (bytes) => write(place, 'cameras.txt', bytes) && load(manifest));
});

test('Y4M', () =>
  fuzz(`YUV4MPEG2 W4 H2 F30:1 Ip C420p10\n${`FRAME\n${'\x01'.repeat(24)}`.repeat(2)}`, (bytes) =>
    psnr(write(place, 'a.y4m', bytes), join(place, 'a.y4m')),
  ));

test('curves', () =>
  fuzz('title\nkbps;psnr\n1.000,5;30,1\n2.000;33\n', (bytes) => parseCurve(bytes.toString(), 'curve')));

const STORED = join(ROOT, 'test', 'stored', 'avc-warp.mvd');
const stored = readFileSync(STORED);

test('.mvd files', () => fuzz(stored, (bytes) => readMvdFile(write(place, 'a.mvd', bytes))));

test('.mvd headers, behind their checksum', () =>
  fuzz(stored.subarray(10, 10 + stored.readUInt32BE(6)), (bytes) => unpackHeader(bytes.toString(), 'header'), 2000));

inBothTiers('.mvd streams, behind their checksums', [4, 10], async (runs) => {
  const { header, records } = await readMvdFile(STORED);
  const segments = records.flat().flatMap(({ texture, depth }) => [texture, depth]);
  const streamOf = ({ offset, length }) => stored.subarray(offset, offset + length);
  const decodeWith = (target, bytes, changes) => {
    const parts = [];
    const writer = new MvdWriter((part) => parts.push(part), { ...header, ...changes });
    for (const [i, segment] of segments.entries()) writer.add(i === target ? bytes : streamOf(segment), segment.qp);
    return decode(write(place, 'b.mvd', Buffer.concat(parts)), { out: join(place, 'out'), threads: 1 });
  };
  // A predicted stream, and the base view's.
  for (const target of [0, 2]) await fuzz(streamOf(segments[target]), (bytes) => decodeWith(target, bytes), runs);
  await expect(decodeWith(-1, null, { width: 8192, height: 8192 })).rejects.toThrow(/stated size/);
  await expect(decodeWith(-1, null, { frames: 1_000_000 })).rejects.toThrow(/cut short/);
});
