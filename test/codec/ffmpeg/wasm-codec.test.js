import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { compileCore } from '../../../dist/codec/ffmpeg/core/compile.js';
import { Ffmpeg } from '../../../dist/codec/ffmpeg/core/ffmpeg.js';
import { WasmCodec } from '../../../dist/codec/ffmpeg/wasm-codec.js';
import { joinNalUnits, splitNalUnits } from '../../../dist/codec/nal.js';
import { busyClip } from '../../../tools/core-map/coverage.js';
import { ffmpeg, folder, planeOf, testWith, write } from '../../helpers.js';

const core = new Ffmpeg((await compileCore(true)).module);
const FORMAT = { width: 80, height: 72, component: 'texture', frames: 10, fps: 30, preset: 'fast', gop: 8, qp: 30 };
const MUXER = { avc: 'h264', hevc: 'hevc' };

/** Runs `work` with a frame handler, and gives its result and the frames' bytes in order. */
async function collecting(work) {
  const frames = [];
  const result = await work((i, picture) => {
    frames[i] = Buffer.concat(picture.map(({ data }) => data));
  });
  return { result, pixels: Buffer.concat(frames) };
}

describe.for(['avc', 'hevc'])('%s', (name) => {
  const codec = new WasmCodec(name, core);

  testWith('ffmpeg')('native ffmpeg decodes texture and depth to the same pixels', async () => {
    for (const [component, pixelFormat] of [
      ['texture', 'yuv420p'],
      ['depth', 'gray'],
    ]) {
      const clip = busyClip(FORMAT, component);
      const { result, pixels } = await collecting((onFrame) =>
        codec.encode({ ...FORMAT, component }, (i) => clip[i], onFrame),
      );
      const file = write(folder(), 'stream', result);
      expect(ffmpeg('-f', MUXER[name], '-i', file, '-f', 'rawvideo', '-pix_fmt', pixelFormat, '-').equals(pixels)).toBe(
        true,
      );
      expect(splitNalUnits(name, result).some(({ kind }) => kind === 'sei')).toBe(false);
    }
  });

  test('depth keeps its full range', async () => {
    const depth = planeOf(80, 72, (x) => (x < 32 ? 0 : 255));
    const { pixels } = await collecting((onFrame) =>
      codec.encode({ ...FORMAT, component: 'depth', frames: 2, qp: 4 }, () => [depth], onFrame),
    );
    expect([pixels[0], pixels.at(-1)]).toEqual([0, 255]);
  });

  testWith('ffmpeg')('every picture gets the QP that is asked for', async () => {
    const clip = busyClip(FORMAT, 'texture');
    const qpsOf = async (changes) => {
      const units = await codec.encodeRun({ ...FORMAT, lead: 0, ...changes }, (i) => clip[i % 10]);
      const args = [
        '-f',
        MUXER[name],
        '-i',
        write(folder(), 's', joinNalUnits(units)),
        '-c',
        'copy',
        '-bsf:v',
        'trace_headers',
        '-f',
        'null',
        '-',
      ];
      const trace = spawnSync('ffmpeg', args).stderr.toString();
      const initial = 26 + Number(/init_qp_minus26.*= (-?\d+)/.exec(trace)[1]);
      return [...trace.matchAll(/slice_qp_delta.*= (-?\d+)/g)].map(([, delta]) => initial + Number(delta));
    };
    // In coding order: frames 0, 8, 4, then 1 2 3 5 6 7, then 9.
    expect(await qpsOf({})).toEqual([27, 30, 31, 32, 32, 32, 32, 32, 32, 30]);
    expect(await qpsOf({ raised: [0, 2, 4, 9] })).toEqual([28, 30, 32, 32, 33, 32, 32, 32, 32, 31]);
    expect(await qpsOf({ gop: 1, frames: 3, raised: [1] })).toEqual([27, 31, 30]);
    expect(await qpsOf({ qp: 50, frames: 2, raised: [1] })).toEqual([47, 51]);
  });

  const settings = [
    ...['ultrafast', 'superfast', 'veryfast', 'faster', 'medium', 'slow', 'slower', 'veryslow'].map((preset) => ({
      preset,
    })),
    ...[1, 2, 3, 16].map((gop) => ({ gop })),
    { qp: 0 },
    { qp: 51 },
    { raised: [0, 3, 8, 9] },
    { frames: 1 },
    { component: 'depth', width: 17, height: 9 },
  ];
  test.for(settings)('a predicted stream decodes to its reconstruction with %j', async (changes) => {
    const format = { ...FORMAT, ...changes };
    const clip = busyClip(format, format.component);
    const job = { ...format, references: [{ read: (i) => clip[(i + 1) % 10] }] };
    const encoded = await collecting((onFrame) => codec.encode(job, (i) => clip[i], onFrame));
    const decoded = await collecting((onFrame) =>
      codec.decode({ ...job, raised: undefined, stream: encoded.result }, onFrame),
    );
    expect(decoded.pixels.length).toBe(format.frames * clip[0].reduce((total, { data }) => total + data.length, 0));
    expect(decoded.pixels.equals(encoded.pixels)).toBe(true);
  });

  test('a picture of one row of blocks codes the same every time', async () => {
    const format = { ...FORMAT, height: 64, gop: 2, frames: 3, qp: 2 };
    const clip = busyClip(format, 'texture');
    const streams = new Set();
    for (let i = 0; i < 24; i++)
      streams.add(
        Buffer.from(
          await codec.encode(
            format,
            (k) => clip[5 - k],
            () => {},
          ),
        ).toString('hex'),
      );
    expect(streams.size).toBe(1);
  });

  test('a reference that differs is an error, never a wrong picture', async () => {
    const clip = busyClip(FORMAT, 'texture');
    const stream = await codec.encode(
      { ...FORMAT, references: [{ read: (i) => clip[i] }] },
      (i) => clip[i],
      () => {},
    );
    await expect(
      codec.decode({ ...FORMAT, stream, references: [{ read: (i) => clip[9 - i] }] }, () => {}),
    ).rejects.toThrow(/inter-view reference/);
  });

  test('a failed run is a clear error, and the next run is sound', async () => {
    const clip = busyClip(FORMAT, 'texture');
    const run = (changes) =>
      codec.encode(
        { ...FORMAT, ...changes },
        (i) => clip[i],
        () => {},
      );
    const before = await run({});
    await expect(run({ preset: 'nonesuch' })).rejects.toThrow(/encoding texture at QP 30 failed/);
    expect(await run({})).toEqual(before);
  });
});
