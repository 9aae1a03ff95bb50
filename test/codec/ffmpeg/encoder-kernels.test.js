import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { CATALOG } from '../../../dist/bench/blocks/catalog.js';
import { agree, openCore, readCore, readLibrary } from '../../../dist/bench/blocks/trials.js';
import { compileCore, coreHash, readCoreMap } from '../../../dist/codec/ffmpeg/core/compile.js';
import { Ffmpeg } from '../../../dist/codec/ffmpeg/core/ffmpeg.js';
import { CORE_FILES } from '../../../dist/codec/ffmpeg/core/files.js';
import { WasmCodec } from '../../../dist/codec/ffmpeg/wasm-codec.js';
import { busyClip } from '../../../tools/core-map/coverage.js';

const { sha256, functions } = readCoreMap();

describe('each kernel against the function that it replaces', () => {
  const indices = Object.keys(functions).map(Number);
  const patched = readCore();
  readLibrary().spliceInto(patched, functions);
  const [stock, spliced] = [readCore(), patched].map((core) => openCore(core, indices));

  test.for(Object.keys(CATALOG))('%s', (kernel) => {
    const replaced = indices.filter((index) => functions[index][0] === kernel);
    expect(replaced.length).toBeGreaterThan(0);
    for (const index of replaced) {
      const pair = [stock, spliced].map(({ exports, bytes }) => ({ run: exports[index], bytes }));
      const makeArguments = (bench) => CATALOG[kernel].call(bench, functions[index].slice(1));
      // Other seeds than the derivation used.
      const seeds = Array.from({ length: replaced.length > 8 ? 24 : 400 }, (_, i) => 1000 + i);
      expect(
        seeds.filter((seed) => !agree(...pair, makeArguments, seed)),
        `function ${index}`,
      ).toEqual([]);
    }
  });
});

describe('whole streams', async () => {
  const cores = await Promise.all([false, true].map(async (simd) => new Ffmpeg((await compileCore(simd)).module)));
  const cases = [
    ['ultrafast', 1, 66, 50, 'texture'],
    ['veryfast', 51, 130, 72, 'texture'],
    ['fast', 12, 97, 65, 'depth'],
    ['medium', 0, 64, 48, 'texture'],
    ['medium', 27, 200, 136, 'texture'],
    ['slow', 36, 136, 104, 'depth'],
    ['veryslow', 22, 72, 72, 'texture'],
  ].flatMap((rest) => ['avc', 'hevc'].map((codec) => [codec, ...rest]));

  test.for(cases)(
    '%s, %s, QP %i, %i×%i %s has identical bytes',
    async ([codec, preset, qp, width, height, component]) => {
      const clip = busyClip({ width, height }, component);
      const job = { width, height, component, frames: clip.length, fps: 30, preset, gop: 8, qp };
      const streams = [];
      for (const core of cores)
        streams.push(
          Buffer.from(
            await new WasmCodec(codec, core).encode(
              job,
              (i) => clip[i],
              () => {},
            ),
          ),
        );
      expect(streams[0].length).toBeGreaterThan(100);
      expect(streams[1].equals(streams[0])).toBe(true);
    },
  );
});

test('the map is pinned to the installed core, and any other gets the stock code with a notice', async () => {
  expect(sha256).toBe(coreHash());
  expect((await compileCore(true)).notice).toBeUndefined();
  // The same core with a custom section added.
  const other = await compileCore(true, Buffer.concat([readFileSync(CORE_FILES.wasm), Buffer.of(0, 2, 1, 120)]));
  expect(other.notice).toMatch(/stock code/);
  const clip = busyClip({ width: 32, height: 32 }, 'depth');
  const job = { width: 32, height: 32, component: 'depth', frames: 2, fps: 30, preset: 'fast', gop: 8, qp: 30 };
  expect(
    (
      await new WasmCodec('avc', new Ffmpeg(other.module)).encode(
        job,
        (i) => clip[i],
        () => {},
      )
    ).length,
  ).toBeGreaterThan(0);
});
